//! What Arrow's schema, which pandas and Polars keep in a Parquet file, adds to Parquet's own types.
//! It is a FlatBuffer, of which only two facts are needed, and the Arrow crates are slow to compile.

use base64::Engine;

use crate::scenario::TimeZone;
use crate::scenario::section::Value;

/// The numbers of two types in Arrow's Schema.fbs.
const TIMESTAMP: u8 = 10;
const DURATION: u8 = 18;

#[derive(Clone, Copy)]
pub(super) enum Time {
    /// Instants that are shown on this zone's clock.
    Zoned(TimeZone),
    /// Spans of time, with so many ticks in a second.
    Span(i64),
}

/// For each column in turn. `None` if the schema is damaged.
pub(super) fn times(schema: &str) -> Option<Vec<Option<Time>>> {
    let bytes = base64::engine::general_purpose::STANDARD
        .decode(schema)
        .ok()?;
    let buffer = Buffer(bytes.get(if bytes.starts_with(&[0xff; 4]) { 8 } else { 4 }..)?);
    let fields = buffer.child(buffer.child(buffer.follow(0)?, 2)?, 1)?;
    let time = |field: usize| {
        let details = buffer.child(field, 3)?;
        match *buffer.0.get(buffer.slot(field, 2)?)? {
            TIMESTAMP => {
                let name = buffer.child(details, 1)?;
                zone(
                    str::from_utf8(buffer.0.get(name + 4..name + 4 + buffer.word::<4>(name)?)?)
                        .ok()?,
                )
                .map(Time::Zoned)
            }
            // The unit counts from seconds, and is milliseconds if it is left out.
            DURATION => Some(Time::Span(
                1000_i64.pow(
                    buffer
                        .slot(details, 0)
                        .map_or(Some(1), |at| buffer.word::<2>(at))?
                        .min(3) as u32,
                ),
            )),
            _ => None,
        }
    };
    (0..buffer.word::<4>(fields)?)
        .map(|index| buffer.follow(fields + 4 + 4 * index).map(time))
        .collect()
}

/// A name or an offset such as +05:30. `None` for UTC, which is no city's own.
fn zone(name: &str) -> Option<TimeZone> {
    let zone = match name.split_once(':') {
        Some((hours, minutes)) => {
            let (hours, minutes): (f64, f64) = (hours.parse().ok()?, minutes.parse().ok()?);
            TimeZone::Hours(hours + (minutes / 60.0).copysign(hours))
        }
        None => TimeZone::parse(name, None).ok()?,
    };
    (zone != TimeZone::Hours(0.0) && !crate::input::time::says_utc(name)).then_some(zone)
}

struct Buffer<'a>(&'a [u8]);

impl Buffer<'_> {
    fn word<const BYTES: usize>(&self, at: usize) -> Option<usize> {
        Some(
            self.0
                .get(at..at + BYTES)?
                .iter()
                .rev()
                .fold(0, |sum, &byte| sum << 8 | usize::from(byte)),
        )
    }

    fn follow(&self, at: usize) -> Option<usize> {
        Some(at + self.word::<4>(at)?)
    }

    /// Where a table keeps one of its fields, unless it leaves it out.
    fn slot(&self, table: usize, field: usize) -> Option<usize> {
        let index = table.checked_add_signed(-(self.word::<4>(table)? as i32 as isize))?;
        let entry = Some(4 + 2 * field).filter(|&entry| Some(entry) < self.word::<2>(index))?;
        self.word::<2>(index + entry)
            .filter(|&offset| offset > 0)
            .map(|offset| table + offset)
    }

    fn child(&self, table: usize, field: usize) -> Option<usize> {
        self.follow(self.slot(table, field)?)
    }
}
