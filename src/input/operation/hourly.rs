//! Speeds and prices through the day, and speeds by the length of a trip.

use std::ops::RangeInclusive;

use crate::error::{Error, Result};
use crate::input::table::{Row, Table};
use crate::input::vocabulary::HOUR;
use crate::study::{Pace, QUARTERS, Seconds};

const SPEED: &[&str] = &[
    "speed_kmh",
    "kmh",
    "speed_kph",
    "kph",
    "speed_mph",
    "mph",
    "speed",
];
const SPEEDS: RangeInclusive<f64> = 1.0..=200.0;

pub(super) fn speeds(table: &mut Table) -> Result<[f64; 24]> {
    let column = table.require("speed_kmh", SPEED)?;
    through_the_day(table, |table, row| kmh(table, row, column))
}

/// In km/h, unless the header says mph.
fn kmh(table: &Table, row: &Row, column: usize) -> Result<f64> {
    let (factor, unit) = if table.key(column).contains("mph") && !table.key(column).contains("kmph")
    {
        (1.609_344, "mph")
    } else {
        (1.0, "km/h")
    };
    Ok(factor * table.within(row, column, "speed", SPEEDS, unit)?)
}

pub(super) fn tariff(table: &mut Table) -> Result<[f64; QUARTERS]> {
    let column = table.require(
        "price",
        &[
            "price",
            "price_kwh",
            "price_per_kwh",
            "tariff",
            "rate",
            "cost",
        ],
    )?;
    through_the_day(table, |table, row| {
        table.within(row, column, "price", -1e6..=1e6, "for a kWh")
    })
}

/// Each row holds from its hour on, round the clock.
fn through_the_day<const STEPS: usize>(
    table: &mut Table,
    value: impl Fn(&Table, &Row) -> Result<f64>,
) -> Result<[f64; STEPS]> {
    let hour = table.require("hour", &[HOUR, &["from", "start", "time"]].concat())?;
    let (mut given, mut row, step) = (
        [None::<(f64, u64)>; STEPS],
        Row::default(),
        Seconds::DAY.0 / STEPS as i32,
    );
    while table.next(&mut row)? {
        let time = table.time_of_day(&row, hour)?.0 % Seconds::DAY.0;
        let error = match given[(time / step) as usize].replace((value(table, &row)?, row.line)) {
            _ if time % step != 0 => Error::input(
                format!("\"{}\" is between two steps", row.text(hour)),
                format!(
                    "change the value only every {} minutes from midnight",
                    step / 60
                ),
            ),
            Some((_, line)) => Error::input(
                format!("\"{}\" is also on line {line}", row.text(hour)),
                "keep one row for each hour",
            ),
            None => continue,
        };
        return Err(table.at_cell(&row, hour, error));
    }
    table.require_rows()?;
    let latest = |step: usize| {
        given[..=step]
            .iter()
            .rev()
            .chain(given.iter().rev())
            .flatten()
            .next()
            .map_or(0.0, |given| given.0)
    };
    Ok(std::array::from_fn(latest))
}

pub(super) fn pace(table: &mut Table) -> Result<Pace> {
    let length = table.require("km", &["km", "distance_km", "length_km"])?;
    let speed = table.require("speed_kmh", SPEED)?;
    let (mut points, mut row) = (Vec::<(f64, f64)>::new(), Row::default());
    while table.next(&mut row)? {
        let (km, kmh) = (
            table.within(&row, length, "length", 0.01..=5000.0, "km")?,
            self::kmh(table, &row, speed)?,
        );
        if points
            .last()
            .is_some_and(|&(last_km, last_kmh)| km <= last_km || km / kmh < last_km / last_kmh)
        {
            let error = Error::input(
                format!(
                    "a trip of {km} km at {kmh} km/h is not longer and slower to finish than the one before it"
                ),
                "list the trips from short to long, each taking at least as long as the last",
            );
            return Err(table.at_cell(&row, length, error));
        }
        points.push((km, kmh));
    }
    table.require_rows()?;
    Ok(Pace(points))
}
