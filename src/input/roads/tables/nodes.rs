//! The table of a road network's nodes.

use std::path::Path;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::input::table::{Row, Table, number};
use crate::input::{skipped, vocabulary};
use crate::scenario::Scenario;
use crate::study::{Crs, Point};
use crate::travel::{RoadNetwork, RoadNode};

const IDS: &[&str] = &["id", "node_id", "node", "osmid", "osm_id", "vertex", "name"];
/// No city spans more degrees than this, and none spans so few metres.
const CITY_DEGREES: f64 = 10.0;

pub(super) struct Nodes {
    pub crs: Crs,
    pub list: Vec<RoadNode>,
    pub by_id: FxHashMap<String, u32>,
    /// How the file was understood, for the edges' reading.
    pub notes: Vec<String>,
}

pub(super) fn read(path: &Path, scenario: &Scenario) -> Result<Nodes> {
    let mut table = Table::open(path, "road_nodes", scenario)?;
    let id = table.require("id", IDS)?;
    let (crs, x, y) = coordinates(&mut table)?;
    let (mut list, mut by_id) = (Vec::<RoadNode>::new(), FxHashMap::default());
    let mut row = Row::default();
    while table.next(&mut row)? {
        let Some(point) = place(&table, &row, crs, [x, y]) else {
            table.skip("unusable_coordinates", row.line)?;
            continue;
        };
        let known = *by_id
            .entry(row.text(id).to_owned())
            .or_insert(list.len() as u32);
        match list.get(known as usize) {
            None => list.push(RoadNode {
                point,
                can_stop: true,
            }),
            Some(node) if node.point == point => {}
            Some(_) => {
                let problem = format!("node \"{}\" is already at another place", row.text(id));
                return Err(table.at_cell(
                    &row,
                    id,
                    Error::input(problem, "give each node its own id"),
                ));
            }
        }
        RoadNetwork::check_size(list.len()).map_err(|error| table.in_file(error))?;
    }
    let units = if crs == Crs::Geographic {
        "degrees"
    } else {
        "planar metres"
    };
    let mut notes = vec![format!(
        "Nodes: {} from {}, with the columns {}, in {units}.",
        list.len(),
        path.display(),
        table.listed([id, x, y])
    )];
    notes.extend(skipped::summary(&table.finish()?).map(|summary| format!("Nodes: {summary}.")));
    Ok(Nodes {
        crs,
        list,
        by_id,
        notes,
    })
}

/// The coordinate system, and the columns for x and y.
fn coordinates(table: &mut Table<'_>) -> Result<(Crs, usize, usize)> {
    if table.named("x")?.is_none()
        && let Some(lat) = table.find("lat", vocabulary::LATITUDE)?
    {
        return Ok((
            Crs::Geographic,
            table.require("lon", vocabulary::LONGITUDE)?,
            lat,
        ));
    }
    let x = table
        .find("x", &["x", "x_coord", "easting"])?
        .ok_or_else(|| table.missing("lat"))?;
    let y = table.require("y", &["y", "y_coord", "northing"])?;
    // OSMnx and others call the longitude x and the latitude y.
    let could_be_degrees = |column, limit: f64| {
        let mut values: Vec<f64> = table.examples(column).filter_map(number::decimal).collect();
        values.sort_by(f64::total_cmp);
        let kept = &values[values.len() / 10..values.len() - values.len() / 10];
        let ends = kept.first().zip(kept.last());
        ends.is_some_and(|(low, high)| {
            high - low < CITY_DEGREES && low.abs().max(high.abs()) <= limit
        })
    };
    let is_geographic = could_be_degrees(x, 180.0) && could_be_degrees(y, 90.0);
    Ok((
        if is_geographic {
            Crs::Geographic
        } else {
            Crs::Planar
        },
        x,
        y,
    ))
}

fn place(table: &Table<'_>, row: &Row, crs: Crs, columns: [usize; 2]) -> Option<Point> {
    let ([x, y], limits) = match crs {
        Crs::Geographic => (
            columns.map(|column| number::decimal(row.text(column))),
            (180.0, 90.0),
        ),
        Crs::Planar => (
            columns.map(|column| table.number(row, column).ok()?),
            (1e9, 1e9),
        ),
    };
    let (x, y) = x.zip(y)?;
    (x.abs() <= limits.0 && y.abs() <= limits.1).then(|| Point::new(x, y))
}
