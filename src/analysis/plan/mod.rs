//! What to build, where and for how much: the search, with every choice left open.

mod baselines;
mod cautions;
mod frontier;
mod proof;
mod reasons;

use std::sync::Arc;

use rayon::prelude::*;

pub(crate) use baselines::EXISTING;
pub(crate) use frontier::{Frontier, Spend};
pub(crate) use proof::{ModelWriter, Proof};
pub(crate) use reasons::{Extra, Reason};

use super::advice::Advice;
use super::bottleneck::Bottleneck;
use super::recommendation::{Recommendation, enter};
use super::{Context, Named, in_parallel};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::evaluate::Evaluation;
use crate::optimise::{
    Aim, Breach, ChargingDemand, CostModelBuilder, Coverage, Effort, Problem, Search, effort,
};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::siting::Status;
use crate::study::Layout;
use baselines::Baselines;

pub(crate) const PLANNED: &str = "planned";
/// The share of the effort that may go on other spends and the cost model's layout once the search has ended.
const OTHER_SPENDS: f64 = 0.08;
/// After a wait that was too long, the search aims at this share of the limit on the reported runs.
const QUICKER: f64 = 0.9;
/// How many leaders in a row may break a limit on the reported runs before one is kept all the same.
const MOST_REJECTIONS: usize = 4;

pub(crate) struct Plan {
    /// Its entries are the planned layout, and then the baselines.
    pub advice: Advice,
    pub frontier: Frontier,
    pub proof: Proof,
    pub reasons: Vec<Reason>,
    pub simulations: usize,
    pub was_cut_short: bool,
}

impl Plan {
    /// `own` are the planner's own layouts, with their names. After a stop it still measures the
    /// best layout so far and its baselines.
    pub fn run(
        region: &Region,
        scenario: &Scenario,
        own: &[Named],
        write: ModelWriter,
        control: &Control,
    ) -> Result<Self> {
        super::require_one_dispatcher(scenario)?;
        let context = &Context::new(region, scenario, control)?;
        let (evaluator, problem) = (&context.evaluator, &problem(context)?);
        let learning = &control.within("learning where taxis need charge");
        let demand = ChargingDemand::learn(problem, evaluator, learning)?;
        let effort = Effort::new(&effort::PLAN, evaluator, scenario.refine.simulations);
        let mut search = Search::new(problem, evaluator, effort, &demand.ample);
        let mut model = CostModelBuilder::new(problem, scenario, &demand)?;
        let firsts = start_each_kind(&mut search, &mut model, control)?;

        proof::write(&model, write)?;
        let mut baselines = Baselines::new(problem, scenario, own);
        let start = search.leaders().first().map(|best| best.layout.clone());
        let prove = || proof::solve(&model, start.as_ref(), context);
        // With no layout yet, the model either finds one or says which limit stands in the way.
        let early = start.is_none().then(prove).transpose()?;
        let mut starts = baselines.starts(&firsts, &search, control);
        if let Some((_, layout)) = &early {
            starts.push(search.descend(problem, layout, Aim::Repair, control));
        }
        search.enter(&starts, control)?;
        if search.leaders().is_empty() {
            require_limits_kept(&search, scenario)?;
        }
        // The solves use one core each, so they run beside the search.
        let like = search.leaders()[0].layout.clone();
        let solve = || {
            let solved = early.map_or_else(prove, Ok);
            baselines.prepare(&like, control);
            solved
        };
        let (searched, solved) = rayon::join(|| search.run(0, control), solve);
        searched?;
        let (solution, by_model) = solved?;
        require_limits_kept(&search, scenario)?;

        let spends = frontier::layouts(&mut search, control)?;
        let leader = search.leaders()[0].layout.clone();
        let finalists = [&spends[..], &[leader, by_model]].concat();
        search.select(&finalists, problem, OTHER_SPENDS, control)?;
        let rivals = baselines.choose(&firsts, &mut search, control)?;

        let last = &control.within("measuring the plan").unstopped();
        let planned = confirm(&mut search, context, last)?;
        let measured = in_parallel(&rivals, |(_, layout)| {
            baselines::measure(layout, &planned, &search, context, last)
        })?;
        let mut entries = Vec::new();
        enter(&mut entries, PLANNED, planned, problem);
        for ((name, _), evaluation) in rivals.iter().zip(measured) {
            enter(&mut entries, name, evaluation, problem);
        }
        let mut advice = Advice::new(Recommendation::among(entries, true, scenario, last)?);
        let best = &advice.recommendation.best().clone();
        let cautions = cautions::of(best, &demand, problem, scenario);
        advice.cautions.extend(cautions);

        let frontier = || Frontier::measure(&spends, best, &search, context);
        let reasons = || reasons::of(best, &search, context);
        let (probed, (frontier, reasons)) =
            rayon::join(|| advice.probe(context), || rayon::join(frontier, reasons));
        unless_stopped(probed, control)?;
        // Where the terminals bind, the plan says what more money would buy.
        if matches!(advice.bottleneck, Some(Bottleneck::Terminals)) {
            advice.bottleneck = None;
        }
        Ok(Self {
            proof: Proof::new(&model, &solution, &best.layout),
            frontier: frontier?,
            reasons: reasons?,
            simulations: search.simulations(),
            was_cut_short: control.is_stopped() || solution.status == Status::TimeLimit,
            advice,
        })
    }
}

fn problem<'a>(context: &Context<'a>) -> Result<Problem<'a>> {
    let (region, scenario) = (context.region, context.scenario);
    let mut problem = Problem::new(region, &context.evaluator);
    let is_usable = |&kind: &usize| problem.cars_by_fit(kind).0 > 0;
    problem.kinds = (0..region.operation.on_offer).filter(is_usable).collect();
    (problem.budget, problem.max_wait_min) = (scenario.plan.budget, scenario.plan.max_wait_min);
    problem.coverage = Arc::new(Coverage::new(region, scenario.siting.far_km, None)?);
    Ok(problem)
}

/// Enters the best layout of each kind of terminal alone, whatever the cost model thinks of that
/// kind, and fits the model to their runs. Returns those layouts.
fn start_each_kind(
    search: &mut Search,
    model: &mut CostModelBuilder,
    control: &Control,
) -> Result<Vec<Layout>> {
    let control = &control.within("planning for each kind of terminal");
    let of_kind = |&kind: &usize| model.layout_of_kind(kind, control);
    let by_model: Vec<Layout> = model.kinds.par_iter().map(of_kind).collect();
    let edited = |(&kind, layout): (&usize, &Layout)| {
        let mut alone = search.problem.clone();
        if alone.cars_by_fit(kind).1 == 0 {
            alone.kinds = vec![kind];
        }
        search.descend(&alone, layout, Aim::Cost(1.0), control)
    };
    let mut layouts = Vec::from_iter(model.kinds.iter().zip(&by_model).map(edited));
    layouts.retain(|layout| search.problem.breach_by(layout).is_none());
    search.enter(&layouts, control)?;
    // The best is fitted last, so that it sets the worth of an hour.
    let leaders = search.leaders().into_iter().rev();
    for leader in leaders.filter(|leader| !leader.is_overloaded()) {
        model.fit(leader);
    }
    Ok(layouts)
}

/// The search's leader on the reported replications. Those choose nothing, unless they show a
/// broken limit that the search did not: then the search goes on without that layout.
fn confirm(search: &mut Search, context: &Context, last: &Control) -> Result<Evaluation> {
    let evaluator = &context.evaluator;
    let (limits, mut rejected) = (search.problem.clone(), Vec::<Evaluation>::new());
    loop {
        let leader = search.leaders()[0];
        let was_sound = limits.breach(leader).is_none();
        let is_known = rejected.iter().any(|past| past.layout == leader.layout);
        if is_known || rejected.len() == MOST_REJECTIONS || (!was_sound && !rejected.is_empty()) {
            return Ok(rejected.swap_remove(0));
        }
        let evaluation = evaluator.evaluate(&leader.layout, evaluator.reported(), last)?;
        let Some(breach) = limits.breach(&evaluation).filter(|_| was_sound) else {
            return Ok(evaluation);
        };
        if let (Breach::MaxWaitMin, Some(limit)) = (breach, limits.max_wait_min) {
            // A layout much like this one would fail on the same runs, so the next must be clearly quicker.
            let share = QUICKER * limit / evaluation.wait_min().mean;
            search.problem.max_wait_min = Some(share * leader.wait_min().mean);
        }
        search.reject_leader(breach);
        search.run(0, context.control)?;
        rejected.push(evaluation);
    }
}

/// A stop is no failure: the step then has nothing to give.
fn unless_stopped<T: Default>(outcome: Result<T>, control: &Control) -> Result<T> {
    outcome.or_else(|error| control.is_stopped().then(T::default).ok_or(error))
}

/// Fails where the best layout breaks a limit that the user set.
fn require_limits_kept(search: &Search, scenario: &Scenario) -> Result<()> {
    let (problem, leaders) = (&search.problem, search.leaders());
    let best = leaders.first();
    let closes = |(site, _): (usize, u32)| problem.sites()[site].hours.is_some();
    let is_closing = |leader: &&Evaluation| leader.layout.stations().any(closes);
    let others = match (scenario.plan.budget, best.is_some_and(is_closing)) {
        (Some(_), true) => "--budget, or the hours for which sites are open",
        (Some(_), false) => "--budget",
        (None, true) => "the hours for which sites are open",
        (None, false) => "the sites' max_terminals and max_kw",
    };
    match best.map_or(Some(Breach::NoTerminal), |best| problem.breach(best)) {
        None | Some(Breach::Overloaded) => Ok(()),
        Some(Breach::MaxWaitMin) => {
            let is_allowed = |leader: &&Evaluation| problem.breach_by(&leader.layout).is_none();
            let allowed = leaders.into_iter().filter(is_allowed);
            let waits = allowed.map(|leader| leader.wait_min().mean);
            let shortest = waits.fold(f64::INFINITY, f64::min);
            Err(Error::infeasible(
                format!(
                    "no layout was found with a mean wait of at most {} min: the shortest was {shortest:.1} min",
                    problem.max_wait_min.unwrap_or(0.0)
                ),
                format!("raise --max-wait-min, or {others}"),
            ))
        }
        Some(_) => Err(Error::infeasible(
            "no layout was found that keeps the limits and gives every car a terminal that it can use",
            format!("raise {others}"),
        )),
    }
}
