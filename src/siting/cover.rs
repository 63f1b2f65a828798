//! Choosing few sites so that every zone has one within a radius.
//!
//! This is the demand model's far rule, and with an endless radius it is the P-median's rule that
//! every zone reaches a station.

use std::cmp::Reverse;

use good_lp::{Expression, ObjectiveDirection, variable};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::clock::Clock;
use super::formulation::{Formulation, Name};
use super::highs::Job;
use super::{Problem, SEED};
use crate::error::{Error, Result};

/// List entries that one local search may visit: a few hundredths of a second.
const EFFORT: usize = 20_000_000;

/// The simplex iterations spent on the exact number of sites, once the budget is known to fail.
const PATIENCE: u64 = 20_000;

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

/// A partial cover in which needs that stay unmet grow heavier until some site takes them on.
struct Search<'a> {
    cover: &'a Cover,
    chosen: Vec<usize>,
    unmet: Vec<usize>,
    times_met: Vec<u32>,
    weight: Vec<i64>,
    /// The weight that flipping a site would newly meet, or (below zero) leave unmet.
    score: Vec<i64>,
    /// The work done when each site was last flipped. Ties go to the one left alone longest.
    flipped: Vec<usize>,
    work: usize,
}

impl<'a> Search<'a> {
    fn new(cover: &'a Cover) -> Self {
        Self {
            cover,
            chosen: Vec::new(),
            unmet: (0..cover.needs.len()).collect(),
            times_met: vec![0; cover.needs.len()],
            weight: vec![1; cover.needs.len()],
            score: cover
                .met_by
                .iter()
                .map(|needs| needs.len() as i64)
                .collect(),
            flipped: vec![0; cover.met_by.len()],
            work: 0,
        }
    }

    fn add(&mut self, site: usize) {
        let score = self.score[site];
        for &need in &self.cover.met_by[site] {
            self.rescore(need as usize, -1);
            self.times_met[need as usize] += 1;
        }
        self.unmet.retain(|&need| self.times_met[need] == 0);
        self.chosen.push(site);
        (self.score[site], self.flipped[site]) = (-score, self.work);
    }

    fn remove(&mut self, site: usize) {
        let score = self.score[site];
        self.chosen.retain(|&other| other != site);
        for &need in &self.cover.met_by[site] {
            self.times_met[need as usize] -= 1;
            self.rescore(need as usize, 1);
            if self.times_met[need as usize] == 0 {
                self.unmet.push(need as usize);
            }
        }
        (self.score[site], self.flipped[site]) = (-score, self.work);
    }

    /// Updates the other sites' scores as one site takes on a need (-1) or leaves it (1).
    fn rescore(&mut self, need: usize, sign: i64) {
        let (sites, change) = (&self.cover.needs[need], sign * self.weight[need]);
        self.work += sites.len();
        match self.times_met[need] {
            0 => sites
                .iter()
                .for_each(|&site| self.score[site as usize] += change),
            1 => {
                let meets = |&&site: &&usize| sites.binary_search(&(site as u32)).is_ok();
                if let Some(&only) = self.chosen.iter().find(meets) {
                    self.score[only] -= change;
                }
            }
            _ => {}
        }
    }

    fn least_missed(&self, spared: usize) -> usize {
        let rank = |&site: &usize| {
            (
                site != spared,
                self.score[site],
                Reverse(self.flipped[site]),
            )
        };
        self.chosen
            .iter()
            .copied()
            .max_by_key(rank)
            .expect("a site is chosen")
    }

    fn most_wanted(&self, need: usize) -> usize {
        let rank = |&site: &usize| {
            (
                self.flipped[site] != self.work,
                self.score[site],
                Reverse(self.flipped[site]),
            )
        };
        let sites = self.cover.needs[need].iter().map(|&site| site as usize);
        sites.max_by_key(rank).expect("a need has a site")
    }

    fn stress_unmet(&mut self) {
        for &need in &self.unmet {
            self.weight[need] += 1;
            self.work += self.cover.needs[need].len();
            self.cover.needs[need]
                .iter()
                .for_each(|&site| self.score[site as usize] += 1);
        }
    }
}
