//! Local search: close one site and open another, knowing each zone's nearest two stations.

use rand::distr::weighted::WeightedIndex;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::super::SEED;
use super::super::clock::Clock;
use super::Choice;
use super::table::Table;

/// Stands for a row's ceiling, where no open site is listed.
const NONE: usize = usize::MAX;

/// With more than this many, even a swap that is not made takes long enough to ask the clock.
const MANY_SITES: usize = 5_000;
/// The most pairs that the first choice works through one station at a time.
const MOST_PAIRS: usize = 50_000_000;

/// A zone's two cheapest open sites, as (site, cost).
type Nearest = [(usize, f64); 2];

pub(super) struct Swaps<'a> {
    table: &'a Table,
    is_open: Vec<bool>,
    nearest: Vec<Nearest>,
    /// The zones that each open site serves.
    served: Vec<Vec<usize>>,
    /// What opening each site would save, if none closed.
    gain: Vec<f64>,
    /// Scratch: what each site would win back of the loss from closing a given one.
    rebate: Vec<f64>,
    cost: f64,
    /// The open sites whose zones changed since their best swap was last sought.
    pending: Vec<usize>,
    is_pending: Vec<bool>,
    /// The swaps made, as (closed, opened).
    history: Vec<(usize, usize)>,
    /// List entries visited.
    pub work: usize,
}

impl<'a> Swaps<'a> {
    pub fn new(table: &'a Table, open: &[usize]) -> Self {
        let sites = table.problem.sites();
        let mut swaps = Self {
            table,
            is_open: table.marks(open),
            nearest: vec![[(NONE, 0.0); 2]; table.rows.len()],
            served: vec![Vec::new(); sites],
            gain: vec![0.0; sites],
            rebate: vec![0.0; sites],
            cost: 0.0,
            pending: open.to_vec(),
            is_pending: table.marks(open),
            history: Vec::new(),
            work: 0,
        };
        (0..table.rows.len()).for_each(|zone| swaps.reassign(zone));
        swaps
    }

    pub fn choice(&self) -> Choice {
        Choice {
            sites: (0..self.is_open.len())
                .filter(|&site| self.is_open[site])
                .collect(),
            cost: self.nearest.iter().map(|nearest| nearest[0].1).sum(),
        }
    }

    /// Swaps until no swap helps.
    pub fn descend(&mut self, clock: &Clock) {
        while self.settle(clock) {
            self.choice()
                .sites
                .into_iter()
                .for_each(|site| self.revisit(site));
        }
    }

    /// Forces one of `tempting` open, lets the neighbourhood settle, and undoes it all if that
    /// costs more; `kicks` times over, or until it has visited `effort` list entries.
    pub fn explore(&mut self, tempting: &[usize], kicks: usize, effort: usize, clock: &Clock) {
        let mut random = Pcg64Mcg::seed_from_u64(SEED + self.work as u64);
        self.descend(clock);
        for _ in 0..kicks {
            if self.work > effort || clock.is_up() {
                break;
            }
            let before = self.cost;
            self.history.clear();
            for _ in 0..random.random_range(1..=2) {
                if let Some(&site) = tempting
                    .choose(&mut random)
                    .filter(|&&site| !self.is_open[site])
                {
                    self.force_open(site, &mut random);
                }
            }
            self.settle(clock);
            if self.cost > before {
                self.undo();
            }
        }
        self.descend(clock);
    }

    /// The site that closes for it is a neighbour, or now and then any.
    fn force_open(&mut self, site: usize, random: &mut Pcg64Mcg) {
        let zones = 0..self.nearest.len();
        let is_near = |&zone: &usize| self.table.cost(zone, site) < self.nearest[zone][0].1;
        let near: Vec<usize> = if random.random_bool(0.7) {
            zones.filter(is_near).collect()
        } else {
            zones.collect()
        };
        if let Some(closed) = near
            .choose(random)
            .map(|&zone| self.nearest[zone][0].0)
            .filter(|&site| site != NONE)
        {
            self.swap(closed, site);
            // Looking at the new site last gives its neighbours the chance to adapt to it.
            self.pending.retain(|&other| other != site);
            self.pending.insert(0, site);
        }
    }

    fn undo(&mut self) {
        for (closed, opened) in std::mem::take(&mut self.history).into_iter().rev() {
            self.swap(opened, closed);
        }
        self.pending
            .drain(..)
            .for_each(|site| self.is_pending[site] = false);
    }

    /// Gives each pending site its best swap. Returns whether any was made.
    fn settle(&mut self, clock: &Clock) -> bool {
        let mut has_swapped = false;
        while let Some(site) = self.pending.pop() {
            self.is_pending[site] = false;
            if self.table.candidates.len() > MANY_SITES && clock.is_up() {
                return false;
            }
            if self.is_open[site]
                && let Some((better, saving)) = self.best_replacement(site)
            {
                let before = self.cost;
                self.swap(site, better);
                debug_assert!((before - saving - self.cost).abs() <= 1e-7 * self.table.penalty);
                if self.cost >= before || clock.is_up() {
                    return false;
                }
                has_swapped = true;
            }
        }
        has_swapped
    }

    fn best_replacement(&mut self, closed: usize) -> Option<(usize, f64)> {
        let mut loss = 0.0;
        for &zone in &self.served[closed] {
            let [(_, first), (_, second)] = self.nearest[zone];
            loss += second - first;
            for (site, cost) in self.table.rows[zone].below(second) {
                self.rebate[site] += second - if cost > first { cost } else { first };
                self.work += 1;
            }
        }
        let mut best = (NONE, loss + 1e-12 * (self.cost + loss));
        for &site in &self.table.candidates {
            let saving = self.gain[site] + std::mem::take(&mut self.rebate[site]);
            if saving > best.1 && !self.is_open[site] {
                best = (site, saving);
            }
        }
        self.work += self.table.candidates.len();
        (best.0 != NONE).then_some((best.0, best.1 - loss))
    }

    fn swap(&mut self, closed: usize, opened: usize) {
        self.is_open[closed] = false;
        self.is_open[opened] = true;
        self.history.push((closed, opened));
        self.revisit(opened);
        self.work += 4 * self.nearest.len();
        for zone in 0..self.nearest.len() {
            let [first, second] = self.nearest[zone];
            if first.0 == closed || second.0 == closed || self.table.cost(zone, opened) < second.1 {
                self.reassign(zone);
            }
        }
    }

    fn reassign(&mut self, zone: usize) {
        let row = &self.table.rows[zone];
        let mut open = row.entries().filter(|&(site, _)| self.is_open[site]);
        let nearest = [(); 2].map(|()| open.next().unwrap_or((NONE, row.ceiling)));
        let (old, new) = (
            std::mem::replace(&mut self.nearest[zone], nearest)[0],
            nearest[0],
        );
        self.revisit(new.0);
        if old == new {
            return;
        }
        let (low, high, sign) = if new.1 > old.1 {
            (old.1, new.1, 1.0)
        } else {
            (new.1, old.1, -1.0)
        };
        for (site, cost) in row.below(high) {
            self.gain[site] += sign * (high - if cost > low { cost } else { low });
            self.work += 3;
        }
        self.cost += new.1 - old.1;
        if let Some(zones) = self.served.get_mut(old.0)
            && let Some(at) = zones.iter().position(|&other| other == zone)
        {
            zones.swap_remove(at);
        }
        if let Some(zones) = self.served.get_mut(new.0) {
            zones.push(zone);
        }
    }

    fn revisit(&mut self, site: usize) {
        if site != NONE && !std::mem::replace(&mut self.is_pending[site], true) {
            self.pending.push(site);
        }
    }
}

/// Adds sites to `open` until there are enough, each by a zone drawn in proportion to its cost.
pub(super) fn scatter(table: &Table, mut open: Vec<usize>) -> Vec<usize> {
    let mut random = Pcg64Mcg::seed_from_u64(SEED);
    let mut is_open = table.marks(&open);
    let mut paid: Vec<f64> = table.rows.iter().map(|row| row.ceiling).collect();
    let (is_large, mut odds) = (paid.len() * table.to_open > MOST_PAIRS, None);
    let mut spare = table.candidates.iter().copied();
    let mut counted = 0;
    while open.len() < table.to_open {
        if is_large {
            // The odds are then worked out only each time that the stations have doubled.
            if odds.is_none() || open.len() >= 2 * counted {
                let nearest = table
                    .problem
                    .nearest(&open)
                    .into_iter()
                    .zip(&table.problem.weights);
                paid.iter_mut()
                    .zip(nearest)
                    .for_each(|(paid, (km, weight))| *paid = paid.min(km * weight));
                (odds, counted) = (Some(WeightedIndex::new(&paid).ok()), open.len());
            }
        } else {
            for &site in &open[counted..] {
                paid.iter_mut()
                    .enumerate()
                    .for_each(|(zone, paid)| *paid = paid.min(table.cost(zone, site)));
            }
            (odds, counted) = (Some(WeightedIndex::new(&paid).ok()), open.len());
        }
        let zone = odds.iter().flatten().map(|odds| random.sample(odds)).next();
        let listed = zone
            .into_iter()
            .flat_map(|zone| table.rows[zone].entries().map(|(site, _)| site));
        let site = listed.chain(&mut spare).find(|&site| !is_open[site]);
        let site = site.expect("there are enough candidates");
        is_open[site] = true;
        open.push(site);
    }
    open
}
