//! Figures that change through the day, and speeds by the length of a trip.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use crate::error::{Error, Result};
use crate::input::row::Row;
use crate::input::table::Table;
use crate::input::time::{Clock, minutes};
use crate::input::vocabulary::{HOUR, ORIGIN, TIME, has_word, is_label};
use crate::study::{Pace, Seconds};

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

pub(in crate::input) fn speeds(table: &mut Table) -> Result<[f64; 24]> {
    let column = table.require("speed_kmh", SPEED)?;
    let hour = hour_column(table)?;
    table.warn_of_unused(|key, has_figures| has_figures && !is_label(key));
    let late = ending_after(table, hour);
    let (mut day, mut row) = (Steps::default(), Row::default());
    while table.next(&mut row)? {
        day.add(table, &row, (hour, late), kmh(table, &row, column)?)?;
    }
    table.require_rows()?;
    Ok(day.values().unwrap_or_default())
}

fn kmh(table: &Table, row: &Row, column: usize) -> Result<f64> {
    // A header such as "speedmph" has no break before its unit.
    let is_flat_mph = table.unit(column).is_none()
        && table.key(column).contains("mph")
        && !table.key(column).contains("kmph");
    Ok(table.within(row, column, "speed", SPEEDS, "km/h")?
        * if is_flat_mph { 1.609_344 } else { 1.0 })
}

/// The column of the time at which each row starts. One that only says when the next starts is set aside.
pub(super) fn hour_column(table: &mut Table) -> Result<usize> {
    let has_clock = |&column: &usize| table.examples(column).any(|text| text.contains(':'));
    let mut usual = table.called(&[HOUR, &["from", "start", "time"]].concat());
    let by_words = table
        .free()
        .filter(|&column| has_word(table.key(column), "from start begin von debut"));
    usual.extend(
        table
            .spelt(&[TIME, ORIGIN])
            .into_iter()
            .chain(by_words)
            .chain(table.free())
            .filter(has_clock),
    );
    let hour = table
        .named("hour")?
        .or(usual.first().copied())
        .ok_or_else(|| table.missing("hour"))?;
    table.choose("hour", hour)?;
    let clock = |text: &str| {
        minutes(text)
            .map(|minute| 60 * minute)
            .or_else(|| Some(Clock::default().parse(text)?.second))
            .map(|second| second % Seconds::DAY.0)
    };
    let starts = Vec::from_iter(table.examples(hour).filter_map(clock));
    // An end may be written as the last minute of its own period.
    let is_a_start = |text: &str| {
        clock(text).is_some_and(|end| {
            starts
                .iter()
                .any(|start| (start - end).rem_euclid(Seconds::DAY.0) <= 60)
        })
    };
    let is_end = |&column: &usize| {
        has_word(table.key(column), "to end until bis fin")
            && table.examples(column).all(is_a_start)
    };
    Vec::from_iter(table.free().filter(is_end))
        .into_iter()
        .for_each(|column| table.mark_used(column));
    Ok(hour)
}

/// By how many seconds a row's time is after its start. Times that run from 1 to 24 in even steps
/// are the ends of their periods, as markets write them.
pub(super) fn ending_after(table: &mut Table, hour: usize) -> i32 {
    let times = BTreeSet::from_iter(table.examples(hour).filter_map(minutes));
    let step = 1440 / times.len().max(1) as i32;
    if times.len() < 24
        || !times
            .into_iter()
            .eq((step..=1440).step_by(step.max(1) as usize))
    {
        return 0;
    }
    table.note("The times run up to 24:00, so each is taken as the end of its period.");
    60 * step
}

/// A day's figures with their lines. Each holds from its time on, round the clock.
#[derive(Clone)]
pub(super) struct Steps<const COUNT: usize>([Option<(f64, u64)>; COUNT]);

impl<const COUNT: usize> Default for Steps<COUNT> {
    fn default() -> Self {
        Self([None; COUNT])
    }
}

impl<const COUNT: usize> Steps<COUNT> {
    pub fn add(
        &mut self,
        table: &Table,
        row: &Row,
        (hour, late): (usize, i32),
        value: f64,
    ) -> Result<()> {
        let time = (table.time_of_day(row, hour)?.0 - late).rem_euclid(Seconds::DAY.0);
        let step = Seconds::DAY.0 / COUNT as i32;
        let error = match self.0[(time / step) as usize].replace((value, row.line)) {
            _ if time % step != 0 => Error::input(
                format!("\"{}\" is between two steps", row.text(hour)),
                format!(
                    "change the value only every {} minutes from midnight",
                    step / 60
                ),
            ),
            Some((_, line)) => Error::input(
                format!("\"{}\" is also on line {line}", row.text(hour)),
                "keep one row for each hour of any one day",
            ),
            None => return Ok(()),
        };
        Err(table.at_cell(row, hour, error))
    }

    /// `None` where there is no figure at all.
    pub fn values(&self) -> Option<[f64; COUNT]> {
        let mut latest = self.0.iter().flatten().next_back()?.0;
        Some(self.0.map(|given| {
            latest = given.map_or(latest, |given| given.0);
            latest
        }))
    }
}

pub(in crate::input) fn pace(table: &mut Table) -> Result<Pace> {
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
