//! The neighbours of a layout: the edits that a planner would try.

use rand::Rng;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::cost_model::MOST_SHUT_HOURS;
use super::draft::Draft;
use super::pool::Pool;
use super::problem::{Groups, Problem};
use super::surrogate::{Depth, Feature, Flow, Surrogate};
use crate::evaluate::cost::DAYS_A_YEAR;
use crate::evaluate::metrics::ratio;
use crate::study::ChargerGroup;

/// The fewest and the most other sites that a station is tried at, as the work allows.
const RELOCATIONS: (usize, usize) = (3, 24);
/// About how many neighbours a group has apart from those.
const OTHER_MOVES: usize = 14;
/// A station's large step is its terminals over this.
const STEPS: u32 = 5;
/// Pooled queues need fewer terminals, so those of a station that closes are also tried at this share.
const POOLED: f64 = 0.75;

/// A layout, with what is known of the taxis that use each of its groups.
pub(crate) struct Neighbourhood<'a> {
    base: Draft<'a>,
    surrogate: &'a Surrogate,
    /// For each group, its flows with what a second of their drive costs in a year.
    flows: Vec<Vec<(Flow, f64)>>,
    /// For each group and each site: what its taxis' drives would cost there, and what they would
    /// save if those that are nearer went there.
    drives: Vec<Vec<[f64; 2]>>,
    hour: f64,
    relocations: usize,
}

impl<'a> Neighbourhood<'a> {
    /// It has about `most` layouts, or more if the layout has many groups.
    pub(super) fn new(problem: &'a Problem, pool: &'a Pool, layout: Groups, most: usize) -> Self {
        let groups = &layout[..];
        let (surrogate, objective) = (&pool.surrogate, &pool.objective);
        let weight =
            |feature: Feature| objective.weights[feature as usize].max(0.0) * DAYS_A_YEAR / 3600.0;
        let mut flows = vec![Vec::new(); groups.len()];
        for flow in surrogate.flows(groups) {
            // Even where time costs nothing, the nearer of two sites is the one to try.
            let cost = flow.on_shift * weight(Feature::Drive)
                + (flow.charges - flow.on_shift) * weight(Feature::DriveOffShift);
            flows[flow.group].push((flow, cost + 1e-6 * flow.charges));
        }
        let drives = |(flows, group): (&Vec<(Flow, f64)>, &ChargerGroup)| {
            let mut sums = vec![[0.0; 2]; problem.sites().len()];
            for (flow, cost) in flows {
                let after_shift = (flow.charges - flow.on_shift) * weight(Feature::OwnTime);
                let home = |site: usize| after_shift * f64::from(surrogate.way_home(site));
                let now = surrogate.drive(flow.zone, group.site);
                for (site, [there, saved]) in sums.iter_mut().enumerate() {
                    let drive = surrogate.drive(flow.zone, site);
                    *there += cost * f64::from(drive) + home(site);
                    if drive < now {
                        *saved += cost * f64::from(now - drive) + home(group.site) - home(site);
                    }
                }
            }
            sums
        };
        let relocations = (most / groups.len().max(1)).saturating_sub(OTHER_MOVES);
        Self {
            drives: flows.par_iter().zip(groups).map(drives).collect(),
            base: Draft {
                problem,
                loads: surrogate.predict(groups, Depth::Editing).loads.clone(),
                groups: layout,
                edited: Vec::new(),
            },
            hour: objective.weights[Feature::Queue as usize].max(0.0),
            relocations: relocations.clamp(RELOCATIONS.0, RELOCATIONS.1),
            surrogate,
            flows,
        }
    }

    /// Each neighbour once, with the problem's numbers of terminals and within its budget. Where
    /// there would be more than `most`, they are the edits of some groups drawn at random.
    pub(super) fn layouts(&self, most: usize, random: &mut impl Rng) -> Vec<Groups> {
        let (base, problem) = (&self.base, self.base.problem);
        let of_group = |group: usize| {
            let fallbacks = self.fallbacks(group);
            let mut drafts = self.resizings(group, &fallbacks);
            drafts.extend(self.relocations(group, &fallbacks));
            drafts.extend(self.openings(group));
            drafts
        };
        let mut groups = Vec::from_iter(0..base.groups.len());
        groups.shuffle(random);
        groups.truncate(most / (OTHER_MOVES + self.relocations) + 1);
        let mut drafts: Vec<Draft> = groups.par_iter().copied().flat_map(of_group).collect();
        drafts.extend(self.repairs());
        drafts.extend(self.other_kinds(&groups));
        drafts.push(base.clone());
        let chargers = &problem.region.operation.chargers;
        let costs = problem.kinds.iter().map(|&kind| chargers[kind].cost);
        let price = problem.prices.of_groups(&base.groups) + costs.fold(0.0, f64::max);
        let is_binding = problem.budget.is_some_and(|budget| price > budget);
        let balance = |draft: Draft| {
            let spent = is_binding.then(|| draft.clone().balanced(true));
            spent.into_iter().chain([draft.balanced(false)])
        };
        let mut layouts: Vec<_> = drafts.into_par_iter().flat_map_iter(balance).collect();
        layouts.sort();
        layouts.dedup();
        layouts.retain(|groups| *groups != base.groups && !groups.is_empty());
        layouts
    }

    /// The kind that is built beside a group or in its place.
    fn kind(&self, group: usize) -> usize {
        let (kinds, own) = (&self.base.problem.kinds, self.base.groups[group].charger);
        let built = self.base.problem.new_by_kind(&self.base.groups);
        let preference = |&kind: &usize| (kind == own, built[kind]);
        let usual = kinds.iter().copied().rev().max_by_key(preference);
        usual.unwrap_or(own)
    }

    /// Where a group's taxis would go without it, as other groups with their shares, the largest first.
    fn fallbacks(&self, group: usize) -> Vec<(usize, f64)> {
        let (groups, all) = (&self.base.groups, self.charges(group));
        let mut shares = Vec::from_iter((0..groups.len()).map(|other| (other, 0.0)));
        for (zone, charges) in self.zones(group) {
            let others = (0..groups.len()).filter(|&other| other != group);
            let drive = |&other: &usize| self.surrogate.drive(zone, groups[other].site) as i32;
            if let Some(nearest) = others.min_by_key(drive) {
                shares[nearest].1 += charges / all;
            }
        }
        shares.retain(|&(_, share)| share > 0.0);
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        shares
    }

    /// More terminals, fewer, some moved to a neighbour, and none.
    fn resizings(&self, group: usize, fallbacks: &[(usize, f64)]) -> Vec<Draft<'a>> {
        let (base, kind, mut drafts) = (&self.base, self.kind(group), Vec::new());
        let (own, new) = (base.groups[group], base.new_at(group));
        for step in [1, (own.terminals / STEPS).max(2)] {
            let fewer = base.without(group, step);
            drafts.extend([base.with(own.site, kind, step), fewer.clone()]);
            for &(other, _) in fallbacks.iter().take(2).filter(|_| new >= step) {
                drafts.push(fewer.with(base.groups[other].site, kind, step));
            }
        }
        for kept in [1.0, POOLED, 0.0] {
            let (mut draft, mut owed) = (base.without(group, new), 0.5);
            for &(other, share) in fallbacks {
                owed += kept * share * f64::from(new);
                let load = share * base.loads[group];
                draft = draft.build(base.groups[other].site, kind, owed as u32, load);
                owed = owed.fract();
            }
            drafts.push(draft);
        }
        drafts
    }

    /// What a station costs in a year at a site, for opening it and for the hours that it is shut.
    fn standing_cost(&self, site: usize, group: usize) -> f64 {
        let (problem, prices) = (self.base.problem, &self.base.problem.prices);
        let hours = problem.sites()[site].hours;
        let shut = hours.map_or(0.0, |hours| 1.0 - hours.length.hours() / 24.0);
        prices.opening(site, self.kind(group)) * prices.annuity
            + shut * MOST_SHUT_HOURS * self.charges(group) * DAYS_A_YEAR * self.hour
    }

    /// The sites with no terminal that have room for so many of a kind, the least `cost` first.
    fn free_sites(&self, kind: usize, room: u32, cost: impl Fn(usize) -> f64) -> Vec<usize> {
        let (problem, groups) = (self.base.problem, &self.base.groups);
        let find = |site: usize| groups.binary_search_by_key(&site, |group| group.site);
        let suits = |&site: &usize| find(site).is_err() && problem.room(&[], site, kind) >= room;
        let sites = (0..problem.sites().len()).filter(suits);
        let mut sites = Vec::from_iter(sites.map(|site| (cost(site), site)));
        let order = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        if sites.len() > self.relocations {
            sites.select_nth_unstable_by(self.relocations, order);
            sites.truncate(self.relocations);
        }
        sites.sort_by(order);
        sites.into_iter().map(|(_, site)| site).collect()
    }

    /// The zones that send a group taxis, with their charges a day.
    pub fn zones(&self, group: usize) -> impl Iterator<Item = (usize, f64)> {
        let flows = self.flows[group].iter();
        flows.map(|(flow, _)| (flow.zone, flow.charges))
    }

    fn charges(&self, group: usize) -> f64 {
        self.zones(group).map(|(_, charges)| charges).sum()
    }

    /// The best other sites for a group's taxis that could hold `room` terminals.
    pub fn substitutes(&self, group: usize, room: u32) -> Vec<usize> {
        let cost = |site: usize| self.drives[group][site][0] + self.standing_cost(site, group);
        self.free_sites(self.kind(group), room, cost)
    }

    /// The group's new terminals at a free site, at another station, or merged with their neighbour's.
    fn relocations(&self, group: usize, fallbacks: &[(usize, f64)]) -> Vec<Draft<'a>> {
        let (base, kind) = (&self.base, self.kind(group));
        let (new, load) = (base.new_at(group), base.loads[group]);
        if new == 0 {
            return Vec::new();
        }
        let moved = |site: usize| {
            let terminals = new.min(base.problem.room(&base.groups, site, kind));
            let rest = base.without(group, terminals);
            rest.build(site, kind, terminals, load)
        };
        let drives = |group: usize, site: usize| self.drives[group][site][0];
        let mut open = Vec::from_iter(base.groups.iter().map(|group| group.site));
        open.sort_by(|&a, &b| drives(group, a).total_cmp(&drives(group, b)));
        open.truncate(self.relocations);
        let mut sites = self.substitutes(group, new);
        sites.extend(self.substitutes(group, 1).first());
        let mut drafts = Vec::from_iter(sites.into_iter().chain(open).map(moved));
        if let Some(&(other, _)) = fallbacks.first().filter(|other| base.new_at(other.0) > 0) {
            let (both, load) = (new + base.new_at(other), load + base.loads[other]);
            let cost =
                |site| drives(group, site) + drives(other, site) + self.standing_cost(site, group);
            if let Some(&site) = self.free_sites(kind, both - 1, cost).first() {
                let closed = base.without(group, both).without(other, both);
                let merged = |count: u32| closed.clone().build(site, kind, count, load);
                drafts.extend([both, both - 1].map(merged));
            }
        }
        drafts
    }

    /// A new station for the group's farthest taxis, or beside it if it is full.
    fn openings(&self, group: usize) -> Vec<Draft<'a>> {
        let (base, kind, own) = (&self.base, self.kind(group), self.base.groups[group]);
        let cost = |site: usize| self.standing_cost(site, group) - self.drives[group][site][1];
        let (sites, mut drafts) = (self.free_sites(kind, 1, cost), Vec::new());
        for &site in sites.iter().take(self.relocations / RELOCATIONS.0) {
            let drive = |zone: usize, site: usize| self.surrogate.drive(zone, site);
            let is_drawn = |&(zone, _): &(usize, f64)| drive(zone, site) < drive(zone, own.site);
            let drawn = self.zones(group).filter(is_drawn);
            let share = ratio(drawn.map(|(_, charges)| charges).sum(), self.charges(group));
            let size = (share * f64::from(own.terminals)).round().max(1.0) as u32;
            let load = share * base.loads[group];
            // Each pair is the change from that size in the terminals built, and in those taken away.
            for changes in [[0, 0], [1, 0], [0, -1], [-1, -1]] {
                let [built, taken] = changes.map(|change| size.saturating_add_signed(change));
                let mut draft = base.without(group, taken).build(site, kind, built, load);
                draft.loads[group] -= load;
                drafts.push(draft);
            }
        }
        if base.problem.room(&base.groups, own.site, kind) == 0
            && let Some(&site) = self.substitutes(group, 1).first()
        {
            drafts.extend([1, own.terminals].map(|count| base.with(site, kind, count)));
        }
        drafts
    }

    /// New stations where zones are beyond the far radius, or requests out of range.
    fn repairs(&self) -> Vec<Draft<'a>> {
        let (base, coverage) = (&self.base, &self.base.problem.coverage);
        let open = Vec::from_iter(base.groups.iter().map(|group| group.site));
        let beyond = |sites: &[usize]| f64::from(coverage.zones_beyond(sites.iter().copied()));
        let out_of_range = |sites: &[usize]| self.surrogate.out_of_range(sites);
        let mut drafts = Vec::new();
        for fault in [&beyond as &dyn Fn(&[usize]) -> f64, &out_of_range] {
            let is_due = open.is_empty() || fault(&open) > 0.0;
            for &kind in base.problem.kinds.iter().filter(|_| is_due) {
                for site in self.free_sites(kind, 1, |site| fault(&[&open[..], &[site]].concat())) {
                    drafts.extend([1, 2].map(|count| base.with(site, kind, count)));
                }
            }
        }
        drafts
    }

    /// Each of `some` groups changed to another kind or given one terminal of it, and all groups changed.
    fn other_kinds(&self, some: &[usize]) -> Vec<Draft<'a>> {
        let (base, problem) = (&self.base, self.base.problem);
        let changed = |draft: &Draft<'a>, group: usize, kind: usize, spare: f64| {
            let (own, new) = (base.groups[group], base.new_at(group));
            let slower = self.surrogate.usual_kw(own.charger) / self.surrogate.usual_kw(kind);
            let terminals = (f64::from(new) * slower * spare).ceil() as u32;
            let rest = draft.without(group, new);
            rest.build(own.site, kind, terminals, base.loads[group] * slower)
        };
        let mut drafts = Vec::new();
        for &kind in problem.kinds.iter().filter(|_| problem.terminals.is_none()) {
            let is_other = |group: &usize| base.groups[*group].charger != kind;
            let others = || some.iter().copied().filter(is_other);
            for spare in [0.8, 1.15] {
                drafts.extend(others().map(|group| changed(base, group, kind, spare)));
                let all = (0..base.groups.len()).filter(is_other);
                let change = |draft, group| changed(&draft, group, kind, spare);
                drafts.push(all.fold(base.clone(), change));
            }
            drafts.extend(others().map(|group| base.with(base.groups[group].site, kind, 1)));
            let free = others().find_map(|group| self.substitutes(group, 1).first().copied());
            drafts.extend(free.map(|site| base.with(site, kind, 1)));
        }
        drafts
    }
}
