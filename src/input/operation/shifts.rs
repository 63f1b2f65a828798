//! The drivers' shifts.

use std::path::PathBuf;

use super::periods::{self, DAYS};
use crate::error::{Error, Result};
use crate::input::row::Row;
use crate::input::table::Table;
use crate::input::vocabulary::is_label;
use crate::scenario::Week;
use crate::study::{Daily, Rota, Seconds, Shift, Timetable};

const MOST_ROWS: usize = 70_000;
const MOST_PLACES: u32 = 200_000;

pub(in crate::input) struct Shifts {
    pub timetable: Timetable,
    path: PathBuf,
    /// The line with the most taxis.
    largest: u64,
}

pub(in crate::input) fn read(table: &mut Table) -> Result<Shifts> {
    let start = table.require("start", &["start", "starts", "start_time", "from", "begin"])?;
    let hours = table.find(
        "hours",
        &["hours", "duration_h", "duration_hours", "length_h"],
    )?;
    let end = table.find("end", &["end", "ends", "end_time", "to", "until", "finish"])?;
    if hours.or(end).is_none() {
        return Err(table.missing("hours"));
    }
    let taxis = table.require("taxis", &["taxis", "drivers", "cars", "vehicles", "count"])?;
    let days = table.find("days", DAYS)?;
    table.warn_of_unused(|key, has_figures| (has_figures && !is_label(key)) || key.contains("day"));
    let (mut rows, mut row, mut places) = (Vec::new(), Row::default(), 0);
    while table.next(&mut row)? {
        let start = Seconds(table.time_of_day(&row, start)?.0 % Seconds::DAY.0);
        let shift = Shift {
            hours: Daily {
                start,
                length: length(table, &row, start, hours, end)?,
            },
            taxis: table.whole(&row, taxis, "number of taxis", 0.0..=50_000.0)?,
        };
        let days = periods::days(table, &row, days)?;
        places += shift.taxis * days.len() as u32;
        if rows.len() == MOST_ROWS || places > 7 * MOST_PLACES {
            let error = Error::input(
                format!("has over {MOST_ROWS} rows, or over {MOST_PLACES} shifts a day"),
                "give one day's or one week's shifts, with a row for each start and length",
            );
            return Err(table.at(row.line, error));
        }
        rows.push((shift, days, row.line));
    }
    table.require_rows()?;
    if places == 0 {
        return Err(table.at_cell(
            &row,
            taxis,
            Error::input("no shift has a taxi", "give at least one shift a taxi"),
        ));
    }
    let timetable = timetable(&rows, table.scenario.year.week);
    let (on_shift, places) = (timetable.on_shift(), timetable.starts().iter().sum::<u32>());
    let cycle = if timetable.days() > 1 { "week" } else { "day" };
    let (least, most) = on_shift
        .iter()
        .fold((f64::MAX, 0.0), |(least, most), taxis| {
            (taxis.min(least), taxis.max(most))
        });
    table.note(format!(
        "{places} shifts a {cycle}, with {least:.0} to {most:.0} taxis on shift."
    ));
    Ok(Shifts {
        timetable,
        path: table.reading.path.clone(),
        largest: rows
            .iter()
            .max_by_key(|row| row.0.taxis)
            .map_or(0, |row| row.2),
    })
}

/// Each row has a shift, the days on which it starts, and its line.
fn timetable(rows: &[(Shift, Vec<usize>, u64)], week: Week) -> Timetable {
    if rows.iter().all(|row| row.1.len() == 7) {
        return Timetable::daily(rows.iter().map(|row| row.0).collect());
    }
    let (mut shifts, cycle) = (Vec::new(), Seconds::WEEK);
    for (shift, days, _) in rows {
        shifts.extend(days.iter().map(|&day| {
            Shift {
                hours: shift
                    .hours
                    .on_clock(Seconds(day as i32 * Seconds::DAY.0), cycle),
                ..*shift
            }
        }));
    }
    match week {
        Week::Auto => Timetable { shifts, cycle },
        Week::Off => Timetable { shifts, cycle }.mean_day(),
    }
}

/// From a shift's hours, or else from its end. Where it has both, they must agree.
fn length(
    table: &mut Table,
    row: &Row,
    start: Seconds,
    hours: Option<usize>,
    end: Option<usize>,
) -> Result<Seconds> {
    let until = end.map(|column| {
        table
            .time_of_day(row, column)
            .map(|end| Seconds((end.0 - start.0 - 1).rem_euclid(Seconds::DAY.0) + 1))
    });
    let Some(column) = hours else {
        return until.unwrap_or(Ok(Seconds::DAY));
    };
    let length = Seconds::from_minutes(
        (table.within(row, column, "length of a shift", 0.1..=24.0, "hours")? * 60.0).round(),
    );
    if let Some((Ok(until), end)) = until.zip(end)
        && (until.0 - length.0).abs() > 60
    {
        table.warn(format!(
            "line {}: the shift's \"{}\" does not agree with its hours, and only the hours count",
            row.line,
            table.header(end)
        ));
    }
    Ok(length)
}

impl Shifts {
    pub fn rota(&self, taxis: u32, warnings: &mut Vec<String>) -> Result<Rota> {
        let rota = self.timetable.rota(taxis).ok_or_else(|| {
            let needed = self.timetable.fewest_cars();
            let error = Error::input(
                format!("the shifts overlap too much for {taxis} cars to work them all"),
                format!("set --taxis to {needed} or more, or leave it out, or put fewer taxis on these shifts"),
            );
            error.in_file(&self.path).at_line(self.largest)
        })?;
        if let spare @ 1.. = rota.cars.iter().filter(|car| car.is_empty()).count() {
            warnings.push(format!("{}: the shifts leave {spare} of the {taxis} taxis with no driver, and those never move", self.path.display()));
        }
        Ok(rota)
    }
}
