//! Reading a road network.

mod files;
mod osm;

use std::path::Path;

use crate::error::{Error, Result};
use crate::scenario::Scenario;
use crate::study::{Crs, Reading};
use crate::travel::RoadNetwork;

/// Reads the network that `--roads` names, if any.
pub(super) fn load(scenario: &Scenario) -> Result<Option<(RoadNetwork, Crs, Reading)>> {
    let Some(path) = &scenario.travel.roads else {
        return Ok(None);
    };
    let path = files::network(path)?;
    let (network, mut reading) = osm::read(&path)
        .map_err(|e| e.in_file(&path))?
        .ok_or_else(|| Error::other("not an extract"))?;
    reading.extent = network.extent();
    Ok(Some((network, Crs::Geographic, reading)))
}
