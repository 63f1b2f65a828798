//! Going through the trips' files in turn. Each has its own format and its own columns.

use super::columns::{self, Ends};
use super::departure::Departure;
use super::scan::Scan;
use super::traces;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::input::formats::Part;
use crate::input::ids::Ids;
use crate::input::table::Table;
use crate::scenario::Scenario;
use crate::study::Crs;

/// What the rows are, which must be the same in every file.
#[derive(Clone, Copy)]
pub(super) enum Shape {
    Zones,
    Points(Crs),
    /// With the column that shows a customer aboard.
    Traces {
        crs: Crs,
        flag: usize,
    },
}

impl Shape {
    pub fn crs(self) -> Option<Crs> {
        match self {
            Self::Zones => None,
            Self::Points(crs) | Self::Traces { crs, .. } => Some(crs),
        }
    }

    fn words(self) -> &'static str {
        match self {
            Self::Zones => "trips between zone ids",
            Self::Points(Crs::Geographic) => "trips between coordinates",
            Self::Points(Crs::Planar) => "trips between planar x and y",
            Self::Traces {
                crs: Crs::Geographic,
                ..
            } => "GPS traces",
            Self::Traces {
                crs: Crs::Planar, ..
            } => "GPS traces in planar x and y",
        }
    }
}

pub(super) struct Parsed<'a> {
    /// At the end of the last file.
    pub table: Table<'a>,
    pub departure: Departure,
    pub scan: Scan,
    pub shape: Shape,
    pub has_hours: bool,
}

enum Rows {
    Trips(Ends),
    Traces(traces::Columns),
}

fn open<'a>(
    part: Part,
    scenario: &'a Scenario,
    ids: &Ids,
    can_place: bool,
) -> Result<(Table<'a>, Rows, Departure)> {
    let mut table = Table::of_part(part, "trips", scenario)?;
    let rows = match columns::ends(&mut table, ids, can_place) {
        Ok(ends) => Rows::Trips(ends),
        Err(error) => Rows::Traces(
            traces::Columns::find(&mut table)?
                .filter(|_| can_place)
                .ok_or(error)?,
        ),
    };
    let departure = Departure::find(&mut table)?;
    Ok((table, rows, departure))
}

pub(super) fn parse<'a>(
    scenario: &'a Scenario,
    ids: &mut Ids,
    can_place: bool,
    control: &Control,
) -> Result<Parsed<'a>> {
    let (mut parsed, mut left_out) = (None::<Parsed>, Vec::new());
    for part in Part::all(
        &scenario.inputs.trips.0,
        "trips",
        &scenario.files(),
        &scenario.inputs,
    )? {
        control.progress(|| format!("reading {}", part.name().display()));
        let (name, was_found) = (part.name(), part.was_found);
        let (table, rows, mut departure) = match open(part, scenario, ids, can_place) {
            // A folder or an archive often has a list of zones or a data dictionary beside its months.
            Err(error) if was_found && !scenario.inputs.strict && error.is_missing_column() => {
                left_out.push((name, error));
                continue;
            }
            opened => opened?,
        };
        let shape = match &rows {
            Rows::Trips(Ends::Zones(_)) => Shape::Zones,
            Rows::Trips(Ends::Points([place, _])) => Shape::Points(place.crs),
            Rows::Traces(columns) => Shape::Traces {
                crs: columns.place.crs,
                flag: columns.flag,
            },
        };
        let (mut table, mut scan, had_hours) = match parsed.take() {
            None => (table, Scan::default(), None),
            Some(earlier) if earlier.shape.words() != shape.words() => {
                let error = Error::input(
                    format!(
                        "has {}, but the files before it have {}",
                        shape.words(),
                        earlier.shape.words()
                    ),
                    "give files of one kind",
                );
                return Err(table.in_file(error));
            }
            Some(mut earlier) => {
                earlier.table.append(table);
                (earlier.table, earlier.scan, Some(earlier.has_hours))
            }
        };
        match &rows {
            Rows::Trips(ends) => scan.read(&mut table, ends, &mut departure, ids, control)?,
            Rows::Traces(columns) => {
                columns.scan(&mut table, &mut scan, &mut departure, control)?
            }
        }
        scan.end_file(&mut table)?;
        let has_hours = departure.clock.met_time_of_day;
        if had_hours.is_some_and(|had| had != has_hours) && !table.sample().is_empty() {
            return Err(table.in_file(Error::input(
                "only some of the files give a time of day",
                "give files that all do, or none that does",
            )));
        }
        let has_hours = has_hours || had_hours == Some(true);
        parsed = Some(Parsed {
            table,
            departure,
            scan,
            shape,
            has_hours,
        });
    }
    let Some(mut parsed) = parsed else {
        return Err(left_out.swap_remove(0).1);
    };
    for (name, _) in left_out {
        parsed.table.warn(format!(
            "{} is left out, since it lacks the columns of trips; give it alone to see which",
            name.display()
        ));
    }
    Ok(parsed)
}
