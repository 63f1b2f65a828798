//! Moving the prices uphill with the volume algorithm, which steps along an average of recent
//! subgradients.
//!
//! A round takes many cheap steps on the few sites that are in contention, within a box round the
//! current prices. Nothing here is trusted as a bound: the caller values all sites afterwards.

use multiversion::multiversion;

use super::relaxation::{Context, Effort, Fix, Goal, Relaxation, Valuation};
use super::table::Table;

const STEPS: usize = 30;
/// How far a price may rise in one round, as a share of its scale.
const BOX: f64 = 0.1;
/// The rounds for which a site stays in contention after it last ranked high.
const MEMORY: u8 = 6;
/// The most weight that a new subgradient gets in the average.
const BLEND: f64 = 0.1;
/// Sums run in this many independent lanes, so that they vectorise.
const LANES: usize = 8;

impl Relaxation {
    /// Raises the bound and fixes sites.
    pub fn raise(&mut self, context: Context, goal: Goal, effort: Effort) {
        let Context {
            table,
            scales,
            clock,
        } = context;
        let mut ascent = Ascent::new(table, scales, effort.stride);
        let mut best = (f64::NEG_INFINITY, Vec::new());
        let mut history = Vec::new();
        for round in 0.. {
            let valuation = self.value(table);
            if valuation.bound > best.0 {
                best = (valuation.bound, self.prices.clone());
                self.bound = self.bound.max(valuation.bound);
            }
            if goal.is_met(self.bound) {
                break;
            }
            self.fix(&valuation, goal);
            history.push(best.0);
            let has_stalled = round >= effort.patience
                && best.0 - history[round - effort.patience]
                    < effort.progress * (goal.cost - best.0);
            if has_stalled || round >= effort.rounds || self.is_decided(table) || clock.is_up() {
                break;
            }
            ascent.round(self, &valuation, goal.cost);
        }
        self.prices = best.1;
    }
}

#[derive(Default)]
struct Column {
    site: usize,
    zones: Vec<u32>,
    costs: Vec<f64>,
}

struct Ascent<'a> {
    table: &'a Table,
    scales: &'a [f64],
    columns: Vec<Column>,
    rounds_left: Vec<u8>,
    /// What each zone pays at worst, given the sites fixed open.
    ceilings: Vec<f64>,
    /// The top of this round's box.
    caps: Vec<f64>,
    trial: Vec<f64>,
    subgradient: Vec<f64>,
    direction: Vec<f64>,
    /// The columns by worth at the trial prices, as (the worth's bits inverted, column).
    ranking: Vec<(u64, usize)>,
    /// The length of a step, as a share of the way to the target.
    stride: f64,
    steps: usize,
    failures: usize,
}

impl<'a> Ascent<'a> {
    pub fn new(table: &'a Table, scales: &'a [f64], stride: f64) -> Self {
        let zeros = || vec![0.0; scales.len()];
        Self {
            table,
            scales,
            columns: Vec::new(),
            rounds_left: vec![0; table.problem.sites()],
            ceilings: zeros(),
            caps: zeros(),
            trial: zeros(),
            subgradient: zeros(),
            direction: zeros(),
            ranking: Vec::new(),
            stride,
            steps: 0,
            failures: 0,
        }
    }

    pub fn round(&mut self, relaxation: &mut Relaxation, valuation: &Valuation, target: f64) {
        let entries = self.gather(relaxation, valuation);
        relaxation.work += STEPS * (entries + 2 * self.trial.len() + 10 * self.columns.len());
        let wanted = relaxation.wanted(self.table);
        self.trial.clone_from(&relaxation.prices);
        let mut best = self.solve(wanted);
        let (mut length, _) = self.average(relaxation, wanted);
        for _ in 0..STEPS {
            if length <= 0.0 || best >= target {
                break;
            }
            let step = self.stride * (target - best) / length;
            advance(
                &mut self.trial,
                &relaxation.prices,
                &self.direction,
                self.scales,
                &self.caps,
                step,
            );
            let value = self.solve(wanted);
            let agreement;
            (length, agreement) = self.average(relaxation, wanted);
            if value > best {
                best = value;
                relaxation.prices.copy_from_slice(&self.trial);
                self.failures = 0;
                if agreement >= 0.0 {
                    self.stride = (self.stride * 1.1).min(2.0);
                }
            } else {
                self.failures += 1;
                if self.failures.is_multiple_of(10) {
                    self.stride = (self.stride * 0.66).max(1e-5);
                }
            }
        }
    }

    /// Builds the columns of the sites in contention, and returns their total length.
    fn gather(&mut self, relaxation: &mut Relaxation, valuation: &Valuation) -> usize {
        let mut column_of = vec![usize::MAX; relaxation.fixes.len()];
        let mut used = 0;
        for (rank, &site) in valuation.ranking.iter().enumerate() {
            let is_high = rank < valuation.wanted * 3 / 2 + 30 || relaxation.shares[site] > 0.005;
            self.rounds_left[site] = if is_high {
                MEMORY
            } else {
                self.rounds_left[site].saturating_sub(1)
            };
            if self.rounds_left[site] > 0 && relaxation.fixes[site] == Fix::Free {
                if used == self.columns.len() {
                    self.columns.push(Column::default());
                }
                let column = &mut self.columns[used];
                column.site = site;
                column.zones.clear();
                column.costs.clear();
                column_of[site] = used;
                used += 1;
            } else {
                relaxation.shares[site] = 0.0;
            }
        }
        self.columns.truncate(used);
        for (zone, row) in self.table.rows.iter().enumerate() {
            let cap = relaxation.prices[zone] + BOX * self.scales[zone];
            self.ceilings[zone] = row.ceiling;
            for (site, cost) in row.below(cap) {
                relaxation.work += 2;
                if let Some(column) = self.columns.get_mut(column_of[site]) {
                    column.zones.push(zone as u32);
                    column.costs.push(cost);
                } else if relaxation.fixes[site] == Fix::Open {
                    self.ceilings[zone] = cost;
                    break;
                }
            }
            self.caps[zone] = cap.min(self.ceilings[zone]);
            relaxation.prices[zone] = relaxation.prices[zone].min(self.caps[zone]);
        }
        self.columns.iter().map(|column| column.zones.len()).sum()
    }

    /// The relaxation's value at the trial prices. Also sets the subgradient there.
    fn solve(&mut self, wanted: usize) -> f64 {
        self.ranking.clear();
        let worths = self
            .columns
            .iter()
            .map(|column| !worth(column, &self.trial).to_bits());
        self.ranking.extend(worths.zip(0..));
        if wanted < self.ranking.len() {
            self.ranking.select_nth_unstable(wanted);
        }
        let mut value = unserved(&mut self.subgradient, &self.trial);
        for &(bits, column) in &self.ranking[..wanted] {
            value -= f64::from_bits(!bits);
            let column = &self.columns[column];
            for (&zone, &cost) in column.zones.iter().zip(&column.costs) {
                self.subgradient[zone as usize] -= f64::from(cost < self.trial[zone as usize]);
            }
        }
        value
    }

    /// Blends the subgradient into the direction, and the best sites into the shares. Returns the
    /// direction's squared length, and how far the subgradient agreed with it.
    fn average(&mut self, relaxation: &mut Relaxation, wanted: usize) -> (f64, f64) {
        let [new, both, old] = products(
            &mut self.subgradient,
            &self.direction,
            self.scales,
            &self.trial,
            &self.ceilings,
        );
        self.steps += 1;
        let shortest = (old - both) / (new - 2.0 * both + old).max(f64::MIN_POSITIVE);
        let blend = shortest
            .clamp(BLEND / 10.0, BLEND)
            .max(1.0 / self.steps as f64);
        let keep = 1.0 - blend;
        mix(&mut self.direction, &self.subgradient, blend);
        for (rank, &(_, column)) in self.ranking.iter().enumerate() {
            let share = &mut relaxation.shares[self.columns[column].site];
            *share = (keep * f64::from(*share) + blend * f64::from(rank < wanted)) as f32;
        }
        (
            blend * blend * new + 2.0 * blend * keep * both + keep * keep * old,
            both,
        )
    }
}

fn worth(column: &Column, prices: &[f64]) -> f64 {
    let overpaid = |zone: u32, cost: f64| {
        let excess = prices[zone as usize] - cost;
        if excess > 0.0 { excess } else { 0.0 }
    };
    let ((zones, last_zones), (costs, last_costs)) =
        (column.zones.as_chunks::<4>(), column.costs.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (zones, costs) in zones.iter().zip(costs) {
        (0..4).for_each(|lane| sums[lane] += overpaid(zones[lane], costs[lane]));
    }
    let rest = last_zones
        .iter()
        .zip(last_costs)
        .map(|(&zone, &cost)| overpaid(zone, cost));
    rest.chain(sums).sum()
}

#[multiversion(targets("x86_64+avx2"))]
fn advance(
    trial: &mut [f64],
    from: &[f64],
    direction: &[f64],
    scales: &[f64],
    caps: &[f64],
    step: f64,
) {
    let zones = trial.len();
    let (from, direction, scales, caps) = (
        &from[..zones],
        &direction[..zones],
        &scales[..zones],
        &caps[..zones],
    );
    for zone in 0..zones {
        let price = from[zone] + step * scales[zone] * direction[zone];
        let price = if price < caps[zone] {
            price
        } else {
            caps[zone]
        };
        trial[zone] = if price > 0.0 { price } else { 0.0 };
    }
}

/// Marks every zone as not yet served, and returns the sum of the prices.
#[multiversion(targets("x86_64+avx2"))]
fn unserved(subgradient: &mut [f64], prices: &[f64]) -> f64 {
    subgradient.fill(1.0);
    let (chunks, rest) = prices.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for chunk in chunks {
        for lane in 0..LANES {
            sums[lane] += chunk[lane];
        }
    }
    sums.iter().chain(rest).sum()
}

/// The scaled products new·new, new·old and old·old. First, a zone that is priced at its ceiling
/// counts as served there.
#[multiversion(targets("x86_64+avx2"))]
fn products(
    new: &mut [f64],
    old: &[f64],
    scales: &[f64],
    prices: &[f64],
    ceilings: &[f64],
) -> [f64; 3] {
    for ((new, price), ceiling) in new.iter_mut().zip(prices).zip(ceilings) {
        *new = if (price >= ceiling) & (*new > 0.0) {
            0.0
        } else {
            *new
        };
    }
    let [new, old, scales] = [&*new, old, scales].map(<[f64]>::as_chunks::<LANES>);
    let mut sums = [[0.0; LANES]; 3];
    let mut add = |lane: usize, new: f64, old: f64, scale: f64| {
        sums[0][lane] += scale * new * new;
        sums[1][lane] += scale * new * old;
        sums[2][lane] += scale * old * old;
    };
    for ((new, old), scales) in new.0.iter().zip(old.0).zip(scales.0) {
        for lane in 0..LANES {
            add(lane, new[lane], old[lane], scales[lane]);
        }
    }
    for ((&new, &old), &scale) in new.1.iter().zip(old.1).zip(scales.1) {
        add(0, new, old, scale);
    }
    sums.map(|lanes| lanes.iter().sum())
}

#[multiversion(targets("x86_64+avx2"))]
fn mix(average: &mut [f64], new: &[f64], blend: f64) {
    for (average, new) in average.iter_mut().zip(new) {
        *average += blend * (new - *average);
    }
}
