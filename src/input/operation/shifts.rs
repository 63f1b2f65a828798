//! The drivers' shifts.

use std::path::PathBuf;

use crate::error::{Error, Result};
use crate::input::table::{Row, Table};
use crate::study::{Daily, Rota, Seconds, Shift, rota};

const MOST_ROWS: usize = 20_000;
const MOST_PLACES: u32 = 200_000;

pub(super) struct Shifts {
    pub list: Vec<Shift>,
    path: PathBuf,
    lines: Vec<u64>,
}

pub(super) fn read(table: &mut Table) -> Result<Shifts> {
    let start = table.require("start", &["start", "starts", "start_time", "from", "begin"])?;
    let hours = table.require(
        "hours",
        &["hours", "duration_h", "duration_hours", "length_h"],
    )?;
    let taxis = table.require("taxis", &["taxis", "drivers", "cars", "vehicles", "count"])?;
    let mut shifts = Shifts {
        list: Vec::new(),
        path: table.reading.path.clone(),
        lines: Vec::new(),
    };
    let (mut row, mut places) = (Row::default(), 0);
    while table.next(&mut row)? {
        let length = table.within(&row, hours, "length of a shift", 0.1..=24.0, "hours")?;
        let shift = Shift {
            hours: Daily {
                start: Seconds(table.time_of_day(&row, start)?.0 % Seconds::DAY.0),
                length: Seconds::from_minutes((length * 60.0).round()),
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
