//! The questions that planners ask. Each is a setting of the one evaluator and the one search, and
//! gives a typed result from which all its outputs are made.

pub(crate) mod advice;
pub(crate) mod bottleneck;
pub(crate) mod capacity;
pub(crate) mod cautions;
mod challenger;
pub(crate) mod compare;
pub(crate) mod plan;
pub(crate) mod recommendation;
pub(crate) mod refine;
pub(crate) mod stress;
pub(crate) mod sweep;
pub(crate) mod verdict;

use crate::control::Control;
use crate::error::{Error, Result};
use crate::evaluate::{Evaluation, Evaluator, Stream};
use crate::optimise::effort;
use crate::region::Region;
use crate::scenario::{DispatcherChoice, Scenario, SitingSettings};
use crate::siting::{self, Allowance, Model, Placed};
use crate::study::Layout;

/// Both models' layouts on one budget. Each has the whole allowance.
fn place_both(
    region: &Region,
    settings: &SitingSettings,
    allowance: Allowance,
    control: &Control,
) -> Result<[Placed; 2]> {
    // The demand model goes first, because it is the one that radii can make infeasible.
    let demand = siting::place(region, Model::Demand, settings, allowance, control)?;
    Ok([
        siting::place(region, Model::PMedian, settings, allowance, control)?,
        demand,
    ])
}

pub(crate) fn require_one_dispatcher(scenario: &Scenario) -> Result<()> {
    if scenario.dispatch.dispatcher == DispatcherChoice::Both {
        return Err(Error::input(
            "only compare can run both dispatchers at once",
            "give --dispatcher rules or --dispatcher planner",
        ));
    }
    Ok(())
}

/// A layout on the first few of the reported replications: as many as a little work allows, once
/// its warm-up is known.
fn glance(evaluator: &Evaluator, layout: &Layout, control: &Control) -> Result<Evaluation> {
    let count = |work: f64| effort::GLANCE.runs(work).min(evaluator.replications);
    let fewest = Stream::Reported.first(count(f64::INFINITY));
    let mut evaluation = evaluator.brief().evaluate(layout, fewest, control)?;
    evaluation.extend(count(evaluation.work()), control)?;
    Ok(evaluation)
}
