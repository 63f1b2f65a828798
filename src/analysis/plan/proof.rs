//! The cost model's own answer. Its proof is about the model, not about the simulated cost.

use crate::analysis::Context;
use crate::error::{Error, Result};
use crate::evaluate::cost::DAYS_A_YEAR;
use crate::optimise::CostModelBuilder;
use crate::scenario::Scenario;
use crate::siting::Status;
use crate::siting::cost::{CostProblem, CostSolution};
use crate::study::Layout;

/// The model only gives the search a start, so a closer proof would not be worth its time.
const DEFAULT_GAP: f64 = 5e-3;

/// Is shown the model before it is solved, with the ids of its zones and its sites.
pub(crate) type ModelWriter<'a> = &'a dyn Fn(&CostProblem, [Vec<&str>; 2]) -> Result<()>;

/// What the cost model says, in money a year.
pub(crate) struct Proof {
    pub objective: f64,
    pub bound: f64,
    pub gap: f64,
    pub status: Status,
    pub method: &'static str,
    pub queue_factors: Vec<f64>,
    pub hour_value: f64,
    /// Of the recommended layout, which need not be the model's best. The hours are a day's.
    pub own_objective: f64,
    pub own_lost_hours: f64,
}

impl Proof {
    pub(super) fn new(
        model: &CostModelBuilder,
        solution: &CostSolution,
        recommended: &Layout,
    ) -> Self {
        let own = model.predict(&model.problem(), recommended);
        Self {
            objective: solution.best.cost * DAYS_A_YEAR,
            bound: solution.bound * DAYS_A_YEAR,
            gap: solution.gap(),
            status: solution.status,
            method: solution.proof,
            queue_factors: model.queue_factors.clone(),
            hour_value: model.hour,
            own_objective: own.cost * DAYS_A_YEAR,
            own_lost_hours: own.drive_hours + own.queue_hours,
        }
    }
}

pub(super) fn write(model: &CostModelBuilder, writer: ModelWriter) -> Result<()> {
    let region = model.region;
    let zone_id = |&zone: &usize| region.zones[zone].id.as_str();
    let zones = model.demand.zones.iter().map(zone_id);
    let sites = region.sites.iter().map(|site| site.id.as_str());
    writer(&model.problem(), [zones.collect(), sites.collect()])
}

/// The model's solution from a layout like `start`, and its layout.
pub(super) fn solve(
    model: &CostModelBuilder,
    start: Option<&Layout>,
    context: &Context,
) -> Result<(CostSolution, Layout)> {
    let (problem, scenario) = (model.problem(), context.scenario);
    let given_gap = scenario.is_given("gap").then_some(scenario.siting.gap);
    let (gap, seconds) = (given_gap.unwrap_or(DEFAULT_GAP), scenario.siting.time_limit);
    let solve_from = |choices| problem.solve(choices, gap, seconds, context.control);
    let choices = start.map_or(Vec::new(), |layout| model.start(&problem, layout));
    let mut solution = solve_from(choices)?;
    // A start can leave the model's local search stuck outside the limits.
    if solution.is_none() && start.is_some() {
        solution = solve_from(Vec::new())?;
    }
    let solution = solution.ok_or_else(|| infeasible(&problem, scenario))?;
    let layout = model.layout(&problem, &solution.best.choices);
    Ok((solution, layout))
}

fn infeasible(problem: &CostProblem, scenario: &Scenario) -> Error {
    let currency = &scenario.money.currency;
    let budget = currency.amount(problem.budget.unwrap_or(0.0));
    let smallest = problem.offers.iter().filter_map(|offers| offers.first());
    let cheapest = smallest.fold(f64::INFINITY, |least, offer| least.min(offer.price));
    let buys_a_station = problem.budget.is_none_or(|budget| cheapest <= budget);
    let cheapest = currency.amount(cheapest);
    let far_km = problem.budget.and(scenario.siting.far_km);
    match far_km.filter(|_| buys_a_station) {
        Some(far_km) => Error::infeasible(
            format!(
                "no layout was found that has a station within {far_km} km of every zone for {budget}"
            ),
            "raise --budget or --far-km",
        ),
        None if buys_a_station => Error::infeasible(
            "no layout was found that keeps the limits",
            "raise --budget, or the sites' max_terminals",
        ),
        None => Error::infeasible(
            format!("a budget of {budget} buys no station: the cheapest costs {cheapest}"),
            "raise --budget, or leave it out to find the best spend",
        ),
    }
}
