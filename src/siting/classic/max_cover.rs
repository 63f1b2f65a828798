//! Maximal covering: the p sites that put the most weight within a radius of a station.
//!
//! It is solved as a P-median in which a zone pays its weight if no station is that near.

use good_lp::{Expression, ObjectiveDirection, variable};

use super::super::clock::Clock;
use super::super::formulation::{Formulation, Name, Names};
use super::super::gap::ROUNDING;
use super::super::problem::stations;
use super::super::solution::Outcome;
use super::super::{Method, Options, Problem, p_median};
use crate::error::Result;

pub(in crate::siting) fn solve(
    problem: &Problem,
    options: &Options,
    clock: &Clock,
) -> Result<Outcome> {
    let (km, to_open) = (super::radius(options)?, p_median::to_open(problem, options));
    let weight_near = |sites: &[usize]| {
        let nearest = problem.nearest(&[&stations(&problem.existing), sites].concat());
        nearest
            .iter()
            .zip(&problem.weights)
            .filter(|(own, _)| **own <= km)
            .fold(0.0, |sum, (_, weight)| sum + weight)
    };
    let in_reach = weight_near(&problem.candidates());
    let (sites, bound, proof) = match options.settings.method {
        Method::Auto => {
            let (sites, missed, proof) =
                p_median::least_missed(problem, km, options, in_reach, clock);
            (sites, in_reach - missed, proof)
        }
        Method::Milp => {
            let (own, start, scale) = (
                problem.clone(),
                super::fill(problem, Vec::new(), to_open),
                super::textbook::scale(
                    1e6,
                    in_reach.max(1e-6 * problem.weights.iter().sum::<f64>()),
                ),
            );
            let (sites, bound) =
                super::textbook::solve(problem, start, options, clock, move |start| {
                    formulation(&own, km, to_open, start, scale, None)
                })?;
            (
                sites,
                bound.map_or(in_reach, |bound| in_reach.min(bound / scale)),
                super::textbook::PROOF,
            )
        }
    };
    let sites = p_median::shortened(problem, super::fill(problem, sites, to_open), km, clock);
    let objective = weight_near(&sites);
    let bound = if bound - objective < ROUNDING * in_reach {
        objective
    } else {
        bound
    };
    Ok(Outcome {
        cover_km: Some(km),
        ..p_median::dealt(problem, options, &sites, objective, bound, proof)
    })
}

/// As models/max-cover.md states it. The weights are multiplied by `scale`.
pub(in crate::siting) fn formulation(
    problem: &Problem,
    km: f64,
    to_open: usize,
    start: &[usize],
    scale: f64,
    names: Option<Names>,
) -> Formulation {
    let mut model = Formulation::new(ObjectiveDirection::Maximisation, names);
    let open = model.stations(problem, start, 0.0);
    let at_start = problem.nearest(&[&stations(&problem.existing), start].concat());
    for (zone, weight) in problem.weights.iter().enumerate() {
        let covered = model.variable(
            Name::Zone("covered", zone),
            variable().binary(),
            weight * scale,
            f64::from(at_start[zone] <= km),
        );
        let nearby: Expression = problem.within(zone, km).map(|site| open[site]).sum();
        model.require(Name::Zone("station_near", zone), nearby.geq(covered));
    }
    model.open_at_most(problem, &open, to_open);
    model
}
