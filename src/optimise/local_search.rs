//! Descent on the surrogate: try every neighbour, and keep all the edits that still help together.

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;

use super::moves::Neighbourhood;
use super::objective::Rank;
use super::pool::Pool;
use super::problem::{Problem, add, tidied};
use super::surrogate::Depth;
use crate::study::{ChargerGroup, Layout};

/// A screening passes one in so many neighbours on, and at least the second number.
const PASSED: (usize, usize) = (5, 12);
/// An edit has to gain this share of the objective's scale, since less is the replay's own noise.
const LEAST_GAIN: f64 = 3e-4;

/// What a descent minimises, among the layouts that keep the limits.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aim {
    /// The yearly cost, with building counted at this multiple of its price.
    Cost(f64),
    /// Nothing: it ends as soon as the limits are kept.
    Repair,
}

pub(super) struct LocalSearch<'a> {
    pub problem: &'a Problem<'a>,
    pub pool: &'a Pool,
    pub aim: Aim,
}

impl LocalSearch<'_> {
    fn rank(&self, groups: &[ChargerGroup], depth: Depth) -> Rank {
        let prices = &self.problem.prices;
        let mut rank = (self.pool.objective).rank(
            self.problem,
            groups,
            &self.pool.surrogate.predict(groups, depth),
        );
        if let Aim::Cost(factor) = self.aim {
            rank.cost += (factor - 1.0) * prices.of_groups(groups) * prices.annuity;
        }
        rank
    }

    fn improves(&self, new: &Rank, old: &Rank) -> bool {
        let gains =
            self.aim != Aim::Repair && new.cost < old.cost - LEAST_GAIN * self.pool.objective.scale;
        new.violations < old.violations || (new.violations == old.violations && gains)
    }

    /// The best first.
    fn ranked(
        &self,
        layouts: Vec<Vec<ChargerGroup>>,
        depth: Depth,
    ) -> Vec<(Rank, Vec<ChargerGroup>)> {
        let rank = |groups: Vec<ChargerGroup>| (self.rank(&groups, depth), groups);
        let mut ranked: Vec<_> = layouts.into_par_iter().map(rank).collect();
        ranked.sort_by(|a, b| a.0.order(&b.0));
        ranked
    }

    /// The neighbours that pass a screening, the best first. Where there are too many for `work`,
    /// only some of the groups are edited.
    fn neighbours(&self, groups: &[ChargerGroup], work: f64) -> Vec<(Rank, Vec<ChargerGroup>)> {
        let each = |depth: Depth| self.pool.surrogate.work_of(groups.len(), depth);
        let most =
            (work / (each(Depth::Screening) + each(Depth::Editing) / PASSED.0 as f64)) as usize;
        let most = most.max(PASSED.0 * PASSED.1);
        let near = Neighbourhood::new(self.problem, self.pool, groups, most / 2);
        let mut layouts = near.layouts(
            most,
            &mut Pcg64Mcg::seed_from_u64(self.pool.surrogate.work() as u64),
        );
        let own = self.problem.violations(groups);
        layouts.retain(|groups| self.problem.violations(groups) <= own);
        let passed = (layouts.len() / PASSED.0).max(PASSED.1);
        if layouts.len() > passed {
            // A short replay cannot tell whether a wait is just within its limit or just beyond it.
            let mut screened = self.ranked(layouts, Depth::Screening);
            let rest = screened.split_off(passed);
            let is_cheaper = |other: &(Rank, _)| {
                self.problem.max_wait_min.is_some() && other.0.cost < screened[0].0.cost
            };
            let doubtful = Vec::from_iter(rest.into_iter().filter(is_cheaper).take(passed / 2));
            layouts = screened
                .into_iter()
                .chain(doubtful)
                .map(|own| own.1)
                .collect();
        }
        self.ranked(layouts, Depth::Editing)
    }

    /// The best layout that it reaches from `start` within about so much `work`, and then the
    /// best of the neighbours that it saw last.
    pub fn descend(&self, start: &Layout, work: f64, is_stopped: impl Fn() -> bool) -> Vec<Layout> {
        let (sites, start) = (self.problem.sites(), start.groups(self.problem.sites()));
        let (mut rank, mut best) = (self.rank(&start, Depth::Editing), start);
        let end = self.pool.surrogate.work() + work;
        loop {
            let (base, base_rank) = (best.clone(), rank);
            let neighbours = self.neighbours(&base, work / 3.0);
            for (_, edited) in neighbours
                .iter()
                .take_while(|own| self.improves(&own.0, &base_rank))
            {
                if let Some(next) = self.merged(&base, edited, &best)
                    && let next_rank = self.rank(&next, Depth::Editing)
                    && self.improves(&next_rank, &rank)
                {
                    (rank, best) = (next_rank, next);
                }
            }
            // A layout that still breaks a limit is worth more work than was meant for it.
            let end = end
                + if rank.violations.gravest().is_some() {
                    3.0 * work
                } else {
                    0.0
                };
            if best == base || self.pool.surrogate.work() > end || is_stopped() {
                let others = neighbours
                    .into_iter()
                    .map(|own| own.1)
                    .filter(|own| *own != best);
                let all = [best.clone()].into_iter().chain(others);
                return all.map(|own| Layout::of_groups(sites, &own)).collect();
            }
        }
    }

    /// `current` with the edit that turns `base` into `edited`, if that can still be made.
    fn merged(
        &self,
        base: &[ChargerGroup],
        edited: &[ChargerGroup],
        current: &[ChargerGroup],
    ) -> Option<Vec<ChargerGroup>> {
        let count = |groups: &[ChargerGroup], like: &ChargerGroup| {
            let found = groups
                .binary_search_by_key(&(like.site, like.charger), |own| (own.site, own.charger));
            found.map_or(0, |position| groups[position].terminals as i32)
        };
        let mut groups = current.to_vec();
        for old in base {
            let removed = old.terminals as i32 - count(edited, old);
            let left = count(current, old) - removed.max(0);
            (left >= old.existing(self.problem.sites()) as i32).then_some(())?;
            add(&mut groups, old.site, old.charger, -removed.max(0));
        }
        for new in edited {
            let built = (new.terminals as i32 - count(base, new)).max(0);
            (built == 0 || built as u32 <= self.problem.room(&groups, new.site, new.charger))
                .then_some(())?;
            add(&mut groups, new.site, new.charger, built);
        }
        Some(tidied(groups)).filter(|groups| !groups.is_empty())
    }
}
