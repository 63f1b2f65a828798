//! The main job: both models and a challenger on one budget, and which of them to build.

use super::advice::Advice;
use super::capacity::{Capacity, Supply};
use super::challenger;
use super::recommendation::{Recommendation, enter};
use super::refine::{self, Refinement};
use super::verdict::Verdict;
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::{Evaluation, Evaluator};
use crate::optimise::Problem;
use crate::region::Region;
use crate::scenario::{DispatcherChoice, Scenario, SitingSettings};
use crate::sim::Dispatcher;
use crate::siting::{self, Allowance, Placed, Status};
use crate::study::Layout;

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
        own: &[(String, Layout)],
        control: &Control,
    ) -> Result<Self> {
        let evaluator = Evaluator::new(region, scenario, None)?;
        let seconds = scenario.siting.time_limit.unwrap_or(SOLVE_SECONDS);
        let (settings, allowance) = (&scenario.siting, Allowance::of(scenario, seconds));
        let place = |&model| siting::place(region, model, settings, allowance, control);
        let further: Vec<Placed> = settings
            .further()
            .iter()
            .map(place)
            .collect::<Result<_>>()?;
        let models = [
            super::place_both(region, settings, allowance, control)?.into(),
            further,
        ]
        .concat();
        let refine =
            || refine::within_comparison(region, scenario, &evaluator, &models[..2], control);
        let refinement = scenario.refine.refine.then(refine).transpose()?;
        let refined = refinement
            .iter()
            .map(|own| ("refined".to_owned(), own.result().layout.clone()));
        let added = Vec::from_iter(refined.chain(own.iter().cloned()));

        let mut comparison = Self::of(
            region, scenario, settings, &evaluator, &models, &added, control,
        )?;
        comparison.advice.probe(&evaluator, scenario, control)?;
        let recommendation = &comparison.advice.recommendation;
        if scenario.dispatch.dispatcher == DispatcherChoice::Both {
            let layouts = Vec::from_iter(recommendation.evaluations().map(|own| &own.layout));
            let planner = evaluator.with(|setup| setup.dispatcher = Dispatcher::Planner);
            let planned = planner.evaluate_all(&layouts, planner.reported(), control)?;
            let verdict = Verdict::of(&Vec::from_iter(&planned[..comparison.entered]));
            comparison.planned = Some((planned, verdict));
        }
        let first = &recommendation.entries[0].evaluation;
        comparison.capacity =
            Capacity::of_demand(&first.cases[0].simulator, Supply::of(first.stations())).ok();
        comparison.advice.cautions.extend(cautions(recommendation));
        comparison.refinement = refinement;
        Ok(comparison)
    }

    /// The layouts and their challenger, on the same requests and under the usual assumptions.
    /// `models` begin with the P-median and the demand model, as `settings` gave them.
    pub(super) fn of(
        region: &Region,
        scenario: &Scenario,
        settings: &SitingSettings,
        evaluator: &Evaluator,
        models: &[Placed],
        added: &[(String, Layout)],
        control: &Control,
    ) -> Result<Self> {
        let named = models
            .iter()
            .map(|placed| (placed.model.name(), &placed.layout));
        let (names, layouts): (Vec<&str>, Vec<&Layout>) = named
            .chain(added.iter().map(|(name, layout)| (name.as_str(), layout)))
            .unzip();
        let evaluations = evaluator.evaluate_all(&layouts, evaluator.reported(), control)?;
        let verdict = Verdict::of(&Vec::from_iter(&evaluations));
        let (problem, mut entries) = (Problem::new(region, evaluator), Vec::new());
        for (name, evaluation) in names.iter().zip(evaluations) {
            enter(&mut entries, name, evaluation, &problem);
        }
        for (entry, placed) in entries.iter_mut().zip(models) {
            entry.placed = Some(placed.clone());
        }
        if let Some(layout) = challenger::find(region, settings, evaluator, &entries, control)? {
            let evaluation = evaluator.evaluate(&layout, evaluator.reported(), control)?;
            enter(&mut entries, challenger::NAME, evaluation, &problem);
        }
        Ok(Self {
            advice: Advice::new(Recommendation::among(entries, false, scenario, control)?),
            entered: names.len(),
            verdict,
            planned: None,
            capacity: None,
            refinement: None,
        })
    }

    /// Every layout's evaluation, under each dispatcher that was asked for.
    pub fn trials(&self) -> Vec<Vec<&Evaluation>> {
        let planned = self.planned.iter().map(|(own, _)| Vec::from_iter(own));
        [self.advice.recommendation.evaluations().collect()]
            .into_iter()
            .chain(planned)
            .collect()
    }

    /// Whether a clock cut any search short, so that another run might find other layouts.
    pub fn was_timed(&self) -> bool {
        self.advice
            .recommendation
            .solves()
            .any(|placed| placed.status == Status::TimeLimit)
            || self
                .refinement
                .as_ref()
                .is_some_and(|refinement| refinement.was_timed)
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
