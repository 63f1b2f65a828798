//! Among layouts that meet the same demand, prefers the one with the lower weighted distance.

use std::cell::OnceCell;

use multiversion::multiversion;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::super::clock::Clock;
use super::super::{Problem, SEED};
use super::moves::{Move, Plan};

/// The first temperature, as a share of the weighted distance for each station.
const HOT: f64 = 0.02;
/// List entries that a full effort may visit: a few tenths of a second.
const EFFORT: f64 = 8e7;
/// Stands for no station, and costs more than any.
const NOWHERE: (u32, f32) = (u32::MAX, 2.0);

/// Anneals on distance, through moves that meet no less. `effort` is a share of the usual.
pub(super) fn shorten(mut plan: Plan, effort: f64, clock: &Clock) -> Vec<u32> {
    let network = plan.network;
    let mut distances = Distances::new(&network.problem, &plan.flow.open);
    let mut random = Pcg64Mcg::seed_from_u64(SEED);
    let mut best = (distances.total(), plan.flow.total, plan.terminals.clone());

    let hot = HOT * best.0 / plan.flow.open.len().max(1) as f64;
    // Each group's demand was rounded to a whole unit, so equal layouts can differ by that much.
    let rounding = network.groups.len() as i64;
    let moves = effort * (1_000.0 + 20.0 * f64::from(network.budget) * network.roomy.len() as f64);
    let began = plan.flow.work;
    for tried in 0.. {
        let progress =
            ((plan.flow.work - began) as f64 / (effort * EFFORT)).max(f64::from(tried) / moves);
        if progress >= 1.0 || clock.is_up() {
            break;
        }
        plan.flow.work += 100 + network.problem.zones() / 8;
        let Some(step) = plan.propose(&mut random) else {
            continue;
        };
        let closes = plan.terminals[step.from] == 1;
        let allowance = -hot * (0.8 - progress).max(0.0) * random.random::<f64>().ln();
        if distances.change(step, closes) <= allowance && plan.attempt(step, best.1 - rounding) {
            distances.update(step, &plan.flow.open);
            plan.flow.work += network.problem.zones();
            let cost = distances.total();
            if cost < best.0 || plan.flow.total > best.1 + rounding {
                best = (cost, plan.flow.total.max(best.1), plan.terminals.clone());
            }
        }
    }
    best.2
}

/// Each zone's two nearest stations. Distances and weights are scaled to at most 1.
struct Distances<'a> {
    problem: &'a Problem,
    longest: f64,
    weights: Vec<f32>,
    columns: Vec<OnceCell<Vec<f32>>>,
    sites: [Vec<u32>; 2],
    lengths: [Vec<f32>; 2],
}

impl<'a> Distances<'a> {
    fn new(problem: &'a Problem, open: &[usize]) -> Self {
        let zones = problem.zones();
        let heaviest = problem
            .weights
            .iter()
            .copied()
            .fold(f64::MIN_POSITIVE, f64::max);
        let mut distances = Self {
            problem,
            longest: problem.longest().max(f64::MIN_POSITIVE),
            weights: problem
                .weights
                .iter()
                .map(|weight| (weight / heaviest) as f32)
                .collect(),
            columns: vec![OnceCell::new(); problem.sites()],
            sites: [(); 2].map(|()| vec![NOWHERE.0; zones]),
            lengths: [(); 2].map(|()| vec![NOWHERE.1; zones]),
        };
        (0..zones).for_each(|zone| distances.reassign(zone, open));
        distances
    }

    fn length(&self, zone: usize, site: usize) -> f32 {
        ((self.problem.km(zone, site) / self.longest) as f32).min(NOWHERE.1)
    }

    fn column(&self, site: usize) -> &[f32] {
        self.columns[site].get_or_init(|| {
            (0..self.weights.len())
                .map(|zone| self.length(zone, site))
                .collect()
        })
    }

    fn total(&self) -> f64 {
        self.weights
            .iter()
            .zip(&self.lengths[0])
            .map(|(weight, length)| f64::from(weight * length))
            .sum()
    }

    fn change(&self, Move { from, to }: Move, closes: bool) -> f64 {
        let closed = if closes { from as u32 } else { NOWHERE.0 };
        f64::from(change(
            closed,
            self.column(to),
            &self.sites[0],
            &self.lengths,
            &self.weights,
        ))
    }

    fn update(&mut self, Move { from, to }: Move, open: &[usize]) {
        let column = self.column(to);
        let is_touched = |&zone: &usize| {
            column[zone] < self.lengths[1][zone]
                || self.sites.iter().any(|sites| sites[zone] == from as u32)
        };
        let touched: Vec<usize> = (0..column.len()).filter(is_touched).collect();
        touched
            .into_iter()
            .for_each(|zone| self.reassign(zone, open));
    }

    fn reassign(&mut self, zone: usize, open: &[usize]) {
        let mut two = [NOWHERE; 2];
        for entry in open
            .iter()
            .map(|&site| (site as u32, self.column(site)[zone]))
        {
            if entry.1 < two[1].1 {
                two = if entry.1 < two[0].1 {
                    [entry, two[0]]
                } else {
                    [two[0], entry]
                };
            }
        }
        for (rank, (site, length)) in two.into_iter().enumerate() {
            (self.sites[rank][zone], self.lengths[rank][zone]) = (site, length);
        }
    }
}

/// What the weighted distance gains when `closed` shuts and the site at distances `opened` opens.
#[multiversion(targets("x86_64+avx2"))]
fn change(
    closed: u32,
    opened: &[f32],
    nearest: &[u32],
    lengths: &[Vec<f32>; 2],
    weights: &[f32],
) -> f32 {
    const BLOCK: usize = 64;
    let mut sums = [0.0; BLOCK];
    for start in (0..opened.len()).step_by(BLOCK) {
        let size = BLOCK.min(opened.len() - start);
        let (opened, nearest, weights) = (
            &opened[start..][..size],
            &nearest[start..][..size],
            &weights[start..][..size],
        );
        let (first, second) = (&lengths[0][start..][..size], &lengths[1][start..][..size]);
        for lane in 0..size {
            let (first, second) = (first[lane], second[lane]);
            let kept = if nearest[lane] == closed {
                second
            } else {
                first
            };
            sums[lane] += weights[lane]
                * (if opened[lane] < kept {
                    opened[lane]
                } else {
                    kept
                } - first);
        }
    }
    sums.iter().sum()
}
