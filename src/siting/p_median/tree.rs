//! Branch and bound on the Lagrangian relaxation, lowest bound first.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::super::clock::Clock;
use super::super::highs::Findings;
use super::super::race::Runner;
use super::Choice;
use super::relaxation::{Effort, Fix, Goal, Relaxation};
use super::swaps::Swaps;
use super::table::Table;

/// Nodes are taken this many at a time, whatever the threads, so that the search repeats.
const BATCH: usize = 8;
/// With more than this many bytes of nodes waiting, the search goes depth first.
const MOST_BYTES: usize = 600_000_000;
/// List entries in a nominal second.
const ENTRIES_A_SECOND: f64 = 1.5e9;

pub(super) struct Tree<'a> {
    table: &'a Table,
    scales: &'a [f64],
    clock: &'a Clock,
    goal: Goal,
    pub best: Choice,
    /// By the bits of the bound, then by age.
    waiting: BTreeMap<(u64, usize), Relaxation>,
    made: usize,
    /// The least bound of all that has been dropped.
    dropped: f64,
    work: usize,
}

/// What became of one node.
struct Visit {
    children: Vec<Relaxation>,
    found: Choice,
    dropped: f64,
    work: usize,
}

impl<'a> Tree<'a> {
    pub fn new(
        table: &'a Table,
        scales: &'a [f64],
        root: Relaxation,
        best: Choice,
        goal: Goal,
        clock: &'a Clock,
    ) -> Self {
        let mut tree = Self {
            table,
            scales,
            clock,
            goal,
            best,
            waiting: BTreeMap::new(),
            made: 0,
            dropped: root.dropped,
            work: 0,
        };
        tree.push(root);
        tree
    }

    pub fn bound(&self) -> f64 {
        let lowest = self
            .waiting
            .values()
            .next()
            .map_or(f64::INFINITY, |node| node.bound);
        self.goal
            .rounded(lowest.min(self.dropped))
            .min(self.best.cost)
    }

    fn push(&mut self, node: Relaxation) {
        self.made += 1;
        self.waiting
            .insert((node.bound.abs().to_bits(), self.made), node);
    }

    fn take(&mut self) -> Option<(usize, Relaxation)> {
        let bytes = 8 * self.table.rows.len() + 5 * self.table.problem.sites() + 200;
        let is_crowded = self.waiting.len() * bytes > MOST_BYTES;
        let next = if is_crowded {
            self.waiting.pop_last()
        } else {
            self.waiting.pop_first()
        };
        next.map(|((_, number), node)| (number, node))
    }

    fn visit(&self, number: usize, mut node: Relaxation) -> Visit {
        let mut found = self.best.clone();
        let mut goal = self.goal;
        node.work = 0;
        node.stride = node.stride.max(0.1);
        if !goal.is_met(node.bound) {
            let effort = Effort {
                rounds: 100,
                patience: 3,
                progress: 0.1,
            };
            node.raise(self.table, self.scales, goal, effort, self.clock);
        }
        let mut children = Vec::new();
        if goal.is_met(node.bound) {
            return Visit {
                children,
                found,
                dropped: node.dropped.min(node.bound),
                work: node.work,
            };
        }
        let favourites = self.table.price(node.favourites(self.table));
        if number < 64 || number.is_multiple_of(7) {
            let mut swaps = Swaps::new(self.table, &favourites.sites);
            swaps.descend(self.clock);
            node.work += swaps.work;
            found = found.or_better(swaps.choice());
        }
        found = found.or_better(favourites);
        goal.cost = found.cost;
        if !node.is_decided(self.table) {
            children = self.split(&mut node, goal);
        }
        Visit {
            children,
            found,
            dropped: node.dropped,
            work: node.work,
        }
    }

    /// Tries the sites that are nearest to half open, and splits on the one that lifts both sides most.
    fn split(&self, node: &mut Relaxation, goal: Goal) -> Vec<Relaxation> {
        let mut free: Vec<usize> = node.sites(Fix::Free).collect();
        let aim = 0.5 as f32;
        free.sort_by(|&a, &b| {
            (node.shares[a] - aim)
                .abs()
                .total_cmp(&(node.shares[b] - aim).abs())
        });
        let trials = 1;
        let effort = Effort {
            rounds: if trials > 1 { 2 } else { 0 },
            patience: 100,
            progress: 0.0,
        };
        let mut best = (f64::NEG_INFINITY, Vec::new());
        for &site in free.iter().take(trials) {
            let children = [Fix::Open, Fix::Shut].map(|fix| {
                let mut child = Relaxation {
                    work: 0,
                    ..node.clone()
                };
                child.fixes[site] = fix;
                child.stride = child.stride.max(0.1);
                child.raise(self.table, self.scales, goal, effort, self.clock);
                child
            });
            node.work += children[0].work + children[1].work;
            let lift = |child: &Relaxation| {
                ((child.bound - node.bound) / (goal.cost - node.bound)).clamp(1e-3, 1.0)
            };
            let is_half_done = children.iter().any(|child| goal.is_met(child.bound));
            let score = lift(&children[0]) * lift(&children[1]);
            if score > best.0 || is_half_done {
                best = (score, children.into());
            }
            if is_half_done {
                break;
            }
        }
        best.1
    }
}

impl Runner for Tree<'_> {
    fn step(&mut self, rival: &Findings) {
        let batch: Vec<_> = (0..BATCH).map_while(|_| self.take()).collect();
        let visits: Vec<Visit> = batch
            .into_par_iter()
            .map(|(number, node)| self.visit(number, node))
            .collect();
        for visit in visits {
            if visit.found.cost < self.best.cost {
                self.goal.cost = visit.found.cost;
                self.best = visit.found;
            }
            self.dropped = self.dropped.min(visit.dropped);
            self.work += visit.work + 10_000;
            visit
                .children
                .into_iter()
                .for_each(|child| self.push(child));
        }
        self.clock.report(self.best.cost, self.bound());
    }

    fn work(&self) -> f64 {
        self.work as f64 / ENTRIES_A_SECOND
    }

    fn is_done(&self) -> bool {
        self.goal.is_met(self.bound())
    }
}
