//! What a trips file may say besides where and when: its taxi, its duration and its length.

use geo::{CoordsIter, Point};
use rustc_hash::FxHashMap;

use super::columns::{Departure, Ends};
use super::stamp::{Clock, DAY, Stamp};
use crate::error::Result;
use crate::input::place::{self, Frame};
use crate::input::table::{Row, Table, is_missing, number};
use crate::input::vocabulary::{DESTINATION, TAXI, TIME};

/// A track with no times has a point every so many seconds, as Porto's have.
const TRACK_SECONDS: f32 = 15.0;

/// Headers, with the seconds or km in each one's unit. `None` where it does not say.
type Units = [(&'static [&'static str], Option<f32>)];
#[rustfmt::skip]
const DURATIONS: &Units = &[
    (&["duration_s", "duration_sec", "duration_seconds", "trip_seconds", "trip_time_in_secs", "seconds"], Some(1.0)),
    (&["duration_min", "duration_minutes", "trip_minutes", "minutes"], Some(60.0)),
    (&["duration", "trip_duration", "trip_time", "travel_time"], None),
];
#[rustfmt::skip]
const LENGTHS: &Units = &[
    (&["distance_km", "trip_km", "length_km", "km"], Some(1.0)),
    (&["trip_miles", "distance_miles", "distance_mi", "miles"], Some(1.609_344)),
    (&["distance_m", "distance_metres", "distance_meters", "length_m"], Some(0.001)),
    (&["trip_distance", "distance", "length"], None),
];

/// One trip's. A figure is NaN where the file has none, so that millions stay small.
#[derive(Debug, Clone, Copy)]
pub(in crate::input) struct Detail {
    pub taxi: Option<std::num::NonZeroU32>,
    pub duration: f32,
    pub length: f32,
}

enum Duration {
    Column(usize),
    Until(usize, Clock),
    Track,
}

pub(in crate::input) struct Details {
    taxi: Option<usize>,
    duration: Option<Duration>,
    length: Option<usize>,
    track: Option<(usize, Frame)>,
    /// The seconds and the km in the units of the durations and the lengths, where the file says.
    pub units: [Option<f32>; 2],
    taxis: FxHashMap<String, u32>,
    /// In the order of the trips that parse.
    pub of_trips: Vec<Detail>,
}

impl Details {
    /// `None` unless they are to be fitted. The reading then says whether they could be.
    pub(super) fn find(
        table: &mut Table,
        ends: &Ends,
        departure: &Departure,
    ) -> Result<Option<Self>> {
        let measured = |role: &str, known: &Units| -> Result<Option<(usize, Option<f32>)>> {
            if let Some(column) = table.named(role)? {
                let listed = known
                    .iter()
                    .find(|(names, _)| table.called(names).contains(&column));
                return Ok(Some((column, listed.and_then(|(_, unit)| *unit))));
            }
            Ok(known
                .iter()
                .find_map(|(names, unit)| Some((*table.called(names).first()?, *unit))))
        };
        let (duration, length) = (
            measured("duration_s", DURATIONS)?,
            measured("distance_km", LENGTHS)?,
        );
        let taxi = table.named("taxi")?.or(table.called(TAXI).first().copied());
        let has_clock = |&column: &usize| {
            table
                .cells(column)
                .take(5)
                .any(|cell| Clock::default().read(cell).is_some())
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
        if !table.scenario.drivers.from_records {
            table.reading.could_be_fitted =
                taxi.or(end).is_some() || duration.or(length).is_some() || track.is_some();
            if table.reading.could_be_fitted {
                table.note("It also has taxi ids, durations or lengths, to which --from-records fits the fleet.");
            }
            return Ok(None);
        }
        let is_clock = |column: usize| table.examples(column).any(|text| text.contains(':'));
        let units = [
            duration
                .filter(|&(column, _)| !is_clock(column))
                .map_or(Some(1.0), |(_, unit)| unit),
            length.map_or(Some(1.0), |(_, unit)| unit),
        ];
        let duration = match (duration, end) {
            (Some((column, _)), _) => Some(Duration::Column(table.choose("duration_s", column)?)),
            (None, Some(column)) => Some(Duration::Until(
                table.choose("end_time", column)?,
                departure.clock.clone(),
            )),
            (None, None) => track.as_ref().map(|_| Duration::Track),
        };
        if let Some(Duration::Track) = duration {
            table.note(format!(
                "A trip's duration is taken as {TRACK_SECONDS} s for each step of its track."
            ));
        }
        Ok(Some(Self {
            taxi: taxi
                .map(|column| table.choose("taxi", column))
                .transpose()?,
            length: length
                .map(|(column, _)| table.choose("distance_km", column))
                .transpose()?,
            duration,
            track,
            units,
            taxis: FxHashMap::default(),
            of_trips: Vec::new(),
        }))
    }

    pub(super) fn read(&mut self, table: &Table, row: &Row, start: Stamp) {
        let taxi = row
            .optional(self.taxi)
            .filter(|id| !is_missing(id))
            .map(|id| {
                let next = self.taxis.len() as u32 + 1;
                self.taxis
                    .get(id)
                    .copied()
                    .unwrap_or_else(|| *self.taxis.entry(id.to_owned()).or_insert(next))
            });
        let figure = |column: usize| {
            table
                .number(row, column)
                .ok()
                .flatten()
                .map(|value| value as f32)
        };
        let track = self.track.as_ref().and_then(|(column, frame)| {
            let line = place::geometry(row.cell(*column))?;
            let points: Vec<Point> = line
                .coords_iter()
                .map(|at| frame.point(at.into()))
                .collect::<Option<_>>()?;
            Some((
                points.len().checked_sub(1)? as f32,
                points
                    .windows(2)
                    .map(|step| frame.crs.straight_km(step[0], step[1]))
                    .sum::<f64>() as f32,
            ))
        });
        let duration = match &mut self.duration {
            Some(Duration::Column(column)) => {
                figure(*column).or_else(|| stopwatch(row.text(*column)))
            }
            // Only the times of day count, since the dates' order is not known yet.
            Some(Duration::Until(column, clock)) => clock
                .read(row.cell(*column))
                .map(|end| i64::from(end.second - start.second).rem_euclid(DAY) as f32),
            Some(Duration::Track) => track.map(|(steps, _)| steps * TRACK_SECONDS),
            None => None,
        };
        self.of_trips.push(Detail {
            taxi: taxi.and_then(std::num::NonZeroU32::new),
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
        .split(':')
        .map(number::decimal)
        .collect::<Option<_>>()?;
    (parts.len() == 3).then(|| (3600.0 * parts[0] + 60.0 * parts[1] + parts[2]) as f32)
}
