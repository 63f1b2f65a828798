//! Sites that are too many for a table: the search runs on a sample of them, which grows.
//!
//! Its prices are then held against every site, by nearness and with no table, so the bound is true
//! of the whole problem. The sites that those prices favour join the sample.

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;

use super::super::clock::Clock;
use super::super::{Problem, SEED};
use super::exact::{BY_BOUND, first_prices, improve};
use super::relaxation::{Context, Effort, Goal, Relaxation};
use super::table::DEPTH;
use super::{Choice, Proven, start};
use crate::travel::Index;

/// The most entries of a table that has every site.
const MOST_ENTRIES: usize = 40_000_000;
/// The sample has this many sites for each station, and a round adds this many.
const SAMPLED: usize = 20;
const ADDED: usize = 3;
/// The zones are valued in this many parts, whatever the threads, so that the sums repeat.
const PARTS: usize = 8;
const EFFORT: Effort = Effort {
    rounds: 40,
    patience: 8,
    progress: 0.03,
    stride: 0.1,
};

pub(super) fn is_called_for(problem: &Problem, to_open: usize) -> bool {
    let sites = problem.candidates().len();
    problem.straight().is_some()
        && to_open > 0
        && sites > 2 * SAMPLED * to_open
        && problem.zones() * (DEPTH * sites / to_open) > MOST_ENTRIES
}

pub(super) fn solve(problem: &Problem, to_open: usize, gap: f64, clock: &Clock) -> Proven {
    let (candidates, mut random) = (problem.candidates(), Pcg64Mcg::seed_from_u64(SEED));
    let index = problem
        .straight()
        .expect("it is called for")
        .index(&candidates);
    let mut sample = Vec::from_iter(candidates.sample(&mut random, SAMPLED * to_open).copied());
    let (mut best, mut bound, mut prices) = (
        Choice {
            sites: Vec::new(),
            cost: f64::INFINITY,
        },
        0.0_f64,
        None,
    );
    for round in 0.. {
        sample.sort_unstable();
        sample.dedup();
        let (table, first) = start(problem, sample.clone(), to_open, best.sites.clone(), clock);
        best = best.or_better(first);
        let (own, scales) = first_prices(&table, &best);
        let (context, goal) = (
            Context {
                table: &table,
                scales: &scales,
                clock,
            },
            Goal {
                cost: best.cost,
                gap: 0.0,
                is_whole: false,
            },
        );
        // No price may pass what its zone pays at an existing station, or at the end of its list.
        let capped = |prices: Vec<f64>| {
            Vec::from_iter(
                prices
                    .into_iter()
                    .zip(&table.rows)
                    .map(|(price, row): (f64, _)| price.min(row.ceiling)),
            )
        };
        let mut root = Relaxation::new(&table, capped(prices.unwrap_or(own)));
        root.raise(context, goal, EFFORT);
        best = best.clone().or_better(Choice::priced(
            problem,
            improve(
                context,
                &root,
                best,
                goal,
                (round % 3 == 2).then_some(round),
            )
            .sites,
        ));

        let worth = worth(problem, &index, &root.prices);
        let mut ranking = candidates.clone();
        ranking.sort_by(|&a, &b| worth[b].total_cmp(&worth[a]));
        bound = bound.max(
            root.prices.iter().sum::<f64>()
                - ranking[..to_open]
                    .iter()
                    .map(|&site| worth[site])
                    .sum::<f64>(),
        );
        clock.report(best.cost, bound);
        if (Goal {
            cost: best.cost,
            gap,
            ..goal
        })
        .is_met(bound)
            || clock.is_up()
        {
            break;
        }
        sample.retain(|&site| {
            root.shares[site] > 0.0
                || worth[site] > 0.9 * worth[ranking[to_open]]
                || best.sites.contains(&site)
        });
        sample.extend(favourites(problem, &ranking, &sample, &best));
        prices = Some(root.prices);
    }
    Proven {
        best,
        bound,
        proof: BY_BOUND,
    }
}

/// What the zones would overpay at each site.
fn worth(problem: &Problem, index: &Index, prices: &[f64]) -> Vec<f64> {
    let part = |first: usize| {
        let mut worth = vec![0.0; problem.sites()];
        for zone in (first..problem.zones())
            .step_by(PARTS)
            .filter(|&zone| problem.weights[zone] > 0.0)
        {
            let (price, weight) = (prices[zone], problem.weights[zone]);
            index.within(zone, price / weight, |site, km| {
                worth[site] += (price - km * weight).max(0.0)
            });
        }
        worth
    };
    let parts: Vec<Vec<f64>> = (0..PARTS).into_par_iter().map(part).collect();
    (0..problem.sites())
        .map(|site| parts.iter().map(|part| part[site]).sum())
        .collect()
}

/// The best few new sites round each station, since the best of all tend to be neighbours.
fn favourites(problem: &Problem, ranking: &[usize], sample: &[usize], best: &Choice) -> Vec<usize> {
    let straight = problem.straight().expect("it is called for");
    let (mut taken, mut is_known) = (
        vec![Vec::new(); best.sites.len()],
        vec![false; problem.sites()],
    );
    sample.iter().for_each(|&site| is_known[site] = true);
    for &site in ranking
        .iter()
        .take(ranking.len() / 2)
        .filter(|&&site| !is_known[site])
    {
        let apart = |other: usize| straight.between_sites(site, other);
        let station = (0..taken.len())
            .min_by(|&a, &b| apart(best.sites[a]).total_cmp(&apart(best.sites[b])))
            .unwrap_or(0);
        let own: &mut Vec<usize> = &mut taken[station];
        if own.len() < ADDED
            && own
                .iter()
                .all(|&other| apart(other) > 0.5 * apart(best.sites[station]))
        {
            own.push(site);
        }
    }
    taken.concat()
}
