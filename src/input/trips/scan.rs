//! The one pass over the rows of the trips' files.

use std::hash::BuildHasher;
use std::path::PathBuf;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::columns::{self, Ends};
use super::departure::Departure;
use super::details::{self, Details};
use super::spool::{ONE, Spool, Spot, Trip, spot};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::input::ids::Ids;
use crate::input::od::zone_pair;
use crate::input::place::Spread;
use crate::input::row::Row;
use crate::input::table::{Dates, Table};
use crate::input::time::Date;
use crate::study::words::count;

/// Exact repeats are looked for among this many rows.
const REPEAT_ROWS: u64 = 200_000;
/// Two files that agree on so many trips of a day do not agree by chance.
const SAME_TRIPS: u64 = 10;

/// The trips that parse, and what it takes to judge them.
#[derive(Default)]
pub(super) struct Scan {
    pub trips: Spool,
    pub dates: Dates,
    pub spread: Spread,
    pub details: Details,
    /// Of GPS traces: each taxi's number.
    pub taxis: FxHashMap<String, i32>,
    pub met_utc: bool,
    /// For each date of the current file: its trips, its first line, and a checksum of the trips.
    own_dates: FxHashMap<Date, (u64, u64, u64)>,
    /// The file that each checksum came from.
    sources: FxHashMap<(Date, u64), PathBuf>,
    rows: u64,
}

impl Scan {
    /// Counts a row, shows progress, and fails if the work has been stopped.
    pub fn tick(&mut self, control: &Control) -> Result<()> {
        self.rows += 1;
        if self.rows.is_multiple_of(100_000) {
            control.progress(|| format!("reading trips: {}", count(self.rows as usize, "row")));
            if control.is_stopped() {
                return Err(Error::other("stopped while reading the trips"));
            }
        }
        Ok(())
    }

    #[inline]
    pub fn add(&mut self, trip: Trip) -> Result<()> {
        let (trips, _, sum) =
            self.own_dates
                .entry(trip.stamp.date)
                .or_insert((0, trip.line.into(), 0));
        *trips += 1;
        *sum = sum.wrapping_add(FxBuildHasher.hash_one((trip.stamp.second, trip.ends)));
        self.met_utc |= trip.stamp.is_utc;
        self.trips.push(trip)
    }

    /// Fails if the file repeats a day of an earlier one, as a download in two formats does.
    pub fn end_file(&mut self, table: &mut Table) -> Result<()> {
        if self
            .own_dates
            .keys()
            .any(|date| date.year <= 1970 && self.dates.contains_key(date))
        {
            table.warn("several files have times of day and no dates, so all their trips count as one day's; if each is another day, add a column of dates");
        }
        for (date, (trips, line, sum)) in self.own_dates.drain() {
            self.dates.entry(date).or_insert((0, line)).0 += trips;
            if let Some(other) = self
                .sources
                .insert((date, sum), table.file_name())
                .filter(|_| trips >= SAME_TRIPS)
            {
                let error = Error::input(
                    format!(
                        "has the same trips as {} for a whole day, so they would count twice",
                        other.display()
                    ),
                    "give only one of the two",
                );
                return Err(table.in_file(error));
            }
        }
        Ok(())
    }

    /// Reads the rest of the table's current file.
    pub fn read(
        &mut self,
        table: &mut Table,
        ends: &Ends,
        departure: &mut Departure,
        zones: &mut Ids,
        control: &Control,
    ) -> Result<()> {
        let mut details = details::Columns::find(table, ends, departure, &mut self.details)?;
        let counts = columns::count(table)?;
        table.narrow()?;
        let (mut row, mut repeats, mut seen) = (Row::default(), 0, FxHashSet::default());
        while table.next(&mut row)? {
            self.tick(control)?;
            let trips = counts.map_or(Ok(None), |_| {
                table.optional(&row, counts, "number of trips", 0.0..=1e7, "")
            })?;
            let parts = trips.map_or(ONE, |trips| (trips * f64::from(ONE)).round() as u32);
            if parts == 0 {
                continue;
            }
            let stamp = departure.read(&row);
            let salt = stamp.map_or(0, |stamp| stamp.second as u64);
            let spots = match ends {
                Ends::Points([from, to]) => from
                    .point(&row)
                    .and_then(|start| Ok([start, to.point(&row)?]))
                    .map(|[start, end]| {
                        self.spread.add(start, salt);
                        self.spread.add(end, salt);
                        [spot(from.crs, start), spot(from.crs, end)]
                    }),
                Ends::Zones(columns) => (zone_pair(&row, *columns, zones)
                    .map_err(|error| table.at(row.line, error))?)
                .map(|pair| pair.map(|zone| -> Spot { [zone as i32, 0] })),
            };
            match (spots, stamp) {
                (Ok(ends), Ok(stamp)) => {
                    if let Some(columns) = &mut details {
                        columns.read(table, &row, stamp, &mut self.details);
                    }
                    self.add(Trip {
                        ends,
                        stamp,
                        line: row.line as u32,
                        parts,
                    })?;
                    repeats += usize::from(
                        self.rows <= REPEAT_ROWS
                            && !seen.insert(FxBuildHasher.hash_one(row.bytes())),
                    );
                }
                (Err(reason), _) | (_, Err(reason)) => table.skip(reason, row.line)?,
            }
        }
        if repeats > 0 && matches!(ends, Ends::Points(_)) {
            let at_least = if self.rows > REPEAT_ROWS {
                "At least "
            } else {
                ""
            };
            table.note(format!(
                "{at_least}{} the same as an earlier one, and kept as separate trips.",
                count(repeats, "row")
            ));
        }
        Ok(())
    }
}
