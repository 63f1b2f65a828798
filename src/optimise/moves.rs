//! The neighbours of a layout: the edits that a planner would try.

use rand::Rng;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::pool::Pool;
use super::problem::{Problem, add, tidied};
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
/// A taxi that finds a site shut is taken to lose this many hours, in choosing the sites to try.
const SHUT_HOURS: f64 = 0.5;

/// A layout that is being edited.
#[derive(Clone)]
struct Draft<'a> {
    problem: &'a Problem<'a>,
    groups: Vec<ChargerGroup>,
    /// The terminals that each group is expected to have in use.
    loads: Vec<f64>,
    /// The groups that the edit is about, which balancing leaves alone if it can.
    edited: Vec<usize>,
}

impl Draft<'_> {
    fn new_at(&self, group: usize) -> u32 {
        self.groups[group].new_terminals(self.problem.sites())
    }

    fn room_at(&self, group: usize) -> u32 {
        let ChargerGroup { site, charger, .. } = self.groups[group];
        u32::from(self.problem.kinds.contains(&charger))
            * self.problem.room(&self.groups, site, charger)
    }

    /// Adds as many of the terminals as fit, with the load that they bring.
    fn build(mut self, site: usize, kind: usize, terminals: u32, load: f64) -> Self {
        let built = terminals.min(self.problem.room(&self.groups, site, kind));
        let group = add(&mut self.groups, site, kind, built as i32);
        self.loads.resize(self.groups.len(), 0.0);
        self.loads[group] += load;
        self.edited.push(group);
        self
    }

    /// Takes away new terminals, but never existing ones.
    fn remove(mut self, group: usize, terminals: u32) -> Self {
        self.groups[group].terminals -= terminals.min(self.new_at(group));
        self.edited.push(group);
        self
    }

    /// Of the groups that `suits`, the one that needs a terminal most, or with a `side` of -1 least.
    /// A queue's need for spare terminals grows as the square root of its load.
    fn pick(&self, side: f64, suits: impl Fn(usize) -> bool) -> Option<usize> {
        let terminals = |group: usize| f64::from(self.groups[group].terminals);
        let all = 0..self.groups.len();
        let peak = 0.75 * ratio(all.clone().map(terminals).sum(), self.loads.iter().sum());
        let need = |group: usize| {
            let load = peak * self.loads[group];
            side * (load - terminals(group) - side / 2.0) / (load + 0.1).sqrt()
        };
        // Closing a station is a move of its own, and may break the far rule.
        let key = |&group: &usize| {
            (
                terminals(group) + side > 0.0,
                !self.edited.contains(&group),
                need(group),
            )
        };
        let mut best = None;
        for group in all.filter(|&group| terminals(group) > 0.0) {
            // The test is the dearer, so it comes second.
            if best.is_none_or(|(most, _)| key(&group) > most) && suits(group) {
                best = Some((key(&group), group));
            }
        }
        best.map(|(_, group)| group)
    }

    /// Adds and removes terminals until their numbers and their price are as the problem has them.
    /// With `spends_all`, what is left of the budget goes on more.
    fn balanced(mut self, spends_all: bool) -> Vec<ChargerGroup> {
        let problem = self.problem;
        for (kind, &wanted) in problem.terminals.iter().flatten().enumerate() {
            let change = wanted as i32 - problem.new_by_kind(&self.groups)[kind] as i32;
            for _ in 0..change.abs() {
                let can = |group: usize| {
                    if change > 0 {
                        self.room_at(group)
                    } else {
                        self.new_at(group)
                    }
                };
                let suits = |group: usize| self.groups[group].charger == kind && can(group) > 0;
                let Some(group) = self.pick(change.signum().into(), suits) else {
                    break;
                };
                let terminals = &mut self.groups[group].terminals;
                *terminals = terminals.saturating_add_signed(change.signum());
            }
        }
        if let Some(budget) = problem.budget {
            let left = |own: &Self| {
                budget * (1.0 + 1e-9) - problem.prices.of_groups(&tidied(own.groups.clone()))
            };
            while left(&self) < 0.0
                && let Some(group) = self.pick(-1.0, |group| self.new_at(group) > 0)
            {
                self.groups[group].terminals -= 1;
            }
            let price = |own: &Self, group: usize| {
                problem.region.operation.chargers[own.groups[group].charger].cost
            };
            while spends_all
                && let left = left(&self)
                && let Some(group) = self.pick(1.0, |group| {
                    (1e-9..=left).contains(&price(&self, group)) && self.room_at(group) > 0
                })
            {
                self.groups[group].terminals += 1;
            }
        }
        tidied(self.groups)
    }
}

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
    pub(super) fn new(
        problem: &'a Problem,
        pool: &'a Pool,
        groups: &[ChargerGroup],
        most: usize,
    ) -> Self {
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
                let now = surrogate.drive(flow.zone, group.site);
                for (site, [there, saved]) in sums.iter_mut().enumerate() {
                    let drive = surrogate.drive(flow.zone, site);
                    *there += cost * f64::from(drive);
                    *saved += cost * f64::from((now - drive).max(0.0));
                }
            }
            sums
        };
        Self {
            drives: flows.par_iter().zip(groups).map(drives).collect(),
            base: Draft {
                problem,
                groups: groups.to_vec(),
                loads: surrogate.predict(groups, Depth::Editing).loads.clone(),
                edited: Vec::new(),
            },
            hour: objective.weights[Feature::Queue as usize].max(0.0),
            relocations: (most / groups.len().max(1))
                .saturating_sub(OTHER_MOVES)
                .clamp(RELOCATIONS.0, RELOCATIONS.1),
            surrogate,
            flows,
        }
    }

    /// Each neighbour once, with the problem's numbers of terminals and within its budget. Where
    /// there would be more than `most`, they are the edits of some groups drawn at random.
    pub(super) fn layouts(&self, most: usize, random: &mut impl Rng) -> Vec<Vec<ChargerGroup>> {
        let (base, problem) = (&self.base, self.base.problem);
        let of_group = |group: usize| {
            let fallbacks = self.fallbacks(group);
            [
                self.resizings(group, &fallbacks),
                self.relocations(group, &fallbacks),
                self.openings(group),
            ]
            .concat()
        };
        let mut groups = Vec::from_iter(0..base.groups.len());
        groups.shuffle(random);
        groups.truncate(most / (OTHER_MOVES + self.relocations) + 1);
        let mut drafts: Vec<Draft> = groups.par_iter().copied().flat_map(of_group).collect();
        drafts.extend(
            self.repairs()
                .chain(self.other_kinds(&groups))
                .chain([base.clone()]),
        );
        let dearest =
            (problem.kinds.iter()).map(|&kind| problem.region.operation.chargers[kind].cost);
        let price = problem.prices.of_groups(&base.groups) + dearest.fold(0.0, f64::max);
        let is_binding = problem.budget.is_some_and(|budget| price > budget);
        let balance = |draft: Draft| {
            [
                is_binding.then(|| draft.clone().balanced(true)),
                Some(draft.balanced(false)),
            ]
        };
        let mut layouts: Vec<_> = drafts
            .into_par_iter()
            .flat_map_iter(balance)
            .flatten()
            .collect();
        layouts.sort();
        layouts.dedup();
        layouts.retain(|groups| *groups != base.groups && !groups.is_empty());
        layouts
    }

    /// The kind that is built beside a group or in its place.
    fn kind(&self, group: usize) -> usize {
        let (kinds, own) = (&self.base.problem.kinds, self.base.groups[group].charger);
        let built = self.base.problem.new_by_kind(&self.base.groups);
        let usual = kinds
            .iter()
            .copied()
            .rev()
            .max_by_key(|&kind| (kind == own, built[kind]));
        usual.unwrap_or(own)
    }

    /// Where a group's taxis would go without it, as other groups with their shares, the largest first.
    fn fallbacks(&self, group: usize) -> Vec<(usize, f64)> {
        let (groups, flows) = (&self.base.groups, &self.flows[group]);
        let all: f64 = flows.iter().map(|(flow, _)| flow.charges).sum();
        let mut shares = Vec::from_iter((0..groups.len()).map(|other| (other, 0.0)));
        for (flow, _) in flows {
            let others = (0..groups.len()).filter(|&other| other != group);
            let nearest = others
                .min_by_key(|&other| self.surrogate.drive(flow.zone, groups[other].site) as i32);
            nearest
                .into_iter()
                .for_each(|other| shares[other].1 += flow.charges / all);
        }
        shares.retain(|share| share.1 > 0.0);
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        shares
    }

    /// More terminals, fewer, some moved to a neighbour, and none.
    fn resizings(&self, group: usize, fallbacks: &[(usize, f64)]) -> Vec<Draft<'a>> {
        let (base, kind) = (|| self.base.clone(), self.kind(group));
        let (own, new, mut drafts) = (self.base.groups[group], self.base.new_at(group), Vec::new());
        for step in [1, (own.terminals / STEPS).max(2)] {
            drafts.extend([
                base().build(own.site, kind, step, 0.0),
                base().remove(group, step),
            ]);
            for &(other, _) in fallbacks.iter().take(2).filter(|_| new >= step) {
                drafts.push(base().remove(group, step).build(
                    self.base.groups[other].site,
                    kind,
                    step,
                    0.0,
                ));
            }
        }
        for kept in [1.0, POOLED, 0.0] {
            let (mut draft, mut owed) = (base().remove(group, new), 0.5);
            for &(other, share) in fallbacks {
                owed += kept * share * f64::from(new);
                let load = share * self.base.loads[group];
                draft = draft.build(self.base.groups[other].site, kind, owed as u32, load);
                owed = owed.fract();
            }
            drafts.push(draft);
        }
        drafts
    }

    /// What a station costs in a year at a site, for opening it and for the hours that it is shut.
    fn standing_cost(&self, site: usize, group: usize) -> f64 {
        let problem = self.base.problem;
        let charges: f64 = self.flows[group].iter().map(|(flow, _)| flow.charges).sum();
        let shut = problem.sites()[site]
            .hours
            .map_or(0.0, |hours| 1.0 - hours.length.hours() / 24.0);
        problem.prices.opening(site, self.kind(group)) * problem.prices.annuity
            + shut * SHUT_HOURS * charges * DAYS_A_YEAR * self.hour
    }

    /// The sites with no terminal that have room for so many of a kind, the least `cost` first.
    fn free_sites(&self, kind: usize, room: u32, cost: impl Fn(usize) -> f64) -> Vec<usize> {
        let (problem, groups) = (self.base.problem, &self.base.groups);
        let is_free = |&site: &usize| {
            groups
                .binary_search_by_key(&site, |group| group.site)
                .is_err()
                && problem.room(&[], site, kind) >= room
        };
        let mut sites = Vec::from_iter(
            (0..problem.sites().len())
                .filter(is_free)
                .map(|site| (cost(site), site)),
        );
        let order = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        if sites.len() > self.relocations {
            sites.select_nth_unstable_by(self.relocations, order);
            sites.truncate(self.relocations);
        }
        sites.sort_by(order);
        sites.into_iter().map(|site| site.1).collect()
    }

    /// The zones that send a group taxis, with their charges a day.
    pub fn zones(&self, group: usize) -> impl Iterator<Item = (usize, f64)> {
        self.flows[group]
            .iter()
            .map(|own| (own.0.zone, own.0.charges))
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
            base.clone()
                .remove(group, terminals)
                .build(site, kind, terminals, load)
        };
        let mut open = Vec::from_iter(base.groups.iter().map(|own| own.site));
        open.sort_by(|&a, &b| self.drives[group][a][0].total_cmp(&self.drives[group][b][0]));
        open.truncate(self.relocations);
        let small = self.substitutes(group, 1).into_iter().take(1);
        let mut drafts = Vec::from_iter(
            self.substitutes(group, new)
                .into_iter()
                .chain(small)
                .chain(open)
                .map(moved),
        );
        if let Some(&(other, _)) = fallbacks.first().filter(|other| base.new_at(other.0) > 0) {
            let both = new + base.new_at(other);
            let cost = |site: usize| {
                self.drives[group][site][0]
                    + self.drives[other][site][0]
                    + self.standing_cost(site, group)
            };
            for site in self.free_sites(kind, both - 1, cost).into_iter().take(1) {
                let closed = base.clone().remove(group, both).remove(other, both);
                let merged = |count: u32| {
                    closed
                        .clone()
                        .build(site, kind, count, load + base.loads[other])
                };
                drafts.extend([both, both - 1].map(merged));
            }
        }
        drafts
    }

    /// A new station for the group's farthest taxis, or beside it if it is full.
    fn openings(&self, group: usize) -> Vec<Draft<'a>> {
        let (base, kind, own) = (&self.base, self.kind(group), self.base.groups[group]);
        let cost = |site: usize| self.standing_cost(site, group) - self.drives[group][site][1];
        let mut drafts = Vec::new();
        for site in self
            .free_sites(kind, 1, cost)
            .into_iter()
            .take(self.relocations / RELOCATIONS.0)
        {
            let drive = |flow: &Flow, site: usize| self.surrogate.drive(flow.zone, site);
            let flows = || self.flows[group].iter().map(|(flow, _)| flow);
            let drawn = flows().filter(|flow| drive(flow, site) < drive(flow, own.site));
            let share = ratio(
                drawn.map(|flow| flow.charges).sum(),
                flows().map(|flow| flow.charges).sum(),
            );
            let terminals = (share * f64::from(own.terminals)).round().max(1.0) as u32;
            let load = share * base.loads[group];
            for (built, taken) in [
                (terminals, terminals),
                (terminals + 1, terminals),
                (terminals, terminals - 1),
                (terminals - 1, terminals - 1),
            ] {
                let mut draft = base
                    .clone()
                    .remove(group, taken)
                    .build(site, kind, built, load);
                draft.loads[group] -= load;
                drafts.push(draft);
            }
        }
        if base.problem.room(&base.groups, own.site, kind) == 0 {
            let sizes = |site: usize| {
                [1, own.terminals].map(|count| base.clone().build(site, kind, count, 0.0))
            };
            drafts.extend(
                self.substitutes(group, 1)
                    .into_iter()
                    .take(1)
                    .flat_map(sizes),
            );
        }
        drafts
    }

    /// New stations where zones are beyond the far radius, or requests out of range.
    fn repairs(&self) -> impl Iterator<Item = Draft<'a>> {
        let (base, coverage) = (&self.base, &self.base.problem.coverage);
        let open = Vec::from_iter(base.groups.iter().map(|group| group.site));
        let beyond = |sites: &[usize]| f64::from(coverage.zones_beyond(sites.iter().copied()));
        let out_of_range = |sites: &[usize]| self.surrogate.out_of_range(sites);
        let mut drafts = Vec::new();
        for fault in [&beyond as &dyn Fn(&[usize]) -> f64, &out_of_range] {
            for &kind in base
                .problem
                .kinds
                .iter()
                .filter(|_| open.is_empty() || fault(&open) > 0.0)
            {
                for site in self.free_sites(kind, 1, |site| fault(&[&open[..], &[site]].concat())) {
                    drafts.extend([1, 2].map(|count| base.clone().build(site, kind, count, 0.0)));
                }
            }
        }
        drafts.into_iter()
    }

    /// Each of `some` groups changed to another kind or given one terminal of it, and all groups changed.
    fn other_kinds(&self, some: &[usize]) -> impl Iterator<Item = Draft<'a>> + use<'a> {
        let (base, problem) = (&self.base, self.base.problem);
        let changed = |draft: Draft<'a>, group: usize, kind: usize, spare: f64| {
            let (own, new) = (base.groups[group], base.new_at(group));
            let slower = self.surrogate.usual_kw(own.charger) / self.surrogate.usual_kw(kind);
            let terminals = (f64::from(new) * slower * spare).ceil() as u32;
            draft
                .remove(group, new)
                .build(own.site, kind, terminals, base.loads[group] * slower)
        };
        let mut drafts = Vec::new();
        for &kind in problem.kinds.iter().filter(|_| problem.terminals.is_none()) {
            let is_other = |group: &usize| base.groups[*group].charger != kind;
            let others = || some.iter().copied().filter(is_other);
            for spare in [0.8, 1.15] {
                drafts.extend(others().map(|group| changed(base.clone(), group, kind, spare)));
                let all = (0..base.groups.len()).filter(is_other);
                drafts.push(all.fold(base.clone(), |draft, group| {
                    changed(draft, group, kind, spare)
                }));
            }
            drafts.extend(
                others().map(|group| base.clone().build(base.groups[group].site, kind, 1, 0.0)),
            );
            let sites = others()
                .flat_map(|group| self.substitutes(group, 1))
                .take(1);
            drafts.extend(sites.map(|site| base.clone().build(site, kind, 1, 0.0)));
        }
        drafts.into_iter()
    }
}
