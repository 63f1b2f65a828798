//! The smallest budget that meets a target, or what stands in its way.

use serde::Serialize;

use super::{Outcome, Sweep};
use crate::analysis::bottleneck::{OtherDispatch, best_other_dispatch};
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::Estimate;
use crate::evaluate::metrics::{LOST_HOURS, SERVED_SHARE};
use crate::study::Layout;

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
        let mut fleets: Vec<u32> = self.cases.iter().map(|case| case.taxis).collect();
        fleets.sort_unstable();
        fleets.dedup();
        fleets
            .into_iter()
            .map(|taxis| self.answer(taxis, control))
            .collect()
    }

    fn answer(&self, taxis: u32, control: &Control) -> Result<Answer> {
        let targets = &self.scenario.sweep;
        // `side` is -1 to judge each figure by the worse end of its interval, and 1 by the better.
        let smallest = |side: f64| {
            let meets = |outcome: &Outcome| {
                let share = outcome.estimate(&SERVED_SHARE);
                let lost = outcome
                    .estimate(&LOST_HOURS)
                    .scaled(1.0 / self.evaluator.setup().days());
                !outcome.overloaded
                    && targets.target_served.is_none_or(|target| {
                        share.mean + side * share.ci95.unwrap_or(0.0) >= target
                    })
                    && targets
                        .target_lost_hours
                        .is_none_or(|target| lost.mean - side * lost.ci95.unwrap_or(0.0) <= target)
            };
            let points = self.points.iter().filter(|point| {
                point.case.taxis == taxis && point.recommended().is_some_and(meets)
            });
            points.min_by_key(|point| point.case.terminals)
        };
        let room: Option<u64> = self
            .region
            .sites
            .iter()
            .map(|site| {
                Some(u64::from(
                    site.limit(&self.region.operation.chargers)?
                        .saturating_sub(site.existing),
                ))
            })
            .sum();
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
            sites_are_full: self
                .points
                .iter()
                .any(|point| Some(u64::from(point.placed)) == room),
        };
        if let (None, Some(target)) = (perhaps, targets.target_served) {
            let everywhere = self.region.sites.iter().map(|site| {
                if site.max_terminals == Some(0) {
                    0
                } else {
                    taxis
                }
            });
            let evaluator = self
                .with_taxis(taxis)
                .with(|setup| setup.is_unlimited = true);
            let everywhere = Layout::new(everywhere.collect());
            let ceiling = evaluator
                .evaluate(&everywhere, evaluator.reported(), control)?
                .estimate(&SERVED_SHARE);
            let falls_short = |share: Estimate| share.mean + share.ci95.unwrap_or(0.0) < target;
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
