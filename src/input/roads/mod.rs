//! Reading a road network.

use crate::error::Result;
use crate::scenario::Scenario;
use crate::study::{Crs, Reading};
use crate::travel::RoadNetwork;

/// Reads the network that `--roads` names, if any.
pub(super) fn load(_scenario: &Scenario) -> Result<Option<(RoadNetwork, Crs, Reading)>> {
    Ok(None)
}
