//! Choosing few sites so that every zone has one within a radius.
//!
//! This is the demand model's far rule, and with an endless radius it is the P-median's rule that
//! every zone reaches a station.

mod search;

use good_lp::{Expression, ObjectiveDirection, variable};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::clock::Clock;
use super::formulation::{Formulation, Name};
use super::highs::Job;
use super::{Problem, SEED};
use crate::error::{Error, Result};
use search::Search;

/// List entries that one local search may visit: a few hundredths of a second.
const EFFORT: usize = 20_000_000;

/// The simplex iterations spent on the exact number of sites, once the budget is known to fail.
const PATIENCE: u64 = 60_000;

/// The needs that existing terminals leave, without those that another need implies.
#[derive(Clone)]
pub(super) struct Cover {
    /// For each need, the sites that meet it, in order.
    pub needs: Vec<Vec<u32>>,
    /// For each site, the needs that it meets.
    pub met_by: Vec<Vec<u32>>,
    /// The zones with no usable site within the radius.
    pub exempt: Vec<usize>,
}

/// The fewest sites found, and the fewest that there could be.
pub(super) struct Smallest {
    pub sites: Vec<usize>,
    pub at_least: usize,
}

impl Cover {
    pub fn new(problem: &Problem, radius: f64) -> Self {
        let built = super::problem::stations(&problem.existing);
        let usable: Vec<bool> = (0..problem.sites())
            .map(|site| problem.is_usable(site))
            .collect();
        let (mut exempt, mut sets) = (Vec::new(), Vec::new());
        for zone in 0..problem.zones() {
            let row = problem.row(zone);
            if built.iter().all(|&site| row[site] > radius) {
                let set = bits_within(row, &usable, radius);
                match set.iter().map(|word| word.count_ones()).sum::<u32>() {
                    0 => exempt.push(zone),
                    size => sets.push((size, set)),
                }
            }
        }
        let mut met_by = vec![Vec::new(); problem.sites()];
        let mut needs = Vec::new();
        for (need, set) in (0..).zip(without_supersets(sets)) {
            let has = |&site: &u32| set[site as usize / 64] >> (site % 64) & 1 == 1;
            let sites: Vec<u32> = (0..problem.sites() as u32).filter(has).collect();
            sites
                .iter()
                .for_each(|&site| met_by[site as usize].push(need));
            needs.push(sites);
        }
        Self {
            needs,
            met_by,
            exempt,
        }
    }

    /// Takes the site that meets most of what is left, then drops any that became redundant.
    pub fn greedy(&self) -> Vec<usize> {
        let mut search = Search::new(self);
        while !search.unmet.is_empty() {
            let best = (0..self.met_by.len()).max_by_key(|&site| search.score[site]);
            search.add(best.expect("an unmet need has a site"));
        }
        for site in search.chosen.clone() {
            if search.score[site] == 0 {
                search.remove(site);
            }
        }
        search.chosen
    }

    /// A cover of at most `budget` sites if a local search finds one, or else its smallest.
    pub fn search(&self, budget: usize) -> Vec<usize> {
        let mut best = self.greedy();
        let mut search = Search::new(self);
        best.iter().for_each(|&site| search.add(site));
        let mut random = Pcg64Mcg::seed_from_u64(SEED);
        let mut newest = usize::MAX;
        for _ in 0..100 * self.needs.len() {
            if best.len() <= budget.max(1) || search.work > EFFORT {
                break;
            }
            while search.chosen.len() >= best.len() - 1 {
                search.remove(search.least_missed(newest));
            }
            if let Some(&need) = search
                .unmet
                .get(random.random_range(0..search.unmet.len().max(1)))
            {
                newest = search.most_wanted(need);
                search.add(newest);
            }
            if search.unmet.is_empty() {
                best.clone_from(&search.chosen);
            }
            search.stress_unmet();
        }
        best
    }

    /// As [`Cover::search`], and where that fails HiGHS settles whether `budget` sites can do.
    pub fn smallest(&self, budget: usize, clock: &Clock) -> Result<Smallest> {
        let mut sites = self.search(budget);
        let mut at_least = self.disjoint_needs();
        if sites.len() > budget.max(at_least) {
            let (cover, start) = (self.clone(), sites.clone());
            let job = Job::start(self.met_by.len(), 0.0, clock, move || {
                cover.formulation(&start)
            });
            let findings = job.wait(clock, |findings| {
                let is_refuted = findings
                    .bound
                    .is_some_and(|bound| bound > budget as f64 + 1e-6);
                (is_refuted || at_least > budget) && findings.iterations > PATIENCE
            });
            findings.failure.map_or(Ok(()), Err)?;
            let found = findings.sites.as_deref().map(super::problem::stations);
            sites = found
                .filter(|found| found.len() < sites.len())
                .unwrap_or(sites);
            at_least = at_least.max(
                findings
                    .bound
                    .map_or(0, |bound| (bound - 1e-6).ceil() as usize),
            );
        }
        if sites.len() > budget && at_least <= budget {
            return Err(Error::other(format!(
                "time ran out before it was known whether {budget} new sites can reach every zone; {} can",
                sites.len()
            ))
            .remedy("raise --time-limit, the budget or --far-km"));
        }
        Ok(Smallest { sites, at_least })
    }

    /// Needs that share no site take a site each.
    pub fn disjoint_needs(&self) -> usize {
        let mut taken = vec![false; self.met_by.len()];
        let mut count = 0;
        for sites in &self.needs {
            if sites.iter().all(|&site| !taken[site as usize]) {
                sites.iter().for_each(|&site| taken[site as usize] = true);
                count += 1;
            }
        }
        count
    }

    fn formulation(&self, start: &[usize]) -> Formulation {
        let mut model = Formulation::new(ObjectiveDirection::Minimisation, None);
        let open: Vec<_> = (0..self.met_by.len())
            .map(|site| {
                let start = f64::from(start.contains(&site));
                model.variable(Name::Site("open", site), variable().binary(), 1.0, start)
            })
            .collect();
        for sites in &self.needs {
            let nearby: Expression = sites.iter().map(|&site| open[site as usize]).sum();
            model.require(Name::Plain("need"), nearby.geq(1));
        }
        model
    }
}

impl Smallest {
    /// How many sites it takes, with the doubt that a time limit left.
    pub fn describe(&self) -> String {
        match self.sites.len() {
            found if found == self.at_least => found.to_string(),
            found => format!("between {} and {found}", self.at_least),
        }
    }
}

fn bits_within(row: &[f64], usable: &[bool], radius: f64) -> Vec<u64> {
    let word = |(distances, usable): (&[f64], &[bool])| {
        let sites = distances.iter().zip(usable).enumerate();
        sites.fold(0, |word, (bit, (&km, &usable))| {
            word | u64::from(usable & (km <= radius)) << bit
        })
    };
    row.chunks(64).zip(usable.chunks(64)).map(word).collect()
}

/// The sets that contain no other, smallest first.
fn without_supersets(mut sets: Vec<(u32, Vec<u64>)>) -> Vec<Vec<u64>> {
    sets.sort_by_key(|(size, _)| *size);
    let mut kept: Vec<Vec<u64>> = Vec::new();
    for (_, set) in sets {
        let is_inside = |smaller: &Vec<u64>| smaller.iter().zip(&set).all(|(a, b)| a & !b == 0);
        if !kept.iter().any(is_inside) {
            kept.push(set);
        }
    }
    kept
}
