//! Which of two numbers in a cell is the latitude.

use super::end::examples;
use super::{Columns, others};
use crate::error::{Error, Result};
use crate::input::table::Table;
use crate::scenario::CoordinateOrder;
use crate::study::{Crs, Point};

/// No city lies outside these latitudes.
const INHABITED: std::ops::RangeInclusive<f64> = -56.0..=71.5;

/// The median of each coordinate.
pub(super) fn middle(points: &[Point]) -> Option<Point> {
    let median = |axis: fn(Point) -> f64| {
        let mut values: Vec<f64> = points.iter().copied().map(axis).collect();
        (!values.is_empty()).then(|| {
            *values
                .select_nth_unstable_by(points.len() / 2, f64::total_cmp)
                .1
        })
    };
    Some(Point::new(median(Point::x)?, median(Point::y)?))
}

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
