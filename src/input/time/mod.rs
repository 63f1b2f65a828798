//! Dates and times, as any table may write them.

mod half_day;
mod stamp;

pub(super) use stamp::{Clock, DAY, Date, Stamp, says_utc};

use super::row::{Cell, number};

/// The start of a period such as "06:00-07:00" or "15.01.2024 06:00 - 15.01.2024 07:00".
pub(super) fn start_of(cell: Cell<'_>) -> Cell<'_> {
    let is_period = |(start, end): &(&str, &str)| start.contains(':') && end.contains(':');
    let apart = [" - ", "–", " to "]
        .iter()
        .find_map(|mark| cell.text.split_once(mark));
    let start = apart
        .or(cell.text.split_once('-').filter(|_| cell.text.len() <= 11))
        .filter(is_period);
    Cell {
        text: start.map_or(cell.text, |(start, _)| start.trim()),
        ..cell
    }
}

/// Such as `6`, `06:30`, `6h30` or `6:30:00 PM`. A workbook may put a date before it.
pub(super) fn minutes(text: &str) -> Option<i32> {
    let (clock, half) = half_day::split(text);
    let (clock, half) = (
        clock.to_lowercase(),
        half.map(|is_afternoon| 12 * i32::from(is_afternoon)),
    );
    let clock = clock.trim().trim_end_matches("uhr").trim();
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
