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
use crate::control::Control;
use crate::error::{Error, Result};
use crate::evaluate::{Evaluation, Evaluator};
use crate::optimise::{
    Aim, Breach, ChargingDemand, CostModelBuilder, Coverage, Effort, Problem, Search, effort,
};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::siting::Status;
use crate::study::Layout;
use baselines::Baselines;

const NAME: &str = "planned";
/// The share of the effort that may go on other spends and the cost model's layout once the search has ended.
const OTHER_SPENDS: f64 = 0.08;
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
        own: &[(String, Layout)],
        write: ModelWriter,
        control: &Control,
    ) -> Result<Self> {
        super::require_one_dispatcher(scenario)?;
        let evaluator = &Evaluator::new(region, scenario, None)?;
        let problem = &problem(region, scenario, evaluator)?;
        let demand = ChargingDemand::learn(
            problem,
            evaluator,
            &control.within("learning where taxis need charge"),
        )?;
        let effort = Effort::new(&effort::PLAN, evaluator, scenario.refine.simulations);
        let mut search = Search::new(problem, evaluator, effort, &demand.ample);
        let mut model = CostModelBuilder::new(problem, scenario, &demand)?;
        let firsts = start_each_kind(&mut search, &mut model, control)?;

        proof::write(&model, write)?;
        let mut baselines = Baselines::new(problem, scenario, own);
        let start = search.leaders().first().map(|own| own.layout.clone());
        let prove = || proof::solve(&model, start.as_ref(), scenario, control);
        // With no layout yet, the model either finds one or says which limit stands in the way.
        let early = start.is_none().then(prove).transpose()?;
        let mut starts = baselines.starts(&firsts, &search, control);
        starts.extend(
            early
                .iter()
                .map(|own| search.descend(problem, &own.1, Aim::Repair, control)),
        );
        search.enter(&starts, control)?;
        if search.leaders().is_empty() {
            require_limits_kept(&search, scenario)?;
        }
        // The solves use one core each, so they run beside the search.
        let like = search.leaders()[0].layout.clone();
        let (searched, (solution, ())) = rayon::join(
            || search.run(0, control),
            || {
                (
                    early.map_or_else(prove, Ok),
                    baselines.prepare(&like, control),
                )
            },
        );
        searched?;
        let (solution, by_model) = solution?;
        require_limits_kept(&search, scenario)?;

        let spends = frontier::layouts(&mut search, control)?;
        let leader = search.leaders()[0].layout.clone();
        search.select(
            &[&spends[..], &[leader, by_model]].concat(),
            problem,
            OTHER_SPENDS,
            control,
        )?;
        let rivals = baselines.choose(&firsts, &mut search, control)?;

        let last = &control.within("measuring the plan").unstopped();
        let planned = confirm(&mut search, evaluator, control, last)?;
        let measure = |(_, layout): &(String, Layout)| {
            baselines::measure(layout, &planned, &search, evaluator, scenario, last)
        };
        let measured: Vec<Evaluation> = rivals
            .par_iter()
            .with_max_len(1)
            .map(measure)
            .collect::<Result<_>>()?;
        let mut entries = Vec::new();
        enter(&mut entries, NAME, planned, problem);
        for ((name, _), evaluation) in rivals.iter().zip(measured) {
            enter(&mut entries, name, evaluation, problem);
        }
        let mut advice = Advice::new(Recommendation::among(entries, true, scenario, last)?);
        let best = &advice.recommendation.best().clone();
        advice
            .cautions
            .extend(cautions::of(best, &demand, problem, scenario));

        let (probed, (frontier, reasons)) = rayon::join(
            || advice.probe(evaluator, scenario, control),
            || {
                rayon::join(
                    || Frontier::measure(&spends, best, &search, evaluator, control),
                    || reasons::of(best, &search, evaluator, control),
                )
            },
        );
        unless_stopped(probed, control)?;
        // Where the terminals bind, the plan says what more money would buy.
        advice
            .bottleneck
            .take_if(|own| matches!(own, Bottleneck::Terminals));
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

fn problem<'a>(
    region: &'a Region,
    scenario: &Scenario,
    evaluator: &Evaluator,
) -> Result<Problem<'a>> {
    let mut problem = Problem::new(region, evaluator);
    problem.kinds = Vec::from_iter(
        (0..region.operation.on_offer).filter(|&kind| problem.cars_by_fit(kind).0 > 0),
    );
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
    let by_model: Vec<Layout> = model
        .kinds
        .par_iter()
        .map(|&kind| model.layout_of_kind(kind, control))
        .collect();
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
    leaders
        .filter(|own| !own.is_overloaded())
        .for_each(|own| model.fit(own));
    Ok(layouts)
}

/// The search's leader on the reported replications. Those choose nothing, unless they show a
/// broken limit that the search did not: then the search goes on without that layout.
fn confirm(
    search: &mut Search,
    evaluator: &Evaluator,
    control: &Control,
    last: &Control,
) -> Result<Evaluation> {
    let mut rejected = Vec::new();
    loop {
        let leader = search.leaders()[0];
        let was_sound = search.problem.breach(leader).is_none();
        let is_known = rejected
            .iter()
            .any(|own: &Evaluation| own.layout == leader.layout);
        if is_known || rejected.len() == MOST_REJECTIONS || (!was_sound && !rejected.is_empty()) {
            return Ok(rejected.swap_remove(0));
        }
        let evaluation = evaluator.evaluate(&leader.layout, evaluator.reported(), last)?;
        let Some(breach) = search.problem.breach(&evaluation).filter(|_| was_sound) else {
            return Ok(evaluation);
        };
        search.reject_leader(breach);
        search.run(0, control)?;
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
    let is_closing = |own: &&Evaluation| {
        own.layout
            .stations()
            .any(|(site, _)| problem.sites()[site].hours.is_some())
    };
    let others = [
        scenario.plan.budget.map(|_| "--budget"),
        leaders
            .first()
            .is_some_and(is_closing)
            .then_some("the hours for which sites are open"),
    ];
    let others = Some(Vec::from_iter(others.into_iter().flatten()).join(", or "))
        .filter(|own| !own.is_empty());
    let others = others.unwrap_or("the sites' max_terminals and max_kw".to_owned());
    match leaders
        .first()
        .map_or(Some(Breach::NoTerminal), |own| problem.breach(own))
    {
        None | Some(Breach::Overloaded) => Ok(()),
        Some(Breach::MaxWaitMin) => {
            let allowed = leaders
                .iter()
                .filter(|own| problem.breach_by(&own.layout).is_none());
            let shortest = allowed
                .map(|own| own.wait_min().mean)
                .fold(f64::INFINITY, f64::min);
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
