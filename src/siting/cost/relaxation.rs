//! A bound on the whole cost model.
//!
//! With a price on each zone's sessions, on the budget and on each cover, the model falls apart
//! into one continuous knapsack for each site and level. The volume algorithm raises the bound,
//! and its running mean of the solutions says which offers a good layout is likely to take.

use rayon::prelude::*;

use super::{Assignment, CostProblem};
use crate::siting::clock::Clock;

/// The work of the whole ascent, in zone-site pairs or their like, and its fewest and most steps.
const WORK: f64 = 2e8;
const STEPS: (f64, f64) = (200.0, 2500.0);
/// The budget's row counts as much as this share of the sessions.
const BUDGET_WEIGHT: f64 = 0.3;

pub(super) struct Relaxed {
    pub bound: f64,
    /// For each site and offer, the share of the recent solutions that took it.
    pub taken: Vec<Vec<f64>>,
}

/// The rows are the zones', the covers' and last the budget's. Each has a weight and a multiplier.
struct Relaxation<'a> {
    problem: &'a CostProblem,
    weights: Vec<f64>,
    /// One row a site.
    drives: Vec<f64>,
    covers_of: Vec<Vec<usize>>,
}

/// A site's best offer under some multipliers.
struct Taken {
    site: usize,
    offer: usize,
    cost: f64,
    /// (zone, share of its sessions).
    served: Vec<(usize, f64)>,
}

pub(super) fn ascend(problem: &CostProblem, best: &Assignment, gap: f64, clock: &Clock) -> Relaxed {
    let relaxation = Relaxation::new(problem);
    let mut centre = relaxation.first_multipliers(best);
    let (mut bound, mut direction, _) = relaxation.solve(&centre);
    let mut taken: Vec<Vec<f64>> = problem
        .offers
        .iter()
        .map(|offers| vec![0.0; offers.len()])
        .collect();
    let (mut stride, mut memory, mut failures) = (0.1, 0.1_f64, 0);
    // Each piece of an option takes a binary search, which is as dear as about five pairs.
    let pieces = problem
        .offers
        .iter()
        .flatten()
        .map(|offer| offer.level.pieces.len());
    let each = problem.drives.len() + 5 * pieces.sum::<usize>();
    let steps = (WORK / each.max(1) as f64).clamp(STEPS.0, STEPS.1) as usize;
    for step in 0..steps {
        let free = |row: usize| row < problem.zones() || centre[row] > 0.0 || direction[row] > 0.0;
        let norm: f64 = (0..centre.len())
            .filter(|&row| free(row))
            .map(|row| relaxation.weights[row] * direction[row].powi(2))
            .sum();
        if best.cost - bound <= gap * best.cost || norm == 0.0 || clock.is_up() {
            break;
        }
        let length = stride * (best.cost - bound).max(0.002 * best.cost) / norm;
        let moved = |row: usize| {
            (centre[row] + length * direction[row]).clamp(
                0.0,
                if row < problem.zones() {
                    problem.unmet
                } else {
                    f64::INFINITY
                },
            )
        };
        let multipliers: Vec<f64> = (0..centre.len()).map(moved).collect();
        let (value, slack, solution) = relaxation.solve(&multipliers);
        let dot = |a: &[f64], b: &[f64]| {
            (0..a.len())
                .map(|row| relaxation.weights[row] * a[row] * b[row])
                .sum::<f64>()
        };
        let (old, new, both) = (
            dot(&direction, &direction),
            dot(&slack, &slack),
            dot(&direction, &slack),
        );
        // The mix of the old direction and the new that is shortest, within limits.
        let share =
            ((old - both) / (old - 2.0 * both + new).max(1e-300)).clamp(memory / 10.0, memory);
        direction
            .iter_mut()
            .zip(&slack)
            .for_each(|(mean, own)| *mean += share * (own - *mean));
        taken
            .iter_mut()
            .flatten()
            .for_each(|mean| *mean *= 1.0 - share);
        solution
            .iter()
            .for_each(|own| taken[own.site][own.offer] += share);
        if value > bound {
            (bound, centre, failures) = (value, multipliers, 0);
            stride = (stride * if both >= 0.0 { 1.5_f64 } else { 1.05 }).min(2.0);
        } else {
            failures += 1;
            stride *= if failures % 8 == 0 { 0.66 } else { 1.0 };
        }
        if (step + 1) % (steps / 4) == 0 {
            memory /= 2.0;
        }
        clock.report(best.cost, bound);
    }
    Relaxed { bound, taken }
}

impl<'a> Relaxation<'a> {
    fn new(problem: &'a CostProblem) -> Self {
        let all: f64 = problem.sessions.iter().sum();
        let mut weights = problem.sessions.clone();
        weights.extend(
            problem
                .covers
                .iter()
                .map(|_| all / problem.zones().max(1) as f64),
        );
        weights.push(BUDGET_WEIGHT * all);
        let mut covers_of = vec![Vec::new(); problem.sites()];
        for (cover, sites) in problem.covers.iter().enumerate() {
            sites
                .iter()
                .for_each(|&site| covers_of[site].push(problem.zones() + cover));
        }
        let column = |site: usize| (0..problem.zones()).map(move |zone| problem.row(zone)[site]);
        Self {
            problem,
            weights,
            drives: (0..problem.sites()).flat_map(column).collect(),
            covers_of,
        }
    }

    /// What each zone's sessions cost in a good layout, with their share of its stations.
    fn first_multipliers(&self, best: &Assignment) -> Vec<f64> {
        let problem = self.problem;
        let mean_cost = |(&choice, &load): (&super::Choice, &f64)| {
            let offer = problem.offer(choice);
            (
                choice.0,
                (offer.daily + offer.level.cost(load, problem.unmet)) / load.max(1e-9),
            )
        };
        let stations: Vec<(usize, f64)> = best
            .choices
            .iter()
            .zip(&best.loads)
            .map(mean_cost)
            .collect();
        let cheapest = |zone: usize| {
            stations
                .iter()
                .map(|&(site, cost)| problem.row(zone)[site] + cost)
                .fold(problem.unmet, f64::min)
        };
        let mut multipliers: Vec<f64> = (0..problem.zones()).map(cheapest).collect();
        multipliers.resize(self.weights.len(), 0.0);
        multipliers
    }

    /// The bound, each row's slack, and the offers that were taken.
    fn solve(&self, multipliers: &[f64]) -> (f64, Vec<f64>, Vec<Taken>) {
        let (problem, last) = (self.problem, multipliers.len() - 1);
        let budget = problem.budget.map(|budget| budget.max(1.0));
        let on_price = budget.map_or(0.0, |budget| {
            self.weights[last] * multipliers[last] / budget
        });
        let sites = (0..problem.sites()).into_par_iter().with_min_len(16);
        let taken: Vec<Taken> = sites
            .filter_map(|site| self.best_offer(site, multipliers, on_price))
            .collect();
        let mut slack = vec![1.0; multipliers.len()];
        slack[last] = budget.map_or(0.0, |_| -1.0);
        let mut value: f64 = (0..=last)
            .map(|row| self.weights[row] * multipliers[row] * slack[row])
            .sum();
        for own in &taken {
            value += own.cost;
            own.served
                .iter()
                .for_each(|&(zone, share)| slack[zone] -= share);
            self.covers_of[own.site]
                .iter()
                .for_each(|&row| slack[row] -= 1.0);
            slack[last] += budget.map_or(0.0, |budget| {
                problem.offers[own.site][own.offer].price / budget
            });
        }
        // A zone at the price of an unmet session may as well be left unmet.
        for zone in (0..problem.zones()).filter(|&zone| multipliers[zone] >= problem.unmet) {
            slack[zone] = slack[zone].min(0.0);
        }
        (value, slack, taken)
    }

    /// `None` where the site is better left empty.
    fn best_offer(&self, site: usize, multipliers: &[f64], on_price: f64) -> Option<Taken> {
        let (problem, offers) = (self.problem, &self.problem.offers[site]);
        let gentlest = offers
            .iter()
            .filter_map(|offer| Some(offer.level.pieces.first()?.slope))
            .fold(f64::INFINITY, f64::min);
        let drives = &self.drives[site * problem.zones()..][..problem.zones()];
        let gains = multipliers
            .iter()
            .zip(drives)
            .map(|(multiplier, drive)| multiplier - drive);
        let mut gains: Vec<(f64, usize)> =
            gains.zip(0..).filter(|gain| gain.0 > gentlest).collect();
        let credit: f64 = self.covers_of[site]
            .iter()
            .map(|&row| self.weights[row] * multipliers[row])
            .sum();
        let fixed = |offer: &super::StationOption| offer.daily + on_price * offer.price - credit;
        let most: f64 = gains
            .iter()
            .map(|&(gain, zone)| (gain - gentlest) * problem.sessions[zone])
            .sum();
        let mut best = (
            if problem.must_open[site] {
                f64::INFINITY
            } else {
                0.0
            },
            None,
        );
        if offers.iter().all(|offer| fixed(offer) - most >= best.0) {
            return None;
        }
        gains.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        // The sessions and the gain of the first so many zones.
        let mut sums = vec![(0.0, 0.0)];
        for (index, &(gain, zone)) in gains.iter().enumerate() {
            sums.push((
                sums[index].0 + problem.sessions[zone],
                sums[index].1 + gain * problem.sessions[zone],
            ));
        }
        for (position, offer) in offers.iter().enumerate() {
            if fixed(offer) - most >= best.0 {
                continue;
            }
            // The load grows while the next session gains more than its piece costs.
            let (mut load, mut cost, mut worthwhile) = (0.0, fixed(offer), gains.len());
            for piece in &offer.level.pieces {
                worthwhile = gains[..worthwhile].partition_point(|gain| gain.0 > piece.slope);
                let added = (sums[worthwhile].0 - load).clamp(0.0, piece.width);
                (load, cost) = (load + added, cost + added * piece.slope);
                if added < piece.width {
                    break;
                }
            }
            let whole = sums.partition_point(|sum| sum.0 <= load) - 1;
            cost -= sums[whole].1
                + gains
                    .get(whole)
                    .map_or(0.0, |gain| gain.0 * (load - sums[whole].0));
            if cost < best.0 {
                best = (cost, Some((position, load)));
            }
        }
        let (offer, load) = best.1?;
        let share = |(&(_, zone), before): (&(f64, usize), &(f64, f64))| {
            (zone, ((load - before.0) / problem.sessions[zone]).min(1.0))
        };
        Some(Taken {
            site,
            offer,
            cost: best.0,
            served: gains
                .iter()
                .zip(&sums)
                .map(share)
                .take_while(|served| served.1 > 0.0)
                .collect(),
        })
    }
}
