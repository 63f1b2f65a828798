//! What each terminal earns at the Lagrangian's prices, and which the budget takes.

use super::bound::Relaxation;

/// The last bits of a price are kept clear, so that it can be sorted together with its group.
const GROUP_BITS: u64 = (1 << 24) - 1;

/// The relaxation solved at one set of multipliers.
#[derive(Default)]
pub(super) struct Valuation {
    pub value: f64,
    /// What each new terminal would earn, with its site. Each cell's best comes first, then the others that are taken.
    pub offers: Vec<(f64, u32)>,
    pub taken: usize,
    pub excess: Vec<f64>,
    pub terminals: Vec<u32>,
    rewards: Vec<f64>,
    order: Vec<u64>,
    /// For each site, the margin of the group at which its first new terminal was last full.
    last_margins: Vec<f64>,
}

impl Relaxation<'_> {
    /// With `is_brisk`, offers that cannot be taken may be left out.
    pub fn value(
        &mut self,
        sites: &[usize],
        multipliers: &[f64],
        scales: &[f64],
        is_brisk: bool,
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
        into.last_margins.resize(self.room.len(), 0.0);
        match is_brisk {
            true => self.offer_likeliest(sites, prices, scales, into),
            false => (sites.iter()).for_each(|&site| self.offer(site, prices, scales, into)),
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

    /// Makes the offers that may be taken, which spares most of the sorting. For any margin, a
    /// terminal earns at most that margin and what the demand close by earns above it.
    fn offer_likeliest(
        &mut self,
        sites: &[usize],
        prices: &[f64],
        demands: &[f64],
        into: &mut Valuation,
    ) {
        let network = self.network;
        let most = |&site: &usize| {
            let margin = into.last_margins[site];
            let above = |&group: &u32| {
                demands[group as usize] * (1.0 - margin - prices[group as usize]).max(0.0)
            };
            self.work += network.reach[site].len();
            match network.problem.existing[site] {
                0 => (
                    margin
                        + network.reach[site].iter().map(above).sum::<f64>()
                        + into.rewards[site],
                    site,
                ),
                _ => (f64::INFINITY, site),
            }
        };
        let mut ranked = Vec::from_iter(sites.iter().map(most));
        let budget = network.budget as usize;
        if budget < ranked.len() {
            ranked.select_nth_unstable_by(budget, |a, b| b.0.total_cmp(&a.0));
        }
        // The least of a whole budget's offers, and each cell's best.
        let (mut least, mut bests) = (f64::INFINITY, vec![f64::NEG_INFINITY; self.cells]);
        for (rank, (most, site)) in ranked.into_iter().enumerate() {
            if rank < budget || most > self.cell[site].map_or(least, |cell| least.min(bests[cell]))
            {
                let first = into.offers.len();
                self.offer(site, prices, demands, into);
                let earned = into
                    .offers
                    .get(first)
                    .map_or(f64::NEG_INFINITY, |offer| offer.0);
                if rank < budget {
                    least = least.min(earned);
                }
                if let Some(cell) = self.cell[site] {
                    bests[cell] = bests[cell].max(earned);
                }
            }
        }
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
                if number == 1 {
                    into.last_margins[site] = margin;
                }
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

/// A price with its last bits clear.
pub(super) fn coarse(price: f64) -> f64 {
    f64::from_bits(price.abs().to_bits() & !GROUP_BITS)
}
