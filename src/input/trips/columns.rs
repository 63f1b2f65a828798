//! The columns of a trips file: its two ends and its time of departure.

use super::stamp::{Clock, Stamp};
use crate::error::{Error, Result};
use crate::input::ids::Ids;
use crate::input::od::zone_column;
use crate::input::place::{End, Place};
use crate::input::table::{Row, Table, number};
use crate::input::vocabulary::{DESTINATION, HOUR, ORIGIN, REQUEST, TIME, rank};

#[derive(Clone, Copy)]
pub(super) enum Ends {
    Points([Place; 2]),
    Zones([usize; 2]),
}

/// Coordinates are preferred to zone ids, unless the zones have none or the ids are named outright.
pub(super) fn ends(table: &mut Table, zones: &Ids, can_place: bool) -> Result<Ends> {
    let ids =
        zone_column(table, End::Origin, zones)?.zip(zone_column(table, End::Destination, zones)?);
    if ids.is_none() || (can_place && table.named("origin")?.is_none()) {
        match (
            Place::find(table, End::Origin)?,
            Place::find(table, End::Destination)?,
        ) {
            (Some(from), Some(to)) if can_place && from.crs == to.crs => {
                return Ok(Ends::Points([from, to]));
            }
            (Some(_), Some(_)) => {
                return Err(table.in_file(Error::input(
                    "has coordinates that cannot be matched with the zones",
                    "give --zones with coordinates, or give the trips origin and destination zone ids",
                )));
            }
            (Some(_), None) if ids.is_none() => {
                return Err(Place::missing(table, End::Destination));
            }
            _ => {}
        }
    }
    let Some((origin, destination)) = ids else {
        let has_origin = zone_column(table, End::Origin, zones)?.is_some();
        return Err(if has_origin {
            table.missing("destination")
        } else {
            Place::missing(table, End::Origin)
        });
    };
    Ok(Ends::Zones([
        table.choose("origin", origin)?,
        table.choose("destination", destination)?,
    ]))
}

/// When a trip starts, from one column or from a date and a time of day.
pub(super) struct Departure {
    pub column: usize,
    date: Option<usize>,
    /// Whether `column` holds only the hour, as a number.
    is_hour: bool,
    pub clock: Clock,
}

impl Departure {
    pub fn find(table: &mut Table) -> Result<Self> {
        let is_arrival = |&column: &usize| {
            rank(table.key(column), &[TIME, DESTINATION]).is_some()
                || rank(table.key(column), &[DESTINATION]).is_some()
        };
        let mut usual = [
            table.spelt(&[TIME, ORIGIN]),
            table.spelt(&[TIME, REQUEST]),
            table.spelt(&[TIME]),
            table.spelt(&[ORIGIN]),
        ]
        .concat();
        let is_duration = |&column: &usize| {
            table.key(column) == "triptime" && !shows(table, column, |text, _| text.contains(':'))
        };
        usual.retain(|column| !is_duration(column));
        let has_date = |column: &usize| shows(table, *column, |_, stamp| stamp.date.year > 1970);
        let has_clock = |column: &usize| shows(table, *column, |text, _| text.contains([':', 'h']));
        let is_stamp = |column: &usize| shows(table, *column, |_, _| true);
        let is_hour = |column: &usize| {
            rank(table.key(*column), &[HOUR])
                .or(rank(table.key(*column), &[HOUR, ORIGIN]))
                .is_some()
                && table
                    .examples(*column)
                    .all(|text| text.parse().is_ok_and(|hour: u8| hour < 24))
        };
        let by_content = || {
            table
                .free()
                .filter(|column| !is_arrival(column))
                .find(|column| has_clock(column) && has_date(column))
        };
        let column = (table.named("departure_time")?)
            .or_else(|| usual.iter().copied().find(has_clock))
            .or_else(|| usual.iter().copied().find(is_hour))
            .or_else(|| usual.iter().copied().find(is_stamp))
            .or_else(by_content)
            .or(usual.first().copied())
            .ok_or_else(|| table.missing("departure_time"))?;
        let is_hour = is_hour(&column);
        let lacks_date = is_hour || (has_clock(&column) && !has_date(&column));
        let is_date = |other: &usize| has_date(other) && !has_clock(other);
        let date = (table.named("date")?)
            .or_else(|| usual.iter().copied().find(is_date).filter(|_| lacks_date));
        let offset = table.scenario.inputs.utc_offset.unwrap_or(0.0);
        let clock = Clock {
            utc_offset: (offset * 3600.0) as i64,
            counts_days: counts_days(table, column),
            ..Clock::default()
        };
        if clock.counts_days {
            table.note("The times are read as a spreadsheet's day numbers.");
        } else if !is_hour && !has_date(&column) && !has_clock(&column) && is_stamp(&column) {
            table.note("The times are read as seconds from the first midnight.");
        }
        Ok(Self {
            column: table.choose("departure_time", column)?,
            date: date.map(|date| table.choose("date", date)).transpose()?,
            is_hour,
            clock,
        })
    }

    pub fn read(&mut self, row: &Row) -> Option<Stamp> {
        let text = row.text(self.column);
        let mut stamp = if self.is_hour {
            self.clock.read(&format!("{text}:00"))
        } else {
            self.clock.read(text)
        }?;
        if let Some(date) = self.date {
            stamp.date = self.clock.read(row.text(date))?.date;
        }
        Some(stamp)
    }
}

/// Whether most of a column's first cells are stamps of some kind.
fn shows(table: &Table, column: usize, is_kind: impl Fn(&str, Stamp) -> bool) -> bool {
    let cells: Vec<&str> = table.examples(column).take(25).collect();
    let fits = |text: &&&str| {
        Clock::default()
            .read(text)
            .is_some_and(|stamp| is_kind(text, stamp))
    };
    2 * cells.iter().filter(fits).count() > cells.len()
}

/// A spreadsheet's dates of this century, which unlike seconds have long fractions.
fn counts_days(table: &Table, column: usize) -> bool {
    let numbers = || table.examples(column).filter_map(number::decimal);
    numbers().all(|day| (36_500.0..55_000.0).contains(&day))
        && numbers().any(|day| (day * 1000.0 - (day * 1000.0).round()).abs() > 1e-4)
}
