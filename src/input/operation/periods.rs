//! Cells that name days of the week or months, such as `Mon-Fri`, `12-2` or `6,7,8`.

use crate::error::{Error, Result};
use crate::input::row::Row;
use crate::input::table::Table;

pub(super) const DAYS: &[&str] = &["days", "day", "weekday", "weekdays", "day_of_week"];
pub(super) const MONTHS: &[&str] = &["months", "month"];
const DAY_NAMES: &str = "monday tuesday wednesday thursday friday saturday sunday";
const MONTH_NAMES: &str =
    "january february march april may june july august september october november december";

/// From 0 for Monday. A blank cell, or no column, means every day.
pub(super) fn days(table: &Table, row: &Row, column: Option<usize>) -> Result<Vec<usize>> {
    let Some((column, text)) = column.zip(row.optional(column)) else {
        return Ok((0..7).collect());
    };
    let mut words = text.to_lowercase();
    for (word, range) in [("weekday", "mon-fri"), ("weekend", "sat-sun")] {
        words = words
            .replace(&format!("{word}s"), range)
            .replace(word, range);
    }
    list(&words, 7, |word| position(word, DAY_NAMES, 2)).ok_or_else(|| {
        let error = Error::input(
            format!("\"{text:.60}\" does not name days of the week"),
            "write them as Sat, Mon-Fri or Fri,Sat, or leave the cell blank for every day",
        );
        table.at_cell(row, column, error)
    })
}

/// From 0 for January. A blank cell, or no column, means every month.
pub(super) fn months(table: &Table, row: &Row, column: Option<usize>) -> Result<Vec<usize>> {
    let Some((column, text)) = column.zip(row.optional(column)) else {
        return Ok((0..12).collect());
    };
    let words = text.to_lowercase();
    let number = |word: &str| {
        let number: usize = word.trim_end_matches(".0").parse().ok()?;
        (1..=12).contains(&number).then(|| number - 1)
    };
    // A spreadsheet turns 12-2 into the date 2-Dec, so numbers and names are never mixed.
    let by_name = || list(&words, 12, |word| position(word, MONTH_NAMES, 3));
    list(&words, 12, number).or_else(by_name).ok_or_else(|| {
        let error = Error::input(
            format!("\"{text:.60}\" does not name months"),
            "write them as 12-2 or 6,7,8; if a spreadsheet turns that into a date, write Dec-Feb",
        );
        table.at_cell(row, column, error)
    })
}

/// The position of the name that begins with `word`, which has at least `shortest` letters.
fn position(word: &str, names: &str, shortest: usize) -> Option<usize> {
    let word = word.trim_end_matches('.');
    let mut names = names.split(' ');
    names.position(|name| word.len() >= shortest && name.starts_with(word))
}

/// Items and ranges of a cycle of `count`, in order and each once. A range may run round the end.
fn list(text: &str, count: usize, item: impl Fn(&str) -> Option<usize>) -> Option<Vec<usize>> {
    if ["all", "daily", "every day", "all year"].contains(&text) {
        return Some((0..count).collect());
    }
    let text = text.replace(['–', '—'], "-").replace(" to ", "-");
    let text = Vec::from_iter(text.split('-').map(str::trim)).join("-");
    let parts = text.split([',', ';', '&', '+', ' ']);
    let mut items = Vec::new();
    for part in parts.filter(|part| !["", "and"].contains(part)) {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        let (first, last) = (item(first)?, item(last)?);
        items.extend((0..=(last + count - first) % count).map(|step| (first + step) % count));
    }
    items.sort_unstable();
    items.dedup();
    Some(items).filter(|items| !items.is_empty())
}

/// A month's English name, from 0 for January.
pub(super) fn month_name(month: usize) -> String {
    let name = MONTH_NAMES.split(' ').nth(month).unwrap_or_default();
    name[..1].to_uppercase() + &name[1..]
}
