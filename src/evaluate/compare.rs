//! The main job: both models on one budget, simulated on the same requests, and a verdict.

use super::capacity::Capacity;
use super::refine::{self, Refinement, Start};
use super::score::{self, Score};
use super::stress::{self, Stress};
use super::verdict::Verdict;
use crate::control::Control;
use crate::error::Result;
use crate::region::Region;
use crate::scenario::{DispatcherChoice, Scenario};
use crate::sim::{Dispatcher, Simulator};
use crate::siting::{Placed, Status};
use crate::study::Layout;

/// Seconds for each solve, unless a time limit is set.
const SOLVE_SECONDS: f64 = 10.0;

/// What to do beyond comparing the two models.
#[derive(Default)]
pub(crate) struct Extras {
    /// The planner's own layouts, with their names.
    pub layouts: Vec<(String, Layout)>,
    pub stress: bool,
}

pub(crate) struct Entry {
    pub name: String,
    pub layout: Layout,
    /// The solve that made it, if a model did.
    pub placed: Option<Placed>,
}

/// All the entries under one dispatcher.
pub(crate) struct Trial {
    pub dispatcher: Dispatcher,
    /// In the order of the entries.
    pub scores: Vec<Score>,
    pub verdict: Verdict,
}

pub(crate) struct Comparison {
    pub entries: Vec<Entry>,
    /// The first gives the headline verdict.
    pub trials: Vec<Trial>,
    pub simulator: Simulator,
    pub capacity: Option<Capacity>,
    pub refinement: Option<Refinement>,
    pub stresses: Vec<Stress>,
    pub cautions: Vec<String>,
}

impl Comparison {
    pub fn run(
        region: &Region,
        scenario: &Scenario,
        extras: Extras,
        control: &Control,
    ) -> Result<Self> {
        let simulator = Simulator::new(region, scenario, None)?;
        let seconds = scenario.siting.time_limit.unwrap_or(SOLVE_SECONDS);
        let models = super::place_both(region, &scenario.siting, seconds, control)?;
        let mut entries: Vec<Entry> = models
            .into_iter()
            .map(|placed| Entry {
                name: placed.model.name().to_owned(),
                layout: placed.layout.clone(),
                placed: Some(placed),
            })
            .collect();
        let mut refinement = None;
        if scenario.refine.refine {
            let starts = entries.iter().map(|entry| Start {
                name: entry.name.clone(),
                layout: entry.layout.clone(),
            });
            let refined =
                refine::within_comparison(region, scenario, &simulator, starts.collect(), control)?;
            entries.push(Entry {
                name: "refined".to_owned(),
                layout: refined.result().layout.clone(),
                placed: None,
            });
            refinement = Some(refined);
        }
        for (name, layout) in extras.layouts {
            let numbered = (1..).map(|number| {
                if number == 1 {
                    name.clone()
                } else {
                    format!("{name}-{number}")
                }
            });
            let is_free = |name: &String| {
                entries
                    .iter()
                    .all(|entry| !entry.name.eq_ignore_ascii_case(name))
            };
            let name = numbered.into_iter().find(is_free).unwrap_or_default();
            entries.push(Entry {
                name,
                layout,
                placed: None,
            });
        }

        let dispatchers = match scenario.dispatch.dispatcher {
            DispatcherChoice::Both => vec![Dispatcher::Rules, Dispatcher::Planner],
            _ => vec![simulator.setup.dispatcher],
        };
        let layouts: Vec<&Layout> = entries.iter().map(|entry| &entry.layout).collect();
        let trial = |dispatcher: Dispatcher| {
            let simulator = simulator.with(|setup| setup.dispatcher = dispatcher);
            let scores = score::simulate(
                &simulator,
                &layouts,
                score::reported(scenario.simulation.replications),
                control,
            )?;
            Ok(Trial {
                dispatcher,
                verdict: Verdict::of(&scores.iter().collect::<Vec<_>>()),
                scores,
            })
        };
        let trials: Vec<Trial> = dispatchers.into_iter().map(trial).collect::<Result<_>>()?;
        Ok(Self {
            stresses: if extras.stress {
                stress::run(&simulator, &trials[0].scores, control)?
            } else {
                Vec::new()
            },
            capacity: Capacity::of_demand(&simulator, &scenario.fleet, entries[0].layout.total())
                .ok(),
            cautions: cautions(&entries, &trials[0]),
            entries,
            trials,
            simulator,
            refinement,
        })
    }

    pub fn headline(&self) -> &Trial {
        &self.trials[0]
    }

    /// The winner, or the layout that leads a tie.
    pub fn recommended(&self) -> &Entry {
        &self.entries[self.headline().verdict.leader]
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

fn cautions(entries: &[Entry], trial: &Trial) -> Vec<String> {
    let mut cautions = trial.scores[trial.verdict.leader].cautions();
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
