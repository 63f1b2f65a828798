//! The demand-based model: meet the most demand from terminals close by, and leave no zone far
//! from one.

mod anneal;
mod bound;
mod flow;
mod mip;
mod moves;
mod network;
#[cfg(test)]
mod tests;
mod tie_break;
mod tree;
mod valuation;

use std::sync::Arc;
use std::time::Duration;

use super::clock::{Clock, GRACE};
use super::cover::Smallest;
use super::formulation::{Formulation, Names, check_size};
use super::highs::{Findings, Job};
use super::options::USUAL_WORK;
use super::race::{Finish, Runner, race};
use super::radii::affordable_far;
use super::solution::Outcome;
use super::{Method, Options, Problem, Radii, SMALL_PAIRS};
use crate::error::{Error, Result};
use crate::study::words::count;
use anneal::Annealer;
use bound::Relaxation;
use moves::Plan;
use network::Network;

const BY_TOTALS: &str = "the sum of the demand in reach, or of the terminals";
const BY_PRICES: &str = "the Lagrangian bound";
const BY_TEXTBOOK: &str = "HiGHS on the textbook model";
const BY_HIGHS: &str = "HiGHS on the tightened model";

/// Beyond this size, HiGHS would not finish its first relaxation in any usual time limit.
const MOST_NONZEROS: usize = 3_000_000;
/// HiGHS cannot be stopped on a count within its first relaxation, which takes seconds beyond this size.
const MOST_COUNTED_NONZEROS: usize = 100_000;

/// A solve works for longer while its gap is wider than this.
const WIDE_GAP: f64 = 0.005;

/// The best layout found, and what is known of the best possible.
struct Proven {
    terminals: Vec<u32>,
    met: f64,
    bound: f64,
    proof: &'static str,
}

pub(super) fn solve(problem: &Problem, options: &Options, clock: &Clock) -> Result<Outcome> {
    let is_textbook = options.settings.method == Method::Milp;
    let network = Arc::new(Network::new(problem, options, !is_textbook));
    if is_textbook {
        check_size(problem, network.radii.close_km)?;
    }
    let first = first_plan(&network, clock)?;
    let is_small = problem.zones() * problem.sites() <= SMALL_PAIRS;
    let gap = options.gap_for(problem);
    let early = clock.keeping_back((clock.left() / 20).min(Duration::from_millis(500)));
    let mut annealer = Annealer::new(first, gap, &early);
    let work = options.work.filter(|_| !is_textbook && !is_small);
    let proven = match is_textbook {
        true => by_textbook(&network, &mut annealer, gap, &early)?,
        false => by_auto(&network, &mut annealer, gap, work, &early),
    };
    let mut plan = Plan::new(&network, &proven.terminals);
    let last = clock.with_at_least(GRACE);
    plan.fill_budget(&last);
    let terminals = tie_break::shorten(plan, 1.0, &last);
    let mut notes = notes(&network, options);
    if last.is_up() && annealer.is_done() {
        notes.push("The time limit cut short the search for a shorter mean distance.".to_owned());
    }
    let objective = Plan::new(&network, &terminals).flow.met();
    Ok(Outcome {
        was_counted: work.is_some() && !early.is_up(),
        notes,
        terminals,
        objective,
        bound: proven.bound.max(objective),
        proof: proven.proof,
        radii: Some(network.radii),
        cover_km: None,
        demand_total: Some(network.total),
        exempt_zones: network.cover.exempt.clone(),
    })
}

pub(super) fn solve_heuristic(
    problem: &Problem,
    options: &Options,
    clock: &Clock,
) -> Result<Vec<u32>> {
    let network = Network::new(problem, options, true);
    let mut annealer = Annealer::new(first_plan(&network, clock)?, 0.0, clock);
    annealer.finish_cycle();
    Ok(tie_break::shorten(
        Plan::new(&network, &annealer.best),
        0.2,
        clock,
    ))
}

pub(super) fn named_formulation(problem: &Problem, options: &Options) -> Result<Formulation> {
    let network = Network::new(problem, options, false);
    check_size(problem, network.radii.close_km)?;
    Ok(mip::textbook(
        &network,
        &problem.existing,
        Some(Names::of(problem)),
    ))
}

/// Terminals that keep the far rule, and then the rest of the budget where each meets most.
fn first_plan<'a>(network: &'a Network, clock: &Clock) -> Result<Plan<'a>> {
    let smallest = network.cover.smallest(network.budget as usize, clock)?;
    if smallest.sites.len() > network.budget as usize {
        return Err(explain(network, &smallest));
    }
    let mut terminals = network.problem.existing.clone();
    smallest.sites.iter().for_each(|&site| terminals[site] += 1);
    let mut plan = Plan::new(network, &terminals);
    plan.fill_budget(&clock.with_at_least(GRACE));
    Ok(plan)
}

fn explain(network: &Network, smallest: &Smallest) -> Error {
    let (Radii { far_km, .. }, budget) = (network.radii, network.budget as usize);
    let wider = match affordable_far(&network.problem, far_km, budget) {
        Some(far) => format!(
            "or keep {} and raise --far-km to {far}",
            count(budget, "terminal")
        ),
        None => format!(
            "as no wider --far-km was found to do with {}",
            count(budget, "terminal")
        ),
    };
    Error::infeasible(
        format!(
            "the demand model is infeasible: {} cannot put one within {far_km} km of every zone \
             that has a site so near, which takes {} terminals",
            count(budget, "new terminal"),
            smallest.describe()
        ),
        format!("raise --terminals to {}, {wider}", smallest.sites.len()),
    )
}

fn by_textbook(
    network: &Arc<Network>,
    annealer: &mut Annealer,
    gap: f64,
    clock: &Clock,
) -> Result<Proven> {
    annealer.finish_cycle();
    let (own, start) = (Arc::clone(network), annealer.best.clone());
    let job = Job::start(start.len(), gap, clock, move || {
        mip::textbook(&own, &start, None)
    });
    let findings = job.wait(clock, |findings| {
        annealer.report(findings);
        false
    });
    findings.failure.clone().map_or(Ok(()), Err)?;
    Ok(Proven::of(annealer, BY_TOTALS).with(network, &findings, 0.0, BY_TEXTBOOK))
}

/// With `work`, in nominal seconds, it ends there if it has not reached the gap.
fn by_auto(
    network: &Network,
    annealer: &mut Annealer,
    gap: f64,
    work: Option<f64>,
    clock: &Clock,
) -> Proven {
    let mut proof = BY_TOTALS;
    if annealer.is_done() {
        return Proven::of(annealer, proof);
    }
    let met = annealer.met;
    let (mut relaxation, ()) = rayon::join(
        || Relaxation::new(network, met, gap, clock),
        || (0..3).for_each(|_| annealer.finish_cycle()),
    );
    // A better layout both steers the prices and rules out more sites.
    relaxation.lower(annealer.met, gap, 200, clock);
    if relaxation.bound() < annealer.bound {
        (annealer.bound, proof) = (relaxation.bound(), BY_PRICES);
    }
    if annealer.is_done() {
        return Proven::of(annealer, proof);
    }
    let wide = gap.max(WIDE_GAP);
    let is_wide = |met: f64, bound: f64| bound > met * (1.0 + wide);
    // However long it may search, a wide gap gets its turn at the tree.
    let first_work = work.or(is_wide(annealer.met, annealer.bound).then_some(USUAL_WORK));
    let (mut first, is_finished) = finish(&relaxation, annealer, proof, gap, first_work, clock);
    if is_finished {
        return first;
    }
    if is_wide(first.met, first.bound) {
        tree::improve(&relaxation, &mut first, wide, clock);
    }
    if first_work == work || first.bound <= first.met * (1.0 + gap) || clock.is_up() {
        return first;
    }
    annealer.bound = first.bound;
    let (mut later, _) = finish(&relaxation, annealer, first.proof, gap, None, clock);
    if first.met > later.met {
        (later.met, later.terminals) = (first.met, first.terminals);
    }
    later
}

/// Anneals beside HiGHS, which has what the relaxation leaves. Also says whether either reached the gap.
fn finish(
    relaxation: &Relaxation,
    annealer: &mut Annealer,
    proof: &'static str,
    gap: f64,
    work: Option<f64>,
    clock: &Clock,
) -> (Proven, bool) {
    let at_start = Proven::of(annealer, proof);
    let core = Arc::new(
        relaxation
            .network
            .narrowed(&relaxation.room, &annealer.best),
    );
    let size = mip::nonzeros(&core);
    if size > work.map_or(MOST_NONZEROS, |_| MOST_COUNTED_NONZEROS) {
        annealer.run_until(work);
        return (Proven::of(annealer, proof), annealer.is_done());
    }
    let (own, start) = (Arc::clone(&core), annealer.best.clone());
    let finish = race(annealer, size, work, clock, |most_iterations| {
        Job::start(start.len(), gap, clock, move || {
            let mut model = mip::tightened(&own, &start).ending_after(most_iterations);
            model.wide_gap = WIDE_GAP;
            model
        })
    });
    let with = |ours: Proven, findings| ours.with(&core, findings, relaxation.dropped, BY_HIGHS);
    match &finish {
        Finish::Own => (Proven::of(annealer, proof), true),
        Finish::Highs(findings) => (with(at_start, findings), true),
        Finish::Neither(findings) => (with(Proven::of(annealer, proof), findings), false),
    }
}

impl Proven {
    fn of(annealer: &Annealer, proof: &'static str) -> Self {
        Self {
            terminals: annealer.best.clone(),
            met: annealer.met,
            bound: annealer.bound,
            proof,
        }
    }

    /// Takes HiGHS's layout and its bound, where each is the better. `dropped` bounds the layouts that its model left out.
    fn with(
        mut self,
        model: &Network,
        findings: &Findings,
        dropped: f64,
        proof: &'static str,
    ) -> Self {
        let theirs = findings
            .sites
            .as_ref()
            .map(|terminals| (Plan::new(model, terminals).flow.met(), terminals));
        if let Some((met, terminals)) = theirs.filter(|theirs| theirs.0 > self.met) {
            (self.met, self.terminals) = (met, terminals.clone());
        }
        let bound = match findings.proves(self.met * model.mip_scale()) {
            true => Some(self.met),
            false => findings.bound.map(|bound| bound / model.mip_scale()),
        };
        if let Some(bound) = bound
            .map(|bound| bound.max(dropped))
            .filter(|&bound| bound < self.bound || findings.is_complete)
        {
            (self.bound, self.proof) = (bound.min(self.bound), proof);
        }
        self
    }
}

fn notes(network: &Network, options: &Options) -> Vec<String> {
    let Radii { close_km, far_km } = network.radii;
    let mut notes = Vec::new();
    if network.budget < options.terminals {
        notes.push(format!(
            "Only {} of the {} terminals fit within the sites' max_terminals or max_kw.",
            network.budget, options.terminals
        ));
    }
    if network.groups.is_empty() {
        notes.push(format!(
            "No demand lies within {close_km} km of a site, so distance alone chose this layout."
        ));
    }
    if close_km > far_km {
        notes.push(format!("The close radius ({close_km} km) is wider than the far one ({far_km} km): were they swapped?"));
    }
    notes
}
