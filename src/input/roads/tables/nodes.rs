//! The table of a road network's nodes.

use std::path::Path;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::input::place::{Clues, Frame, Header};
use crate::input::road_files::Config;
use crate::input::row::{Row, number};
use crate::input::table::Table;
use crate::input::{skipped, vocabulary};
use crate::scenario::XyUnit;
use crate::study::{Crs, Point};
use crate::travel::{RoadNetwork, RoadNode};

const IDS: &[&str] = &["id", "node_id", "node", "osmid", "osm_id", "vertex", "name"];
/// No city spans more degrees than this, and none spans so few metres.
const CITY_DEGREES: f64 = 10.0;

pub(super) struct Nodes {
    pub crs: Crs,
    pub list: Vec<RoadNode>,
    pub by_id: FxHashMap<String, u32>,
}

/// How the file was understood goes in the reading of `edges`.
pub(super) fn read(path: &Path, config: &Config, edges: &mut Table) -> Result<Nodes> {
    let mut table = Table::open(path, "road_nodes", edges.scenario)?;
    let id = table.require("id", IDS)?;
    let (frame, [x, y], in_degrees) = coordinates(&mut table, config)?;
    let crs = frame.crs;
    let (mut list, mut by_id) = (Vec::<RoadNode>::new(), FxHashMap::default());
    let mut row = Row::default();
    while table.next(&mut row)? {
        let Some(point) =
            place(&table, &row, in_degrees, [x, y]).and_then(|point| frame.point(point))
        else {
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
    let units = if in_degrees {
        "degrees"
    } else {
        "planar coordinates"
    };
    edges.note(format!(
        "Nodes: {} from {}, with the columns {}, in {units}.",
        list.len(),
        path.display(),
        table.listed([id, x, y])
    ));
    let reading = table.finish()?;
    edges
        .reading
        .notes
        .extend(skipped::summary(&reading).map(|summary| format!("Nodes: {summary}.")));
    edges.reading.notes.extend(reading.notes);
    edges.reading.doubts.extend(reading.doubts);
    Ok(Nodes { crs, list, by_id })
}

/// The frame, the columns for x and y, and whether those hold degrees.
fn coordinates(table: &mut Table<'_>, config: &Config) -> Result<(Frame, [usize; 2], bool)> {
    if table.named("x")?.is_none()
        && let Some(lat) = table.find("lat", vocabulary::LATITUDE)?
    {
        return Ok((
            Frame::DEGREES,
            [table.require("lon", vocabulary::LONGITUDE)?, lat],
            true,
        ));
    }
    let mut axis = |role: &str, words: &[&str]| {
        let is_axis = |&column: &usize| {
            vocabulary::rank(&Header::of(table.header(column)).key, &[words]).is_some()
        };
        let usual = table
            .called(&[role, &format!("{role}_coord")])
            .first()
            .copied()
            .or(table.free().find(is_axis));
        table
            .named(role)?
            .or(usual)
            .map(|column| table.choose(role, column))
            .transpose()
    };
    let (x, y) = (axis("x", vocabulary::X)?, axis("y", vocabulary::Y)?);
    let (x, y) = (
        x.ok_or_else(|| table.missing("lat"))?,
        y.ok_or_else(|| table.missing("y"))?,
    );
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
    let in_degrees = could_be_degrees(x, 180.0) && could_be_degrees(y, 90.0);
    let points = Vec::from_iter(
        table
            .sample()
            .iter()
            .filter_map(|row| place(table, row, in_degrees, [x, y])),
    );
    let header = Header::of(&table.heading(x));
    let is_flat_anyway = table.scenario.inputs.xy_unit == Some(XyUnit::Degrees);
    let unit = if in_degrees {
        Some(XyUnit::Degrees)
    } else {
        header.unit.or(is_flat_anyway.then_some(XyUnit::Metres))
    };
    let stated = Header {
        unit,
        system: header.system.clone().or(config.system.clone()),
        ..header
    };
    let frame = Frame::of(
        table,
        Clues {
            points: &points,
            stated,
            consult: true,
        },
        |table| {
            if config.is_in_feet {
                table.warn("config.csv has lengths in feet and no crs, and x and y are read as metres; if they are feet, set --xy-unit ft");
            }
            XyUnit::Metres
        },
    )?;
    Ok((frame, [x, y], in_degrees))
}

fn place(table: &Table<'_>, row: &Row, in_degrees: bool, columns: [usize; 2]) -> Option<Point> {
    let [x, y] = columns.map(|column| {
        if in_degrees {
            row.cell(column).decimal()
        } else {
            table.number(row, column).ok()?
        }
    });
    Some(Point::new(x?, y?))
}
