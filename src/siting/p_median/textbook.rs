//! `--method milp`: the paper's P-median, as models/p-median.md states it.

use good_lp::{Expression, ObjectiveDirection, Variable, variable};

use super::super::Problem;
use super::super::clock::Clock;
use super::super::formulation::{Formulation, Name, Names};
use super::super::highs::Job;
use super::super::problem::stations;
use super::{Choice, Proven};
use crate::error::Result;

/// For one zone, each site that it can reach and the variable that sends it there.
type Assignments = Vec<(usize, Variable)>;

pub(super) fn solve(problem: &Problem, first: Choice, gap: f64, clock: &Clock) -> Result<Proven> {
    // HiGHS's tolerances are absolute, so small costs are scaled up.
    let scale = if first.cost > 0.0 && !(1e3..1e9).contains(&first.cost) {
        1e6 / first.cost
    } else {
        1.0
    };
    let (own, start) = (problem.clone(), first.sites.clone());
    let job = Job::start(problem.sites(), gap, clock, move || {
        formulation(&own, start.len(), &start, scale, None)
    });
    let floor = Choice::priced(problem, problem.candidates()).cost;
    let bound_of = |bound: Option<f64>| bound.map_or(floor, |bound| floor.max(bound / scale));
    let findings = job.wait(clock, |findings| {
        clock.report(
            findings.objective.map_or(first.cost, |cost| cost / scale),
            bound_of(findings.bound),
        );
        false
    });
    findings.failure.clone().map_or(Ok(()), Err)?;
    let found = findings.sites.as_deref().map(|open| {
        // The model may leave sites unused. Opening them too costs nothing.
        let mut sites: Vec<usize> = stations(open);
        sites.retain(|&site| problem.existing[site] == 0);
        sites.extend(first.sites.iter().filter(|&&site| open[site] == 0));
        sites.truncate(first.sites.len());
        Choice::priced(problem, sites)
    });
    let best = found.into_iter().fold(first, Choice::or_better);
    let bound = if findings.proves(best.cost * scale) {
        best.cost
    } else {
        bound_of(findings.bound)
    };
    let proof = if bound > floor || findings.is_complete {
        "HiGHS on the textbook model"
    } else {
        "the cost with every site open"
    };
    Ok(Proven { best, bound, proof })
}

pub(super) fn formulation(
    problem: &Problem,
    to_open: usize,
    start: &[usize],
    scale: f64,
    names: Option<Names>,
) -> Formulation {
    let mut model = Formulation::new(ObjectiveDirection::Minimisation, names);
    let open = model.stations(problem, start, 0.0);
    let at_start = [stations(&problem.existing), start.to_vec()].concat();
    for zone in 0..problem.zones() {
        assign(&mut model, problem, zone, &open, &at_start, scale);
    }
    model.open_at_most(problem, &open, to_open);
    model
}

/// Sends a zone to one open site, at `scale` times its weighted distance.
pub(in crate::siting) fn assign(
    model: &mut Formulation,
    problem: &Problem,
    zone: usize,
    open: &[Variable],
    at_start: &[usize],
    scale: f64,
) -> Assignments {
    let assignments = assignment_variables(model, problem, zone, at_start, scale);
    zone_is_served_once(model, zone, &assignments);
    only_open_sites_serve(model, zone, &assignments, open);
    assignments
}

fn assignment_variables(
    model: &mut Formulation,
    problem: &Problem,
    zone: usize,
    at_start: &[usize],
    scale: f64,
) -> Assignments {
    let row = problem.row(zone);
    let nearest = at_start
        .iter()
        .copied()
        .min_by(|&a, &b| row[a].total_cmp(&row[b]));
    let add = |site: usize| {
        let cost = problem.weights[zone] * row[site] * scale;
        let start = f64::from(nearest == Some(site));
        (
            site,
            model.variable(
                Name::Pair("serve", zone, site),
                variable().binary(),
                cost,
                start,
            ),
        )
    };
    (0..problem.sites())
        .filter(|&site| row[site].is_finite())
        .map(add)
        .collect()
}

fn zone_is_served_once(model: &mut Formulation, zone: usize, assignments: &Assignments) {
    let served: Expression = assignments.iter().map(|&(_, serve)| serve).sum();
    model.require(Name::Zone("served_once", zone), served.eq(1));
}

fn only_open_sites_serve(
    model: &mut Formulation,
    zone: usize,
    assignments: &Assignments,
    open: &[Variable],
) {
    for &(site, serve) in assignments {
        model.require(
            Name::Pair("only_if_open", zone, site),
            (serve - open[site]).leq(0),
        );
    }
}
