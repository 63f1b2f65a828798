//! `--method milp` for a covering model.

use super::super::clock::Clock;
use super::super::formulation::Formulation;
use super::super::highs::Job;
use super::super::problem::stations;
use super::super::{Options, Problem};
use crate::error::Result;

pub(super) const PROOF: &str = "HiGHS on the textbook model";

/// HiGHS's tolerances are absolute, so an objective of about `usual` is brought to `size`.
pub(super) fn scale(size: f64, usual: f64) -> f64 {
    if usual > 0.0 { size / usual } else { 1.0 }
}

/// HiGHS's new sites, which are never worse than `start`, and its bound.
pub(super) fn solve(
    problem: &Problem,
    start: Vec<usize>,
    options: &Options,
    clock: &Clock,
    build: impl FnOnce(&[usize]) -> Formulation + Send + 'static,
) -> Result<(Vec<usize>, Option<f64>)> {
    let own = start.clone();
    let findings = Job::start(problem.sites(), options.settings.gap, clock, move || {
        build(&own)
    })
    .wait(clock, |_| false);
    findings.failure.map_or(Ok(()), Err)?;
    let mut sites = findings.sites.as_deref().map_or(start, stations);
    sites.retain(|&site| problem.existing[site] == 0);
    Ok((sites, findings.bound))
}
