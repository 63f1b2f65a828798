//! The requests: where and when customers ask for trips, and what each one asks.

mod gravity;
mod pattern;
mod rates;
mod replay;
mod requests;

pub(super) use pattern::{Pattern, shares};
pub(super) use requests::{Request, Requests};

use std::sync::Arc;

use super::geography::Grid;
use crate::error::Result;
use crate::region::Region;

/// The pattern that the files give. It keeps no table of more than `most_cached` pairs of zones.
pub(super) fn pattern(
    region: &Region,
    grid: &Arc<Grid>,
    gravity_km: f64,
    most_cached: usize,
) -> Result<Box<dyn Pattern>> {
    let demand = region.demand.clone();
    Ok(if !demand.records.is_empty() {
        Box::new(replay::Replay::new(demand))
    } else if !demand.flows.is_empty() {
        Box::new(rates::Rates::new(demand)?)
    } else {
        Box::new(gravity::Gravity::new(
            &region.zones,
            grid.clone(),
            gravity_km,
            most_cached,
        )?)
    })
}
