//! Zones and sites that are too many for a table: the search runs on a coarser copy, which grows finer.
//!
//! Its prices are then held against every zone and site, with no table, so the bound is true of the
//! whole problem. That bound also rules sites out, and once the rest fit a table they are solved exactly.

use rayon::prelude::*;

use super::super::Problem;
use super::super::clock::Clock;
use super::super::problem::stations;
use super::exact::{BY_BOUND, first_prices, improve};
use super::relaxation::{Context, Effort, Goal, Relaxation};
use super::table::DEPTH;
use super::{Choice, Proven, prove, start};
use crate::travel::{Index, Straight};

/// The most entries of a table.
const MOST_ENTRIES: usize = 40_000_000;
/// The first copy has this many zones for each station, and each later one this many times more.
const FIRST_ZONES: usize = 30;
const GROWTH: usize = 2;
/// The sites, for each station, that join the copy because the prices favour them, and that a station may move to.
const FAVOURITES: usize = 10;
const NEIGHBOURS: usize = 40;
/// The zones are valued in this many parts, whatever the threads, so that the sums repeat.
const PARTS: usize = 8;
const FIRST_EFFORT: Effort = Effort {
    rounds: 80,
    patience: 12,
    progress: 0.02,
    stride: 0.1,
};
const LATER_EFFORT: Effort = Effort {
    rounds: 100,
    patience: 25,
    progress: 0.02,
    stride: 0.01,
};

fn fits(zones: usize, sites: usize, to_open: usize) -> bool {
    zones * sites.min(DEPTH * sites / to_open) <= MOST_ENTRIES
}

pub(super) fn is_called_for(problem: &Problem, to_open: usize) -> bool {
    problem.straight().is_some()
        && to_open > 0
        && problem.weights.iter().any(|&weight| weight > 0.0)
        && !fits(problem.zones(), problem.candidates().len(), to_open)
}

struct Sifting<'a> {
    problem: &'a Problem,
    straight: &'a Straight,
    to_open: usize,
    clock: &'a Clock,
    /// The sites that are not ruled out, those that the prices favour first.
    left: Vec<usize>,
    /// Those that the copy has.
    sample: Vec<usize>,
    /// The last prices, each over its zone's weight, and the relaxation's shares at them.
    reach: Vec<f64>,
    shares: Vec<f32>,
    best: Choice,
    bound: f64,
}

pub(super) fn solve(problem: &Problem, to_open: usize, gap: f64, clock: &Clock) -> Proven {
    let straight = problem.straight().expect("it is called for");
    let best = Choice {
        sites: Vec::new(),
        cost: f64::INFINITY,
    };
    let mut own = Sifting {
        problem,
        straight,
        to_open,
        clock,
        left: problem.candidates(),
        sample: Vec::new(),
        reach: Vec::new(),
        shares: Vec::new(),
        best,
        bound: 0.0,
    };

    let mut zones = FIRST_ZONES * to_open;
    for round in 0.. {
        own.round(zones, round);
        clock.report(own.best.cost, own.bound);
        if (Goal {
            cost: own.best.cost,
            gap,
            is_whole: false,
        })
        .is_met(own.bound)
            || clock.is_up()
        {
            break;
        }
        if fits(problem.zones(), own.left.len(), to_open) {
            own.left.sort_unstable();
            let (mut table, first) =
                start(problem, own.left, to_open, own.best.sites.clone(), clock);
            let proven = prove(&mut table, own.best.or_better(first), gap, clock);
            return Proven {
                bound: proven.bound.max(own.bound),
                ..proven
            };
        }
        zones = (zones * GROWTH)
            .min(MOST_ENTRIES * to_open.div_ceil(DEPTH) / own.sample.len())
            .max(to_open);
    }
    Proven {
        best: own.best,
        bound: own.bound,
        proof: BY_BOUND,
    }
}

impl Sifting<'_> {
    fn round(&mut self, zones: usize, round: usize) {
        let (groups, coarse) = self.problem.merged(self.straight, zones);
        if round == 0 {
            self.sample = self.nearest_sites(&coarse);
        }
        self.sample.extend(&self.best.sites);
        self.sample.sort_unstable();
        self.sample.dedup();
        let (table, first) = start(
            &coarse,
            self.sample.clone(),
            self.to_open,
            self.best.sites.clone(),
            self.clock,
        );
        let (mut prices, scales) = first_prices(&table, &first);
        for ((price, zones), row) in prices
            .iter_mut()
            .zip(&groups)
            .zip(&table.rows)
            .filter(|_| !self.reach.is_empty())
        {
            *price = zones
                .iter()
                .map(|&zone| self.reach[zone] * self.problem.weights[zone])
                .sum::<f64>()
                .min(row.ceiling);
        }
        let (context, goal) = (
            Context {
                table: &table,
                scales: &scales,
                clock: self.clock,
            },
            Goal {
                cost: first.cost,
                gap: 0.0,
                is_whole: false,
            },
        );
        let mut root = Relaxation::new(&table, prices);
        if !self.shares.is_empty() {
            root.shares.clone_from(&self.shares);
        }
        // Just out of reach, so that no site is fixed by a bound that holds for the copy alone.
        root.raise(
            context,
            Goal {
                cost: 1.01 * goal.cost,
                ..goal
            },
            if round == 0 {
                FIRST_EFFORT
            } else {
                LATER_EFFORT
            },
        );
        let found = improve(
            context,
            &root,
            first,
            goal,
            round.is_multiple_of(6).then_some(round),
        );
        let index = self.straight.index(&self.left);
        self.best = self
            .best
            .clone()
            .or_better(self.centred(found.sites, &index));

        // A zone's price is its weight times its reach, which may not pass its nearest existing station.
        let built = stations(&self.problem.existing);
        let (mut reach, at_middles) = (self.problem.nearest(&built), coarse.nearest(&built));
        for (group, zones) in groups.iter().enumerate() {
            let km = root.prices[group] / coarse.weights[group];
            if km < 0.999 * at_middles[group] {
                zones
                    .iter()
                    .for_each(|&zone| reach[zone] = reach[zone].min(km));
            }
        }
        if let Some(worth) = self.worth(&index, &groups, &reach) {
            self.sift(
                groups
                    .iter()
                    .flatten()
                    .map(|&zone| reach[zone] * self.problem.weights[zone])
                    .sum(),
                &worth,
            );
        }
        (self.reach, self.shares) = (reach, root.shares.clone());
    }

    /// The site nearest to each coarse zone, and enough others for a choice.
    fn nearest_sites(&self, coarse: &Problem) -> Vec<usize> {
        let index = coarse.straight().expect("it is a copy").index(&self.left);
        (0..coarse.zones())
            .filter_map(|zone| index.first(zone))
            .chain(self.left[..self.to_open].iter().copied())
            .collect()
    }

    /// Moves each station to the neighbouring site that is best for its own zones, for as long as that helps.
    fn centred(&self, sites: Vec<usize>, index: &Index) -> Choice {
        let problem = self.problem;
        let (mut best, at_existing) = (
            Choice::priced(problem, sites),
            problem.nearest(&stations(&problem.existing)),
        );
        while !self.clock.is_up() {
            let mut served = vec![Vec::new(); problem.sites()];
            for (zone, nearest) in problem.assigned(&best.sites).into_iter().enumerate() {
                nearest
                    .filter(|own| own.1 < at_existing[zone])
                    .into_iter()
                    .for_each(|(site, _)| served[site].push(zone));
            }
            let mut sites = best.sites.clone();
            for (station, zones) in best
                .sites
                .iter()
                .map(|&site| &served[site])
                .enumerate()
                .take_while(|_| !self.clock.is_up())
            {
                let cost = |site: usize| {
                    zones
                        .iter()
                        .map(|&zone| problem.km(zone, site) * problem.weights[zone])
                        .sum::<f64>()
                };
                let middle = zones.iter().min_by(|&&a, &&b| {
                    problem
                        .km(a, sites[station])
                        .total_cmp(&problem.km(b, sites[station]))
                });
                let free = middle
                    .into_iter()
                    .flat_map(|&zone| index.nearest(zone, NEIGHBOURS))
                    .filter(|site| !sites.contains(site));
                let costs = [sites[station]]
                    .into_iter()
                    .chain(free)
                    .map(|site| (cost(site), site));
                sites[station] = costs
                    .min_by(|a, b| a.0.total_cmp(&b.0))
                    .map_or(sites[station], |own| own.1);
            }
            let (moved, before) = (Choice::priced(problem, sites), best.cost);
            best = best.or_better(moved);
            if best.cost > (1.0 - 1e-5) * before {
                break;
            }
        }
        best
    }

    /// What the zones would overpay at each site, unless the time runs out.
    fn worth(&self, index: &Index, groups: &[Vec<usize>], reach: &[f64]) -> Option<Vec<f64>> {
        let part = |first: usize| {
            let mut worth = vec![0.0; self.problem.sites()];
            for zones in groups.iter().skip(first).step_by(PARTS) {
                index.add_leads(zones, reach, &self.problem.weights, &mut worth);
                if self.clock.is_up() {
                    return None;
                }
            }
            Some(worth)
        };
        let parts: Vec<Vec<f64>> = (0..PARTS)
            .into_par_iter()
            .map(part)
            .collect::<Option<_>>()?;
        Some(
            (0..self.problem.sites())
                .map(|site| parts.iter().map(|part| part[site]).sum())
                .collect(),
        )
    }

    /// Raises the bound, and rules out each site that no better choice can have.
    fn sift(&mut self, prices: f64, worth: &[f64]) {
        self.left.sort_by(|&a, &b| worth[b].total_cmp(&worth[a]));
        let top = &self.left[..self.to_open];
        let (bound, last) = (
            prices - top.iter().map(|&site| worth[site]).sum::<f64>(),
            worth[top[self.to_open - 1]],
        );
        self.bound = self.bound.max(bound);
        let may_help = |site: &usize| {
            bound + last - worth[*site] < self.best.cost * (1.0 + 1e-9)
                || self.best.sites.contains(site)
        };
        self.left.retain(may_help);
        self.sample.retain(may_help);
        // The best sites of all tend to be neighbours, so each neighbourhood offers one.
        let groups = self
            .straight
            .site_groups(&self.left, FIRST_ZONES * self.to_open);
        let offers = groups.into_iter().filter_map(|sites| {
            sites
                .into_iter()
                .max_by(|&a, &b| worth[a].total_cmp(&worth[b]))
        });
        let mut offers = Vec::from_iter(offers);
        offers.sort_by(|&a, &b| worth[b].total_cmp(&worth[a]));
        self.sample
            .extend(offers.into_iter().take(FAVOURITES * self.to_open));
    }
}
