//! The requests: where and when customers ask for trips, and what each one asks.

mod gravity;
mod pattern;
mod rates;
mod replay;
mod requests;

pub(super) use pattern::{Pattern, shares};
pub(super) use requests::{Request, Requests};

use crate::error::Result;
use crate::region::Region;

/// The pattern that the files give. `km` is the length of a trip between two zones.
pub(super) fn pattern(
    region: &Region,
    gravity_km: f64,
    km: impl Fn(u32, u32) -> f64,
) -> Result<Box<dyn Pattern>> {
    let demand = region.demand.clone();
    Ok(if !demand.records.is_empty() {
        Box::new(replay::Replay::new(demand))
    } else if !demand.flows.is_empty() {
        Box::new(rates::Rates::new(demand)?)
    } else {
        Box::new(gravity::Gravity::new(&region.zones, gravity_km, km)?)
    })
}
