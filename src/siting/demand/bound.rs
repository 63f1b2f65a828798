//! The Lagrangian bound on the demand met.
//!
//! Each unit of a group's demand is given a price, in place of the rule that it is met once, and
//! each need of the far rule a reward. A site then simply takes the cheapest demand close to it,
//! each further terminal earns less than the last, and the budget goes to the best earners.

use super::super::clock::Clock;
use super::network::Network;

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
/// The last bits of a price are kept clear, so that it can be sorted together with its group.
const GROUP_BITS: u64 = (1 << 24) - 1;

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
    stride: f64,
    steps: usize,
    pub work: usize,
}

/// The relaxation solved at one set of multipliers.
#[derive(Default)]
struct Valuation {
    value: f64,
    /// What each new terminal would earn, with its site. Each cell's best comes first, then the others that are taken.
    offers: Vec<(f64, u32)>,
    taken: usize,
    excess: Vec<f64>,
    terminals: Vec<u32>,
    rewards: Vec<f64>,
    order: Vec<u64>,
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
                stride: STRIDE.0,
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
            stride: STRIDE.1,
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
    pub fn lower(&mut self, met: f64, gap: f64, rounds: usize, clock: &Clock) {
        let (network, target, scales) =
            (self.network, met * (1.0 + 0.999 * gap), self.scales.clone());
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
        let (mut stride, mut failures, most_work) =
            (self.stride, 0_usize, self.work + EFFORT / 400 * rounds);
        for round in 0.. {
            let is_built = |site: usize| network.problem.existing[site] > 0;
            let live = Vec::from_iter(
                (0..self.room.len()).filter(|&site| self.room[site] > 0 || is_built(site)),
            );
            self.value(&live, &centre, &scales, &mut valuation);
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
                self.value(&live, &trial, &scales, &mut valuation);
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

    fn value(
        &mut self,
        sites: &[usize],
        multipliers: &[f64],
        scales: &[f64],
        into: &mut Valuation,
    ) {
        let network = self.network;
        let (prices, groups) = (&multipliers[..network.groups.len()], network.groups.len());
        into.value = prices
            .iter()
            .zip(scales)
            .map(|(price, demand)| price * demand)
            .sum();
        into.rewards.clear();
        into.rewards.resize(self.room.len(), 0.0);
        for (at, sites) in (groups..)
            .zip(&network.cover.needs)
            .filter(|(at, _)| multipliers[*at] > 0.0)
        {
            let reward = multipliers[at] * scales[at];
            into.value -= reward;
            sites
                .iter()
                .for_each(|&site| into.rewards[site as usize] += reward);
            self.work += sites.len();
        }
        into.offers.clear();
        for &site in sites {
            self.offer(site, prices, scales, into);
        }
        self.take_best(into);
        into.terminals.clear();
        into.terminals.resize(self.room.len(), 0);
        for &(earned, site) in &into.offers[..into.taken] {
            into.value += earned;
            into.terminals[site as usize] += 1;
        }
        self.work += 4 * multipliers.len() + 2 * self.room.len() + 10 * into.offers.len();
        self.excesses(sites, prices, scales, into);
    }

    /// Takes each cell's best offer, and the best of the rest that the budget buys.
    fn take_best(&mut self, into: &mut Valuation) {
        for cell in 0..self.cells {
            let offers = &mut into.offers[cell..];
            let best = (0..offers.len())
                .filter(|&at| self.cell[offers[at].1 as usize] == Some(cell))
                .max_by(|&a, &b| offers[a].0.total_cmp(&offers[b].0));
            offers.swap(0, best.expect("a cell keeps a site with room"));
            self.work += 2 * offers.len();
        }
        let rest = &mut into.offers[self.cells..];
        let spare = (self.network.budget as usize - self.cells)
            .min(rest.iter().filter(|offer| offer.0 > 0.0).count());
        if spare < rest.len() {
            rest.select_nth_unstable_by(spare, |a, b| b.0.total_cmp(&a.0));
        }
        into.taken = self.cells + spare;
    }

    /// Puts the groups close to a site in `order`, cheapest first if its `terminals` cannot take them all.
    fn cheapest(&mut self, site: usize, terminals: u32, prices: &[f64], order: &mut Vec<u64>) {
        let reach = &self.network.reach[site];
        order.clear();
        order.extend(
            reach
                .iter()
                .map(|&group| prices[group as usize].to_bits() | u64::from(group)),
        );
        self.work += 2 * reach.len();
        if self.network.demand_near(site) > f64::from(terminals) {
            order.sort_unstable();
            self.work += 5 * reach.len();
        }
    }

    /// Adds what a site's existing terminals earn to the value, and offers each new one.
    fn offer(&mut self, site: usize, prices: &[f64], demands: &[f64], into: &mut Valuation) {
        let (existing, room) = (
            self.network.problem.existing[site],
            self.room[site] as usize,
        );
        self.cheapest(site, existing.max(1), prices, &mut into.order);
        // The terminal being filled: its number, its space and what it has earned. Number 0 is all the existing ones.
        let (mut number, mut space, mut earned) = (0, f64::from(existing), 0.0);
        let mut close = |number: usize, earned: f64| match number {
            0 => into.value += earned,
            _ => into.offers.push((earned + into.rewards[site], site as u32)),
        };
        for group in into.order.iter().map(|key| (key & GROUP_BITS) as usize) {
            let (mut demand, margin) = (demands[group], 1.0 - prices[group]);
            while demand > space {
                close(number, earned + margin * space);
                if number == room {
                    return;
                }
                (demand, number, space, earned) = (demand - space, number + 1, 1.0, 0.0);
            }
            (space, earned) = (space - demand, earned + margin * demand);
        }
        close(number, earned);
        (number + 1..=room).for_each(|number| close(number, 0.0));
    }

    /// How many times over each group is served, less one; then one less how often each need is met.
    fn excesses(&mut self, sites: &[usize], prices: &[f64], demands: &[f64], into: &mut Valuation) {
        into.excess.clear();
        into.excess.resize(prices.len(), -1.0);
        let mut chosen = Vec::new();
        for &site in sites {
            let terminals = into.terminals[site] + self.network.problem.existing[site];
            if terminals == 0 {
                continue;
            }
            chosen.push(site);
            self.cheapest(site, terminals, prices, &mut into.order);
            let mut space = f64::from(terminals);
            for group in into
                .order
                .iter()
                .map(|key| (key & GROUP_BITS) as usize)
                .filter(|&group| prices[group] < 1.0)
            {
                into.excess[group] += if space >= demands[group] {
                    1.0
                } else {
                    space / demands[group]
                };
                space = (space - demands[group]).max(0.0);
            }
        }
        let cover = &self.network.cover;
        into.excess.resize(prices.len() + cover.needs.len(), 1.0);
        for &site in &chosen {
            cover.met_by[site].iter().for_each(|&need| {
                into.excess[prices.len() + need as usize] -= f64::from(into.terminals[site])
            });
            self.work += cover.met_by[site].len();
        }
    }
}

fn coarse(price: f64) -> f64 {
    f64::from_bits(price.abs().to_bits() & !GROUP_BITS)
}
