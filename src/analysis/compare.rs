//! The main job: both models and a challenger on one budget, and which of them to build.

use std::time::Instant;

use super::advice::Advice;
use super::capacity::{Capacity, Supply};
use super::recommendation::{Recommendation, enter};
use super::refine::{self, Refinement};
use super::verdict::Verdict;
use super::{Context, Named, challenger, named};
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::{Evaluation, Stream};
use crate::optimise::Problem;
use crate::region::Region;
use crate::scenario::{DispatcherChoice, Scenario, SitingSettings};
use crate::sim::Dispatcher;
use crate::siting::{self, Allowance, Placed, Status};

/// Seconds for each solve, unless a time limit is set.
const SOLVE_SECONDS: f64 = 10.0;

pub(crate) struct Comparison {
    /// Its entries are the models', the layouts added to them, and the challenger if there is one.
    pub advice: Advice,
    /// How many of them come before the challenger.
    pub entered: usize,
    /// The paper's question, among those alone.
    pub verdict: Verdict,
    /// Where both dispatchers were asked for, every layout under the planner, and the verdict there.
    pub planned: Option<(Vec<Evaluation>, Verdict)>,
    pub capacity: Option<Capacity>,
    pub refinement: Option<Refinement>,
}

impl Comparison {
    /// `own` are the planner's own layouts, with their names.
    pub fn run(
        region: &Region,
        scenario: &Scenario,
        own: &[Named],
        control: &Control,
    ) -> Result<Self> {
        let context = &Context::new(region, scenario, control)?;
        let seconds = scenario.siting.time_limit.unwrap_or(SOLVE_SECONDS);
        let (settings, allowance) = (&scenario.siting, Allowance::of(scenario, seconds));
        let place = |&model| siting::place(region, model, settings, allowance, control);
        let further = Result::from_iter(settings.further().iter().map(place))?;
        let models = [context.place_both(settings, seconds)?.to_vec(), further].concat();
        let (mut added, mut refinement) = (own.to_vec(), None);
        if scenario.refine.refine {
            // The comparison's own replications stay unseen even by the refinement's final check.
            let starts = Vec::from_iter(models[..2].iter().map(named));
            let refined = refine::improve(context, starts, Stream::Check, Instant::now())?;
            added.insert(0, ("refined".to_owned(), refined.result().layout.clone()));
            refinement = Some(refined);
        }

        let mut comparison = Self::of(context, settings, &models, &added)?;
        comparison.advice.probe(context)?;
        let recommendation = &comparison.advice.recommendation;
        if scenario.dispatch.dispatcher == DispatcherChoice::Both {
            let layouts = Vec::from_iter(recommendation.evaluations().map(|each| &each.layout));
            let evaluator = &context.evaluator;
            let planner = evaluator.with(|setup| setup.dispatcher = Dispatcher::Planner);
            let planned = planner.evaluate_all(&layouts, planner.reported(), control)?;
            let verdict = Verdict::of(&Vec::from_iter(&planned[..comparison.entered]));
            comparison.planned = Some((planned, verdict));
        }
        let first = &recommendation.entries[0].evaluation;
        comparison.capacity = Capacity::of_demand(
            &first.cases[0]
                .simulator
                .with(|setup| *setup = first.setup().clone()),
            Supply::of(first.stations()),
        )
        .ok();
        comparison.advice.cautions.extend(cautions(recommendation));
        comparison.refinement = refinement;
        Ok(comparison)
    }

    /// The layouts and their challenger, on the same requests and under the usual assumptions.
    /// `models` begin with the P-median and the demand model, as `settings` gave them.
    pub(super) fn of(
        context: &Context,
        settings: &SitingSettings,
        models: &[Placed],
        added: &[Named],
    ) -> Result<Self> {
        let (evaluator, control) = (&context.evaluator, context.control);
        let entrants = Vec::from_iter(models.iter().map(named).chain(added.to_vec()));
        let layouts = Vec::from_iter(entrants.iter().map(|(_, layout)| layout));
        let evaluations = evaluator.evaluate_all(&layouts, evaluator.reported(), control)?;
        let verdict = Verdict::of(&Vec::from_iter(&evaluations));
        let (problem, mut entries) = (Problem::new(context.region, evaluator), Vec::new());
        for ((name, _), evaluation) in entrants.iter().zip(evaluations) {
            enter(&mut entries, name, evaluation, &problem);
        }
        for (entry, placed) in entries.iter_mut().zip(models) {
            entry.placed = Some(placed.clone());
        }
        if let Some(layout) = challenger::find(context, settings, &entries)? {
            let evaluation = evaluator.evaluate(&layout, evaluator.reported(), control)?;
            enter(&mut entries, challenger::NAME, evaluation, &problem);
        }
        let recommendation = Recommendation::among(entries, false, context.scenario, control)?;
        Ok(Self {
            advice: Advice::new(recommendation),
            entered: entrants.len(),
            verdict,
            planned: None,
            capacity: None,
            refinement: None,
        })
    }

    /// Every layout's evaluation, under each dispatcher that was asked for.
    pub fn trials(&self) -> Vec<Vec<&Evaluation>> {
        let mut trials = vec![self.advice.recommendation.evaluations().collect()];
        trials.extend(self.planned.iter().map(|(all, _)| Vec::from_iter(all)));
        trials
    }

    /// Whether a clock cut any search short, so that another run might find other layouts.
    pub fn was_timed(&self) -> bool {
        let mut solves = self.advice.recommendation.solves();
        solves.any(|placed| placed.status == Status::TimeLimit)
            || self.refinement.iter().any(|refined| refined.was_timed)
    }
}

fn cautions(recommendation: &Recommendation) -> Vec<String> {
    let mut cautions = Vec::new();
    let first = recommendation.name(0);
    let budget = recommendation.entries[0].evaluation.layout.total();
    for (name, evaluation) in recommendation.named() {
        if recommendation.best().is_settled() && !evaluation.is_settled() {
            cautions.push(format!(
                "the fleet had not settled on the {name} layout, so its figures may flatter it"
            ));
        }
        let terminals = evaluation.layout.total();
        if terminals != budget {
            cautions.push(format!(
                "\"{name}\" has {terminals} terminals and \"{first}\" has {budget}, so they do not cost the same"
            ));
        }
    }
    cautions
}
