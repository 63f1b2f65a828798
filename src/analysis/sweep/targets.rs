//! The smallest budget that meets a target, or what stands in its way.

use std::collections::BTreeSet;

use serde::Serialize;

use super::{Outcome, Point, Sweep};
use crate::analysis::bottleneck::{OtherDispatch, best_other_dispatch};
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::Estimate;
use crate::evaluate::metrics::{LOST_HOURS, SERVED_SHARE};
use crate::study::{Layout, Site};

/// What a target asks of one fleet size.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Answer {
    pub taxis: u32,
    /// The smallest swept budget whose recommended layout is not overloaded, and meets the
    /// target with its whole interval.
    pub terminals: Option<u32>,
    /// Of building that layout.
    pub cost: Option<f64>,
    /// A smaller budget that may meet it, within noise.
    pub perhaps_terminals: Option<u32>,
    /// Where no budget meets it: the share served with a terminal for every taxi at every site.
    pub ceiling: Option<Estimate>,
    /// Whether the target is out of reach even then, however the taxis are dispatched.
    pub fleet_binds: bool,
    /// Whether it is out of reach only with the dispatcher as it is set.
    pub dispatcher_binds: bool,
    pub other_dispatch: Option<OtherDispatch>,
    /// Whether a budget that was tried already fills every site.
    pub sites_are_full: bool,
}

impl Sweep<'_> {
    /// One answer for each fleet size, or none where no target is set.
    pub fn answers(&self, control: &Control) -> Result<Vec<Answer>> {
        let targets = &self.scenario.sweep;
        if targets.target_served.is_none() && targets.target_lost_hours.is_none() {
            return Ok(Vec::new());
        }
        let fleets = BTreeSet::from_iter(self.cases.iter().map(|case| case.taxis));
        let answer = |taxis| self.answer(taxis, control);
        fleets.into_iter().map(answer).collect()
    }

    fn answer(&self, taxis: u32, control: &Control) -> Result<Answer> {
        let (targets, sites) = (&self.scenario.sweep, &self.region.sites);
        let (least_served, most_lost) = (targets.target_served, targets.target_lost_hours);
        let per_day = 1.0 / self.evaluator.setup().days();
        let end = |figure: Estimate, side: f64| figure.mean + side * figure.ci95.unwrap_or(0.0);
        // `side` is -1 to judge each figure by the worse end of its interval, and 1 by the better.
        let smallest = |side: f64| {
            let meets = |outcome: &Outcome| {
                let share = end(outcome.estimate(&SERVED_SHARE), side);
                let lost = end(outcome.estimate(&LOST_HOURS).scaled(per_day), -side);
                !outcome.overloaded
                    && least_served.is_none_or(|target| share >= target)
                    && most_lost.is_none_or(|target| lost <= target)
            };
            let points = self.points.iter().filter(|point| point.case.taxis == taxis);
            let meeting = points.filter(|point| point.recommended().is_some_and(meets));
            meeting.min_by_key(|point| point.case.terminals)
        };
        let chargers = &self.region.operation.chargers;
        let room_at = |site: &Site| Some(site.limit(chargers)?.saturating_sub(site.existing));
        let room: Option<u64> = sites.iter().map(|site| room_at(site).map(u64::from)).sum();
        let fills_sites = |point: &Point| Some(u64::from(point.placed)) == room;
        let enough = smallest(-1.0);
        let [terminals, perhaps] = [enough, smallest(1.0)].map(|point| Some(point?.case.terminals));
        let mut answer = Answer {
            taxis,
            terminals,
            cost: enough.and_then(|point| Some(point.recommended()?.cost)),
            perhaps_terminals: perhaps.filter(|_| perhaps != terminals),
            ceiling: None,
            fleet_binds: false,
            dispatcher_binds: false,
            other_dispatch: None,
            sites_are_full: self.points.iter().any(fills_sites),
        };
        if let (None, Some(target)) = (perhaps, least_served) {
            let ample = |site: &Site| match site.max_terminals {
                Some(0) => 0,
                _ => taxis,
            };
            let everywhere = Layout::new(sites.iter().map(ample).collect());
            let fleet = self.with_taxis(taxis);
            let evaluator = fleet.with(|setup| setup.is_unlimited = true);
            let unlimited = evaluator.evaluate(&everywhere, evaluator.reported(), control)?;
            let ceiling = unlimited.estimate(&SERVED_SHARE);
            let falls_short = |share: Estimate| end(share, 1.0) < target;
            if falls_short(ceiling) {
                let other = best_other_dispatch(&evaluator, &everywhere, control)?;
                answer.fleet_binds = falls_short(other.served_share);
                answer.dispatcher_binds = !answer.fleet_binds;
                answer.other_dispatch = Some(other);
            }
            answer.ceiling = Some(ceiling);
        }
        Ok(answer)
    }
}
