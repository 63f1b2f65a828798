//! The dates of a whole column, which settle whether the day or the month is first.

use rustc_hash::FxHashMap;

use super::Table;
use crate::error::{Error, Result};
use crate::input::time::Date;
use crate::scenario::{DateOrder, TimeZone};

/// How often each date is written, and the line where it first is.
pub(in crate::input) type Dates = FxHashMap<Date, (u64, u64)>;

impl Table<'_> {
    /// The day since 1970 of each date that has one. `header` is that of their column.
    pub(in crate::input) fn days(
        &mut self,
        header: &str,
        dates: &Dates,
    ) -> Result<FxHashMap<Date, i32>> {
        let order = order(self, header, dates)?;
        let is_swapped = were_swapped(dates, order);
        if is_swapped {
            self.warn("a spreadsheet has swapped the day and month of the dates up to the 12th, and left the others as text; they are swapped back");
        }
        let day_of = |date: Date| {
            if is_swapped && !date.is_open {
                swapped(date)
            } else {
                date.day(order)
            }
        };
        Ok(dates
            .keys()
            .filter_map(|&date| Some((date, day_of(date)?)))
            .collect())
    }

    pub(in crate::input) fn warn_of_utc(&mut self, met_utc: bool) {
        match (met_utc, self.scenario.inputs.utc_offset) {
            (true, None) => self.warn("the times are in UTC, and are taken as local; --utc-offset with your time zone, such as Europe/Paris, shifts them"),
            (false, Some(zone)) if zone != TimeZone::Hours(0.0) && self.reading.input == "trips" => {
                self.warn("--utc-offset changes nothing, since the times are not marked as UTC; if they are, put utc in their header");
            }
            _ => {}
        }
    }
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

fn order(table: &mut Table, header: &str, dates: &Dates) -> Result<DateOrder> {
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
                    .in_column(header));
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
