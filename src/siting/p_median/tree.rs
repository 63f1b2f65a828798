//! Branch and bound on the Lagrangian relaxation, lowest bound first.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::super::highs::Findings;
use super::super::race::Runner;
use super::Choice;
use super::branching::{Scores, split, split_untried};
use super::primal::{dive, mix};
use super::relaxation::{Context, Effort, Goal, Relaxation};
use super::swaps::Swaps;

/// Nodes are taken this many at a time, whatever the threads, so that the search repeats.
const BATCH: usize = 4;
/// With more than this many bytes of nodes waiting, the search goes depth first.
const MOST_BYTES: usize = 600_000_000;
/// List entries in a nominal second.
const ENTRIES_A_SECOND: f64 = 1e9;

/// Diving gets at most one part in this many of the work.
const DIVING: usize = 4;

const AT_A_NODE: Effort = Effort {
    rounds: 100,
    patience: 12,
    progress: 0.02,
    stride: 0.002,
};

/// Covering with few stations makes a shallow tree of cheap nodes, in which trials and swaps do not pay.
const MOST_BRISK_STATIONS: usize = 20;
const BRISK_DIVING: usize = 30;
const AT_A_BRISK_NODE: Effort = Effort {
    rounds: 100,
    patience: 2,
    progress: 0.1,
    stride: 0.02,
};

struct Node {
    relaxation: Relaxation,
    scores: Scores,
}

pub(super) struct Tree<'a> {
    context: Context<'a>,
    goal: Goal,
    pub best: Choice,
    /// By the bits of the bound, then by age.
    waiting: BTreeMap<(u64, usize), Node>,
    made: usize,
    /// The least bound of all that has been dropped.
    dropped: f64,
    work: usize,
    diving_work: usize,
    is_brisk: bool,
}

/// What became of one node.
struct Visit {
    children: Vec<Node>,
    found: Option<Choice>,
    dropped: f64,
    work: usize,
}

impl<'a> Tree<'a> {
    pub fn new(context: Context<'a>, root: Relaxation, best: Choice, goal: Goal) -> Self {
        let mut tree = Self {
            context,
            goal,
            best,
            waiting: BTreeMap::new(),
            made: 0,
            dropped: f64::INFINITY,
            work: 0,
            diving_work: 0,
            is_brisk: context.table.to_open <= MOST_BRISK_STATIONS
                && context
                    .table
                    .rows
                    .iter()
                    .all(|row| row.costs.last().is_none_or(|&cost| cost == 0.0)),
        };
        tree.push(Node {
            relaxation: root,
            scores: Scores::new(),
        });
        tree
    }

    pub fn bound(&self) -> f64 {
        let lowest = self
            .waiting
            .values()
            .next()
            .map_or(f64::INFINITY, |node| node.relaxation.bound);
        self.goal
            .rounded(lowest.min(self.dropped))
            .min(self.best.cost)
    }

    fn push(&mut self, node: Node) {
        self.made += 1;
        self.dropped = self.dropped.min(node.relaxation.dropped);
        self.waiting
            .insert((node.relaxation.bound.abs().to_bits(), self.made), node);
    }

    fn take(&mut self) -> Option<Node> {
        let table = self.context.table;
        let is_crowded =
            self.waiting.len() * 10 * (table.rows.len() + table.problem.sites() + 100) > MOST_BYTES;
        let next = if is_crowded {
            self.waiting.pop_last()
        } else {
            self.waiting.pop_first()
        };
        next.map(|(_, node)| node)
    }

    fn visit(&self, node: Node) -> Visit {
        let (
            Node {
                relaxation: mut node,
                mut scores,
            },
            table,
        ) = (node, self.context.table);
        node.work = 0;
        if !self.goal.is_met(node.bound) {
            node.raise(
                self.context,
                self.goal,
                if self.is_brisk {
                    AT_A_BRISK_NODE
                } else {
                    AT_A_NODE
                },
            );
        }
        if self.goal.is_met(node.bound) {
            return Visit {
                children: Vec::new(),
                found: None,
                dropped: node.dropped.min(node.bound),
                work: node.work,
            };
        }
        let mut found = table.price(node.favourites(table));
        if !self.is_brisk {
            let mut swaps = Swaps::new(table, &found.sites);
            swaps.descend(self.context.clock);
            node.work += swaps.work;
            found = swaps.choice();
        }
        let mut children = Vec::new();
        if !node.is_decided(table) {
            let sides = if self.is_brisk {
                split_untried(&node)
            } else {
                split(self.context, &mut node, &mut scores, self.goal)
            };
            children.extend(sides.map(|relaxation| Node {
                relaxation,
                scores: scores.clone(),
            }));
        }
        Visit {
            children,
            found: Some(found),
            dropped: node.dropped,
            work: node.work,
        }
    }

    fn offer(&mut self, found: Choice) {
        self.best = mix(self.context.table, self.best.clone(), found);
        self.goal.cost = self.best.cost;
    }
}

impl Runner for Tree<'_> {
    fn step(&mut self, _: &Findings) {
        let batch: Vec<Node> = (0..BATCH).map_while(|_| self.take()).collect();
        let is_time_to_dive =
            (if self.is_brisk { BRISK_DIVING } else { DIVING }) * self.diving_work < self.work;
        let springboard = batch
            .first()
            .filter(|_| is_time_to_dive)
            .map(|node| node.relaxation.clone());
        let (dived, visits): (_, Vec<Visit>) = rayon::join(
            || springboard.map(|node| dive(self.context, &node, self.goal, self.made)),
            || batch.into_par_iter().map(|node| self.visit(node)).collect(),
        );
        if let Some((found, work)) = dived {
            self.offer(found);
            self.diving_work += work;
            self.work += work;
        }
        for visit in visits {
            visit.found.into_iter().for_each(|found| self.offer(found));
            visit
                .children
                .into_iter()
                .for_each(|child| self.push(child));
            self.dropped = self.dropped.min(visit.dropped);
            self.work += visit.work + 10_000;
        }
        self.context.clock.report(self.best.cost, self.bound());
    }

    fn work(&self) -> f64 {
        self.work as f64 / ENTRIES_A_SECOND
    }

    fn is_done(&self) -> bool {
        self.goal.is_met(self.bound())
    }
}
