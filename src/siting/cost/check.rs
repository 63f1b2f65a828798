//! Rechecks a solution of the cost model from the problem alone. It shares no code with the solver.

use super::{CostProblem, CostSolution};

const TOLERANCE: f64 = 1e-6;

pub(super) fn recheck(problem: &CostProblem, solution: &CostSolution) -> Result<(), String> {
    let ensure = |holds: bool, fault: &str| if holds { Ok(()) } else { Err(fault.to_owned()) };
    let (choices, mut levels) = (&solution.best.choices, vec![0; problem.offers.len()]);
    choices.iter().for_each(|&(site, _)| levels[site] += 1);
    ensure(
        levels.iter().all(|&levels| levels <= 1),
        "a site has two levels",
    )?;
    ensure(
        levels
            .iter()
            .zip(&problem.must_open)
            .all(|(&levels, &must)| levels == 1 || !must),
        "an existing station is gone",
    )?;
    ensure(
        problem
            .covers
            .iter()
            .all(|cover| cover.iter().any(|&site| levels[site] == 1)),
        "it breaks the far rule",
    )?;
    let offers = || {
        choices
            .iter()
            .map(|&(site, offer)| &problem.offers[site][offer])
    };
    let price: f64 = offers().map(|offer| offer.price).sum();
    ensure(
        problem
            .budget
            .is_none_or(|budget| price <= budget * (1.0 + TOLERANCE)),
        "it is over the budget",
    )?;

    let (mut cost, mut loads) = (
        offers().map(|offer| offer.daily).sum::<f64>(),
        vec![0.0; choices.len()],
    );
    for (zone, &sessions) in problem.sessions.iter().enumerate() {
        let flows = solution.best.of_zone(zone);
        let is_whole =
            (flows.iter().sum::<f64>() - sessions).abs() <= TOLERANCE * sessions.max(1.0);
        ensure(
            is_whole && flows.iter().all(|&flow| flow > -TOLERANCE),
            "a zone's sessions do not add up",
        )?;
        cost += flows[choices.len()] * problem.unmet;
        for ((&(site, _), &flow), load) in choices
            .iter()
            .zip(flows)
            .zip(&mut loads)
            .filter(|((_, flow), _)| **flow > 1e-9)
        {
            cost += flow * problem.drives[zone * problem.offers.len() + site];
            *load += flow;
        }
    }
    for (offer, mut load) in offers().zip(loads) {
        for piece in &offer.level.pieces {
            cost += piece.slope * load.clamp(0.0, piece.width);
            load -= piece.width;
        }
        ensure(load <= TOLERANCE, "a station is over its capacity")?;
    }
    let objective = solution.best.cost;
    ensure(
        (cost - objective).abs() <= TOLERANCE * cost.max(1.0),
        &format!("its objective is {cost}, not {objective}"),
    )?;
    ensure(solution.bound <= objective, "it beats its own bound")
}
