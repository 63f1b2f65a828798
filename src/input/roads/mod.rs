//! Reading a road network.

pub(super) mod files;
mod osm;
mod tables;

use crate::error::{Error, Result};
use crate::scenario::Scenario;
use crate::study::{Crs, Reading};
use crate::travel::RoadNetwork;

/// Reads the network that `--roads` names, if any.
pub(super) fn load(scenario: &Scenario) -> Result<Option<(RoadNetwork, Crs, Reading)>> {
    tables::check_roles(scenario)?;
    let path = match (&scenario.travel.roads, &scenario.travel.road_nodes) {
        (Some(path), _) => files::network(path)?,
        (None, None) => return Ok(None),
        (None, Some(nodes)) => {
            let error = Error::input(
                "gives road nodes, but no edges",
                "name the edges with --roads",
            );
            return Err(error.in_file(nodes));
        }
    };
    let (network, crs, mut reading) =
        match osm::read(&path).map_err(|error| error.in_file(&path))? {
            Some((network, reading)) => (network, Crs::Geographic, reading),
            None => tables::read(&path, scenario)?,
        };
    reading.extent = network.extent();
    Ok(Some((network, crs, reading)))
}
