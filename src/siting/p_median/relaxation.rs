//! The Lagrangian bound: zones are given prices, in place of the rule that each is served once.
//!
//! At any prices, a site is worth what the zones would overpay there, and no choice costs less
//! than the sum of the prices minus the worth of the p best sites. The same figures show what
//! forcing a site open or shut would add, which fixes most sites for good.

use super::super::clock::Clock;
use super::super::gap::ROUNDING;
use super::table::Table;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Fix {
    Free,
    Open,
    Shut,
}

/// What every part of one search works on.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub table: &'a Table,
    /// How far each zone's price tends to move.
    pub scales: &'a [f64],
    pub clock: &'a Clock,
}

/// When a bound is high enough to drop the choices that it covers.
#[derive(Debug, Clone, Copy)]
pub(super) struct Goal {
    /// The cost of the best choice known.
    pub cost: f64,
    pub gap: f64,
    pub is_whole: bool,
}

impl Goal {
    /// The bound, rounded up where costs are whole numbers.
    pub fn rounded(&self, bound: f64) -> f64 {
        if self.is_whole {
            (bound - 1e-6 - 1e-11 * bound.abs().min(self.cost)).ceil()
        } else {
            bound
        }
    }

    pub fn is_met(&self, bound: f64) -> bool {
        self.rounded(bound) >= self.cost * (1.0 - (0.999 * self.gap).max(ROUNDING / 2.0))
    }
}

/// How long to raise a bound: until `patience` rounds close less than `progress` of what is left.
#[derive(Debug, Clone, Copy)]
pub(super) struct Effort {
    pub rounds: usize,
    pub patience: usize,
    pub progress: f64,
    /// The first step, as a share of the way to the goal. Prices that are nearly right need it short.
    pub stride: f64,
}

/// The choices that agree with some fixings, and a bound on their cost.
#[derive(Clone)]
pub(super) struct Relaxation {
    pub fixes: Vec<Fix>,
    pub prices: Vec<f64>,
    pub bound: f64,
    /// How often each site was lately among the best: an estimate of the linear relaxation.
    pub shares: Vec<f32>,
    /// The least bound of the choices that fixing has dropped.
    pub dropped: f64,
    /// List entries visited.
    pub work: usize,
}

/// The relaxation solved at one set of prices.
pub(super) struct Valuation {
    pub bound: f64,
    worth: Vec<f64>,
    /// The free sites, best first.
    pub ranking: Vec<usize>,
    /// How many of them are to open.
    pub wanted: usize,
}

impl Valuation {
    /// What it adds to the bound to force a free site open, and to force it shut.
    pub fn penalties(&self, site: usize) -> (f64, f64) {
        let at = |rank: usize| self.ranking.get(rank).map(|&site| self.worth[site]);
        let last_in = self
            .wanted
            .checked_sub(1)
            .and_then(at)
            .unwrap_or(f64::INFINITY);
        let first_out = at(self.wanted).unwrap_or(f64::NEG_INFINITY);
        (
            (last_in - self.worth[site]).max(0.0),
            (self.worth[site] - first_out).max(0.0),
        )
    }
}

impl Relaxation {
    pub fn new(table: &Table, prices: Vec<f64>) -> Self {
        let fix = |is_candidate| if is_candidate { Fix::Free } else { Fix::Shut };
        Self {
            fixes: table
                .marks(&table.candidates)
                .into_iter()
                .map(fix)
                .collect(),
            prices,
            bound: table
                .rows
                .iter()
                .map(|row| row.costs.first().unwrap_or(&row.ceiling))
                .sum(),
            shares: vec![0.0; table.problem.sites()],
            dropped: f64::INFINITY,
            work: 0,
        }
    }

    pub fn sites(&self, fix: Fix) -> impl Iterator<Item = usize> + '_ {
        (0..self.fixes.len()).filter(move |&site| self.fixes[site] == fix)
    }

    /// How many of the free sites are to open.
    pub fn wanted(&self, table: &Table) -> usize {
        table.to_open - self.sites(Fix::Open).count()
    }

    /// The free sites that the relaxation makes any use of.
    pub fn contenders(&self) -> Vec<usize> {
        self.sites(Fix::Free)
            .filter(|&site| self.shares[site] > 0.02)
            .collect()
    }

    /// The fixings leave one choice only, which [`Relaxation::favourites`] gives.
    pub fn is_decided(&self, table: &Table) -> bool {
        let wanted = self.wanted(table);
        wanted == 0 || wanted == self.sites(Fix::Free).count()
    }

    /// The open sites, and the free ones with the highest shares.
    pub fn favourites(&self, table: &Table) -> Vec<usize> {
        let mut free: Vec<usize> = self.sites(Fix::Free).collect();
        free.sort_by(|&a, &b| self.shares[b].total_cmp(&self.shares[a]));
        self.sites(Fix::Open)
            .chain(free)
            .take(table.to_open)
            .collect()
    }

    pub fn value(&mut self, table: &Table) -> Valuation {
        let mut worth = vec![0.0; self.fixes.len()];
        for (row, &price) in table.rows.iter().zip(&self.prices) {
            self.work += 10
                + row
                    .below(price)
                    .map(|(site, cost)| worth[site] += price - cost)
                    .count();
        }
        let mut ranking: Vec<usize> = self.sites(Fix::Free).collect();
        ranking.sort_unstable_by_key(|&site| std::cmp::Reverse(worth[site].to_bits()));
        self.work += 20 * ranking.len();
        let wanted = self.wanted(table);
        let best = self
            .sites(Fix::Open)
            .chain(ranking[..wanted].iter().copied());
        let bound = self.prices.iter().sum::<f64>() - best.map(|site| worth[site]).sum::<f64>();
        Valuation {
            bound,
            worth,
            ranking,
            wanted,
        }
    }

    pub fn fix(&mut self, valuation: &Valuation, goal: Goal) {
        for (rank, &site) in valuation.ranking.iter().enumerate() {
            let (if_open, if_shut) = valuation.penalties(site);
            let (penalty, fix) = if rank < valuation.wanted {
                (if_shut, Fix::Open)
            } else {
                (if_open, Fix::Shut)
            };
            if goal.is_met(valuation.bound + penalty) {
                self.fixes[site] = fix;
                self.dropped = self.dropped.min(valuation.bound + penalty);
            }
        }
    }
}
