//! A layout under search, and the moves of one terminal that keep the limits and the far rule.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64Mcg;

use super::super::clock::Clock;
use super::flow::Flow;
use super::network::Network;

/// One terminal, from a site to another.
#[derive(Debug, Clone, Copy)]
pub(super) struct Move {
    pub from: usize,
    pub to: usize,
}

pub(super) struct Plan<'a> {
    pub network: &'a Network,
    pub terminals: Vec<u32>,
    pub flow: Flow<'a>,
    /// For each need of the far rule, the terminals that meet it.
    times_met: Vec<u32>,
}

impl<'a> Plan<'a> {
    pub fn new(network: &'a Network, terminals: &[u32]) -> Self {
        let at = |sites: &Vec<u32>| sites.iter().map(|&site| terminals[site as usize]).sum();
        Self {
            network,
            terminals: terminals.to_vec(),
            flow: Flow::new(network, terminals),
            times_met: network.cover.needs.iter().map(at).collect(),
        }
    }

    fn new_at(&self, site: usize) -> u32 {
        self.terminals[site] - self.network.problem.existing[site]
    }

    fn has_room(&self, site: usize) -> bool {
        self.new_at(site) < self.network.problem.room(site)
    }

    /// Places what is left of the budget, each terminal where it meets most. A terminal's gain
    /// only falls as others are placed, so a stale gain is an upper bound.
    pub fn fill_budget(&mut self, clock: &Clock) {
        let network = self.network;
        let mut left = network.budget
            - (0..self.terminals.len())
                .map(|site| self.new_at(site))
                .sum::<u32>();
        let claim = |&site: &usize| {
            let near = network.demand_near(site);
            (
                self.flow.units(near.min(1.0)),
                Reverse(self.terminals[site]),
                near.abs().to_bits(),
                site,
            )
        };
        let mut claims: BinaryHeap<_> = network.roomy.iter().map(claim).collect();
        let mut is_hurried = false;
        while left > 0
            && let Some((mut gain, _, near, site)) = claims.pop()
        {
            if !self.has_room(site) {
                continue;
            }
            is_hurried |= gain == 0 || clock.is_up();
            let before = self.flow.total;
            if !is_hurried {
                self.flow.resize(site, self.terminals[site] + 1);
                self.flow.refill();
            }
            gain = self.flow.total - before;
            if is_hurried || claims.peek().is_none_or(|next| gain >= next.0) {
                self.terminals[site] += 1;
                self.flow.commit();
                left -= 1;
            } else {
                self.flow.roll_back();
                self.flow.resize(site, self.terminals[site]);
            }
            claims.push((gain, Reverse(self.terminals[site]), near, site));
        }
        *self = Self::new(network, &self.terminals);
    }

    /// A random move. It favours taking an idle terminal, and going next door or to unmet demand.
    pub fn propose(&self, random: &mut Pcg64Mcg) -> Option<Move> {
        let draws = (0..2).filter_map(|_| self.flow.open.choose(random).copied());
        let from = draws
            .filter(|&site| self.new_at(site) > 0)
            .max_by_key(|&site| self.flow.slack(site))?;
        let cover = &self.network.cover;
        let sole = cover.met_by[from]
            .iter()
            .filter(|&&need| self.times_met[need as usize] == 1);
        let sole: Vec<&Vec<u32>> = sole.map(|&need| &cover.needs[need as usize]).collect();
        let is_allowed = |&to: &usize| {
            to != from
                && self.has_room(to)
                && sole
                    .iter()
                    .all(|sites| sites.binary_search(&(to as u32)).is_ok())
        };
        let mut targets = (0..12).filter_map(|attempt| match sole.choose(random) {
            Some(sites) if attempt >= 3 => sites.choose(random).map(|&site| site as usize),
            _ => self.target(from, random),
        });
        targets.find(is_allowed).map(|to| Move { from, to })
    }

    fn target(&self, from: usize, random: &mut Pcg64Mcg) -> Option<usize> {
        let groups = &self.network.groups;
        let group = match random.random_range(0..10) {
            0..5 => self.network.reach[from]
                .choose(random)
                .map(|&group| group as usize),
            5..9 if !groups.is_empty() => (0..30)
                .map(|_| random.random_range(0..groups.len()))
                .find(|&group| self.flow.is_short(group)),
            _ => None,
        };
        match group {
            Some(group) => groups[group]
                .sites
                .choose(random)
                .map(|&site| site as usize),
            None => self.network.roomy.choose(random).copied(),
        }
    }

    /// Makes the move if at least `least` units are then met, and says whether it did.
    pub fn attempt(&mut self, Move { from, to }: Move, least: i64) -> bool {
        self.flow.resize(from, self.terminals[from] - 1);
        self.flow.resize(to, self.terminals[to] + 1);
        self.flow.refill();
        if self.flow.total < least {
            self.flow.roll_back();
            self.flow.resize(to, self.terminals[to]);
            self.flow.resize(from, self.terminals[from]);
            return false;
        }
        self.flow.commit();
        self.terminals[from] -= 1;
        self.terminals[to] += 1;
        let met_by = &self.network.cover.met_by;
        met_by[from]
            .iter()
            .for_each(|&need| self.times_met[need as usize] -= 1);
        met_by[to]
            .iter()
            .for_each(|&need| self.times_met[need as usize] += 1);
        true
    }
}
