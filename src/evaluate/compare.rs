//! The main job: both models and a challenger on one budget, and which of them to build.

use super::binding::{Binding, binding};
use super::capacity::{Capacity, Supply};
use super::challenger;
use super::contest::Contest;
use super::refine::{self, Refinement, Start};
use super::score::Score;
use super::scorer::{self, Scorer};
use super::stress::{self, Regret, Stress};
use super::verdict::Verdict;
use crate::control::Control;
use crate::error::Result;
use crate::region::Region;
use crate::scenario::{DispatcherChoice, Scenario};
use crate::sim::Dispatcher;
use crate::siting::{self, Allowance, Placed, Status};
use crate::study::Layout;

/// Seconds for each solve, unless a time limit is set.
const SOLVE_SECONDS: f64 = 10.0;

pub(crate) struct Entry {
    pub name: String,
    pub layout: Layout,
    /// The solve that made it, if a model did.
    pub placed: Option<Placed>,
}

pub(crate) struct Comparison {
    /// In the order of the contest's scores, so the challenger is the last.
    pub entries: Vec<Entry>,
    pub contest: Contest,
    /// Where both dispatchers were asked for, every layout under the planner, and the verdict there.
    pub planned: Option<(Vec<Score>, Verdict)>,
    pub scorer: Scorer,
    pub capacity: Option<Capacity>,
    pub refinement: Option<Refinement>,
    pub stresses: Vec<Stress>,
    pub binding: Option<Binding>,
    /// Whether the first layout was made for the user's prices, so that others would change it.
    pub is_plan: bool,
    pub cautions: Vec<String>,
}

impl Comparison {
    /// `own` are the planner's own layouts, with their names.
    pub fn run(
        region: &Region,
        scenario: &Scenario,
        own: &[(String, Layout)],
        control: &Control,
    ) -> Result<Self> {
        let scorer = Scorer::new(region, scenario, None)?;
        let seconds = scenario.siting.time_limit.unwrap_or(SOLVE_SECONDS);
        let (settings, allowance) = (&scenario.siting, Allowance::of(scenario, seconds));
        let further = settings
            .further()
            .iter()
            .map(|&model| siting::place(region, model, settings, allowance, control));
        let further: Vec<Placed> = further.collect::<Result<_>>()?;
        let mut entries: Vec<Entry> = super::place_both(region, settings, allowance, control)?
            .into_iter()
            .chain(further)
            .map(|placed| Entry {
                name: placed.model.name().to_owned(),
                layout: placed.layout.clone(),
                placed: Some(placed),
            })
            .collect();
        let mut refinement = None;
        if scenario.refine.refine {
            let starts = entries[..2].iter().map(|entry| Start {
                name: entry.name.clone(),
                layout: entry.layout.clone(),
            });
            let refined =
                refine::within_comparison(region, scenario, &scorer, starts.collect(), control)?;
            enter(&mut entries, "refined", &refined.result().layout);
            refinement = Some(refined);
        }
        own.iter()
            .for_each(|(name, layout)| enter(&mut entries, name, layout));

        let layouts: Vec<&Layout> = entries.iter().map(|entry| &entry.layout).collect();
        let contest = Contest::run(
            region,
            scenario,
            &scenario.siting,
            &scorer,
            &layouts,
            control,
        )?;
        for score in &contest.scores[contest.entries..] {
            enter(&mut entries, challenger::NAME, &score.layout);
        }
        let planned = || -> Result<_> {
            let layouts: Vec<&Layout> = entries.iter().map(|entry| &entry.layout).collect();
            let planner = scorer.with(|setup| setup.dispatcher = Dispatcher::Planner);
            let scores = planner.score(&layouts, scorer::reported(scenario), control)?;
            let verdict = Verdict::of(&Vec::from_iter(&scores[..contest.entries]));
            Ok((scores, verdict))
        };
        let stresses = (!scenario.simulation.no_stress)
            .then(|| stress::run(&scorer, scenario, &contest.scores, control));
        Ok(Self {
            planned: (scenario.dispatch.dispatcher == DispatcherChoice::Both)
                .then(planned)
                .transpose()?,
            stresses: stresses.transpose()?.unwrap_or_default(),
            is_plan: false,
            binding: binding(&scorer, scenario, contest.recommended(), control)?,
            capacity: Capacity::of_demand(
                &scorer.simulator,
                Supply::of(&contest.scores[0].stations),
            )
            .ok(),
            cautions: cautions(&entries, &contest),
            entries,
            contest,
            scorer,
            refinement,
        })
    }

    pub fn name(&self, position: usize) -> &str {
        &self.entries[position].name
    }

    /// Each layout's name and score under the dispatcher of the recommendation.
    pub fn named_scores(&self) -> impl Iterator<Item = (&str, &Score)> + Clone {
        self.entries
            .iter()
            .map(|entry| entry.name.as_str())
            .zip(&self.contest.scores)
    }

    /// Every layout's scores, under each dispatcher that was asked for.
    pub fn trials(&self) -> impl Iterator<Item = &[Score]> {
        std::iter::once(&self.contest.scores[..])
            .chain(self.planned.iter().map(|(scores, _)| &scores[..]))
    }

    /// The cases in which another layout is surely better than the recommended one.
    pub fn reversals(&self) -> impl Iterator<Item = (&Stress, Regret)> {
        let regret = |stress| Some((stress, Stress::regret(stress, self.contest.choice())?));
        self.stresses
            .iter()
            .filter_map(regret)
            .filter(|(_, regret)| regret.is_sure)
    }

    /// Whether a clock cut any search short, so that another run might find other layouts.
    pub fn was_timed(&self) -> bool {
        self.entries
            .iter()
            .filter_map(|entry| entry.placed.as_ref())
            .any(|placed| placed.status == Status::TimeLimit)
            || self
                .refinement
                .as_ref()
                .is_some_and(|refinement| refinement.was_timed)
    }
}

/// Adds a layout, with a number after its name if that is taken.
pub(super) fn enter(entries: &mut Vec<Entry>, name: &str, layout: &Layout) {
    let is_free = |name: &String| {
        entries
            .iter()
            .all(|entry| !entry.name.eq_ignore_ascii_case(name))
    };
    let numbered = (2..).map(|number| format!("{name}-{number}"));
    let name = std::iter::once(name.to_owned())
        .chain(numbered)
        .find(is_free)
        .unwrap_or_default();
    entries.push(Entry {
        name,
        layout: layout.clone(),
        placed: None,
    });
}

fn cautions(entries: &[Entry], contest: &Contest) -> Vec<String> {
    let mut cautions = contest.recommended().cautions();
    if contest.recommended().is_settled {
        let unsettled = entries
            .iter()
            .zip(&contest.scores)
            .filter(|(_, score)| !score.is_settled);
        cautions.extend(unsettled.map(|(entry, _)| {
            format!(
                "the fleet had not settled on the {} layout, so its figures may flatter it",
                entry.name
            )
        }));
    }
    let budget = entries[0].layout.total();
    for entry in entries
        .iter()
        .filter(|entry| entry.layout.total() != budget)
    {
        cautions.push(format!(
            "\"{}\" has {} terminals and \"{}\" has {budget}, so they do not cost the same",
            entry.name,
            entry.layout.total(),
            entries[0].name
        ));
    }
    cautions
}
