//! Comparing, refining and sizing layouts by simulation.

pub(crate) mod binding;
pub(crate) mod capacity;
pub(crate) mod challenger;
pub(crate) mod compare;
pub(crate) mod contest;
pub(crate) mod metrics;
pub(crate) mod money;
mod overload;
pub(crate) mod plan;
pub(crate) mod recommend;
pub(crate) mod refine;
pub(crate) mod score;
pub(crate) mod scorer;
mod search;
mod settle;
pub(crate) mod standing;
pub(crate) mod stations;
pub(crate) mod statistics;
pub(crate) mod stress;
pub(crate) mod sweep;
pub(crate) mod verdict;

use crate::control::Control;
use crate::error::{Error, Result};
use crate::region::Region;
use crate::scenario::{DispatcherChoice, Scenario, SitingSettings};
use crate::siting::{self, Allowance, Model, Placed};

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
