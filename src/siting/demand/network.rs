//! Which sites can meet which demand.

use rustc_hash::FxHashMap;

use super::super::cover::Cover;
use super::super::{Options, Problem, Radii};

/// Zones that are close to the same sites, and so can be treated as one.
pub(super) struct Group {
    /// The first of them.
    pub zone: usize,
    /// In terminals.
    pub demand: f64,
    pub sites: Vec<u32>,
}

pub(super) struct Network {
    pub problem: Problem,
    pub radii: Radii,
    /// What the zones' demand sums to, in or out of reach.
    pub total: f64,
    /// The new terminals that fit.
    pub budget: u32,
    /// Only demand that some site can meet.
    pub groups: Vec<Group>,
    /// For each site, the groups close to it.
    pub reach: Vec<Vec<u32>>,
    /// The sites that can take another terminal.
    pub roomy: Vec<usize>,
    pub cover: Cover,
    /// For each site, the demand close to it.
    near: Vec<f64>,
}

impl Network {
    /// Without `merge`, each zone is a group of its own.
    pub fn new(problem: &Problem, options: &Options, merge: bool) -> Self {
        let radii = Radii::choose(problem, options);
        let terminals = f64::from(options.terminals + problem.existing.iter().sum::<u32>());
        let total = options.settings.demand_total.unwrap_or(terminals);
        Self::of(problem, radii, total, options.terminals, merge)
    }

    /// With no more new terminals at a site than `room` or `start` has, which lets more zones merge.
    pub fn narrowed(&self, room: &[u32], start: &[u32]) -> Self {
        let mut problem = self.problem.clone();
        problem.limits = (0..room.len())
            .map(|site| Some(start[site].max(problem.existing[site] + room[site])))
            .collect();
        Self::of(&problem, self.radii, self.total, self.budget, true)
    }

    fn of(problem: &Problem, radii: Radii, total: f64, terminals: u32, merge: bool) -> Self {
        let groups = groups(problem, radii.close_km, total, merge);
        let mut reach = vec![Vec::new(); problem.sites()];
        for (index, group) in (0..).zip(&groups) {
            group
                .sites
                .iter()
                .for_each(|&site| reach[site as usize].push(index));
        }
        let roomy: Vec<usize> = (0..problem.sites())
            .filter(|&site| problem.room(site) > 0)
            .collect();
        let room = roomy
            .iter()
            .fold(0_u32, |room, &site| room.saturating_add(problem.room(site)));
        Self {
            problem: problem.clone(),
            radii,
            total,
            budget: terminals.min(room),
            near: reach
                .iter()
                .map(|own| own.iter().map(|&group| groups[group as usize].demand).sum())
                .collect(),
            groups,
            reach,
            roomy,
            cover: Cover::new(problem, radii.far_km),
        }
    }

    /// No layout meets more than the demand in reach, or more than its terminals can.
    pub fn most(&self) -> f64 {
        let terminals = self.budget + self.problem.existing.iter().sum::<u32>();
        let demand = self
            .groups
            .iter()
            .fold(0.0, |sum, group| sum + group.demand);
        demand.min(f64::from(terminals))
    }

    /// About how much one terminal matters to the objective.
    pub fn terminal_worth(&self) -> f64 {
        (self.most() / f64::from(self.budget.max(1))).min(1.0)
    }

    /// HiGHS's tolerances are absolute, so a very small objective is multiplied by this.
    pub fn mip_scale(&self) -> f64 {
        if (1e-300..0.1).contains(&self.most()) {
            1.0 / self.most()
        } else {
            1.0
        }
    }

    pub fn demand_near(&self, site: usize) -> f64 {
        self.near[site]
    }

    /// For each site, the new terminals that some best layout has at most. More than its demand
    /// calls for are of no use, nor is any where a site with no limit does all that it does.
    pub fn worthwhile_room(&self) -> Vec<u32> {
        let (problem, met_by) = (&self.problem, &self.cover.met_by);
        let room = |site: usize| {
            let holds = |more: &[u32], less: &[u32]| {
                less.iter().all(|item| more.binary_search(item).is_ok())
            };
            let size = |site: usize| (self.reach[site].len() + met_by[site].len(), site);
            let is_better = |&other: &u32| {
                let other = other as usize;
                size(other) > size(site)
                    && problem.room(other) >= self.budget
                    && holds(&self.reach[other], &self.reach[site])
                    && holds(&met_by[other], &met_by[site])
            };
            let lists = self.reach[site]
                .iter()
                .map(|&group| &self.groups[group as usize].sites)
                .chain(
                    met_by[site]
                        .iter()
                        .map(|&need| &self.cover.needs[need as usize]),
                );
            let called_for = (self.near[site].ceil() as u32)
                .saturating_sub(problem.existing[site])
                .max(u32::from(!met_by[site].is_empty()));
            match lists.min_by_key(|sites| sites.len()) {
                Some(rivals) if !rivals.iter().any(is_better) => {
                    called_for.min(problem.room(site)).min(self.budget)
                }
                _ => 0,
            }
        };
        (0..problem.sites()).map(room).collect()
    }
}

fn groups(problem: &Problem, close: f64, total: f64, merge: bool) -> Vec<Group> {
    let weight: f64 = problem.weights.iter().sum();
    let mut groups: Vec<Group> = Vec::new();
    let mut known: FxHashMap<Vec<u32>, usize> = FxHashMap::default();
    for zone in (0..problem.zones()).filter(|&zone| problem.weights[zone] > 0.0) {
        let (row, demand) = (problem.row(zone), problem.weights[zone] / weight * total);
        let close = (0..row.len()).filter(|&site| row[site] <= close && problem.is_usable(site));
        let sites: Vec<u32> = close.map(|site| site as u32).collect();
        if let Some(&index) = known.get(&sites).filter(|_| merge) {
            groups[index].demand += demand;
        } else if !sites.is_empty() {
            known.insert(sites.clone(), groups.len());
            groups.push(Group {
                zone,
                demand,
                sites,
            });
        }
    }
    groups
}
