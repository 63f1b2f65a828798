//! When a trip starts: from one column, or from a day and a time of day that are given apart.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Error, Result};
use crate::input::row::{Cell, Quantity, Row, Unit, is_missing};
use crate::input::table::Table;
use crate::input::time::{Clock, DAY, Date, Stamp, says_utc};
use crate::input::vocabulary::{DATE, DESTINATION, HOUR, ORIGIN, REQUEST, TIME, key, rank};
use crate::scenario::DateOrder;

const YEAR: &[&str] = &["year", "yr", "yyyy", "annee", "ano", "jahr", "anno", "jaar"];
const MONTH: &[&str] = &["month", "mon", "mois", "mes", "monat", "mese", "maand"];
const DAY_NUMBER: &[&str] = &[
    "day",
    "dayofmonth",
    "dayofyear",
    "doy",
    "daynumber",
    "dayindex",
    "jour",
    "dia",
    "tag",
    "giorno",
    "dag",
];
const MINUTE: &[&str] = &["minute", "min", "minuto", "minuut"];

/// How the column of times is written.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Stamp,
    /// A bare number of units, each of so many seconds, from midnight.
    Count(f64),
    /// A clock with no colons, such as 0815 or 81500, whose last digit stands for so many seconds.
    Digits(u32),
    /// A clock such as 08.15.
    Dotted,
}

/// Where the day is, if the time has none of its own.
#[derive(Clone, Copy)]
enum Day {
    Column(usize, Clock),
    /// With no month, the day is a number that counts from any first day.
    Numbers {
        year: Option<usize>,
        month: Option<usize>,
        day: usize,
    },
}

#[derive(Clone)]
pub(super) struct Departure {
    pub column: usize,
    form: Form,
    minute: Option<usize>,
    day: Option<Day>,
    pub clock: Clock,
}

/// Whether most of a column's first cells are stamps of some kind.
fn shows(table: &Table, column: usize, is_kind: impl Fn(Cell, Stamp) -> bool) -> bool {
    let cells = Vec::from_iter(table.cells(column).take(25));
    let fits = |cell: &&Cell| {
        Clock::default()
            .read(**cell)
            .is_some_and(|stamp| is_kind(**cell, stamp))
    };
    2 * cells.iter().filter(fits).count() > cells.len()
}

fn has_date(table: &Table, column: usize) -> bool {
    shows(table, column, |_, stamp| stamp.date.year > 1970)
}

fn has_clock(table: &Table, column: usize) -> bool {
    shows(table, column, |cell, _| {
        cell.text.contains(':')
            || cell
                .text
                .as_bytes()
                .windows(2)
                .any(|pair| pair[0].is_ascii_digit() && matches!(pair[1], b'h' | b'T'))
    })
}

/// Databases and pandas write a date with a time of 00:00:00.
fn is_only_a_date(table: &Table, column: usize) -> bool {
    let mut seconds = table
        .cells(column)
        .filter_map(|cell| Clock::default().read(cell))
        .map(|stamp| stamp.second);
    let first = seconds.next();
    // Local midnight may itself be written in UTC, or as noon.
    has_date(table, column)
        && seconds.all(|second| Some(second) == first)
        && (first == Some(0) || rank(table.key(column), &[DATE]).is_some())
}

fn is_arrival(table: &Table, column: usize) -> bool {
    rank(table.key(column), &[TIME, DESTINATION])
        .or(rank(table.key(column), &[DESTINATION]))
        .is_some()
}

/// The column of whole numbers that is called one of `words`, with or without a word for the trip's start.
fn numbered(table: &Table, words: &[&str], most: f64) -> Option<usize> {
    let fits = |&column: &usize| {
        table.cells(column).all(|cell| {
            cell.decimal()
                .is_some_and(|number| number.fract() == 0.0 && (0.0..=most).contains(&number))
        })
    };
    let columns = [table.spelt(&[words, ORIGIN]), table.spelt(&[words])].concat();
    columns
        .into_iter()
        .filter(|&column| table.cells(column).next().is_some())
        .find(fits)
}

impl Departure {
    pub fn find(table: &mut Table) -> Result<Self> {
        let mut usual = [
            table.spelt(&[TIME, ORIGIN]),
            table.spelt(&[TIME, REQUEST]),
            table.spelt(&[TIME]),
            table.spelt(&[ORIGIN]),
        ]
        .concat();
        let times_of_day = [
            &["timeofday", "tod", "hhmm", "hhmmss", "hourofday"][..],
            &[
                "secondsfrommidnight",
                "secondssincemidnight",
                "secondsaftermidnight",
                "minutesfrommidnight",
                "minutessincemidnight",
                "minutesaftermidnight",
            ],
        ];
        usual.extend(table.called(&times_of_day.concat()));
        let has_time_unit = |&column: &usize| {
            let bare = Unit::in_header(table.header(column)).map(|own| key(own.0));
            bare.is_some_and(|bare| {
                bare == "time"
                    || rank(&bare, &[ORIGIN])
                        .or(rank(&bare, &[TIME, ORIGIN]))
                        .is_some()
            }) && table
                .unit(column)
                .is_some_and(|unit| unit.quantity == Quantity::Time)
        };
        usual.extend(table.free().filter(has_time_unit));
        usual.retain(|&column| {
            table.key(column) != "triptime"
                || shows(table, column, |cell, _| cell.text.contains(':'))
        });
        let among =
            |test: &dyn Fn(usize) -> bool| usual.iter().copied().find(|&column| test(column));
        let is_stamp = |column| shows(table, column, |_, _| true);
        let is_day = |column| {
            is_only_a_date(table, column)
                || rank(table.key(column), &[DATE])
                    .or(rank(table.key(column), &[DATE, ORIGIN]))
                    .is_some()
        };
        let by_content = || {
            table.free().find(|&column| {
                !is_arrival(table, column) && has_clock(table, column) && has_date(table, column)
            })
        };
        // In a large file that is sorted, the first trips of a column of whole stamps may all be at midnight.
        let moves = |column: usize| {
            let mut rows = 0;
            let mut moves = !is_only_a_date(table, column);
            let first = table
                .cells(column)
                .find_map(|cell| Clock::default().read(cell))
                .map(|stamp| stamp.second);
            table.survey(|row| {
                moves |= Clock::default()
                    .read(row.cell(column))
                    .is_some_and(|stamp| Some(stamp.second) != first);
                rows += 1;
                !moves && rows < 100_000
            });
            moves
        };
        let hour = numbered(table, HOUR, 23.0);
        let column = (table.named("departure_time")?)
            .or_else(|| among(&|column| has_clock(table, column) && moves(column)))
            .or(hour)
            .or_else(|| among(&|column| is_stamp(column) && !is_day(column)))
            .or_else(|| among(&is_stamp))
            .or_else(by_content)
            .or(usual.first().copied())
            .ok_or_else(|| table.missing("departure_time"))?;
        refuse_lost_hours(table, column)?;
        let counts_days = counts_days(table, column, true);
        let is_zone =
            |&other: &usize| table.key(other).contains("zone") || table.key(other) == "tz";
        let zone = table.free().filter(is_zone).find(|&other| {
            table.examples(other).next().is_some() && table.examples(other).all(says_utc)
        });
        zone.into_iter().for_each(|zone| table.mark_used(zone));
        table.choose("departure_time", column)?;
        let day = if (has_date(table, column) || counts_days) && table.named("date")?.is_none() {
            None
        } else {
            Day::find(table, &usual)?
        };
        let form = if counts_days {
            Form::Stamp
        } else {
            Form::of(table, column, day.is_some(), hour == Some(column))
        };
        let minute = numbered(table, MINUTE, 59.0).filter(|_| hour == Some(column));
        minute
            .into_iter()
            .for_each(|minute| table.mark_used(minute));
        if counts_days {
            table.note("The times are read as a spreadsheet's day numbers.");
        }
        let is_utc = zone.is_some()
            || says_utc(&table.heading(column))
            || matches!(day, Some(Day::Column(date, _)) if says_utc(&table.heading(date)));
        Ok(Self {
            column,
            form,
            minute,
            day,
            clock: Clock {
                is_utc,
                counts_days,
                met_time_of_day: form != Form::Stamp,
            },
        })
    }

    /// The header to name in a message about the dates.
    pub fn date_header(&self, table: &Table) -> String {
        table
            .header(if let Some(Day::Column(column, _)) = self.day {
                column
            } else {
                self.column
            })
            .to_owned()
    }

    /// The stamp, or the reason to skip the row.
    #[inline]
    pub fn read(&mut self, row: &Row) -> std::result::Result<Stamp, &'static str> {
        self.stamp(row).ok_or_else(|| {
            if is_missing(row.text(self.column)) {
                "blank_time"
            } else {
                "unparsable_time"
            }
        })
    }

    /// The time in a column that is written as this one is, without any day that is given apart.
    #[inline]
    pub fn time(&mut self, row: &Row, column: usize) -> Option<Stamp> {
        let (cell, is_utc) = (row.cell(column), self.clock.is_utc);
        let counted = |seconds: f64| {
            Stamp::after(seconds)
                .filter(|_| seconds >= 0.0)
                .map(|stamp| Stamp { is_utc, ..stamp })
        };
        match self.form {
            Form::Count(size) if let Some(number) = cell.figure() => counted(number * size),
            Form::Digits(last) if let Some(number) = cell.decimal() => {
                counted(clock_digits(number, last)?)
            }
            Form::Dotted if let Some(number) = cell.decimal() => {
                counted(clock_digits((100.0 * number).round(), 60)?)
            }
            _ => self.clock.read(cell),
        }
    }

    #[inline]
    fn stamp(&mut self, row: &Row) -> Option<Stamp> {
        let mut time = self.time(row, self.column)?;
        if let Some(minute) = self.minute {
            time.second += 60 * row.cell(minute).decimal()?.clamp(0.0, 59.0) as i32;
        }
        let Some(day) = &mut self.day else {
            return Some(time);
        };
        // A time of 25:10, or of 90,000 seconds, is on the day after its date.
        let later = if time.date.year == 1970 {
            time.date.day(DateOrder::MonthFirst)?
        } else {
            0
        };
        Some(Stamp {
            date: day.read(row)?,
            second: time.second + later * DAY as i32,
            ..time
        })
    }

    /// Warns if the trips span one day while a column that is not used holds several.
    pub fn doubt_one_day(&self, table: &mut Table) {
        let is_weekday = |column: usize| {
            rank(
                table.key(column),
                &[&[
                    DAY_NUMBER,
                    DATE,
                    MONTH,
                    YEAR,
                    &["weekday", "dayofweek", "dow", "dayname", "wochentag"],
                ]
                .concat()],
            )
            .is_some()
        };
        let columns = Vec::from_iter(table.free().filter(|&column| {
            !is_arrival(table, column) && (is_weekday(column) || has_date(table, column))
        }));
        let mut days = vec![FxHashMap::<String, u64>::default(); columns.len()];
        if !columns.is_empty() {
            table.survey(|row| {
                for (days, &column) in days
                    .iter_mut()
                    .zip(&columns)
                    .filter(|own| !row.text(*own.1).is_empty())
                {
                    let date = Clock::default()
                        .read(row.cell(column))
                        .map(|stamp| stamp.date)
                        .filter(|date| date.year > 1970);
                    *days
                        .entry(date.map_or_else(
                            || row.text(column).to_owned(),
                            |date| format!("{date:?}"),
                        ))
                        .or_default() += 1;
                }
                days.iter().all(|days| days.len() < 1000)
            });
        }
        // A few trips may be booked the day before, or be paid for after midnight.
        let is_spread = |days: &FxHashMap<String, u64>| {
            days.values()
                .max()
                .is_some_and(|most| 5 * most <= 4 * days.values().sum::<u64>())
        };
        if let Some((&column, _)) = columns.iter().zip(&days).find(|(_, days)| is_spread(days)) {
            let header = table.header(column);
            table.warn(format!("the trips are read as one day's, but \"{header}\" holds several days, so demand may be that many times too high; if it gives their dates, add --column trips.date={header}"));
        }
    }
}

/// The seconds since midnight of a clock such as 815 or 81530.
fn clock_digits(number: f64, last: u32) -> Option<f64> {
    let digits = Some(number)
        .filter(|number| number.fract() == 0.0 && (0.0..=240_000.0).contains(number))?
        as u32
        * if last == 60 { 100 } else { 1 };
    let [hour, minute, second] = [digits / 10_000, digits / 100 % 100, digits % 100];
    (digits <= 240_000 && minute < 60 && second < 60)
        .then(|| f64::from(3600 * hour + 60 * minute + second))
}

impl Form {
    /// A bare number is told by its header, or else by all that its column holds.
    fn of(table: &mut Table, column: usize, has_day: bool, is_hour: bool) -> Self {
        if is_hour {
            return Self::Count(3600.0);
        }
        if has_date(table, column)
            || 2 * table
                .cells(column)
                .filter(|cell| cell.figure().is_some() && !cell.text.contains('h'))
                .count()
                <= table.cells(column).count()
        {
            return Self::Stamp;
        }
        if let Some(hours) = table
            .unit(column)
            .and_then(|unit| unit.size_as(Quantity::Time))
        {
            return Self::Count(3600.0 * hours);
        }
        let (mut most, mut fits, mut distinct, mut is_padded) =
            (0.0_f64, [true; 2], FxHashSet::default(), false);
        // The hundredths of the numbers, or 99 for one that has more digits.
        let mut hundredths = FxHashSet::default();
        table.survey(|row| {
            if let Some(number) = row.cell(column).decimal() {
                let part = 100.0 * number.fract();
                hundredths.insert(if (part - part.round()).abs() < 1e-6 {
                    part.round() as u8
                } else {
                    99
                });
                most = most.max(number);
                fits = [
                    fits[0] && clock_digits(number, 60).is_some(),
                    fits[1] && clock_digits(number, 1).is_some(),
                ];
                is_padded |= number >= 1.0 && row.text(column).starts_with('0');
                distinct.extend((distinct.len() < 100).then_some(number.to_bits()));
            }
            most <= 1440.0 || fits[1]
        });
        // A few round numbers could be anything.
        let is_telling = has_day || is_padded || distinct.len() >= 10;
        let (form, words) = match most {
            _ if !is_telling || table.key(column).starts_with("second") => {
                (Self::Stamp, "seconds from the first midnight")
            }
            ..=1.0 => (Self::Count(DAY as f64), "fractions of a day"),
            ..=24.0 if hundredths.len() >= 10 && hundredths.iter().all(|&part| part < 60) => {
                (Self::Dotted, "hours and minutes, as in 08.15")
            }
            ..=24.0 => (Self::Count(3600.0), "hours"),
            _ if fits[0] && !table.key(column).starts_with("minute") => {
                (Self::Digits(60), "hours and minutes, as in 0815")
            }
            ..=1440.0 if most > 720.0 || table.key(column).starts_with("minute") => {
                (Self::Count(60.0), "minutes from midnight")
            }
            _ if fits[1] && (is_padded || most > DAY as f64) => {
                (Self::Digits(1), "hours, minutes and seconds, as in 081500")
            }
            _ => (Self::Stamp, "seconds from the first midnight"),
        };
        table.note(format!("The times are read as {words}."));
        form
    }
}

impl Day {
    /// `usual` are the columns whose headers speak of a trip's start.
    fn find(table: &mut Table, usual: &[usize]) -> Result<Option<Self>> {
        let is_free = |column: &usize| table.free().any(|free| free == *column);
        let by_content = table.free().filter(|&column| {
            !is_arrival(table, column)
                && is_only_a_date(table, column)
                && table.key(column).contains("dat")
        });
        let mut columns = usual.iter().copied().filter(is_free).chain(by_content);
        let found =
            columns.find(|&column| has_date(table, column) || counts_days(table, column, false));
        drop(columns);
        let named = table.named("date")?;
        let is_number = |column: usize| {
            !has_date(table, column)
                && !counts_days(table, column, false)
                && table.cells(column).all(|cell| cell.decimal().is_some())
        };
        if let Some(column) = named.or(found).filter(|&column| !is_number(column)) {
            let clock = Clock {
                counts_days: counts_days(table, column, false),
                ..Clock::default()
            };
            return Ok(Some(Self::Column(table.choose("date", column)?, clock)));
        }
        let Some(day) = named.or_else(|| numbered(table, DAY_NUMBER, 366.0)) else {
            return Ok(None);
        };
        let is_coded = |row: &&Row| {
            row.cell(day)
                .decimal()
                .is_some_and(|number| number > 100_000.0)
        };
        if let Some(row) = table.sample().iter().find(is_coded) {
            let error = Error::input(
                format!("\"{}\" could be several dates", row.text(day)),
                "write the dates as 2024-03-13 or 20240313",
            );
            return Err(table.at_cell(row, day, error));
        }
        table.choose("date", day)?;
        let is_of_month = table.cells(day).all(|cell| cell.decimal() <= Some(31.0))
            && !table.key(day).contains("year");
        let has_names = |&column: &usize| {
            table
                .examples(column)
                .all(|text| month_number(text).is_some())
        };
        let by_name = table.spelt(&[MONTH]).into_iter().find(has_names);
        let month = numbered(table, MONTH, 12.0)
            .or(by_name)
            .filter(|_| is_of_month);
        let year = numbered(table, YEAR, 2200.0);
        year.into_iter()
            .chain(month)
            .for_each(|column| table.mark_used(column));
        Ok(Some(Self::Numbers { year, month, day }))
    }

    fn read(&mut self, row: &Row) -> Option<Date> {
        let number = |column: usize| row.cell(column).decimal().map(|number| number as u32);
        match self {
            Self::Column(column, clock) => clock.read(row.cell(*column)).map(|stamp| {
                match stamp.is_utc && stamp.second >= DAY as i32 / 2 {
                    // East of Greenwich, a local midnight is on the day before in UTC.
                    true => stamp.date.next(),
                    false => Some(stamp.date),
                }
            })?,
            Self::Numbers { year, month, day } => {
                let month =
                    month.map(|column| number(column).or_else(|| month_number(row.text(column))));
                Date::numbered(year.map(number), month, number(*day)?)
            }
        }
    }
}

/// From a month's English name, or its first three letters.
fn month_number(text: &str) -> Option<u32> {
    Some(text.parse::<chrono::Month>().ok()?.number_from_month())
}

/// A spreadsheet's dates of this century. With a time of day they have long fractions, which seconds do not.
fn counts_days(table: &Table, column: usize, with_time: bool) -> bool {
    let numbers = || table.cells(column).filter_map(Cell::decimal);
    let has_time = |day: f64| (day * 1000.0 - (day * 1000.0).round()).abs() > 1e-4;
    numbers().all(|day| (36_500.0..55_000.0).contains(&day))
        && numbers().any(|day| !with_time || has_time(day))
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
