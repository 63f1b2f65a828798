//! The fewest sites that cover, or whether so many can: a local search beside a tree, and then HiGHS too.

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
/// The local search has this much work, for each entry, before the tree is made.
const FIRST_TRY: usize = 30;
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
        };
        let size = self.size();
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

    /// Turns lengthen with the work done, up to a moment.
    fn turns_end(&self) -> usize {
        let done = self.shrinker.search.work;
        done + (done / 4).clamp(TURN, 100 * TURN)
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
        let (budget, until) = (self.budget(), self.turns_end());
        let is_found = |best: &[usize]| {
            best.len() <= self.at_least
                || matches!(self.aim, Aim::Within(budget) if best.len() <= budget)
        };
        let Self {
            cover,
            shrinker,
            tree,
            ..
        } = self;
        let mut search = || {
            while shrinker.search.work < until && !is_found(&shrinker.best) {
                shrinker.step();
            }
        };
        if tree.is_none() && until <= FIRST_TRY * cover.size() {
            return search();
        }
        let grow = || {
            let tree = tree.get_or_insert_with(|| Tree::new(cover, budget));
            tree.budget = tree.budget.min(budget);
            while tree.work < until
                && !tree.is_exhausted()
                && !tree.found.as_deref().is_some_and(is_found)
            {
                tree.step();
            }
            tree.at_least.max(if tree.is_exhausted() {
                tree.budget + 1
            } else {
                0
            })
        };
        self.at_least = self.at_least.max(rayon::join(search, grow).1);
    }

    fn work(&self) -> f64 {
        self.shrinker.search.work as f64 / ENTRIES_A_SECOND
    }

    fn is_done(&self) -> bool {
        match self.aim {
            Aim::Within(budget) if self.best().len() <= budget || self.at_least > budget => true,
            _ => self.best().len() <= self.at_least,
        }
    }
}
