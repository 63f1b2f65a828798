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
}

impl Network {
    /// Without `merge`, each zone is a group of its own.
    pub fn new(problem: &Problem, options: &Options, merge: bool) -> Self {
        let radii = Radii::choose(problem, options);
        let terminals = f64::from(options.terminals + problem.existing.iter().sum::<u32>());
        let total = options.settings.demand_total.unwrap_or(terminals);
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
            budget: options.terminals.min(room),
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
        self.reach[site]
            .iter()
            .map(|&group| self.groups[group as usize].demand)
            .sum()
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
