//! Why each site of a plan is there.

use rayon::prelude::*;

use super::unless_stopped;
use crate::analysis::{Context, glance, in_parallel, least_by, stress};
use crate::error::Result;
use crate::evaluate::metrics::YEARLY_COST;
use crate::evaluate::{Estimate, Evaluation};
use crate::optimise::{Problem, Search, effort};
use crate::study::{ChargerGroup, Layout};

const NAMED_ZONES: usize = 3;
/// A substitute is simulated only if a few runs could tell it: if it adds this many times the
/// interval of the plan's own cost.
const TELLING: f64 = 2.0;

pub(crate) struct Reason {
    pub site: usize,
    /// The zones that send it most taxis, with their sessions a day.
    pub zones: Vec<(usize, f64)>,
    /// What a year without it adds, once it is built. `None` where the rest are overloaded.
    pub loss: Option<Extra>,
    /// The best other site for its new terminals, and what building there adds in a year.
    pub substitute: Option<(usize, Extra)>,
}

/// What a change to the plan adds to its yearly cost.
pub(crate) struct Extra {
    /// The search's estimate is least sure where the change is large, so the largest changes are
    /// simulated instead.
    pub amount: Estimate,
    pub is_simulated: bool,
    layout: Layout,
    /// What the change leaves paid for, in money a year.
    sunk: f64,
}

/// In the order of the layout's sites.
pub(super) fn of(best: &Evaluation, search: &Search, context: &Context) -> Result<Vec<Reason>> {
    let (problem, prices) = (&search.problem, &best.prices);
    let groups = best.layout.groups(problem.sites());
    let near = search.neighbourhood(&best.layout);
    let extra = |sunk: f64, layout: Layout| Extra {
        amount: search.with_interval(search.estimate(&layout, &best.layout) + sunk),
        is_simulated: false,
        layout,
        sunk,
    };
    let reason = |(site, _): (usize, u32)| {
        let here = || (0..groups.len()).filter(|&group| groups[group].site == site);
        let mut flows = Vec::from_iter(here().flat_map(|group| near.zones(group)));
        flows.sort_by_key(|flow| flow.0);
        let zone = |same: &[(usize, f64)]| (same[0].0, same.iter().map(|flow| flow.1).sum::<f64>());
        let mut zones = Vec::from_iter(flows.chunk_by(|a, b| a.0 == b.0).map(zone));
        zones.sort_by(|a, b| b.1.total_cmp(&a.1));
        zones.truncate(NAMED_ZONES);

        let rest = stress::without(best, site)
            .filter(|rest| !best.is_overloaded() && search.seems_to_sustain(rest));
        let sunk = |rest: &Layout| (best.cost - prices.building(rest)) * prices.annuity;
        let moved = |to: usize| Some((to, extra(0.0, moved(&groups, site, to, problem)?)));
        let new = |group: usize| groups[group].new_terminals(problem.sites()).max(1);
        let others = here().flat_map(|group| near.substitutes(group, new(group)));
        Reason {
            site,
            zones,
            loss: rest.map(|rest| extra(sunk(&rest), rest)),
            substitute: least_by(others.filter_map(moved), |(_, extra)| extra.amount.mean),
        }
    };
    let stations = Vec::from_iter(best.layout.stations());
    let mut reasons: Vec<Reason> = stations.into_par_iter().map(reason).collect();

    let noise = best.estimate(&YEARLY_COST).ci95.unwrap_or(f64::INFINITY);
    let mut largest: Vec<&mut Extra> = Vec::new();
    for reason in &mut reasons {
        let substitute = reason.substitute.as_mut().map(|(_, extra)| extra);
        largest.extend(&mut reason.loss);
        largest.extend(substitute.filter(|extra| extra.amount.mean > TELLING * noise));
    }
    largest.sort_by(|a, b| b.amount.mean.total_cmp(&a.amount.mean));
    largest.truncate(effort::LOSSES.runs(best.work()) / effort::GLANCE.runs(best.work()));
    let control = &context.control.within("losing each station");
    let simulate = |extra: &mut Extra| {
        let changed = glance(&context.evaluator, &extra.layout, control)?;
        extra.amount = changed.extra_cost(best);
        extra.amount.mean += extra.sunk;
        extra.is_simulated = true;
        Ok(changed.is_overloaded().then_some(changed.layout))
    };
    let overloaded = unless_stopped(in_parallel(largest, simulate), control)?;
    for Reason { loss, .. } in &mut reasons {
        loss.take_if(|loss| overloaded.contains(&Some(loss.layout.clone())));
    }
    Ok(reasons)
}

/// The layout with one site's new terminals at a free site, if there are any and they keep the limits.
fn moved(groups: &[ChargerGroup], from: usize, to: usize, problem: &Problem) -> Option<Layout> {
    let (sites, mut moved) = (problem.sites(), groups.to_vec());
    for (position, group) in groups.iter().enumerate().filter(|own| own.1.site == from) {
        let terminals = group.new_terminals(sites);
        (terminals <= problem.room(&moved, to, group.charger)).then_some(())?;
        moved[position].terminals -= terminals;
        moved.push(ChargerGroup {
            site: to,
            terminals,
            ..*group
        });
    }
    let layout = Layout::of_groups(sites, &moved);
    (layout.terminals[to] > 0 && problem.breach_by(&layout).is_none()).then_some(layout)
}
