//! Parsed trips, kept for further passes in bounded memory.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

use crate::error::{Error, Result};
use crate::input::time::{Date, Stamp};
use crate::study::{Crs, Point};

/// Trips in memory at once. Longer files go through a temporary file.
const BATCH: usize = 1 << 18;
const WORDS: usize = 8;
/// One trip. Counts are whole numbers, so that their sums do not depend on their order.
pub(super) const ONE: u32 = 100;

/// Whole-number coordinates of about a centimetre, whose sums do not depend on their order.
pub(super) type Spot = [i32; 2];

fn steps_per_unit(crs: Crs) -> f64 {
    if crs == Crs::Geographic { 1e7 } else { 100.0 }
}

pub(super) fn spot(crs: Crs, point: Point) -> Spot {
    // `f64::round` is a library call on a processor's basic instructions.
    let steps = |value: f64| (value * steps_per_unit(crs) + 0.5_f64.copysign(value)) as i32;
    [steps(point.x()), steps(point.y())]
}

pub(super) fn point(crs: Crs, spot: [impl Into<f64>; 2]) -> Point {
    spot.map(|steps| steps.into() / steps_per_unit(crs)).into()
}

#[derive(Clone, Copy)]
pub(super) struct Trip {
    /// Origin and destination. In a file of zone ids, each holds its zone's position first.
    pub ends: [Spot; 2],
    pub stamp: Stamp,
    pub line: u32,
    /// How many trips it stands for, in parts of [`ONE`].
    pub parts: u32,
}

impl Trip {
    fn to_words(self) -> [i32; WORDS] {
        let ([[a, b], [c, d]], date) = (self.ends, self.stamp.date);
        let [low, high] = date.year.to_le_bytes();
        let day = i32::from_le_bytes([low, high, date.first, date.second]);
        [
            a,
            b,
            c,
            d,
            day,
            self.stamp.second << 2 | i32::from(self.stamp.is_utc) << 1 | i32::from(date.is_open),
            self.line as i32,
            self.parts as i32,
        ]
    }

    fn from_words([a, b, c, d, day, clock, line, parts]: [i32; WORDS]) -> Self {
        let [low, high, first, second] = day.to_le_bytes();
        let date = Date {
            year: u16::from_le_bytes([low, high]),
            first,
            second,
            is_open: clock & 1 != 0,
        };
        Self {
            ends: [[a, b], [c, d]],
            stamp: Stamp {
                date,
                second: clock >> 2,
                is_utc: clock & 2 != 0,
            },
            line: line as u32,
            parts: parts as u32,
        }
    }
}

#[derive(Default)]
pub(super) struct Spool {
    latest: Vec<Trip>,
    file: Option<File>,
    batches: usize,
}

impl Spool {
    pub fn push(&mut self, trip: Trip) -> Result<()> {
        if self.latest.len() == BATCH {
            self.spill().map_err(no_room)?;
        }
        self.latest.push(trip);
        Ok(())
    }

    fn spill(&mut self) -> io::Result<()> {
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        let words: Vec<_> = self
            .latest
            .drain(..)
            .map(|trip| trip.to_words().map(i32::to_le_bytes))
            .collect();
        self.batches += 1;
        self.file
            .insert(file)
            .write_all(words.as_flattened().as_flattened())
    }

    /// Shows `visit` the trips in the file's order, a batch at a time, until it returns false.
    pub fn pass(&self, mut visit: impl FnMut(&[Trip]) -> Result<bool>) -> Result<()> {
        if let Some(mut file) = self.file.as_ref() {
            file.rewind().map_err(no_room)?;
            let (mut words, mut batch) = (vec![[[0; 4]; WORDS]; BATCH], Vec::new());
            for _ in 0..self.batches {
                file.read_exact(words.as_flattened_mut().as_flattened_mut())
                    .map_err(no_room)?;
                batch.clear();
                batch.extend(
                    words
                        .iter()
                        .map(|trip| Trip::from_words(trip.map(i32::from_le_bytes))),
                );
                if !visit(&batch)? {
                    return Ok(());
                }
            }
        }
        visit(&self.latest).map(drop)
    }
}

fn no_room(cause: io::Error) -> Error {
    Error::other(format!(
        "cannot keep the trips in a temporary file: {cause}"
    ))
    .remedy("free 32 bytes a trip in the temporary folder, or point TMPDIR elsewhere")
}
