//! The columns of a trips file: its two ends and its time of departure.

use super::stamp::{Clock, Stamp};
use crate::error::{Error, Result};
use crate::input::ids::Ids;
use crate::input::od::zone_column;
use crate::input::place::{End, Place, mostly};
use crate::input::table::{Cell, Row, Table, is_missing};
use crate::input::vocabulary::{DESTINATION, HOUR, ORIGIN, REQUEST, TAXI, TIME, TRIP_COUNT, rank};

pub(super) enum Ends {
    Points([Place; 2]),
    Zones([usize; 2]),
}

/// Coordinates are preferred to zone ids, unless the zones have none or the ids are named outright.
pub(super) fn ends(table: &mut Table, zones: &Ids, can_place: bool) -> Result<Ends> {
    let ids =
        zone_column(table, End::Origin, zones)?.zip(zone_column(table, End::Destination, zones)?);
    if ids.is_none() || (can_place && table.named("origin")?.is_none()) {
        let mut found = (
            Place::find(table, End::Origin)?,
            Place::find(table, End::Destination)?,
        );
        // Beside one end that is marked, a bare pair of coordinates is the other.
        if let ((bare @ None, Some(_)) | (Some(_), bare @ None), None) = (&mut found, ids) {
            *bare = Place::find(table, End::Only)?;
        }
        match found {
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
        refuse_lost_hours(table, column)?;
        let clock = Clock {
            zone: table.scenario.inputs.utc_offset,
            is_utc: date.is_none() && has_date(&column) && table.key(column).contains("utc"),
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

    /// The stamp, or the reason to skip the row.
    pub fn read(&mut self, row: &Row) -> std::result::Result<Stamp, &'static str> {
        self.stamp(row).ok_or_else(|| {
            if is_missing(row.text(self.column)) {
                "blank_time"
            } else {
                "unparsable_time"
            }
        })
    }

    fn stamp(&mut self, row: &Row) -> Option<Stamp> {
        let cell = row.cell(self.column);
        let mut stamp = if self.is_hour {
            self.clock.parse(&format!("{}:00", cell.text))
        } else {
            self.clock.read(cell)
        }?;
        if let Some(date) = self.date {
            stamp.date = self.clock.read(row.cell(date))?.date;
        }
        Some(stamp)
    }
}

/// Whether most of a column's first cells are stamps of some kind.
fn shows(table: &Table, column: usize, is_kind: impl Fn(&str, Stamp) -> bool) -> bool {
    let cells = Vec::from_iter(table.cells(column).take(25));
    let fits = |cell: &&Cell| {
        Clock::default()
            .read(**cell)
            .is_some_and(|stamp| is_kind(cell.text, stamp))
    };
    2 * cells.iter().filter(fits).count() > cells.len()
}

/// A spreadsheet's dates of this century, which unlike seconds have long fractions.
fn counts_days(table: &Table, column: usize) -> bool {
    let numbers = || table.cells(column).filter_map(Cell::decimal);
    numbers().all(|day| (36_500.0..55_000.0).contains(&day))
        && numbers().any(|day| (day * 1000.0 - (day * 1000.0).round()).abs() > 1e-4)
}

/// A spreadsheet shows a time that has fractions of a second as 59:25.0, and saves it so.
fn refuse_lost_hours(table: &Table, column: usize) -> Result<()> {
    let is_cut = |row: &&Row| {
        matches!(
            row.text(column).as_bytes(),
            [
                b'0'..=b'5',
                _,
                b':',
                b'0'..=b'5',
                _,
                b'.' | b',',
                b'0'..=b'9'
            ]
        )
    };
    let cut = Vec::from_iter(table.sample().iter().filter(is_cut));
    match cut.first().filter(|_| 2 * cut.len() > table.sample().len()) {
        Some(row) => Err(table.at_cell(row, column, Error::input(format!("\"{}\" has only minutes and seconds: a spreadsheet has dropped the date and the hour", row.text(column)), "use the file as it was before it was opened, or format the column as yyyy-mm-dd hh:mm:ss before saving"))),
        None => Ok(()),
    }
}

/// The column that says how many trips a row stands for, if there is one.
pub(super) fn count(table: &mut Table) -> Result<Option<usize>> {
    if table
        .scenario
        .columns
        .get(&("trips".to_owned(), "count".to_owned()))
        .is_some_and(|header| header == "none")
    {
        return Ok(None);
    }
    // Beside the id of a taxi or a driver, such a column may be that driver's total.
    let are_single = !table
        .called(&[TAXI, &["driver", "driver_id", "trip_id"]].concat())
        .is_empty()
        || table.reading.columns.iter().any(|own| own.0 == "taxi");
    let is_numeric = |&column: &usize| !are_single && mostly(table, column, Cell::decimal);
    let column = table
        .named("count")?
        .or(table.called(TRIP_COUNT).into_iter().find(is_numeric));
    let varies = |&column: &usize| {
        table
            .cells(column)
            .any(|cell| cell.decimal().is_some_and(|count| count != 1.0))
    };
    match (column, table.called(&[TRIP_COUNT, &["count", "total_trips", "rides", "n", "weight", "volume", "flow"]].concat()).into_iter().find(varies)) {
        (Some(column), _) if table.scenario.drivers.from_records && varies(&column) => {
            let error = Error::input("a row stands for several trips, so no fleet can be fitted to it", "leave out --from-records");
            return Err(table.in_file(error).in_column(table.header(column)));
        }
        (None, Some(other)) => table.warn(format!("each row is one trip; if \"{0}\" says how many it stands for, add --column trips.count={0}, and otherwise trips.count=none", table.header(other))),
        _ => {}
    }
    column
        .map(|column| table.choose("count", column))
        .transpose()
}
