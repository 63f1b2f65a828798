//! The layouts that have been simulated on the way to a plan, and the planner's limits on them.

use std::cmp::Ordering;

use crate::control::Control;
use crate::error::Result;
use crate::evaluate::metrics::{CHARGES, QUEUE_HOURS, YEARLY_COST, ratio};
use crate::evaluate::score::Score;
use crate::evaluate::scorer::{SCREEN, Scorer};
use crate::evaluate::search::Limits;
use crate::region::Region;
use crate::scenario::Scenario;
use crate::study::Layout;

/// The work that one layout gets.
const WORK: f64 = 5e5;

pub(super) struct Field<'a> {
    pub region: &'a Region,
    pub scenario: &'a Scenario,
    pub scorer: Scorer,
    pub limits: Limits<'a>,
    /// The replications that one layout gets. None of them is ever reported.
    pub depth: u64,
    scores: Vec<Score>,
}

/// The mean wait for a terminal.
pub(crate) fn wait_min(score: &Score) -> f64 {
    60.0 * ratio(score.mean(&QUEUE_HOURS), score.mean(&CHARGES))
}

impl<'a> Field<'a> {
    pub fn new(region: &'a Region, scenario: &'a Scenario, scorer: &Scorer) -> Result<Self> {
        Ok(Self {
            region,
            scenario,
            scorer: Scorer {
                is_brief: true,
                ..scorer.clone()
            },
            limits: Limits::asked_for(region, &scenario.siting)?,
            depth: ((WORK / scorer.with_first_warmup().setup().work()) as u64).clamp(4, 24),
            scores: Vec::new(),
        })
    }

    /// Simulates a layout, unless that has been done.
    pub fn enter(&mut self, layout: &Layout, control: &Control) -> Result<Score> {
        if let Some(known) = self.scores.iter().find(|score| score.layout == *layout) {
            return Ok(known.clone());
        }
        let score = self
            .scorer
            .score_one(layout, SCREEN..SCREEN + self.depth, control)?;
        self.scores.push(score.clone());
        Ok(score)
    }

    pub fn affords(&self, layout: &Layout) -> bool {
        self.scenario
            .plan
            .budget
            .is_none_or(|budget| self.scorer.prices.building(layout) <= budget * (1.0 + 1e-9))
    }

    /// Whether a layout keeps the limits that need no simulation.
    pub fn allows(&self, layout: &Layout) -> bool {
        self.affords(layout) && self.limits.zones_left_out(layout) == 0
    }

    pub fn waits_too_long(&self, score: &Score) -> bool {
        self.scenario
            .plan
            .max_wait_min
            .is_some_and(|most| wait_min(score) > most)
    }

    /// What rules a layout out, the gravest first.
    pub fn faults(&self, score: &Score) -> [bool; 3] {
        [
            !self.allows(&score.layout),
            self.waits_too_long(score),
            score.is_overloaded(),
        ]
    }

    /// The better is the less.
    pub fn order(&self, a: &Score, b: &Score) -> Ordering {
        self.faults(a)
            .cmp(&self.faults(b))
            .then(a.mean(&YEARLY_COST).total_cmp(&b.mean(&YEARLY_COST)))
    }

    /// The best, and after it up to `most` in all that are no more at fault.
    pub fn leaders(&self, most: usize) -> Vec<&Score> {
        let mut leaders = Vec::from_iter(&self.scores);
        leaders.sort_by(|a, b| self.order(a, b));
        let faults = self.faults(leaders[0]);
        leaders.retain(|score| self.faults(score) == faults);
        leaders.truncate(most);
        leaders
    }

    /// The new terminals of the best layout that builds one kind alone.
    pub fn best_number_of(&self, kind: usize) -> Option<u32> {
        let sites = &self.region.sites;
        let is_alone = |score: &&Score| {
            score
                .stations
                .iter()
                .all(|own| own.group.charger == kind || own.group.new_terminals(sites) == 0)
        };
        let best = self
            .scores
            .iter()
            .filter(is_alone)
            .min_by(|a, b| self.order(a, b))?;
        Some(best.layout.new_terminals(sites).max(1))
    }

    pub fn shortest_wait_min(&self) -> f64 {
        self.scores
            .iter()
            .filter(|score| self.allows(&score.layout))
            .map(wait_min)
            .fold(f64::INFINITY, f64::min)
    }
}
