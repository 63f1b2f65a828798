//! Reading a road network from a table of edges and a table of nodes.

pub(super) mod edges;
mod nodes;
pub(super) mod units;

use std::path::Path;

use crate::input::road_files::Config;

use crate::error::Result;
use crate::input::table::Table;
use crate::study::Crs;
use crate::travel::RoadNetwork;

/// The reading counts the edges' rows, and has the nodes in its notes.
pub(super) fn read(
    table: &mut Table,
    nodes: Result<impl AsRef<Path>>,
) -> Result<(RoadNetwork, Crs)> {
    let config = Config::beside(&table.reading.path, table.scenario);
    let columns = edges::Columns::find(table, config.kmh)?;
    let nodes = nodes::read(
        nodes.map_err(|error| table.in_file(error))?.as_ref(),
        &config,
        table,
    )?;
    let links = columns.links(table, &nodes)?;
    Ok((
        RoadNetwork::new(nodes.crs, &nodes.list, &links).map_err(|error| table.in_file(error))?,
        nodes.crs,
    ))
}
