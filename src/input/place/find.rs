//! Recognising the columns that place a row, by name and by content.

use geo::Geometry;

use super::end::{End, examples, mostly};
use super::{Columns, Place, cell, order};
use crate::error::{Error, Result};
use crate::input::table::Table;
use crate::input::vocabulary::{DESTINATION, LATITUDE, LONGITUDE, ORIGIN, POSITION, X, Y};
use crate::scenario::XyUnit;
use crate::study::{Crs, Point};

fn are_degrees(points: &[Point]) -> bool {
    let fits = |point: &&Point| point.x().abs() <= 180.0 && point.y().abs() <= 90.0;
    2 * points.iter().filter(fits).count() >= points.len()
}

impl Place {
    /// Chooses the columns for one end. `None` if the table has no coordinates for it.
    pub fn find(table: &mut Table, end: End) -> Result<Option<Self>> {
        Self::find_with(table, end, true)
    }

    /// With `consult`, the scenario's other files may settle the order of a pair.
    pub(super) fn find_with(table: &mut Table, end: End, consult: bool) -> Result<Option<Self>> {
        let outright = [["lat", "lon"].as_slice(), &["x", "y"], &["location"]]
            .map(|roles| end.is_named(table, roles));
        let may = |kind: usize| outright[kind] || !outright.contains(&true);
        let mut found = if may(0) { degrees(table, end)? } else { None };
        if found.is_none() && may(2) {
            found = one_cell(table, end, consult)?;
        }
        if found.is_none() && may(1) {
            found = plane(table, end)?;
        }
        let Some((columns, crs)) = found else {
            return Ok(None);
        };
        let outline = match columns {
            Columns::Geometry(column) => Some(column),
            _ if table.reading.input == "zones" => polygons(table, crs)?,
            _ => None,
        };
        Ok(Some(Self {
            crs,
            columns,
            outline,
        }))
    }

    /// The error for a table that needs coordinates and has none, naming the half it lacks.
    pub fn missing(table: &Table, end: End) -> Error {
        let has = |words| !end.columns(table, words).is_empty();
        let role = match () {
            () if has(LATITUDE) => "lon",
            () if has(X) && !has(LONGITUDE) => "y",
            () if has(Y) && !has(LONGITUDE) => "x",
            () => "lat",
        };
        table.missing(&end.role(role))
    }
}

fn polygons(table: &mut Table, crs: Crs) -> Result<Option<usize>> {
    let is_outline = |&column: &usize| {
        mostly(table, column, |text| cell::outline(cell::geometry(text)?))
            && are_degrees(&examples(table, Columns::Geometry(column))) == (crs == Crs::Geographic)
    };
    let column = table.free().find(is_outline);
    column
        .map(|column| table.choose("outline", column))
        .transpose()
}

fn degrees(table: &mut Table, end: End) -> Result<Option<(Columns, Crs)>> {
    let (Some(y), Some(x)) = (
        end.axis(table, "lat", LATITUDE)?,
        end.axis(table, "lon", LONGITUDE)?,
    ) else {
        return Ok(None);
    };
    let columns = Columns::Apart { x, y, scale: 1.0 };
    let points = examples(table, columns);
    let is_geometry = |column| mostly(table, column, cell::geometry);
    if (points.is_empty() || !are_degrees(&points))
        && !end.is_named(table, &["lat", "lon"])
        && table.free().any(is_geometry)
    {
        return Ok(None);
    }
    let swapped: Vec<Point> = points
        .iter()
        .map(|point| Point::new(point.y(), point.x()))
        .collect();
    if !are_degrees(&points) && points.len() > 1 {
        let (input, lat, lon) = (table.reading.input, end.role("lat"), end.role("lon"));
        let remedy = if are_degrees(&swapped) {
            format!(
                "if latitude and longitude are swapped, exchange the headers or use --column {input}.{lat}=HEADER and --column {input}.{lon}=HEADER"
            )
        } else {
            "give degrees with their decimal mark, or head the columns x and y if they are metres"
                .to_owned()
        };
        let (y_value, x_value) = (points[0].y(), points[0].x());
        let message = format!(
            "has no usable row to go by: most coordinates are out of range, such as latitude {y_value}, longitude {x_value}"
        );
        return Err(table.at_cell(&table.sample()[0], y, Error::input(message, remedy)));
    }
    if !order::is_inhabited(&points) && order::is_inhabited(&swapped) {
        let headers = table.listed([y, x]);
        table.warn(format!("the points lie in polar regions; latitude and longitude ({headers}) may be swapped, which --column settles"));
    }
    table.choose(&end.role("lat"), y)?;
    table.choose(&end.role("lon"), x)?;
    Ok(Some((columns, Crs::Geographic)))
}

fn plane(table: &mut Table, end: End) -> Result<Option<(Columns, Crs)>> {
    let axis = |role, words: &[&str]| end.axis(table, role, words);
    let in_metres = |role, words| -> Result<_> {
        let suffixed = table
            .called(&[&format!("{}m", end.role(role))])
            .first()
            .copied();
        Ok(axis(role, words)?.or(suffixed))
    };
    let (Some(x), Some(y)) = (in_metres("x", X)?, in_metres("y", Y)?) else {
        return Ok(None);
    };
    let unit = match table.scenario.inputs.xy_unit {
        Some(unit) => unit,
        None => guess_unit(table, &examples(table, Columns::Apart { x, y, scale: 1.0 })),
    };
    table.choose(&end.role("x"), x)?;
    table.choose(&end.role("y"), y)?;
    let (scale, crs) = match unit {
        XyUnit::Degrees => (1.0, Crs::Geographic),
        XyUnit::Metres => (1.0, Crs::Planar),
        XyUnit::Kilometres => (1000.0, Crs::Planar),
        XyUnit::Feet => (0.3048, Crs::Planar),
    };
    Ok(Some((Columns::Apart { x, y, scale }, crs)))
}

/// Degrees are small, have many decimals and lie close together, away from the origin.
fn guess_unit(table: &mut Table, points: &[Point]) -> XyUnit {
    let is_small = |point: &&Point| point.x().abs() <= 180.0 && point.y().abs() <= 90.0;
    let Some(middle) = order::middle(points)
        .filter(|_| 10 * points.iter().filter(is_small).count() > 9 * points.len())
    else {
        return XyUnit::Metres;
    };
    let is_like_degrees = |point: &&Point| {
        let is_fine = |value: f64| (value * 10.0 - (value * 10.0).round()).abs() > 1e-6;
        let offset = **point - middle;
        (is_fine(point.x()) || is_fine(point.y())) && offset.x().hypot(offset.y()) < 5.0
    };
    if 2 * points.iter().filter(is_like_degrees).count() > points.len()
        && middle.x().hypot(middle.y()) > 6.0
    {
        table.warn(
            "x and y look like longitude and latitude, and are read so; --xy-unit settles it",
        );
        return XyUnit::Degrees;
    }
    table.warn("x and y are read as metres, but are small enough to be degrees or km; --xy-unit settles it");
    XyUnit::Metres
}

fn one_cell(table: &mut Table, end: End, consult: bool) -> Result<Option<(Columns, Crs)>> {
    let role = end.role("location");
    let named = table.named(&role)?;
    let mut candidates = end.columns(table, POSITION);
    let by_name = candidates.len();
    match end {
        End::Only => candidates.extend(table.free()),
        End::Origin => candidates.extend(table.spelt(&[ORIGIN])),
        End::Destination => candidates.extend(table.spelt(&[DESTINATION])),
    }
    if let Some(column) = named {
        candidates = vec![column];
    }
    // A decimal comma also splits into two numbers, so a pair needs decimals of its own.
    let is_pair = |text: &str| {
        cell::pair(text).filter(|_| {
            text.matches(['.', ',', '°']).count() >= 2
                && crate::input::table::number::decimal(text).is_none()
        })
    };
    let geometry = candidates
        .iter()
        .find(|&&column| mostly(table, column, cell::geometry));
    let pair = candidates.iter().enumerate().find(|&(rank, &column)| {
        let is_likely = rank < by_name || named.is_some() || order::could_be_degrees(table, column);
        mostly(table, column, is_pair) && is_likely
    });
    let (column, columns) = match (geometry, pair.map(|(_, &column)| column).or(named)) {
        (Some(&column), _) => (column, Columns::Geometry(column)),
        (None, Some(column)) => {
            let latitude_first = order::is_latitude_first(table, column, consult)?;
            (
                column,
                Columns::Pair {
                    column,
                    latitude_first,
                },
            )
        }
        (None, None) => {
            let is_line = |text: &str| {
                cell::geometry(text).filter(|line| matches!(line, Geometry::LineString(_)))
            };
            let track = (0..table.width())
                .find(|&column| end != End::Only && mostly(table, column, is_line));
            let Some(column) = track else {
                return Ok(None);
            };
            (
                column,
                Columns::Track {
                    column,
                    last: end == End::Destination,
                },
            )
        }
    };
    table.choose(&role, column)?;
    let crs = if are_degrees(&examples(table, columns)) {
        Crs::Geographic
    } else {
        Crs::Planar
    };
    if crs == Crs::Planar {
        table.warn("the coordinates are not degrees, so they are read as planar metres");
    }
    Ok(Some((columns, crs)))
}
