//! What a trips file may say besides where and when: its taxi, its duration and its length.

use std::num::NonZeroU32;

use geo::{CoordsIter, Point};
use rustc_hash::FxHashMap;

use super::columns::Ends;
use super::departure::Departure;
use super::recognise::{self, DURATION, Glimpse, LENGTH};
use crate::error::{Error, Result};
use crate::input::place::{self, Frame};
use crate::input::records::Traced;
use crate::input::row::{Row, is_missing, number};
use crate::input::table::Table;
use crate::input::time::{Clock, DAY, Stamp};
use crate::input::vocabulary::{DESTINATION, TIME};
use crate::scenario::DateOrder;

/// A track with no times has a point every so many seconds, as Porto's have.
const TRACK_SECONDS: f32 = 15.0;

/// One trip's. A figure is NaN where the file has none, so that millions stay small.
#[derive(Debug, Clone, Copy)]
pub(super) struct Detail {
    pub taxi: Option<NonZeroU32>,
    pub duration: f32,
    pub length: f32,
}

/// Of all the files.
#[derive(Default)]
pub(super) struct Details {
    /// In the order of the trips that parse.
    pub of_trips: Vec<Detail>,
    /// Whether the durations are in seconds and the lengths in km, or else in a unit that no header gives.
    pub has_units: [Option<bool>; 2],
    pub traced: Option<Traced>,
    taxis: FxHashMap<String, u32>,
}

enum Duration {
    /// With the seconds in its unit.
    Column(usize, f32),
    /// The end is written as the departure is.
    Until(usize, Departure),
    Track,
}

/// Of one file.
pub(super) struct Columns {
    taxi: Option<usize>,
    duration: Option<Duration>,
    /// With the km in its unit.
    length: Option<(usize, f32)>,
    track: Option<(usize, Frame)>,
}

fn glimpses(table: &Table, ends: &Ends, departure: &Departure) -> Vec<Glimpse> {
    let mut departure = departure.clone();
    let glimpse = |row: &Row| Glimpse {
        // Either order of an open date keeps the trips of one day together.
        start: departure.read(row).ok().and_then(|stamp| {
            Some(
                stamp.local(
                    stamp
                        .date
                        .day(DateOrder::MonthFirst)
                        .or(stamp.date.day(DateOrder::DayFirst))?,
                    None,
                ),
            )
        }),
        straight_km: match ends {
            Ends::Points([from, to]) => from
                .point(row)
                .ok()
                .zip(to.point(row).ok())
                .map(|(start, end)| from.crs.straight_km(start, end)),
            Ends::Zones(_) => None,
        },
    };
    table.sample().iter().map(glimpse).collect()
}

impl Columns {
    /// `None` unless they are to be fitted. The reading then says whether they could be.
    pub fn find(
        table: &mut Table,
        ends: &Ends,
        departure: &Departure,
        details: &mut Details,
    ) -> Result<Option<Self>> {
        let (glimpses, is_fitted) = (
            glimpses(table, ends, departure),
            table.scenario.drivers.from_records,
        );
        let has_clock = |&column: &usize| {
            let mut clock = Clock::default();
            table
                .cells(column)
                .any(|cell| clock.read(cell).is_some_and(|stamp| stamp.second != 0))
        };
        let end = table.named("end_time")?.or_else(|| {
            table
                .spelt(&[TIME, DESTINATION])
                .into_iter()
                .find(has_clock)
        });
        let track = match ends {
            Ends::Points([place, _]) => place.track(),
            Ends::Zones(_) => None,
        };
        let choose = |table: &mut Table, role: &str, column: Option<usize>| {
            column
                .filter(|_| is_fitted)
                .map(|column| table.choose(role, column))
                .transpose()
        };
        let length = LENGTH.find(table, &glimpses, track.is_none())?;
        choose(table, "distance_km", length.map(|own| own.0))?;
        let duration = DURATION.find(table, &glimpses, end.is_none() && track.is_none())?;
        choose(table, "duration_s", duration.map(|own| own.0))?;
        let taxi = recognise::taxi(table, &glimpses)?;
        choose(table, "taxi", taxi)?;
        if !is_fitted {
            if taxi.or(end).is_some() || duration.or(length).is_some() || track.is_some() {
                table.reading.could_be_fitted = true;
                table.note("It also has taxi ids, durations or lengths, to which --from-records fits the fleet.");
            }
            return Ok(None);
        }
        let is_clock = |column: usize| table.examples(column).any(|text| text.contains(':'));
        let duration = duration.map(|(column, hours)| {
            (
                column,
                if is_clock(column) {
                    Some(1.0)
                } else {
                    hours.map(|hours| 3600.0 * hours)
                },
            )
        });
        for (known, own) in details.has_units.iter_mut().zip([duration, length]) {
            let has_unit = own.is_none_or(|own| own.1.is_some());
            if *known.get_or_insert(has_unit) != has_unit {
                let error = Error::input(
                    "only some of the files say what unit their durations or lengths are in",
                    "put the unit in the header in all of them, as in duration_s and distance_km",
                );
                return Err(table.in_file(error));
            }
        }
        let sized = |(column, size): (usize, Option<f64>)| (column, size.unwrap_or(1.0) as f32);
        let duration = match (duration.map(sized), end) {
            (Some((column, size)), _) => Some(Duration::Column(column, size)),
            (None, Some(column)) => Some(Duration::Until(
                table.choose("end_time", column)?,
                departure.clone(),
            )),
            (None, None) => track.as_ref().map(|_| Duration::Track),
        };
        if let Some(Duration::Track) = duration {
            table.note(format!(
                "A trip's duration is taken as {TRACK_SECONDS} s for each step of its track."
            ));
        }
        Ok(Some(Self {
            taxi,
            duration,
            length: length.map(sized),
            track,
        }))
    }

    pub fn read(&mut self, table: &Table, row: &Row, start: Stamp, details: &mut Details) {
        let taxi = row
            .optional(self.taxi)
            .filter(|id| !is_missing(id))
            .map(|id| {
                let next = details.taxis.len() as u32 + 1;
                details
                    .taxis
                    .get(id)
                    .copied()
                    .unwrap_or_else(|| *details.taxis.entry(id.to_owned()).or_insert(next))
            });
        let figure = |(column, size): (usize, f32)| {
            table
                .number(row, column)
                .ok()
                .flatten()
                .map(|value| value as f32 * size)
        };
        let track = self.track.as_ref().and_then(|(column, frame)| {
            let line = place::geometry(row.cell(*column))?;
            let points: Vec<Point> = line
                .coords_iter()
                .map(|at| frame.point(at.into()))
                .collect::<Option<_>>()?;
            let km: f64 = points
                .windows(2)
                .map(|step| frame.crs.straight_km(step[0], step[1]))
                .sum();
            Some((points.len().checked_sub(1)? as f32, km as f32))
        });
        let duration = match &mut self.duration {
            &mut Some(Duration::Column(column, size)) => {
                figure((column, size)).or_else(|| stopwatch(row.text(column)))
            }
            // Only the times of day count, since the dates' order is not known yet.
            Some(Duration::Until(column, end)) => end
                .time(row, *column)
                .map(|end| i64::from(end.second - start.second).rem_euclid(DAY) as f32),
            Some(Duration::Track) => track.map(|(steps, _)| steps * TRACK_SECONDS),
            None => None,
        };
        details.of_trips.push(Detail {
            taxi: taxi.and_then(NonZeroU32::new),
            duration: duration.unwrap_or(f32::NAN),
            length: self
                .length
                .map_or(track.map(|(_, km)| km), figure)
                .unwrap_or(f32::NAN),
        });
    }
}

/// The seconds of a duration such as `0:12:30`.
fn stopwatch(text: &str) -> Option<f32> {
    let parts: Vec<f64> = text
        .trim_start_matches("0 days ")
        .split(':')
        .map(number::decimal)
        .collect::<Option<_>>()?;
    (parts.len() == 3).then(|| (3600.0 * parts[0] + 60.0 * parts[1] + parts[2]) as f32)
}
