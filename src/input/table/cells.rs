//! Cells that must hold a name, a figure or a time of day.

use std::ops::RangeInclusive;

use super::Table;
use crate::error::{Error, Result};
use crate::input::row::{Cell, Quantity, Row, Unit, Value, number};
use crate::input::time;
use crate::scenario::DecimalMark;
use crate::study::{Seconds, cell};

impl Table<'_> {
    /// The decimal mark of a column, where anything shows it.
    pub fn mark(&self, column: usize) -> Option<DecimalMark> {
        self.head.marks.get(column).copied().flatten()
    }

    /// A cell as a finite number in its column's unit, or `None` if it is blank. Text is an error.
    pub fn number(&self, row: &Row, column: usize) -> Result<Option<f64>> {
        match row.cell(column) {
            Cell {
                value: Some(&Value::Number(value)),
                ..
            } => Ok(Some(value)),
            Cell { text: "", .. } => Ok(None),
            Cell { text, .. } => number::parse(text, self.mark(column))
                .or_else(|error| self.with_unit(text, column).unwrap_or(Err(error)))
                .map(Some)
                .map_err(|error| self.at_cell(row, column, error)),
        }
    }

    /// What the column's role measures, and the size of the column's unit if it is one of those.
    fn measure(&self, column: usize) -> Option<(Quantity, f64)> {
        let quantity = Quantity::of_role(self.roles.get(column)?.as_ref()?)?;
        Some((
            quantity,
            self.unit(column)
                .and_then(|unit| unit.size_as(quantity))
                .unwrap_or(1.0),
        ))
    }

    /// `None` unless the text is a figure with a unit.
    fn with_unit(&self, text: &str, column: usize) -> Option<Result<f64>> {
        let (digits, unit) = Unit::beside_figure(text)?;
        let first = self
            .examples(column)
            .find_map(Unit::beside_figure)
            .map(|own| own.1);
        let factor = match self.measure(column) {
            // "$14" under "cents" or "thousands" could be either.
            Some((_, size))
                if size != 1.0
                    && unit.is_currency()
                    && first.is_some_and(|own| Some(own) != self.unit(column)) =>
            {
                None
            }
            Some((quantity, size)) => unit.size_as(quantity).map(|own| own / size),
            None => self.unit(column).and_then(|own| unit.factor_to(own)),
        };
        let agrees = |other: Unit| unit.factor_to(other).is_some();
        // A dollar sign before a whole number is followed by thousands, never by three decimals.
        let mark = self
            .mark(column)
            .or(text.starts_with(['$', '£']).then_some(DecimalMark::Point));
        Some(match factor.filter(|_| first.is_none_or(agrees)) {
            Some(factor) => number::parse(&digits, mark).map(|value| value * factor),
            None => Err(Error::input(
                format!("\"{text:.60}\" is not in a unit that fits its column"),
                "write the column's figures in one kind of unit and one currency, or as plain numbers",
            )),
        })
    }

    /// A number of zero or more that must be there. `what` names it, as in "weight".
    pub fn amount(&self, row: &Row, column: usize, what: &str) -> Result<f64> {
        let problem = match self.number(row, column)? {
            Some(value) if (0.0..=1e15).contains(&value) => return Ok(value.abs()),
            Some(value) if value < 0.0 => format!("\"{}\" is negative", row.text(column)),
            Some(_) => format!("\"{}\" is too large", row.text(column)),
            None => "is blank".to_owned(),
        };
        let error = Error::input(
            format!("the {what} {problem}"),
            "write a number from 0 to 1e15",
        );
        Err(self.at_cell(row, column, error))
    }

    /// A count of terminals, or `None` if the column is absent or the cell blank.
    pub fn terminals(&self, row: &Row, column: Option<usize>) -> Result<Option<u32>> {
        let Some(column) = column else {
            return Ok(None);
        };
        match self.number(row, column)? {
            Some(count) if count.fract() != 0.0 || !(0.0..=1e6).contains(&count) => {
                let error = Error::input(
                    format!("\"{}\" is not a number of terminals", row.text(column)),
                    "write a whole number from 0 to 1,000,000",
                );
                Err(self.at_cell(row, column, error))
            }
            count => Ok(count.map(|count| count as u32)),
        }
    }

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

    /// A number that must be there, in the base unit of its role. `what` names it, as in "speed", and `unit` may be empty.
    pub fn within(
        &self,
        row: &Row,
        column: usize,
        what: &str,
        range: RangeInclusive<f64>,
        unit: &str,
    ) -> Result<f64> {
        let size = self.measure(column).map_or(1.0, |(_, size)| size);
        // Dividing by 100 gives the number that 14.85 pence stands for, where multiplying by 0.01 misses it.
        let scaled = |value: f64| {
            if size < 1.0 {
                value / size.recip()
            } else {
                value * size
            }
        };
        let problem = match self.number(row, column)?.map(scaled) {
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
            && number::is_doubtful(text.trim_matches(|letter: char| !letter.is_ascii_digit()))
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
        time::minutes(time::start_of(row.cell(column)).text)
            .map(|minutes| Seconds(60 * minutes))
            .ok_or_else(|| self.at_cell(row, column, error()))
    }
}
