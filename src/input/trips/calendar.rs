//! The dates of a whole column: their order, and those that stray from the rest.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::stamp::Date;
use crate::error::{Error, Result};
use crate::input::table::Table;
use crate::scenario::DateOrder;

/// A date is stray beyond a gap of this many days, or of the file's own span if that is longer.
const GAP_DAYS: i32 = 30;
/// A date at either end is also stray if a usual day has this many times its trips.
const THIN: u64 = 50;

/// How often each date is written, and the line where it first is.
pub(super) type Dates = FxHashMap<Date, (u64, u64)>;

/// The day since 1970 of each date, or the reason to skip its trips.
pub(super) type Days = FxHashMap<Date, std::result::Result<i32, &'static str>>;

pub(super) fn days(table: &mut Table, column: usize, dates: &Dates) -> Result<Days> {
    let order = order(table, column, dates)?;
    let is_swapped = were_swapped(dates, order);
    if is_swapped {
        table.warn("a spreadsheet has swapped the day and month of the dates up to the 12th, and left the others as text; they are swapped back");
    }
    let day_of = |date: Date| match is_swapped && !date.is_open {
        true => swapped(date),
        false => date.day(order),
    };
    let mut trips_by_day = BTreeMap::new();
    for (date, (trips, _)) in dates {
        if let Some(day) = day_of(*date) {
            *trips_by_day.entry(day).or_insert(0) += trips;
        }
    }
    let keeps_all = table.scenario.inputs.keep_outliers || trips_by_day.is_empty();
    let kept = if keeps_all {
        i32::MIN..=i32::MAX
    } else {
        usual_days(&Vec::from_iter(trips_by_day))
    };
    let judge = |date: Date| match day_of(date) {
        None => Err("unparsable_time"),
        Some(day) if kept.contains(&day) => Ok(day),
        Some(_) => Err("stray_date"),
    };
    Ok(dates.keys().map(|&date| (date, judge(date))).collect())
}

fn swapped(date: Date) -> Option<i32> {
    Date {
        is_open: true,
        ..date
    }
    .day(DateOrder::DayFirst)
}

/// A spreadsheet that expects the other order makes real dates only of those that it can read
/// either way. Read the other way round, they then lie closer to the rest.
fn were_swapped(dates: &Dates, order: DateOrder) -> bool {
    let (open, closed): (Vec<Date>, Vec<Date>) = dates.keys().partition(|date| date.is_open);
    let span = |read: &dyn Fn(Date) -> Option<i32>| {
        let days = Vec::from_iter(
            open.iter()
                .filter_map(|date| date.day(order))
                .chain(closed.iter().copied().filter_map(read)),
        );
        Some(days.iter().max()? - days.iter().min()?)
    };
    !open.is_empty()
        && open.iter().all(|date| date.first.max(date.second) > 12)
        && closed.iter().all(|date| date.second <= 12)
        && span(&swapped) < span(&|date| date.day(order))
}

fn order(table: &mut Table, column: usize, dates: &Dates) -> Result<DateOrder> {
    let mut open: Vec<(u64, u64, Date)> = (dates.iter().filter(|(date, _)| date.is_open))
        .map(|(&date, &(trips, line))| (line, trips, date))
        .collect();
    open.sort_unstable();
    let only = |fits, other| -> u64 {
        let telling = open
            .iter()
            .filter(|(.., date)| date.day(fits).is_some() && date.day(other).is_none());
        telling.map(|(_, trips, _)| trips).sum()
    };
    let (day_first, month_first) = (
        only(DateOrder::DayFirst, DateOrder::MonthFirst),
        only(DateOrder::MonthFirst, DateOrder::DayFirst),
    );
    let doubtful = open
        .iter()
        .find(|(.., date)| date.first != date.second && date.day(DateOrder::DayFirst).is_some());
    let remedy = "set --date-order to day-first or month-first";
    let order = match (table.scenario.inputs.date_order, doubtful) {
        (Some(order), _) => order,
        _ if day_first > 20 * month_first => DateOrder::DayFirst,
        _ if month_first > 20 * day_first => DateOrder::MonthFirst,
        (_, None) => return Ok(DateOrder::MonthFirst),
        (_, Some(&(line, _, date))) => {
            let written = format!("{:02}/{:02}/{}", date.first, date.second, date.year);
            let cause = match day_first {
                0 => format!("dates such as {written} could have the day or the month first"),
                _ => {
                    format!("some dates have the day first, such as {written}, and some the month")
                }
            };
            if dates.len() > 1 {
                return Err(table
                    .at(line, Error::input(cause, remedy))
                    .in_column(table.header(column)));
            }
            table.warn(format!(
                "{cause}; with a single date the rates are the same, but to show it right, {remedy}"
            ));
            DateOrder::MonthFirst
        }
    };
    if !open.is_empty() {
        table.note(format!("Dates are read {}.", order.name()));
    }
    Ok(order)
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
