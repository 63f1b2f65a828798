//! Solving the cost model in turn with the simulator, and for other budgets.

use super::costing::Costing;
use super::field::Field;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::evaluate::score::Score;
use crate::scenario::Scenario;
use crate::siting::cost::{Assignment, Choice, CostProblem, CostSolution};
use crate::study::Layout;

/// The rounds of fitting, and the most while the model promises more than the simulator gives.
const ROUNDS: (usize, usize) = (2, 6);
/// The queue factor grows by this much after such a round.
const CAUTION: f64 = 1.5;
const DEFAULT_GAP: f64 = 1e-3;
/// The frontier has these shares of the best spend as budgets. The model spends no more than pays,
/// so it is also given building at these shares of its cost.
const BUDGETS: [f64; 4] = [0.65, 0.8, 0.9, 1.3];
const CHEAPER: [f64; 3] = [0.65, 0.4, 0.2];
const BISECTIONS: usize = 5;

/// `None` where no layout was found that keeps the budget and the far rule.
fn sketch(problem: &CostProblem, start: &[Choice], control: &Control) -> Option<Assignment> {
    let sound = |start: &[Choice]| {
        Some(problem.sketch(start.to_vec(), control))
            .filter(|own| problem.breach(&own.choices) == (0, 0.0))
    };
    sound(start).or_else(|| sound(&[]))
}

/// Returns the last layout, to start from. Where a rush is short, long charges queue less than
/// Erlang has it and quick ones more, so each kind is first fitted alone.
pub(super) fn fit(
    costing: &mut Costing,
    field: &mut Field,
    control: &Control,
) -> Result<Vec<Choice>> {
    let all = costing.kinds.clone();
    for &kind in all
        .iter()
        .filter(|_| all.len() > 1)
        .take_while(|_| !control.is_stopped())
    {
        costing.kinds = vec![kind];
        fit_in_rounds(costing, field, control)?;
    }
    costing.kinds = all;
    fit_in_rounds(costing, field, control)
}

fn fit_in_rounds(
    costing: &mut Costing,
    field: &mut Field,
    control: &Control,
) -> Result<Vec<Choice>> {
    let mut start = costing.start(&costing.problem(), &costing.lesson.ample.layout);
    for round in 1..=ROUNDS.1 {
        let (problem, control) = (
            costing.problem(),
            control.within(format!("fitting the queues, round {round}")),
        );
        let Some(found) = sketch(&problem, &start, &control) else {
            return Ok(Vec::new());
        };
        let score = field.enter(
            &costing.layout(&problem, &found.choices),
            &control.clone().unstopped(),
        )?;
        let is_short = found.unmet() > 1e-6;
        // A fit would undo the caution of earlier rounds.
        if !score.is_overloaded() && !is_short && round <= ROUNDS.0 {
            costing.fit(&problem, &score, if round == 1 { 1.0 } else { 0.5 });
        }
        let was_rash = !is_short && field.faults(&score).contains(&true);
        if was_rash {
            costing.scale_queues(&score, CAUTION);
        }
        start = found.choices;
        if control.is_stopped() || is_short || (round >= ROUNDS.0 && !was_rash) {
            break;
        }
    }
    Ok(start)
}

pub(super) fn prove(
    problem: &CostProblem,
    start: Vec<Choice>,
    scenario: &Scenario,
    control: &Control,
) -> Result<CostSolution> {
    let gap = if scenario.is_given("gap") {
        scenario.siting.gap
    } else {
        DEFAULT_GAP
    };
    problem.solve(start, gap, scenario.siting.time_limit, control)?.ok_or_else(|| {
        let currency = &scenario.money.currency;
        let budget = currency.amount(problem.budget.unwrap_or(0.0));
        let cheapest = problem.offers.iter().filter_map(|offers| Some(offers.first()?.price)).fold(f64::INFINITY, f64::min);
        match scenario.siting.far_km.filter(|_| problem.budget.is_some_and(|budget| cheapest <= budget)) {
            Some(far_km) => Error::infeasible(format!("no layout was found that has a station within {far_km} km of every zone for {budget}"), "raise --budget or --far-km"),
            None => Error::infeasible(format!("a budget of {budget} buys no station: the cheapest costs {}", currency.amount(cheapest)), "raise --budget, or leave it out to find the best spend"),
        }
    })
}

/// Layouts of the kinds that `best` has, for less money and for more, whatever the planner's own
/// budget and limit on the wait. Under a budget, more money may also buy any other kind.
pub(super) fn frontier(costing: &Costing, best: &Score, control: &Control) -> Vec<Layout> {
    let mut costing = costing.with_any_wait();
    let whole = costing.problem();
    let start = costing.start(&whole, &costing.lesson.ample.layout);
    let larger = whole
        .budget
        .into_iter()
        .flat_map(|budget| [Some(1.5 * budget), Some(2.25 * budget), None]);
    let mut layouts = Vec::from_iter(larger.filter_map(|budget| {
        let own = CostProblem {
            budget,
            ..whole.clone()
        };
        Some(costing.layout(&own, &sketch(&own, &start, control)?.choices))
    }));
    let builds = |kind: usize| {
        best.stations
            .iter()
            .any(|own| own.group.charger == kind && own.group.new_terminals(&best.prices.sites) > 0)
    };
    costing
        .kinds
        .retain(|&kind| best.cost == 0.0 || builds(kind));
    let problem = CostProblem {
        budget: None,
        ..costing.problem()
    };
    let start = &costing.start(&problem, &best.layout);
    let control = &control.within("trying other budgets");
    let limited = BUDGETS.map(|share| CostProblem {
        budget: Some(share * best.cost),
        ..problem.clone()
    });
    let cheaper = CHEAPER.map(|share| {
        let mut own = problem.clone();
        own.offers
            .iter_mut()
            .flatten()
            .for_each(|offer| offer.daily *= share);
        own
    });
    let layout =
        |own: &CostProblem| Some(costing.layout(own, &sketch(own, start, control)?.choices));
    layouts.extend(limited.iter().chain(&cheaper).filter_map(layout));
    layouts.sort();
    layouts.dedup();
    layouts
}

/// The cheapest layout found that sustains the fleet, where the budget does not.
pub(super) fn least_that_sustains(
    costing: &Costing,
    field: &mut Field,
    control: &Control,
) -> Result<Option<Layout>> {
    let (mut problem, control) = (
        costing.problem(),
        &control.within("finding the least budget"),
    );
    let Some(mut too_little) = problem.budget.take() else {
        return Ok(None);
    };
    let (mut start, mut least) = (costing.start(&problem, &costing.lesson.ample.layout), None);
    for _ in 0..=BISECTIONS {
        let found = sketch(&problem, &start, control).filter(|found| found.unmet() <= 1e-6);
        let layout = found
            .as_ref()
            .map(|found| costing.layout(&problem, &found.choices));
        let score = layout
            .map(|layout| field.enter(&layout, control))
            .transpose()?;
        match (
            found.zip(score).filter(|(_, score)| !score.is_overloaded()),
            problem.budget,
        ) {
            (Some((found, score)), _) => (start, least) = (found.choices, Some(score.layout)),
            (None, Some(tried)) => too_little = tried,
            (None, None) => break,
        }
        problem.budget = Some(too_little.midpoint(problem.price(&start)));
    }
    Ok(least)
}
