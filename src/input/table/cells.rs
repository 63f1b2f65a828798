//! Cells that must hold a name, a figure within limits or a time of day.

use std::ops::RangeInclusive;

use super::{Row, Table, number};
use crate::error::{Error, Result};
use crate::study::{Seconds, cell};

impl Table<'_> {
    /// A name that is not among those `taken`, whatever its case.
    pub fn name<'n>(
        &self,
        row: &Row,
        column: usize,
        taken: impl IntoIterator<Item = &'n str>,
    ) -> Result<String> {
        let name = cell::unguard(row.text(column));
        let error = if name.is_empty() {
            Error::input("the name is blank", "give every row a name")
        } else if taken
            .into_iter()
            .any(|other| other.to_lowercase() == name.to_lowercase())
        {
            Error::input(
                format!("\"{name}\" is also on an earlier line"),
                "keep one of the rows, or give them different names",
            )
        } else {
            return Ok(name.to_owned());
        };
        Err(self.at_cell(row, column, error))
    }

    /// A number that must be there. `what` names it, as in "speed", and `unit` may be empty.
    pub fn within(
        &self,
        row: &Row,
        column: usize,
        what: &str,
        range: RangeInclusive<f64>,
        unit: &str,
    ) -> Result<f64> {
        let problem = match self.number(row, column)? {
            Some(value) if range.contains(&value) => return Ok(value),
            Some(_) => format!("cannot be \"{}\"", row.text(column)),
            None => "is blank".to_owned(),
        };
        let remedy = format!(
            "write a number from {} to {} {unit}",
            range.start(),
            range.end()
        );
        Err(self.at_cell(
            row,
            column,
            Error::input(format!("the {what} {problem}"), remedy.trim_end()),
        ))
    }

    /// As [`Table::within`], or `None` if the column is absent or the cell blank.
    pub fn optional(
        &self,
        row: &Row,
        column: Option<usize>,
        what: &str,
        range: RangeInclusive<f64>,
        unit: &str,
    ) -> Result<Option<f64>> {
        let column = column.filter(|_| row.optional(column).is_some());
        column
            .map(|column| self.within(row, column, what, range, unit))
            .transpose()
    }

    /// The price of building something, which nobody gives to three decimals.
    pub fn price(&self, row: &Row, column: usize, what: &str) -> Result<f64> {
        let (value, text) = (
            self.within(row, column, what, 0.0..=1e9, "")?,
            row.text(column),
        );
        if value < 1000.0
            && number::is_doubtful(text)
            && row.cell(column).value.is_none()
            && self.scenario.inputs.decimal_mark.is_none()
        {
            let error = Error::input(
                format!("the {what} \"{text}\" could be in units or in thousands"),
                "write it with no mark between the thousands, or set --decimal-mark",
            );
            return Err(self.at_cell(row, column, error));
        }
        Ok(value)
    }

    pub fn whole(
        &self,
        row: &Row,
        column: usize,
        what: &str,
        range: RangeInclusive<f64>,
    ) -> Result<u32> {
        let value = self.within(row, column, what, range, "")?;
        if value.fract() != 0.0 {
            let error = Error::input(
                format!("the {what} cannot be \"{}\"", row.text(column)),
                "write a whole number",
            );
            return Err(self.at_cell(row, column, error));
        }
        Ok(value as u32)
    }

    /// From 00:00 to 24:00, to the minute.
    pub fn time_of_day(&self, row: &Row, column: usize) -> Result<Seconds> {
        let error = || {
            Error::input(
                format!("\"{:.60}\" is not a time of day", row.text(column)),
                "write it as 06:30, from 00:00 to 24:00",
            )
        };
        minutes(row.text(column))
            .map(|minutes| Seconds(60 * minutes))
            .ok_or_else(|| self.at_cell(row, column, error()))
    }

    /// Warns of each column that has no role, though its header holds one of `words`.
    pub fn warn_of_unused(&mut self, words: &[&str]) {
        let seems_to_matter = |&column: &usize| {
            words.iter().any(|word| self.key(column).contains(word))
                && self.examples(column).next().is_some()
        };
        for column in self.free().filter(seems_to_matter).collect::<Vec<_>>() {
            let (header, input) = (self.header(column), self.reading.input);
            self.warn(format!("the column \"{header}\" is not used; if it should be, add --column {input}.ROLE=HEADER"));
        }
    }
}

/// Such as `6`, `06:30`, `6h30` or `6:30:00 PM`. A workbook may put a date before it.
fn minutes(text: &str) -> Option<i32> {
    let text = text
        .to_lowercase()
        .replace("a.m.", "am")
        .replace("p.m.", "pm");
    let (clock, half) = match (text.strip_suffix("am"), text.strip_suffix("pm")) {
        (Some(clock), _) => (clock.trim(), Some(0)),
        (_, Some(clock)) => (clock.trim(), Some(12)),
        _ => (text.as_str(), None),
    };
    let has_date = clock.contains(':')
        && ["1899-", "1900-", "1904-"]
            .iter()
            .any(|year| clock.starts_with(year));
    let clock = if has_date {
        clock.rsplit([' ', 't']).next()?
    } else {
        clock
    };
    // A bare fraction could be 6.5 hours, 6.30 on a clock or a spreadsheet's part of a day.
    let whole = |part: &str| {
        number::decimal(part.trim())
            .filter(|value| value.fract() == 0.0 && *value >= 0.0)
            .map(|value| value.min(99.0) as i32)
    };
    let parts: Vec<i32> = clock
        .trim_end_matches('h')
        .split([':', 'h'])
        .map(whole)
        .collect::<Option<_>>()?;
    let (hour, minute, second) = match parts[..] {
        [hour] => (hour, 0, 0),
        [hour, minute] => (hour, minute, 0),
        [hour, minute, second] => (hour, minute, second),
        _ => return None,
    };
    let hour = half.map_or(Some(hour), |half| {
        (1..=12).contains(&hour).then_some(hour % 12 + half)
    })?;
    Some(60 * hour + minute + i32::from(second >= 30))
        .filter(|&minutes| minute < 60 && second < 60 && minutes <= 1440)
}
