//! The Lagrangian bound on the demand met.
//!
//! Each unit of a group's demand is given a price, in place of the rule that it is met once, and
//! each need of the far rule a reward. A site then simply takes the cheapest demand close to it,
//! each further terminal earns less than the last, and the budget goes to the best earners.

use super::super::clock::Clock;
use super::network::Network;
use super::valuation::{Valuation, coarse};

/// The steps of a round, after which sites are ruled out.
const STEPS: usize = 20;
/// The weight of a new subgradient in the direction, at first and at last.
const BLEND: (f64, f64) = (0.08, 0.01);
/// It stops when so many rounds close less than this share of what is left.
const STALLED: (usize, f64) = (15, 0.01);
/// List entries that may be visited: about a second.
const EFFORT: usize = 1_000_000_000;
/// The first step, as a share of the way to the best layout: from scratch, and after a split.
const STRIDE: (f64, f64) = (0.1, 0.03);
/// The common level of the prices moves slowly, so several are tried. It is near 1 when almost
/// all demand can be met, and near 0 when almost all terminals can be kept busy. At 0 itself
/// only the rewards move, which finds the terminals that the far rule wastes.
const LEVELS: [f64; 5] = [0.5, 0.9, 0.99, 0.1, 0.0];

/// A bound on what any layout meets, and the terminals that a better one than the best known may have.
#[derive(Clone)]
pub(super) struct Relaxation<'a> {
    pub network: &'a Network,
    /// The new terminals that each site may still get.
    pub room: Vec<u32>,
    /// For each site, its cell, if it is in one. Each cell must get a new terminal.
    pub cell: Vec<Option<usize>>,
    pub cells: usize,
    /// The new terminals that each site lately got, on average.
    pub shares: Vec<f64>,
    /// The groups' prices, and after them the needs' rewards.
    multipliers: Vec<f64>,
    /// Each group's demand, and what a need's reward is counted in.
    scales: Vec<f64>,
    /// By how much each rule was lately broken, on average.
    direction: Vec<f64>,
    /// Of the layouts within `room`.
    within: f64,
    /// The highest bound of the layouts that narrowing `room` has dropped.
    pub dropped: f64,
    dearest: f64,
    /// Whether it came from a split, so that its prices need only small steps.
    is_part: bool,
    steps: usize,
    pub work: usize,
}

impl<'a> Relaxation<'a> {
    /// `met` is what some layout meets.
    pub fn new(network: &'a Network, met: f64, gap: f64, clock: &Clock) -> Self {
        let room = network.worthwhile_room();
        let start = |level: f64| {
            let mut scales = Vec::from_iter(network.groups.iter().map(|group| group.demand));
            let mut multipliers = vec![coarse(level); scales.len()];
            scales.resize(
                scales.len() + network.cover.needs.len(),
                0.5 * network.terminal_worth(),
            );
            multipliers.resize(scales.len(), 0.0);
            let mut own = Self {
                network,
                room: room.clone(),
                cell: vec![None; room.len()],
                cells: 0,
                shares: vec![0.0; room.len()],
                direction: vec![0.0; scales.len()],
                multipliers,
                scales,
                within: f64::INFINITY,
                dropped: 0.0,
                dearest: level.ceil(),
                is_part: false,
                steps: 0,
                work: 0,
            };
            own.lower(met, gap, 10, clock);
            own
        };
        let mut best = LEVELS
            .map(start)
            .into_iter()
            .min_by(|a, b| a.within.total_cmp(&b.within))
            .expect("there are levels");
        best.dearest = 1.0;
        best.lower(met, gap, 400, clock);
        best
    }

    pub fn bound(&self) -> f64 {
        self.within.max(self.dropped)
    }

    /// The layouts with a new terminal at one of `sites`, and those with none. The sites must have
    /// room, and be either some but not all of one cell's, or in no cell while the budget has a terminal to spare.
    pub fn split(&self, sites: &[usize]) -> [Self; 2] {
        let part = || Self {
            is_part: true,
            work: 0,
            ..self.clone()
        };
        let (mut with, mut without) = (part(), part());
        let cell = Some(self.cell[sites[0]].unwrap_or(self.cells));
        with.cells += usize::from(cell == Some(self.cells));
        (with.cell.iter_mut().filter(|own| **own == cell)).for_each(|own| *own = None);
        for &site in sites {
            (with.cell[site], without.room[site]) = (cell, 0);
        }
        [with, without]
    }

    /// Lowers the bound along an average of recent subgradients, until it is within `gap` of `met`.
    /// Gives the layout that the last prices choose, if it keeps the far rule.
    pub fn lower(&mut self, met: f64, gap: f64, rounds: usize, clock: &Clock) -> Option<Vec<u32>> {
        let (network, target, scales) = (self.network, target(met, gap), self.scales.clone());
        let limits = Vec::from_iter((0..scales.len()).map(|at| {
            if at < network.groups.len() {
                self.dearest
            } else {
                f64::INFINITY
            }
        }));
        let mut valuation = Valuation::default();
        let (mut centre, mut trial, mut history) = (
            self.multipliers.clone(),
            self.multipliers.clone(),
            Vec::new(),
        );
        let (mut stride, mut failures, most_work) = (
            if self.is_part { STRIDE.1 } else { STRIDE.0 },
            0_usize,
            self.work + EFFORT / 400 * rounds,
        );
        for round in 0.. {
            let is_built = |site: usize| network.problem.existing[site] > 0;
            let live = Vec::from_iter(
                (0..self.room.len()).filter(|&site| self.room[site] > 0 || is_built(site)),
            );
            self.value(&live, &centre, &scales, false, &mut valuation);
            if valuation.value < self.within {
                self.within = valuation.value;
                self.multipliers.clone_from(&centre);
            }
            history.push(self.within);
            self.narrow(&mut valuation, target);
            let has_stalled = round >= STALLED.0
                && history[round - STALLED.0] - self.within < STALLED.1 * (self.within - target);
            if self.within <= target
                || round >= rounds
                || has_stalled
                || self.work > most_work
                || clock.is_up()
            {
                break;
            }
            let mut best = valuation.value;
            for _ in 0..STEPS {
                self.steps += 1;
                let (mut length, blend) = (
                    0.0,
                    (BLEND.0 * 100.0 / (100.0 + self.steps as f64))
                        .max(BLEND.1)
                        .max(1.0 / self.steps as f64),
                );
                for (at, direction) in self.direction.iter_mut().enumerate() {
                    *direction += blend * (valuation.excess[at] - *direction);
                    let can_move = if *direction > 0.0 {
                        centre[at] < limits[at]
                    } else {
                        centre[at] > 0.0
                    };
                    length += f64::from(can_move) * scales[at] * direction.powi(2);
                }
                for (share, &terminals) in self.shares.iter_mut().zip(&valuation.terminals) {
                    *share += blend * (f64::from(terminals) - *share);
                }
                let distance = stride * (best - met).max(0.0) / length.max(f64::MIN_POSITIVE);
                (0..scales.len()).for_each(|at| {
                    trial[at] = coarse(
                        (centre[at] + distance.min(1e3) * self.direction[at])
                            .max(0.0)
                            .min(limits[at]),
                    )
                });
                self.value(&live, &trial, &scales, self.is_part, &mut valuation);
                if valuation.value < best {
                    (best, failures, stride) = (valuation.value, 0, (stride * 1.1_f64).min(2.0));
                    centre.copy_from_slice(&trial);
                } else {
                    failures += 1;
                    stride *= if failures.is_multiple_of(15) {
                        0.66
                    } else {
                        1.0
                    };
                }
            }
        }
        let needs = &valuation.excess[network.groups.len()..];
        let layout =
            (valuation.terminals.iter().zip(&network.problem.existing)).map(|(new, old)| new + old);
        needs
            .iter()
            .all(|&unmet| unmet <= 0.0)
            .then(|| layout.collect())
    }

    /// Takes away the terminals that could not be part of a layout above `target`. Also ranks the offers.
    fn narrow(&mut self, valuation: &mut Valuation, target: f64) {
        valuation.offers[self.cells..].sort_by(|a, b| b.0.total_cmp(&a.0));
        let offers = &valuation.offers;
        let last_in = match valuation.taken == self.network.budget as usize {
            true => {
                (offers[self.cells..valuation.taken].last()).map_or(f64::INFINITY, |last| last.0)
            }
            false => 0.0,
        };
        let mut kept = vec![0; self.room.len()];
        for (rank, &(earned, site)) in offers.iter().enumerate() {
            let site = site as usize;
            let displaced = self.cell[site].map_or(last_in, |cell| last_in.min(offers[cell].0));
            let bound = valuation.value - (displaced - earned);
            if rank < valuation.taken || bound > target {
                kept[site] += 1;
            } else if kept[site] < self.room[site] {
                (self.room[site], self.dropped) = (kept[site], self.dropped.max(bound));
            }
        }
        self.work += 30 * valuation.offers.len();
    }
}

/// The bound at which a layout that meets `met` is safely within `gap`.
pub(super) fn target(met: f64, gap: f64) -> f64 {
    met * (1.0 + 0.999 * gap)
}
