//! The user's own distances from zones to sites, long or wide.

mod cells;
mod plausible;
mod waypoints;

use cells::Cells;
pub(super) use cells::ids_across;

use super::ids::Ids;
use super::row::{Quantity, Unit};
use super::table::Table;
use super::vocabulary::{
    DESTINATION, DISTANCE, ID, KILOMETRES, METRES, MILES, ORIGIN, SITE, ZONE, rank,
};
use crate::error::{Error, Result};
use crate::scenario::MatrixUnit;
use crate::study::words::count;
use crate::study::{Crs, Point};

/// With the km in each.
const MATRIX_UNITS: [(MatrixUnit, f64); 3] = [
    (MatrixUnit::Kilometres, 1.0),
    (MatrixUnit::Metres, 1e-3),
    (MatrixUnit::Miles, 1.609_344),
];

/// Where the zones and the sites are, in their order, as far as their files say.
pub(super) struct Whereabouts {
    pub crs: Crs,
    pub points: [Vec<Option<Point>>; 2],
}

/// Km with one row a zone and one column a site, infinite where unreachable.
pub(super) fn read(
    table: &mut Table,
    zones: &mut Ids,
    sites: &mut Ids,
    places: &Whereabouts,
) -> Result<Vec<f64>> {
    let mut cells = Cells::new(zones, sites).map_err(|error| table.in_file(error))?;
    let unit_column = match table.file.waypoints.take() {
        Some(waypoints) => waypoints::read(table, &mut cells, &waypoints, places).map(|()| 0),
        None => match long_columns(table, cells.sites)? {
            Some(columns) => cells.read_long(table, columns).map(|()| columns[2]),
            None => cells.read_wide(table),
        },
    }?;
    table.require_rows()?;
    // A wide matrix is headed by ids, so only a unit beside its figures or above them counts.
    let figures = if table.reading.file_type.ends_with("wide") {
        table.width() - 1
    } else {
        unit_column
    };
    let beside = table
        .unit(figures)
        .filter(|_| Unit::in_header(table.header(figures)).is_none());
    let stated = table
        .scenario
        .inputs
        .matrix_unit
        .or_else(|| unit_in(table.header(unit_column)))
        .or(beside
            .and_then(|unit| {
                MATRIX_UNITS
                    .into_iter()
                    .find(|own| Some(own.1) == unit.size_as(Quantity::Length))
            })
            .map(|own| own.0));
    if beside.is_some() && stated.is_none() {
        let error = Error::input(
            "its figures are marked with a unit other than km, metres or miles",
            "give distances in one of those",
        );
        return Err(table.in_file(error));
    }
    let unit = stated.unwrap_or(MatrixUnit::Kilometres);
    table.note(format!("Distances are in {}.", unit.name()));
    let (height, width) = (cells.zones.list.len(), cells.sites.list.len());
    let km = cells.into_km(table, unit);
    let pairs = km.iter().filter(|km| km.is_finite()).count();
    if pairs == 0 {
        return Err(table.in_file(Error::input(
            "has no usable row: it holds no distance",
            "fill in the distances",
        )));
    }
    table.note(format!(
        "{} by {}, with {} unreachable.",
        count(height, "zone"),
        count(width, "site"),
        count(km.len() - pairs, "pair")
    ));
    let header = table.header(unit_column);
    let is_time = |word: &str| {
        [
            "time",
            "times",
            "min",
            "mins",
            "minutes",
            "sec",
            "seconds",
            "duration",
            "traveltime",
        ]
        .contains(&word.to_lowercase().as_str())
    };
    let by_name = (stated.is_none() && header.split(|letter: char| !letter.is_alphabetic()).any(is_time)).then(|| format!("\"{header}\" sounds like times, in minutes or seconds, but is read as km; give distances instead"));
    if let Some(doubt) = by_name.or_else(|| plausible::doubt(&km, width, places, stated)) {
        table.warn(doubt);
    }
    let cut_off = km
        .chunks(width)
        .filter(|row| row.iter().all(|km| km.is_infinite()))
        .count();
    if cut_off > 0 {
        table.warn(format!(
            "no site can be reached from {}",
            count(cut_off, "zone")
        ));
    }
    Ok(km)
}

fn unit_in(header: &str) -> Option<MatrixUnit> {
    let key = super::vocabulary::key(header);
    let units = [
        (KILOMETRES, MatrixUnit::Kilometres),
        (MILES, MatrixUnit::Miles),
        (METRES, MatrixUnit::Metres),
    ];
    let says = |words: &[&str]| {
        let mut parts = header.split(|letter: char| !letter.is_alphabetic());
        parts.any(|part| words.contains(&super::vocabulary::key(part).as_str()))
            || rank(&key, &[&DISTANCE[..9], words]).is_some()
    };
    units
        .into_iter()
        .find(|(words, _)| says(words))
        .map(|(_, unit)| unit)
}

/// The zone, site and distance columns, or `None` for a wide matrix.
fn long_columns(table: &mut Table, sites: &Ids) -> Result<Option<[usize; 3]>> {
    let first = |table: &Table, role, kinds: &[&[&str]]| -> Result<Option<usize>> {
        let spelt = |&words: &&[&str]| [table.spelt(&[words]), table.spelt(&[words, ID])].concat();
        Ok(table.named(role)?.or(kinds.iter().flat_map(spelt).next()))
    };
    let zone = first(table, "zone", &[&ZONE[..1], &ORIGIN[1..], &["input"], ZONE])?;
    let site = first(table, "site", &[SITE, &DESTINATION[1..]])?.filter(|&site| {
        Some(site) != zone && site > 0 || table.width() < 6 && zone.is_some_and(|zone| zone > site)
    });
    let with_unit = [KILOMETRES, METRES, MILES]
        .map(|unit| table.spelt(&[DISTANCE, unit]))
        .concat();
    let is_distance = |&column: &usize| table.key(column).starts_with("dist") && column > 0;
    let distance = first(table, "distance", &[DISTANCE])?.or(with_unit.first().copied());
    let distance = distance
        .filter(|&column| column > 0 || site.is_some())
        .or_else(|| table.free().find(is_distance).filter(|_| site.is_some()));
    let is_numbered = |column| {
        table
            .key(column)
            .contains(|letter: char| letter.is_ascii_digit())
    };
    let site = site.filter(|&site| {
        distance.is_some() || !(is_numbered(site) || sites.get(table.header(site)).is_some())
    });
    if site.is_none() && distance.is_none() {
        return Ok(None);
    }
    let mut take = |role, column: Option<usize>| {
        let column = column.ok_or_else(|| table.missing(role))?;
        table.choose(role, column)
    };
    Ok(Some([
        take("zone", zone)?,
        take("site", site)?,
        take("distance", distance)?,
    ]))
}
