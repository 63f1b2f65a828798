//! The fewest sites that cover, or whether so many can: a local search and a tree in turn, beside HiGHS.

use super::super::clock::Clock;
use super::super::highs::{Findings, Job};
use super::super::problem::stations;
use super::super::race::{Finish, Runner, race};
use super::search::Shrinker;
use super::tree::Tree;
use super::{Cover, Smallest};
use crate::error::Result;

/// List entries in a nominal second, and in one turn of either search.
const ENTRIES_A_SECOND: f64 = 1e9;
const TURN: usize = 100_000;
/// Beyond this size, HiGHS would only take a core from the searches.
const MOST_NONZEROS: usize = 150_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::siting) enum Aim {
    Least,
    /// Any cover of at most so many sites, or the proof that there is none.
    Within(usize),
}

struct Pair<'a> {
    cover: &'a Cover,
    aim: Aim,
    shrinker: Shrinker<'a>,
    /// Made once the local search has had a first try.
    tree: Option<Tree>,
    at_least: usize,
    /// That of the local search which is not in its own count.
    overhead: usize,
}

impl Cover {
    /// The search begins at `start`, which need not cover. It gives up after `work` nominal seconds, if that is set.
    pub fn fewest(
        &self,
        aim: Aim,
        start: &[usize],
        work: Option<f64>,
        clock: &Clock,
    ) -> Result<Smallest> {
        let greedy = self.greedy();
        let most = if let Aim::Within(budget) = aim {
            budget
        } else {
            usize::MAX
        };
        let shrinker = Shrinker::new(
            self,
            greedy.clone(),
            if start.is_empty() { &greedy } else { start },
            most,
        );
        let mut pair = Pair {
            cover: self,
            aim,
            shrinker,
            tree: None,
            at_least: self.disjoint_needs(),
            overhead: 0,
        };
        let size: usize = self.needs.iter().map(Vec::len).sum();
        // HiGHS cannot be told to stop at a budget, and takes a moment to start.
        let is_alone = size > MOST_NONZEROS || work.is_some_and(|work| work < 1.0);
        while !pair.is_done()
            && !clock.is_up()
            && pair.work()
                < if is_alone {
                    work.unwrap_or(f64::INFINITY)
                } else {
                    0.2
                }
        {
            pair.step(&Findings::default());
        }
        let before = pair.smallest();
        if is_alone || pair.is_done() {
            return Ok(before);
        }
        let (cover, start) = (self.clone(), before.sites.clone());
        let job = |most_iterations| {
            Job::start(self.met_by.len(), 0.0, clock, move || {
                cover.formulation(&start).ending_after(most_iterations)
            })
        };
        let (ours, findings) = match race(&mut pair, size, work, clock, job) {
            Finish::Own => return Ok(pair.smallest()),
            Finish::Highs(findings) => (before, findings),
            Finish::Neither(findings) => (pair.smallest(), findings),
        };
        findings.failure.map_or(Ok(()), Err)?;
        let theirs = findings
            .sites
            .as_deref()
            .map(stations)
            .filter(|found| found.len() < ours.sites.len());
        Ok(Smallest {
            sites: theirs.unwrap_or(ours.sites),
            at_least: ours.at_least.max(
                findings
                    .bound
                    .map_or(0, |bound| (bound - 1e-6).ceil() as usize),
            ),
        })
    }
}

impl Pair<'_> {
    fn best(&self) -> &Vec<usize> {
        let found = self.tree.as_ref().and_then(|tree| tree.found.as_ref());
        found
            .filter(|found| found.len() < self.shrinker.best.len())
            .unwrap_or(&self.shrinker.best)
    }

    fn smallest(&self) -> Smallest {
        Smallest {
            sites: self.best().clone(),
            at_least: self.at_least,
        }
    }

    fn searched(&self) -> usize {
        self.shrinker.search.work + self.overhead
    }

    /// The most sites that a cover worth finding has.
    fn budget(&self) -> usize {
        match self.aim {
            Aim::Least => self.best().len() - 1,
            Aim::Within(budget) => budget,
        }
    }
}

impl Runner for Pair<'_> {
    fn step(&mut self, _: &Findings) {
        let (until, size) = (
            self.searched() + TURN,
            self.cover.needs.iter().map(Vec::len).sum::<usize>(),
        );
        let grown = self.tree.as_ref().map_or(30 * size, |tree| tree.work);
        while self.searched() < until && self.searched() <= grown && !self.is_done() {
            self.shrinker.step();
            self.overhead += 100 + 8 * self.shrinker.search.chosen.len();
        }
        if self.is_done() || self.searched() <= grown {
            return;
        }
        let (budget, searched) = (self.budget(), self.searched());
        let tree = self
            .tree
            .get_or_insert_with(|| Tree::new(self.cover, budget));
        tree.budget = tree.budget.min(budget);
        while tree.work < searched + TURN
            && !tree.is_exhausted()
            && (self.aim == Aim::Least || tree.found.is_none())
        {
            tree.step();
        }
        self.at_least = self.at_least.max(if tree.is_exhausted() {
            tree.at_least.max(tree.budget + 1)
        } else {
            tree.at_least
        });
    }

    fn work(&self) -> f64 {
        (self.searched() + self.tree.as_ref().map_or(0, |tree| tree.work)) as f64 / ENTRIES_A_SECOND
    }

    fn is_done(&self) -> bool {
        match self.aim {
            Aim::Within(budget) if self.best().len() <= budget || self.at_least > budget => true,
            _ => self.best().len() <= self.at_least,
        }
    }
}
