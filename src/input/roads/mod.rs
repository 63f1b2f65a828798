//! Reading a road network.

mod directions;
mod extract;
mod lines;
mod streets;
mod tables;
mod usage;

use std::path::Path;

use super::road_files;
use super::table::Table;
use crate::error::{Error, Result};
use crate::scenario::Scenario;
use crate::study::{Crs, Reading};
use crate::travel::RoadNetwork;

/// Reads the network that `--roads` names, if any.
pub(super) fn load(scenario: &Scenario) -> Result<Option<(RoadNetwork, Crs, Reading)>> {
    let path = match (&scenario.travel.roads, &scenario.travel.road_nodes) {
        (Some(path), _) => road_files::network(path)?,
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
        match extract::read(&path).map_err(|error| error.in_file(&path))? {
            Some((network, reading)) => (network, Crs::Geographic, reading),
            None => read_table(&path, scenario)?,
        };
    reading.extent = network.extent();
    Ok(Some((network, crs, reading)))
}

/// Edges that have a file of nodes go by it, even if they also have lines.
fn read_table(path: &Path, scenario: &Scenario) -> Result<(RoadNetwork, Crs, Reading)> {
    let mut table = Table::open(path, "roads", scenario)?;
    let nodes = scenario
        .travel
        .road_nodes
        .clone()
        .map_or_else(|| road_files::nodes(path), Ok);
    let (network, crs) = match lines::column(&table)
        .filter(|_| nodes.is_err() || !tables::edges::Columns::are_in(&table))
    {
        Some(column) => lines::read(&mut table, column),
        None => tables::read(&mut table, nodes),
    }?;
    Ok((network, crs, table.finish()?))
}
