//! The drivers' shifts.

use std::path::PathBuf;

use crate::error::{Error, Result};
use crate::input::row::Row;
use crate::input::table::Table;
use crate::input::vocabulary::is_label;
use crate::study::{Daily, Rota, Seconds, Shift, rota};

const MOST_ROWS: usize = 20_000;
const MOST_PLACES: u32 = 200_000;

pub(in crate::input) struct Shifts {
    pub list: Vec<Shift>,
    path: PathBuf,
    lines: Vec<u64>,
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
    table.warn_of_unused(|key, has_figures| (has_figures && !is_label(key)) || key.contains("day"));
    let mut shifts = Shifts {
        list: Vec::new(),
        path: table.reading.path.clone(),
        lines: Vec::new(),
    };
    let (mut row, mut places) = (Row::default(), 0);
    while table.next(&mut row)? {
        let start = Seconds(table.time_of_day(&row, start)?.0 % Seconds::DAY.0);
        let shift = Shift {
            hours: Daily {
                start,
                length: length(table, &row, start, hours, end)?,
            },
            taxis: table.whole(&row, taxis, "number of taxis", 0.0..=50_000.0)?,
        };
        places += shift.taxis;
        if shifts.list.len() == MOST_ROWS || places > MOST_PLACES {
            let error = Error::input(
                format!("has over {MOST_ROWS} rows, or over {MOST_PLACES} shifts"),
                "give one day's shifts, with a row for each start and length",
            );
            return Err(table.at(row.line, error));
        }
        shifts.list.push(shift);
        shifts.lines.push(row.line);
    }
    table.require_rows()?;
    if places == 0 {
        return Err(table.at_cell(
            &row,
            taxis,
            Error::input("no shift has a taxi", "give at least one shift a taxi"),
        ));
    }
    let on_shift = rota::on_shift(shifts.list.iter().copied());
    let (least, most) = on_shift
        .iter()
        .fold((f64::MAX, 0.0), |(least, most), taxis| {
            (taxis.min(least), taxis.max(most))
        });
    table.note(format!(
        "{places} shifts a day, with {least:.0} to {most:.0} taxis on shift."
    ));
    Ok(shifts)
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
        let rota = Rota::new(&self.list, taxis).map_err(|needed| {
            let largest = (0..self.list.len()).max_by_key(|&row| self.list[row].taxis).unwrap_or(0);
            let error = Error::input(
                format!("the shifts overlap too much for {taxis} cars to work them all"),
                format!("set --taxis to {needed} or more, or leave it out, or put fewer taxis on these shifts"),
            );
            error.in_file(&self.path).at_line(self.lines[largest])
        })?;
        if let spare @ 1.. = rota.cars.iter().filter(|car| car.is_empty()).count() {
            warnings.push(format!("{}: the shifts leave {spare} of the {taxis} taxis with no driver, and those never move", self.path.display()));
        }
        Ok(rota)
    }
}
