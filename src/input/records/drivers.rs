//! The fleet and its shifts, from the taxi that made each trip.

use super::{Record, Records, median};
use crate::error::{Error, Result};
use crate::study::{Daily, FittedDrivers, Rota, Seconds, Shift, rota};

/// A longer gap between two trips ends a shift.
const BREAK: i64 = 4 * 3600;
/// Shifts start and end on this grid, as the records' own times often do.
const STEP: i32 = 900;
const DAY: i64 = Seconds::DAY.0 as i64;
/// The duration of a trip where no trip has one.
const USUAL_SECONDS: f64 = 900.0;

pub(super) fn fit(records: &mut Records) -> Result<Option<FittedDrivers>> {
    let (trips, days) = (&mut records.trips, records.days);
    let all = trips.len();
    let usual = median(
        trips
            .iter()
            .filter(|trip| trip.has_duration())
            .map(|trip| trip.seconds.into())
            .collect(),
    );
    trips.retain(|trip| trip.taxi.is_some());
    if 2 * trips.len() < all {
        return Ok(None);
    }
    // Trips with no taxi were made by others like these.
    let days = days * trips.len() as f64 / all as f64;
    trips.sort_unstable_by_key(|trip| (trip.taxi, trip.day, trip.second));
    let (mut worked, mut taxi_days) = (Vec::new(), 0);
    for own in trips.chunk_by(|a, b| a.taxi == b.taxi) {
        taxi_days += own.chunk_by(|a, b| a.day == b.day).count();
        worked.extend(spans(own, usual.unwrap_or(USUAL_SECONDS)));
    }
    let recorded_on_shift = rota::on_shift(worked.iter().map(|&hours| Shift { hours, taxis: 1 }))
        .map(|taxis| taxis / days);
    let on_grid = |time: Seconds| (time.0 + STEP / 2) / STEP * STEP;
    let rounded = |span: &Daily| Daily {
        start: Seconds(on_grid(span.start) % Seconds::DAY.0),
        length: Seconds(
            (on_grid(span.start + span.length) - on_grid(span.start)).clamp(STEP, Seconds::DAY.0),
        ),
    };
    let mut spans: Vec<Daily> = worked.iter().map(rounded).collect();
    spans.sort_unstable();
    // Every so many of the days' shifts, in order, make one day's.
    let daily = ((spans.len() as f64 / days).round() as usize).max(1);
    let day: Vec<Daily> = (0..daily)
        .map(|shift| spans[(2 * shift + 1) * spans.len() / (2 * daily)])
        .collect();
    let shifts: Vec<Shift> = day
        .chunk_by(|a, b| a == b)
        .map(|alike| Shift {
            hours: alike[0],
            taxis: alike.len() as u32,
        })
        .collect();
    let recorded_taxis = taxi_days as f64 / days;
    let taxis = (recorded_taxis.round() as u32)
        .min(daily as u32)
        .max(Rota::new(&shifts, 0).err().unwrap_or(0));
    if taxis > 50_000 {
        return Err(Error::input(
            format!("the records have {taxis} taxis a day, and the simulator takes up to 50,000"),
            "check that the column holds each taxi's id and not each trip's; --column trips.taxi=HEADER names another",
        ));
    }
    Ok(Some(FittedDrivers {
        taxis,
        shifts,
        recorded_taxis,
        recorded_shifts: worked.len() as f64 / days,
        recorded_on_shift,
    }))
}

/// One taxi's shifts, from a first pick-up to a last drop-off. None lasts over a day.
fn spans(trips: &[Record], usual_seconds: f64) -> Vec<Daily> {
    let mut spans: Vec<(i64, i64)> = Vec::new();
    for trip in trips {
        let start = i64::from(trip.day) * DAY + i64::from(trip.second);
        let end = start
            + if trip.has_duration() {
                trip.seconds as i64
            } else {
                usual_seconds as i64
            };
        match spans.last_mut() {
            Some(last) if start - last.1 <= BREAK => last.1 = last.1.max(end),
            _ => spans.push((start, end)),
        }
    }
    let by_day = |(start, end): (i64, i64)| {
        (start..end.max(start + 1))
            .step_by(DAY as usize)
            .map(move |from| Daily {
                start: Seconds(from.rem_euclid(DAY) as i32),
                length: Seconds((end - from).clamp(1, DAY) as i32),
            })
    };
    spans.into_iter().flat_map(by_day).collect()
}
