//! The dates that stray from the rest of their file.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::input::table::{Dates, Table};
use crate::input::time::Date;

/// A date is stray beyond a gap of this many days, or of the file's own span if that is longer.
const GAP_DAYS: i32 = 30;
/// A date at either end is also stray if a usual day has this many times its trips.
const THIN: u64 = 50;

/// The day since 1970 of each date, or the reason to skip its trips.
pub(super) type Days = FxHashMap<Date, std::result::Result<i32, &'static str>>;

pub(super) fn days(table: &mut Table, header: &str, dates: &Dates) -> Result<Days> {
    let days = table.days(header, dates)?;
    let mut trips_by_day = BTreeMap::new();
    for (date, &day) in &days {
        *trips_by_day.entry(day).or_insert(0) += dates[date].0;
    }
    let keeps_all = table.scenario.inputs.keep_outliers || trips_by_day.is_empty();
    let kept = if keeps_all {
        i32::MIN..=i32::MAX
    } else {
        usual_days(&Vec::from_iter(trips_by_day))
    };
    let judge = |date: &Date| match days.get(date) {
        None => Err("unparsable_time"),
        Some(day) if kept.contains(day) => Ok(*day),
        Some(_) => Err("stray_date"),
    };
    Ok(dates.keys().map(|date| (*date, judge(date))).collect())
}

/// The days of the middle nine tenths of the trips, and those that follow on from them.
fn usual_days(days: &[(i32, u64)]) -> std::ops::RangeInclusive<i32> {
    let total: u64 = days.iter().map(|&(_, trips)| trips).sum();
    let tail = if total < 5 { 0 } else { (total / 20).max(1) };
    let holding = |rank: u64| {
        let mut seen = 0;
        let is_past = |&(_, trips): &(i32, u64)| {
            seen += trips;
            seen > rank
        };
        days.iter().position(is_past).unwrap_or(0)
    };
    let (first, last) = (holding(tail), holding(total - 1 - tail));
    let mut core: Vec<u64> = days[first..=last].iter().map(|&(_, trips)| trips).collect();
    core.sort_unstable();
    let (usual, gap) = (
        core[core.len() / 2],
        GAP_DAYS.max(days[last].0 - days[first].0),
    );
    let reach = |edge: i32, &(day, trips): &(i32, u64)| {
        if (day - edge).abs() <= gap && trips * THIN >= usual {
            day
        } else {
            edge
        }
    };
    days[..first].iter().rev().fold(days[first].0, reach)
        ..=days[last + 1..].iter().fold(days[last].0, reach)
}
