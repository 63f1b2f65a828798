//! Improving a layout by simulation.
//!
//! The search runs round after round, and its gain is then measured on replications that it never saw.

use std::time::{Duration, Instant};

use super::metrics::YEARLY_COST;
use super::score::Score;
use super::scorer::{INNER_CHECK, Scorer};
use super::search::{FIELD, Limits, Proposer, Race};
use super::verdict::Verdict;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::region::Region;
use crate::scenario::{Scenario, SitingSettings};
use crate::sim::Dispatcher;
use crate::siting::{self, DEFAULT_SECONDS, Status};
use crate::study::Layout;

/// The share of the time limit that each starting solve may take.
const SOLVE_SHARE: f64 = 0.1;

/// A layout to start from.
pub(crate) struct Start {
    pub name: String,
    pub layout: Layout,
}

pub(crate) struct Refinement {
    pub scorer: Scorer,
    pub start_name: String,
    /// The best start, and the search's best, both on fresh replications.
    pub start: Score,
    pub found: Score,
    /// Whether the search's best beat the start by more than noise.
    pub improved: bool,
    pub simulations: u32,
    pub rounds: u32,
    pub far_km: f64,
    /// Whether the clock, rather than a count, ended a solve or the search.
    pub was_timed: bool,
    pub notes: Vec<String>,
}

impl Refinement {
    /// What to build: the search's best, or the start if the gain is within noise.
    pub fn result(&self) -> &Score {
        if self.improved {
            &self.found
        } else {
            &self.start
        }
    }
}

/// Refines the given layouts, or both models' if there are none. The time limit runs from `began`.
pub(crate) fn run(
    region: &Region,
    scenario: &Scenario,
    mut starts: Vec<Start>,
    began: Instant,
    control: &Control,
) -> Result<Refinement> {
    super::require_one_dispatcher(scenario)?;
    let scorer = Scorer::new(region, scenario, None)?;
    let mut solves_timed = false;
    if starts.is_empty() {
        let seconds = scenario.siting.time_limit.unwrap_or(DEFAULT_SECONDS) * SOLVE_SHARE;
        for placed in super::place_both(
            region,
            &scenario.siting,
            siting::Allowance::of(scenario, seconds),
            control,
        )? {
            solves_timed |= placed.status == Status::TimeLimit;
            starts.push(Start {
                name: placed.model.name().to_owned(),
                layout: placed.layout,
            });
        }
    } else if let Some(budget) = scenario.siting.terminals {
        starts
            .iter()
            .try_for_each(|start| require_budget(region, start, budget))?;
    }

    let mut refinement = Search {
        region,
        scenario,
        scorer: &scorer,
        first_fresh: 0,
        began,
        control,
    }
    .run(starts)?;
    refinement.was_timed |= solves_timed;
    Ok(refinement)
}

/// Refines for a comparison, whose own replications stay unseen even by the final check.
pub(crate) fn within_comparison(
    region: &Region,
    scenario: &Scenario,
    scorer: &Scorer,
    starts: Vec<Start>,
    control: &Control,
) -> Result<Refinement> {
    Search {
        region,
        scenario,
        scorer,
        first_fresh: INNER_CHECK,
        began: Instant::now(),
        control,
    }
    .run(starts)
}

fn require_budget(region: &Region, start: &Start, budget: u32) -> Result<()> {
    let new = start.layout.new_terminals(&region.sites);
    if new == budget {
        return Ok(());
    }
    Err(Error::input(
        format!(
            "the layout \"{}\" has {new} new terminals, and the budget is {budget}",
            start.name
        ),
        format!("refine keeps a layout's budget: give --terminals {new}, or a layout of {budget}"),
    ))
}

struct Search<'a> {
    region: &'a Region,
    scenario: &'a Scenario,
    scorer: &'a Scorer,
    /// The first of the replications on which the gain is measured.
    first_fresh: u64,
    began: Instant,
    control: &'a Control,
}

impl Search<'_> {
    fn run(&self, mut starts: Vec<Start>) -> Result<Refinement> {
        let Self {
            region, scenario, ..
        } = *self;
        if scenario.simulation.replications() < 2 {
            return Err(Error::input(
                "one replication cannot tell a gain from noise",
                "give refine --replications 2 or more",
            ));
        }
        // Site limits can leave a P-median on few stations short of the budget, and then it is no start.
        let new = |start: &Start| start.layout.new_terminals(&region.sites);
        let budget = starts.iter().map(new).max().unwrap_or(0);
        starts.retain(|start| new(start) == budget);
        if budget == 0 {
            return Err(Error::input(
                "the layout has no new terminal to move",
                "add terminals to it, or leave out --layout and give --terminals",
            ));
        }
        let settings = SitingSettings {
            terminals: Some(budget),
            ..scenario.siting.clone()
        };
        let far_km = settings.far_km.map_or_else(
            || siting::radii(region, &settings).map(|radii| radii.far_km),
            Ok,
        )?;
        let mut notes = Vec::new();
        let starts = if settings.far_km.is_some() {
            self.keeping_far(starts, &settings, far_km, &mut notes)?
        } else {
            starts
        };

        let mut race = self.race();
        let (first, best) =
            race.open(&starts.iter().map(|start| &start.layout).collect::<Vec<_>>())?;
        race.keep_time_for((starts.len() + 1) * self.check_replications(&race));
        let limits = Limits::new(region, far_km, Some(&starts[first].layout))?;
        if limits.excused > 0 {
            notes.push(format!("the start leaves {} zones beyond the default far radius; none of them is left farther than it was", limits.excused));
        }
        let mut proposer = Proposer::new(region, &settings, self.scorer, &limits);
        let best = race.pursue(best, |best, is_late| {
            proposer.propose(best, FIELD, is_late, self.control)
        })?;
        self.check(starts, best.layout, &race, far_km, notes)
    }

    fn race(&self) -> Race {
        let (limit, given) = (
            self.scenario.siting.time_limit,
            self.scenario.refine.simulations,
        );
        let by_default = if self.scorer.setup().dispatcher == Dispatcher::Planner {
            160
        } else {
            800
        };
        // A count that the user gives is kept however long it takes, unless they set a limit too.
        let seconds = limit.or(given.is_none().then_some(DEFAULT_SECONDS));
        Race::new(
            self.scorer.with(|setup| setup.records_needs = true),
            given.or(limit.is_none().then_some(by_default)),
            seconds.map(|seconds| self.began + Duration::from_secs_f64(seconds)),
            self.control,
        )
    }

    fn check_replications(&self, race: &Race) -> usize {
        let set = self.scenario.simulation.replications();
        (if self.scenario.simulation.replications.0.is_some() {
            set
        } else {
            set.max(race.fair_check())
        }) as usize
    }

    /// A far radius that the user set binds the starts too. One that breaks it is mended.
    fn keeping_far(
        &self,
        starts: Vec<Start>,
        settings: &SitingSettings,
        far_km: f64,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Start>> {
        let limits = Limits::new(self.region, far_km, None)?;
        let keep = |start: Start| {
            if limits.zones_left_out(&start.layout) == 0 {
                return Ok(start);
            }
            let covering = siting::sketch(
                self.region,
                siting::Model::Demand,
                settings,
                None,
                self.control,
            )?;
            notes.push(format!(
                "\"{}\" left zones beyond the far radius, so it was mended before the search",
                start.name
            ));
            Ok(Start {
                name: format!("{}, mended", start.name),
                layout: limits.mend(start.layout, &covering),
            })
        };
        starts.into_iter().map(keep).collect()
    }

    /// Measures the starts and the search's best on fresh replications. The gain is taken over
    /// whichever start does best there.
    fn check(
        &self,
        starts: Vec<Start>,
        found: Layout,
        race: &Race,
        far_km: f64,
        mut notes: Vec<String>,
    ) -> Result<Refinement> {
        let layouts: Vec<&Layout> = starts
            .iter()
            .map(|start| &start.layout)
            .chain([&found])
            .collect();
        let wanted = self.check_replications(race);
        let replications = (race.runs_in_time() / layouts.len()).clamp(2, wanted);
        if replications < self.scenario.simulation.replications() as usize {
            notes.push(format!("the time limit left room for {replications} of the {wanted} replications that measure the gain"));
        }
        let fresh = self.first_fresh..self.first_fresh + replications as u64;
        let mut scores = self.scorer.score(
            &layouts,
            fresh,
            &self.control.within("measuring the gain").unstopped(),
        )?;
        let found = scores.remove(starts.len());
        let leader = Verdict::of(&scores.iter().collect::<Vec<_>>()).leader;
        let start = scores.swap_remove(leader);
        Ok(Refinement {
            scorer: self.scorer.clone(),
            start_name: starts[leader].name.clone(),
            // More sites may serve better and still not be worth their cost.
            improved: Verdict::of(&[&start, &found]).winner() == Some(1)
                && (found.cost <= start.cost || found.minus(&start, &YEARLY_COST).mean < 0.0),
            start,
            found,
            simulations: race.simulations,
            rounds: race.rounds,
            far_km,
            was_timed: race.was_timed || replications < wanted,
            notes,
        })
    }
}
