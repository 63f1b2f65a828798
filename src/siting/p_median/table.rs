//! Each zone's candidate sites in order of cost, which is weight times distance.

use rayon::prelude::*;

use super::super::Problem;
use super::super::clock::Clock;
use super::super::problem::stations;
use crate::travel::Index;

/// Up to this many pairs, every list is sorted in full.
pub(in crate::siting) const FULL_PAIRS: usize = 16_000_000;
/// The entries kept of a larger problem: about a gigabyte.
const MOST_ENTRIES: usize = 80_000_000;
/// A list of such a problem has this many times the candidates that fall to one station.
pub(super) const DEPTH: usize = 5;

#[derive(Default)]
pub(super) struct Row {
    pub sites: Vec<u32>,
    pub costs: Vec<f64>,
    /// What the zone pays if none of its listed sites is open. All their costs are below it.
    pub ceiling: f64,
    /// The list was shortened, so the ceiling may understate what the zone would pay.
    is_short: bool,
}

impl Row {
    pub fn entries(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.sites
            .iter()
            .zip(&self.costs)
            .map(|(&site, &cost)| (site as usize, cost))
    }

    /// The entries that cost less than `limit`.
    pub fn below(&self, limit: f64) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.entries().take_while(move |&(_, cost)| cost < limit)
    }
}

/// Existing stations and unreachable pairs appear only through the rows' ceilings.
pub(super) struct Table {
    pub problem: Problem,
    pub rows: Vec<Row>,
    pub candidates: Vec<usize>,
    pub to_open: usize,
    /// Every cost is a whole number, so a bound can be rounded up.
    pub is_whole: bool,
    /// The ceiling of a zone that could be left with no station: dearer than any feasible choice.
    pub penalty: f64,
}

impl Table {
    pub fn new(problem: &Problem, candidates: Vec<usize>, to_open: usize, clock: &Clock) -> Self {
        let farthest = |zone| {
            problem
                .row(zone)
                .iter()
                .filter(|km| km.is_finite())
                .fold(0.0, |most, &km| if km > most { km } else { most })
        };
        // No straight line is longer than the way round by the first site and the first zone.
        let round = problem.straight().map(|_| problem.km(0, 0) + farthest(0));
        let longest = |zone| {
            round.map_or_else(|| farthest(zone), |round| problem.km(zone, 0) + round)
                * problem.weights[zone]
        };
        let dearest: f64 = (0..problem.zones()).map(longest).sum();
        let mut table = Self {
            problem: problem.clone(),
            rows: Vec::new(),
            candidates,
            to_open,
            is_whole: false,
            penalty: if dearest > 0.0 { 2.0 * dearest } else { 1.0 },
        };
        let (zones, sites) = (problem.zones(), table.candidates.len());
        let is_large = zones * sites > FULL_PAIRS || problem.straight().is_some();
        let depth = match is_large {
            true => (64 + DEPTH * sites / to_open.max(1)).min(MOST_ENTRIES / zones),
            false => sites,
        };
        let built = problem.assigned(&stations(&problem.existing));
        let index = problem
            .straight()
            .map(|straight| straight.index(&table.candidates));
        let row = |zone| match is_large && clock.is_up() {
            true => Row {
                is_short: true,
                ..Row::default()
            },
            false => table.row(zone, built[zone], depth, index.as_ref()),
        };
        table.rows = (0..zones).into_par_iter().map(row).collect();
        table.is_whole = table.has_whole_costs();
        table
    }

    fn has_whole_costs(&self) -> bool {
        let is_whole = |&cost: &f64| cost == (cost as i64) as f64;
        self.rows
            .iter()
            .all(|row| is_whole(&row.ceiling) && row.costs.iter().all(is_whole))
    }

    /// `built` is the nearest existing station. With an index, only the nearest sites are looked at.
    fn row(
        &self,
        zone: usize,
        built: Option<(usize, f64)>,
        depth: usize,
        index: Option<&Index>,
    ) -> Row {
        let weight = self.problem.weights[zone];
        // The bits of a number that is not negative sort as the number does, and faster.
        let cost = |&site: &usize| {
            let km = self.problem.km(zone, site);
            km.is_finite()
                .then(|| ((km * weight).abs().to_bits(), site as u32))
        };
        let mut entries: Vec<(u64, u32)> = match index {
            Some(index) => index
                .nearest(zone, depth.saturating_add(1))
                .iter()
                .filter_map(cost)
                .collect(),
            None => self.candidates.iter().filter_map(cost).collect(),
        };
        let is_sure_of_one = entries.len() + self.to_open > self.candidates.len();
        let dearest = entries.iter().max().filter(|_| is_sure_of_one).copied();
        let fallback = built
            .iter()
            .filter_map(|(site, _)| cost(site))
            .chain(dearest)
            .min();
        let mut ceiling = fallback.map_or(self.penalty.to_bits(), |(cost, _)| cost);
        entries.retain(|&(cost, _)| cost < ceiling);
        let is_short = entries.len() > depth;
        if is_short {
            ceiling = entries.select_nth_unstable(depth).1.0;
            entries.retain(|&(cost, _)| cost < ceiling);
        }
        entries.sort_unstable_by_key(|&(cost, _)| cost);
        Row {
            sites: entries.iter().map(|&(_, site)| site).collect(),
            costs: entries
                .iter()
                .map(|&(cost, _)| f64::from_bits(cost))
                .collect(),
            ceiling: f64::from_bits(ceiling),
            is_short,
        }
    }

    /// Lengthens the shortened lists that hold none of `open`, until they do. Returns whether there were any.
    pub fn deepen(&mut self, open: &[usize], clock: &Clock) -> bool {
        let (is_open, built) = (
            self.marks(open),
            self.problem.assigned(&stations(&self.problem.existing)),
        );
        let falls_short = |row: &Row| row.is_short && !row.entries().any(|(site, _)| is_open[site]);
        let zones =
            Vec::from_iter((0..self.rows.len()).filter(|&zone| falls_short(&self.rows[zone])));
        let index = self
            .problem
            .straight()
            .filter(|_| !zones.is_empty())
            .map(|straight| straight.index(&self.candidates));
        let deeper = |&zone: &usize| {
            let depths =
                std::iter::successors(Some(2 * self.rows[zone].sites.len() + 64), |depth| {
                    Some(2 * depth)
                });
            depths
                .take_while(|_| !clock.is_up())
                .map(|depth| self.row(zone, built[zone], depth, index.as_ref()))
                .find(|row| !falls_short(row))
        };
        let rows: Vec<Option<Row>> = zones.par_iter().map(deeper).collect();
        zones
            .iter()
            .zip(rows)
            .filter_map(|(&zone, row)| Some((zone, row?)))
            .for_each(|(zone, row)| self.rows[zone] = row);
        self.is_whole &= zones.is_empty() || self.has_whole_costs();
        !zones.is_empty()
    }

    /// The same table with some candidates only.
    pub fn keeping(&self, keep: impl Fn(usize) -> bool + Sync) -> Self {
        let thin = |row: &Row| {
            let kept = row.entries().filter(|&(site, _)| keep(site));
            let (mut sites, mut costs): (Vec<u32>, Vec<f64>) =
                kept.map(|(site, cost)| (site as u32, cost)).unzip();
            sites.shrink_to_fit();
            costs.shrink_to_fit();
            Row {
                sites,
                costs,
                ..*row
            }
        };
        Self {
            problem: self.problem.clone(),
            rows: self.rows.par_iter().map(thin).collect(),
            candidates: self
                .candidates
                .iter()
                .copied()
                .filter(|&site| keep(site))
                .collect(),
            ..*self
        }
    }

    /// What a zone would pay at a site, if that is listed, and otherwise at least its ceiling.
    pub fn cost(&self, zone: usize, site: usize) -> f64 {
        let km = self.problem.km(zone, site);
        if km.is_finite() {
            km * self.problem.weights[zone]
        } else {
            km
        }
    }

    /// For every site, whether it is one of `sites`.
    pub fn marks(&self, sites: &[usize]) -> Vec<bool> {
        let mut marks = vec![false; self.problem.sites()];
        sites.iter().for_each(|&site| marks[site] = true);
        marks
    }

    /// The cost of a choice by this table.
    pub fn price(&self, sites: Vec<usize>) -> super::Choice {
        let is_open = self.marks(&sites);
        let paid = |row: &Row| {
            row.entries()
                .find(|&(site, _)| is_open[site])
                .map_or(row.ceiling, |(_, cost)| cost)
        };
        super::Choice {
            cost: self.rows.iter().map(paid).sum(),
            sites,
        }
    }
}
