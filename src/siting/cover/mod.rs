//! Choosing few sites so that every zone has one within a radius.
//!
//! This is set covering, each step of the P-centre and the demand model's far rule. With an endless
//! radius it is the P-median's rule that every zone reaches a station.

mod fewest;
mod search;
mod tree;

use good_lp::{Expression, ObjectiveDirection, variable};

pub(super) use fewest::Aim;

use super::Problem;
use super::clock::Clock;
use super::formulation::{Formulation, Name};
use crate::error::{Error, Result};
use search::{Search, Shrinker};

/// List entries that one local search may visit: a few hundredths of a second.
const EFFORT: usize = 20_000_000;

/// The nominal seconds spent on the exact number of sites, once the budget is known to fail.
const PATIENCE: f64 = 2.0;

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
                let set = bits_within(&row, &usable, radius);
                match set.iter().map(|word| word.count_ones()).sum::<u32>() {
                    0 => exempt.push(zone),
                    size => sets.push((size, set)),
                }
            }
        }
        Self::of(
            without_supersets(sets)
                .iter()
                .map(|set| members(set))
                .collect(),
            problem.sites(),
            exempt,
        )
    }

    fn of(needs: Vec<Vec<u32>>, sites: usize, exempt: Vec<usize>) -> Self {
        let mut met_by = vec![Vec::new(); sites];
        for (need, sites) in (0..).zip(&needs) {
            sites
                .iter()
                .for_each(|&site| met_by[site as usize].push(need));
        }
        Self {
            needs,
            met_by,
            exempt,
        }
    }

    /// With the same fewest sites, but without those that another does as well as, and the needs that are then implied.
    /// Each of `chosen` that goes is replaced by the site that does as well.
    pub fn reduced(mut self, chosen: &mut Vec<usize>) -> Self {
        loop {
            let (needs, sites) = (self.needs.len(), self.met_by.len());
            let missed = |own: &Vec<u32>| {
                (
                    (needs - own.len()) as u32,
                    bits_of(own, needs)
                        .into_iter()
                        .map(|word| !word)
                        .collect::<Vec<u64>>(),
                )
            };
            let sets = Vec::from_iter(self.met_by.iter().map(missed));
            let mut is_kept = vec![false; sites];
            minimal(&sets)
                .into_iter()
                .for_each(|site| is_kept[site] = true);
            for site in chosen.iter_mut().filter(|site| !is_kept[**site]) {
                let does_as_well = |&other: &usize| {
                    is_kept[other]
                        && sets[other]
                            .1
                            .iter()
                            .zip(&sets[*site].1)
                            .all(|(a, b)| a & !b == 0)
                };
                *site = (0..sites).find(does_as_well).unwrap_or(*site);
            }
            chosen.sort_unstable();
            chosen.dedup();
            let set = |own: &Vec<u32>| {
                let kept =
                    Vec::from_iter(own.iter().copied().filter(|&site| is_kept[site as usize]));
                (kept.len() as u32, bits_of(&kept, sites))
            };
            let fewer = without_supersets(self.needs.iter().map(set).collect());
            self = Self::of(
                fewer.iter().map(|set| members(set)).collect(),
                sites,
                self.exempt,
            );
            if 20 * self.needs.len() >= 19 * needs {
                return self;
            }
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
        let greedy = self.greedy();
        let mut shrinker = Shrinker::new(self, greedy.clone(), &greedy, usize::MAX);
        for _ in 0..100 * self.needs.len() {
            if shrinker.best.len() <= budget.max(1) || shrinker.search.work > EFFORT {
                break;
            }
            shrinker.step();
        }
        shrinker.best
    }

    /// As [`Cover::search`], and where that fails it is settled whether `budget` sites can do.
    pub fn smallest(&self, budget: usize, clock: &Clock) -> Result<Smallest> {
        let sites = self.search(budget);
        if sites.len() <= budget {
            return Ok(Smallest {
                sites,
                at_least: self.disjoint_needs(),
            });
        }
        let reduced = self.clone().reduced(&mut Vec::new());
        let mut found = reduced.fewest(Aim::Within(budget), &[], None, clock)?;
        if found.at_least > budget {
            let exact = reduced.fewest(Aim::Least, &[], Some(PATIENCE), clock)?;
            found = Smallest {
                at_least: exact.at_least.max(found.at_least),
                ..exact
            };
        }
        let Smallest { sites, at_least } = found;
        if sites.len() > budget && at_least <= budget {
            return Err(Error::other(format!(
                "time ran out before it was known whether {budget} new sites can reach every zone; {} can",
                sites.len()
            ))
            .remedy("raise --time-limit, the budget or --far-km"));
        }
        Ok(Smallest { sites, at_least })
    }

    /// The pairs of a need and a site that meets it.
    fn size(&self) -> usize {
        self.needs.iter().map(Vec::len).sum()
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

/// The candidates, less those whose zones at no distance are all another's too.
pub(super) fn unrivalled(problem: &Problem) -> Vec<usize> {
    let candidates = problem.candidates();
    let mut missed = vec![(0, vec![0_u64; problem.zones().div_ceil(64)]); candidates.len()];
    for zone in (0..problem.zones()).filter(|&zone| problem.weights[zone] > 0.0) {
        let row = problem.row(zone);
        for (own, &site) in missed.iter_mut().zip(&candidates) {
            own.0 += u32::from(row[site] > 0.0);
            own.1[zone / 64] |= u64::from(row[site] > 0.0) << (zone % 64);
        }
    }
    let mut kept = Vec::from_iter(minimal(&missed).into_iter().map(|at| candidates[at]));
    kept.sort_unstable();
    kept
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

fn bits_of(members: &[u32], size: usize) -> Vec<u64> {
    let mut set = vec![0; size.div_ceil(64)];
    members
        .iter()
        .for_each(|&member| set[member as usize / 64] |= 1 << (member % 64));
    set
}

fn members(set: &[u64]) -> Vec<u32> {
    let ones = |word: u64| {
        std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)))
            .take_while(|&rest| rest != 0)
            .map(u64::trailing_zeros)
    };
    (0..)
        .zip(set)
        .flat_map(|(at, &word): (u32, _)| ones(word).map(move |bit| 64 * at + bit))
        .collect()
}

/// The sets that contain no other, smallest first. Each comes with its size.
fn without_supersets(mut sets: Vec<(u32, Vec<u64>)>) -> Vec<Vec<u64>> {
    minimal(&sets)
        .into_iter()
        .map(|at| std::mem::take(&mut sets[at].1))
        .collect()
}

/// The positions of those sets.
fn minimal(sets: &[(u32, Vec<u64>)]) -> Vec<usize> {
    let mut order = Vec::from_iter(0..sets.len());
    order.sort_by_key(|&at| sets[at].0);
    // Each kept set comes with its most telling word, which settles most comparisons.
    let mut kept: Vec<(usize, usize, u64)> = Vec::new();
    for at in order {
        let set = &sets[at].1;
        let is_inside = |&(other, word, bits): &(usize, usize, u64)| {
            bits & !set[word] == 0 && sets[other].1.iter().zip(set).all(|(a, b)| a & !b == 0)
        };
        if set.is_empty() || !kept.iter().any(is_inside) {
            let word = (0..set.len())
                .min_by_key(|&word| set[word].count_ones().abs_diff(32))
                .unwrap_or(0);
            kept.push((at, word, set.get(word).copied().unwrap_or(0)));
        }
    }
    kept.into_iter().map(|own| own.0).collect()
}
