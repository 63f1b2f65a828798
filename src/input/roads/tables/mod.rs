//! Reading a road network from a table of edges and a table of nodes.

mod edges;
mod nodes;
mod units;

use std::path::Path;

use super::files;
use crate::error::{Error, Result};
use crate::input::table::Table;
use crate::scenario::Scenario;
use crate::study::{Crs, Reading};
use crate::travel::RoadNetwork;

const ROLES: [(&str, &[&str]); 2] = [
    (
        "roads",
        &["from", "to", "length", "time", "speed", "oneway"],
    ),
    ("road_nodes", &["id", "lat", "lon", "x", "y"]),
];

/// Refuses a misspelt `--column`, which would otherwise be ignored.
pub(super) fn check_roles(scenario: &Scenario) -> Result<()> {
    for (input, role) in scenario.columns.keys() {
        let own = ROLES.iter().find(|(name, _)| name == input);
        if let Some((_, roles)) = own.filter(|(_, roles)| !roles.contains(&role.as_str())) {
            return Err(Error::input(
                format!("there is no column role of {input} called \"{role}\""),
                format!("in --column or [columns], use one of {}", roles.join(", ")),
            ));
        }
    }
    Ok(())
}

/// The reading counts the edges' rows, and has the nodes in its notes.
pub(super) fn read(path: &Path, scenario: &Scenario) -> Result<(RoadNetwork, Crs, Reading)> {
    let in_file = |error: Error| error.in_file(path);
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
