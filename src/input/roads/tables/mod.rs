//! Reading a road network from a table of edges and a table of nodes.

mod edges;
mod nodes;
mod units;

use std::path::Path;

use super::files;
use crate::error::Result;
use crate::input::table::Table;
use crate::scenario::Scenario;
use crate::study::{Crs, Reading};
use crate::travel::RoadNetwork;

/// The reading counts the edges' rows, and has the nodes in its notes.
pub(super) fn read(path: &Path, scenario: &Scenario) -> Result<(RoadNetwork, Crs, Reading)> {
    let in_file = |error: crate::Error| error.in_file(path);
    let mut table = Table::open(path, "roads", scenario)?;
    let columns = edges::Columns::find(&mut table)?;
    let nodes = match &scenario.travel.road_nodes {
        Some(named) => nodes::read(named, scenario)?,
        None => nodes::read(&files::nodes(path).map_err(in_file)?, scenario)?,
    };
    let links = columns.links(&mut table, &nodes)?;
    let network = RoadNetwork::new(nodes.crs, &nodes.list, &links).map_err(in_file)?;
    let mut reading = table.finish()?;
    reading.notes.extend(nodes.notes);
    Ok((network, nodes.crs, reading))
}
