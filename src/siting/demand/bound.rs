//! The Lagrangian bound on the demand met.
//!
//! Each unit of a group's demand is given a price, in place of the rule that it is met once, and
//! each need of the far rule a reward. A site then simply takes the cheapest demand close to it,
//! each further terminal earns less than the last, and the budget goes to the best earners.

use super::super::clock::Clock;
use super::network::Network;

const MOST_STEPS: usize = 1_500;
/// List entries that may be visited in all: about a second.
const EFFORT: usize = 400_000_000;
/// The weight of the first subgradients in the direction.
const BLEND: f64 = 0.08;
/// The common level of the prices moves slowly, so several are tried. It is near 1 when almost
/// all demand can be met, and near 0 when almost all terminals can be kept busy.
const LEVELS: [f64; 4] = [0.5, 0.9, 0.99, 0.1];

/// A bound that holds for every layout. `met` is what some layout meets.
pub(super) fn lagrangian(network: &Network, met: f64, gap: f64, clock: &Clock) -> f64 {
    let entries: usize = network.reach.iter().map(|groups| groups.len() + 1).sum();
    let steps = MOST_STEPS.min(100 + EFFORT / (2 * entries));
    let run = |descent: &mut Descent, steps: usize| {
        for _ in 0..steps {
            if descent.bound - met <= 0.5 * gap * met || clock.is_up() || !descent.step(met) {
                break;
            }
        }
    };
    let mut best: Option<Descent> = None;
    for level in LEVELS {
        let mut descent = Descent::new(network, level);
        run(&mut descent, steps / 8);
        best = best
            .filter(|best| best.bound <= descent.bound)
            .or(Some(descent));
        if clock.is_up()
            || best
                .as_ref()
                .is_some_and(|best| best.bound - met <= gap * met)
        {
            break;
        }
    }
    best.map_or(f64::INFINITY, |mut best| {
        run(&mut best, steps / 2);
        best.bound
    })
}

/// Lowers the bound along an average of recent subgradients. In each of its lists the groups'
/// prices come first, and the needs' rewards after them.
struct Descent<'a> {
    network: &'a Network,
    scales: Vec<f64>,
    centre: Vec<f64>,
    direction: Vec<f64>,
    bound: f64,
    stride: f64,
    steps: usize,
    failures: usize,
}

impl<'a> Descent<'a> {
    fn new(network: &'a Network, level: f64) -> Self {
        let mut scales: Vec<f64> = network.groups.iter().map(|group| group.demand).collect();
        let mut centre = vec![level; scales.len()];
        scales.resize(
            scales.len() + network.cover.needs.len(),
            0.2 * network.terminal_worth(),
        );
        centre.resize(scales.len(), 0.0);
        let (bound, direction) = relax(network, &scales, &centre);
        Self {
            network,
            scales,
            centre,
            direction,
            bound,
            stride: 0.1,
            steps: 0,
            failures: 0,
        }
    }

    /// Returns whether another step could help.
    fn step(&mut self, target: f64) -> bool {
        let (centre, direction) = (&self.centre, &self.direction);
        let limit = |at: usize| {
            if at < self.network.groups.len() {
                1.0
            } else {
                f64::INFINITY
            }
        };
        let can_move = |&at: &usize| {
            if direction[at] > 0.0 {
                centre[at] < limit(at)
            } else {
                centre[at] > 0.0
            }
        };
        let length: f64 = (0..centre.len())
            .filter(can_move)
            .map(|at| self.scales[at] * direction[at].powi(2))
            .sum();
        if length <= 0.0 {
            return false;
        }
        let distance = self.stride * (self.bound - target) / length;
        let moved = |at: usize| (centre[at] + distance * direction[at]).clamp(0.0, limit(at));
        let trial: Vec<f64> = (0..centre.len()).map(moved).collect();
        let (value, excess) = relax(self.network, &self.scales, &trial);
        self.steps += 1;
        let blend = (BLEND * 100.0 / (100.0 + self.steps as f64)).max(0.01);
        self.direction
            .iter_mut()
            .zip(excess)
            .for_each(|(old, new)| *old += blend * (new - *old));
        if value < self.bound {
            (self.bound, self.centre, self.failures) = (value, trial, 0);
            self.stride = (self.stride * 1.1).min(2.0);
        } else {
            self.failures += 1;
            self.stride *= if self.failures.is_multiple_of(15) {
                0.66
            } else {
                1.0
            };
        }
        self.stride > 1e-5
    }
}

/// The bound at some multipliers, and by how much each rule is then broken.
fn relax(network: &Network, scales: &[f64], multipliers: &[f64]) -> (f64, Vec<f64>) {
    let (prices, rewards) = multipliers.split_at(network.groups.len());
    let reward = |need: usize| rewards[need] * scales[prices.len() + need];
    let mut order: Vec<usize> = (0..prices.len())
        .filter(|&group| prices[group] < 1.0)
        .collect();
    order.sort_unstable_by_key(|&group| prices[group].abs().to_bits());
    let mut earnings = earnings(network, prices, &order);
    let mut value: f64 = prices
        .iter()
        .zip(scales)
        .map(|(price, demand)| price * demand)
        .sum();
    for need in (0..rewards.len()).filter(|&need| rewards[need] > 0.0) {
        value -= reward(need);
        network.cover.needs[need]
            .iter()
            .for_each(|&site| earnings[site as usize][1] += reward(need));
    }
    let mut offers = Vec::new();
    for (site, earned) in earnings.iter().enumerate() {
        value += earned[0];
        let new = earned[1..].iter().take(network.problem.room(site) as usize);
        offers.extend(new.map(|&amount| (amount, site)));
    }
    if (network.budget as usize) < offers.len() {
        offers.select_nth_unstable_by(network.budget as usize, |a, b| b.0.total_cmp(&a.0));
        offers.truncate(network.budget as usize);
    }
    let mut terminals = network.problem.existing.clone();
    for (amount, site) in offers {
        value += amount;
        terminals[site] += 1;
    }
    (value, excesses(network, prices, &terminals))
}

/// For each site, what its existing terminals earn together, then what each new one would.
fn earnings(network: &Network, prices: &[f64], order: &[usize]) -> Vec<Vec<f64>> {
    let mut earnings = vec![Vec::new(); network.reach.len()];
    // For each site: the space left in the terminal being filled, and what it has earned.
    let existing = network.problem.existing.iter();
    let mut filling: Vec<(f64, f64)> = existing.map(|&count| (f64::from(count), 0.0)).collect();
    for &index in order {
        let (group, margin) = (&network.groups[index], 1.0 - prices[index]);
        for &site in &group.sites {
            let (space, earned) = &mut filling[site as usize];
            let mut demand = group.demand;
            while demand > *space {
                let done: &mut Vec<f64> = &mut earnings[site as usize];
                done.push(*earned + margin * *space);
                demand -= *space;
                let is_last = done.len() > network.budget as usize;
                (*space, *earned) = (if is_last { f64::INFINITY } else { 1.0 }, 0.0);
            }
            *space -= demand;
            *earned += margin * demand;
        }
    }
    for (done, (_, earned)) in earnings.iter_mut().zip(filling) {
        done.push(earned);
        done.resize(done.len().min(network.budget as usize + 1).max(2), 0.0);
    }
    earnings
}

/// How many times over each group is served, less one; then one less how often each need is met.
fn excesses(network: &Network, prices: &[f64], terminals: &[u32]) -> Vec<f64> {
    let mut excess = vec![-1.0; prices.len()];
    excess.resize(prices.len() + network.cover.needs.len(), 1.0);
    for site in (0..terminals.len()).filter(|&site| terminals[site] > 0) {
        let near = network.reach[site].iter().map(|&group| group as usize);
        let mut near: Vec<usize> = near.filter(|&group| prices[group] < 1.0).collect();
        near.sort_unstable_by_key(|&group| prices[group].abs().to_bits());
        let mut space = f64::from(terminals[site]);
        for group in near {
            let demand = network.groups[group].demand;
            excess[group] += if space >= demand { 1.0 } else { space / demand };
            space = (space - demand).max(0.0);
        }
        network.cover.met_by[site]
            .iter()
            .for_each(|&need| excess[prices.len() + need as usize] -= 1.0);
    }
    excess
}
