//! Set covering: the fewest new sites that put every zone within a radius of a station.

use good_lp::{Expression, ObjectiveDirection};

use super::super::clock::Clock;
use super::super::cover::{Aim, Cover};
use super::super::formulation::{Formulation, Name, Names};
use super::super::solution::Outcome;
use super::super::{Method, Options, Problem, p_median};
use crate::error::{Error, Result};
use crate::study::words::count;

pub(in crate::siting) fn solve(
    problem: &Problem,
    options: &Options,
    clock: &Clock,
) -> Result<Outcome> {
    let km = super::radius(options)?;
    let cover = Cover::new(problem, km);
    if !cover.exempt.is_empty() {
        let least = problem
            .nearest(&problem.usable())
            .into_iter()
            .fold(0.0, f64::max);
        let wider = if least.is_finite() {
            format!(
                "raise --cover-km to {}, or ",
                (least * 1000.0).ceil() / 1000.0
            )
        } else {
            String::new()
        };
        let message = format!(
            "set covering is infeasible: no site is within {km} km of {}",
            problem.listed(&cover.exempt)
        );
        return Err(Error::infeasible(
            message,
            format!("{wider}use --model max-cover, which may leave zones out"),
        ));
    }
    let (sites, bound, proof) = match options.settings.method {
        Method::Auto => {
            let found = cover
                .reduced(&mut Vec::new())
                .fewest(Aim::Least, &[], None, clock)?;
            (
                found.sites,
                found.at_least as f64,
                "branch and bound on the reduced model",
            )
        }
        Method::Milp => {
            let (own, start) = (problem.clone(), cover.greedy());
            let (sites, bound) =
                super::textbook::solve(problem, start, options, clock, move |start| {
                    formulation(&own, km, start, None)
                })?;
            (
                sites,
                bound.map_or(0.0, |bound| (bound - 1e-6).ceil()),
                super::textbook::PROOF,
            )
        }
    };
    let most = options
        .settings
        .stations
        .into_iter()
        .chain((options.terminals > 0).then_some(options.terminals))
        .min();
    if let Some(most) = most.filter(|&most| (most as usize) < sites.len()) {
        let found = if bound > f64::from(most) {
            "is infeasible"
        } else {
            "was not done in the time"
        };
        let message = format!(
            "set covering {found} with {}: the smallest cover found has {}",
            count(most as usize, "new station"),
            sites.len()
        );
        return Err(Error::infeasible(
            message,
            format!(
                "raise --terminals (and --stations, if set) to {}, or raise --cover-km",
                sites.len()
            ),
        ));
    }
    let sites = p_median::shortened(problem, sites, km, clock);
    let budget = options.terminals.max(sites.len() as u32);
    let terminals = p_median::deal::terminals(problem, &sites, budget);
    let notes = Vec::from_iter(p_median::deal::shortfall(
        problem, budget, &terminals, false,
    ));
    Ok(Outcome {
        notes,
        cover_km: Some(km),
        ..Outcome::new(terminals, sites.len() as f64, bound, proof)
    })
}

/// As models/set-cover.md states it.
pub(in crate::siting) fn formulation(
    problem: &Problem,
    km: f64,
    start: &[usize],
    names: Option<Names>,
) -> Formulation {
    let mut model = Formulation::new(ObjectiveDirection::Minimisation, names);
    let open = model.stations(problem, start, 1.0);
    for zone in 0..problem.zones() {
        let nearby: Expression = problem.within(zone, km).map(|site| open[site]).sum();
        model.require(Name::Zone("covered", zone), nearby.geq(1));
    }
    model
}
