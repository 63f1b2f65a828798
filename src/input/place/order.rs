//! Which of two numbers in a cell is the latitude.

use super::end::examples;
use super::fence::middle;
use super::{Columns, Frame, Header, others};
use crate::error::{Error, Result};
use crate::input::system::System;
use crate::input::table::Table;
use crate::input::vocabulary::has_word;
use crate::scenario::CoordinateOrder;
use crate::study::{Crs, Point};

/// No city lies outside these latitudes.
const INHABITED: std::ops::RangeInclusive<f64> = -56.0..=71.5;

pub(super) fn is_inhabited(points: &[Point]) -> bool {
    middle(points).is_some_and(|middle| INHABITED.contains(&middle.y()))
}

fn read_as(table: &Table, column: usize, latitude_first: bool) -> Vec<Point> {
    examples(
        table,
        Columns::Pair {
            column,
            latitude_first,
        },
    )
}

pub(super) fn could_be_degrees(table: &Table, column: usize) -> bool {
    [true, false]
        .into_iter()
        .any(|order| is_inhabited(&read_as(table, column, order)))
}

/// By the setting, the header, the values, or the scenario's other files, in that order.
pub(super) fn is_latitude_first(table: &mut Table, column: usize, consult: bool) -> Result<bool> {
    if let Some(order) = table.scenario.inputs.coordinate_order {
        return Ok(order == CoordinateOrder::LatLon);
    }
    let key = table.key(column);
    if let (Some(lat), Some(lon)) = (key.find("lat"), key.find("lon").or(key.find("lng"))) {
        return Ok(lat < lon);
    }
    let readings = [true, false].map(|order| read_as(table, column, order));
    let (latitude_first, why) = match readings.each_ref().map(|points| is_inhabited(points)) {
        [first, second] if !(first && second) => (first, "its values allow nothing else"),
        _ => {
            let known = consult.then(|| others::whereabouts(table)).flatten();
            let is_near = |points: &Vec<Point>| {
                (known.zip(middle(points)))
                    .is_some_and(|(a, b)| Crs::Geographic.straight_km(a, b) < 300.0)
            };
            match readings.each_ref().map(is_near) {
                [first, second] if first != second => (first, "that matches the other files"),
                _ => return Err(ambiguous(table, column)),
            }
        }
    };
    let first = if latitude_first {
        "latitude"
    } else {
        "longitude"
    };
    table.note(format!(
        "\"{}\" has the {first} first: {why}.",
        table.header(column)
    ));
    Ok(latitude_first)
}

/// Surveyors in some countries call the northing X, and their GIS does not, so such a system's files
/// come both ways. The other files decide, or else where the system is used.
pub(super) fn has_northing_first(
    table: &mut Table,
    frame: &Frame,
    [x, y]: [usize; 2],
    points: &[Point],
    consult: bool,
) -> bool {
    let is_doubtful = |system: &std::sync::Arc<System>| {
        system.calls_northing_x() && !has_word(&Header::of(table.header(x)).key, "east rechts ost")
    };
    let Some((system, own)) = frame.projection().filter(is_doubtful).zip(middle(points)) else {
        return false;
    };
    let readings = [own, Point::new(own.y(), own.x())];
    let known = consult.then(|| others::whereabouts(table)).flatten();
    let km_off =
        readings.map(|point| Some(Crs::Geographic.straight_km(known?, frame.point(point)?)));
    let headers = table.listed([x, y]);
    let is_swapped = match (
        table.scenario.inputs.coordinate_order,
        km_off,
        readings.map(|point| frame.is_plausible(point)),
    ) {
        _ if matches!(table.named("x"), Ok(Some(_))) => false,
        (Some(order), ..) => order == CoordinateOrder::LatLon,
        (_, [Some(as_written), Some(swapped)], _)
            if as_written.min(swapped) < 0.5 * as_written.max(swapped) =>
        {
            swapped < as_written
        }
        (.., [as_written, swapped]) if as_written != swapped => swapped,
        _ => {
            table.warn(format!("in {}, X is often the northing, and {headers} are read as easting and northing; if they are the other way round, set --coordinate-order lat-lon, and otherwise lon-lat", system.name));
            false
        }
    };
    if is_swapped {
        table.note(format!("{headers} are read as northing and easting."));
    }
    is_swapped
}

fn ambiguous(table: &Table, column: usize) -> Error {
    let row = table
        .sample()
        .iter()
        .find(|row| !row.text(column).is_empty());
    let row = row.cloned().unwrap_or_default();
    let error = Error::input(
        format!(
            "\"{}\" could have the latitude or the longitude first",
            row.text(column)
        ),
        "set --coordinate-order to lat-lon or lon-lat",
    );
    table.at_cell(&row, column, error)
}
