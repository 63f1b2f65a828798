//! The demand model for HiGHS: the paper's, as models/demand.md states it, and a tightened one.

use good_lp::{Expression, ObjectiveDirection, Variable, variable};

use super::super::formulation::{Formulation, Name, Names};
use super::flow::Flow;
use super::network::Network;

/// Up to this many pairs, a row for each pair tightens the relaxation by more than it slows it.
const FEW_PAIRS: usize = 2_000;

struct Builder<'a> {
    network: &'a Network,
    model: Formulation,
    terminals: Vec<Variable>,
    /// For each group, the share of its demand that each of its sites meets.
    shares: Vec<Vec<Variable>>,
    /// For each site, the demand that it meets.
    loads: Vec<Expression>,
}

pub(super) fn textbook(network: &Network, start: &[u32], names: Option<Names>) -> Formulation {
    let mut builder = Builder::new(network, start, names);
    builder.every_zone_has_a_terminal_within_far();
    builder.demand_is_met_once();
    builder.terminals_limit_the_load();
    builder.budget_is_kept();
    builder.model
}

/// The same optimum, with fewer rows for the far rule and a relaxation closer to it.
pub(super) fn tightened(network: &Network, start: &[u32]) -> Formulation {
    let mut builder = Builder::new(network, start, None);
    for sites in &network.cover.needs {
        builder.require_one_of(Name::Plain("need"), sites.iter().map(|&site| site as usize));
    }
    builder.demand_is_met_once();
    builder.terminals_limit_the_load();
    builder.budget_is_kept();
    builder.last_terminal_meets_only_the_remainder();
    if network.reach.iter().map(Vec::len).sum::<usize>() <= FEW_PAIRS {
        builder.only_stations_serve();
    }
    builder.model
}

/// Roughly, the size of the tightened model.
pub(super) fn nonzeros(network: &Network) -> usize {
    let entries = |lists: &[Vec<u32>]| lists.iter().map(Vec::len).sum::<usize>();
    3 * entries(&network.reach) + entries(&network.cover.needs)
}

impl<'a> Builder<'a> {
    fn new(network: &'a Network, start: &[u32], names: Option<Names>) -> Self {
        let (problem, flow) = (&network.problem, Flow::new(network, start));
        let scale = if names.is_some() {
            1.0
        } else {
            network.mip_scale()
        };
        let mut model = Formulation::new(ObjectiveDirection::Maximisation, names);
        let terminals = (0..problem.sites())
            .map(|site| {
                let existing = problem.existing[site];
                let kind = variable()
                    .integer()
                    .min(existing)
                    .max(existing + problem.room(site).min(network.budget));
                model.variable(
                    Name::Site("terminals", site),
                    kind,
                    0.0,
                    f64::from(start[site]),
                )
            })
            .collect();
        let mut loads = vec![Expression::default(); problem.sites()];
        let mut shares = Vec::new();
        for (index, group) in network.groups.iter().enumerate() {
            let add = |&site: &u32| {
                let name = Name::Pair("share", group.zone, site as usize);
                let share = model.variable(
                    name,
                    variable().min(0).max(1),
                    group.demand * scale,
                    flow.share(index, site),
                );
                loads[site as usize].add_mul(group.demand, share);
                share
            };
            shares.push(group.sites.iter().map(add).collect());
        }
        Self {
            network,
            model,
            terminals,
            shares,
            loads,
        }
    }

    fn require_one_of(&mut self, name: Name, sites: impl Iterator<Item = usize>) {
        let terminals: Expression = sites.map(|site| self.terminals[site]).sum();
        self.model.require(name, terminals.geq(1));
    }

    fn every_zone_has_a_terminal_within_far(&mut self) {
        let (problem, far) = (&self.network.problem, self.network.radii.far_km);
        for zone in 0..problem.zones() {
            let within = (0..problem.sites())
                .filter(|&site| problem.km(zone, site) <= far && problem.is_usable(site));
            if within.clone().next().is_some() {
                self.require_one_of(Name::Zone("within_far", zone), within);
            }
        }
    }

    fn demand_is_met_once(&mut self) {
        for (group, shares) in self.network.groups.iter().zip(&self.shares) {
            let met: Expression = shares.iter().sum();
            self.model
                .require(Name::Zone("met_once", group.zone), met.leq(1));
        }
    }

    fn terminals_limit_the_load(&mut self) {
        for site in (0..self.loads.len()).filter(|&site| !self.network.reach[site].is_empty()) {
            // With almost no demand, HiGHS's tolerance would let a closed site meet it. One
            // terminal then meets it all, so the row says the same when the load is scaled up.
            let near = self.network.demand_near(site);
            let is_scaled = self.model.names.is_none() && (1e-300..1e-2).contains(&near);
            let overload = self.loads[site].clone() / if is_scaled { near } else { 1.0 }
                - self.terminals[site];
            self.model
                .require(Name::Site("capacity", site), overload.leq(0));
        }
    }

    fn budget_is_kept(&mut self) {
        let existing: u32 = self.network.problem.existing.iter().sum();
        let terminals: Expression = self.terminals.iter().sum();
        self.model.require(
            Name::Plain("budget"),
            terminals.leq(existing + self.network.budget),
        );
    }

    /// With 1.3 terminals' worth of demand close by, a site's second terminal adds only 0.3.
    fn last_terminal_meets_only_the_remainder(&mut self) {
        for site in 0..self.loads.len() {
            let near = self.network.demand_near(site);
            let (whole, remainder) = (near.floor(), near.fract());
            if (1e-4..0.99).contains(&remainder) && whole < 2.0 {
                let beyond = self.loads[site].clone() - remainder * self.terminals[site];
                self.model.require(
                    Name::Site("remainder", site),
                    beyond.leq(whole * (1.0 - remainder)),
                );
            }
        }
    }

    fn only_stations_serve(&mut self) {
        for (group, shares) in self.network.groups.iter().zip(&self.shares) {
            for (&site, &share) in group
                .sites
                .iter()
                .zip(shares)
                .filter(|_| group.demand < 1.0)
            {
                let name = Name::Pair("only_if_open", group.zone, site as usize);
                self.model
                    .require(name, (share - self.terminals[site as usize]).leq(0));
            }
        }
    }
}
