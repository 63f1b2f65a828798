//! Descent on the surrogate: try every neighbour, and keep all the edits that still help together.

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;

use super::moves::Neighbourhood;
use super::objective::Rank;
use super::pool::Pool;
use super::problem::{Groups, Problem, add, tidied};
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
        let (prices, objective) = (&self.problem.prices, &self.pool.objective);
        let prediction = self.pool.surrogate.predict(groups, depth);
        let mut rank = objective.rank(self.problem, groups, &prediction);
        if let Aim::Cost(factor) = self.aim {
            rank.cost += (factor - 1.0) * prices.of_groups(groups) * prices.annuity;
        }
        rank
    }

    fn improves(&self, new: &Rank, old: &Rank) -> bool {
        let least = LEAST_GAIN * self.pool.objective.scale;
        let gains = self.aim != Aim::Repair && new.cost < old.cost - least;
        new.violations < old.violations || (new.violations == old.violations && gains)
    }

    /// The best first.
    fn ranked(&self, layouts: Vec<Groups>, depth: Depth) -> Vec<(Rank, Groups)> {
        let rank = |groups: Groups| (self.rank(&groups, depth), groups);
        let mut ranked: Vec<_> = layouts.into_par_iter().map(rank).collect();
        ranked.sort_by(|a, b| a.0.order(&b.0));
        ranked
    }

    /// The neighbours that pass a screening, the best first. Where there are too many for `work`,
    /// only some of the groups are edited.
    fn neighbours(&self, groups: &[ChargerGroup], work: f64) -> Vec<(Rank, Groups)> {
        let work_at = |depth: Depth| self.pool.surrogate.work_of(groups.len(), depth);
        let each = work_at(Depth::Screening) + work_at(Depth::Editing) / PASSED.0 as f64;
        let most = ((work / each) as usize).max(PASSED.0 * PASSED.1);
        let near = Neighbourhood::new(self.problem, self.pool, groups.to_vec(), most / 2);
        let mut random = Pcg64Mcg::seed_from_u64(self.pool.surrogate.work() as u64);
        let mut layouts = near.layouts(most, &mut random);
        let own = self.problem.violations(groups);
        layouts.retain(|groups| self.problem.violations(groups) <= own);
        let passed = (layouts.len() / PASSED.0).max(PASSED.1);
        if layouts.len() > passed {
            // A short replay cannot tell whether a wait is just within its limit or just beyond it.
            let mut screened = self.ranked(layouts, Depth::Screening);
            let rest = screened.split_off(passed);
            let (has_limit, best) = (self.problem.max_wait_min.is_some(), screened[0].0);
            let is_cheaper = |(rank, _): &(Rank, _)| has_limit && rank.cost < best.cost;
            screened.extend(rest.into_iter().filter(is_cheaper).take(passed / 2));
            layouts = screened.into_iter().map(|(_, groups)| groups).collect();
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
            let helps = |(rank, _): &&(Rank, _)| self.improves(rank, &base_rank);
            for (_, edited) in neighbours.iter().take_while(helps) {
                if let Some(next) = self.merged(&base, edited, &best)
                    && let next_rank = self.rank(&next, Depth::Editing)
                    && self.improves(&next_rank, &rank)
                {
                    (rank, best) = (next_rank, next);
                }
            }
            // A layout that still breaks a limit is worth more work than was meant for it.
            let is_broken = rank.violations.gravest().is_some();
            let end = if is_broken { end + 3.0 * work } else { end };
            if best == base || self.pool.surrogate.work() > end || is_stopped() {
                let others = neighbours.iter().map(|(_, groups)| groups);
                let all = std::iter::once(&best).chain(others.filter(|&other| *other != best));
                return all.map(|groups| Layout::of_groups(sites, groups)).collect();
            }
        }
    }

    /// `current` with the edit that turns `base` into `edited`, if that can still be made.
    fn merged(&self, base: &Groups, edited: &Groups, current: &Groups) -> Option<Groups> {
        let key = |group: &ChargerGroup| (group.site, group.charger);
        let count = |groups: &Groups, like: &ChargerGroup| {
            let found = groups.binary_search_by_key(&key(like), key);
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
            let room = || self.problem.room(&groups, new.site, new.charger);
            (built == 0 || built as u32 <= room()).then_some(())?;
            add(&mut groups, new.site, new.charger, built);
        }
        Some(tidied(groups)).filter(|groups| !groups.is_empty())
    }
}
