//! The fleet and its shifts, from the taxi that made each trip.

use super::{Record, Records, median};
use crate::error::{Error, Result};
use crate::study::year::weekday;
use crate::study::{Daily, FittedDrivers, Seconds, Shift, Timetable};

/// A longer gap between two trips ends a shift.
pub(super) const BREAK: i64 = 4 * 3600;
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
    let cycle = records
        .trips_by_weekday
        .map_or(Seconds::DAY, |_| Seconds::WEEK);
    let kinds = (cycle.0 / Seconds::DAY.0) as usize;
    let (mut worked, mut taxi_days, mut named) = (Vec::new(), vec![0.0; kinds], vec![0.0; kinds]);
    for own in trips.chunk_by(|a, b| a.taxi == b.taxi) {
        for day in own.chunk_by(|a, b| a.day == b.day) {
            taxi_days[weekday(day[0].day) % kinds] += 1.0;
            named[weekday(day[0].day) % kinds] += day.len() as f64;
        }
        worked.extend(spans(own, usual.unwrap_or(USUAL_SECONDS), cycle));
    }
    // For how many of each of the cycle's days the trips stand.
    let days_of = |kind: usize| match records.trips_by_weekday {
        Some(trips) if named[kind] > 0.0 => named[kind] / trips[kind],
        _ => days / kinds as f64,
    };
    let (mut shifts, mut recorded_on_shift) = (Vec::new(), vec![0.0; 24 * kinds]);
    let (mut recorded_shifts, mut recorded_taxis) = (0.0, 0.0_f64);
    for (kind, taxi_days) in taxi_days.into_iter().enumerate() {
        let is_own = |span: &&Daily| (span.start.0 / Seconds::DAY.0) as usize == kind;
        let (own, days) = (|| worked.iter().filter(is_own), days_of(kind));
        let each = own().map(|&hours| Shift { hours, taxis: 1 }).collect();
        let on_shift = Timetable {
            shifts: each,
            cycle,
        }
        .on_shift();
        for (sum, taxis) in recorded_on_shift.iter_mut().zip(on_shift) {
            *sum += taxis / days;
        }
        recorded_shifts += own().count() as f64 / days / kinds as f64;
        recorded_taxis = recorded_taxis.max(taxi_days / days);
        shifts.extend(Timetable::typical(
            own().map(|span| on_grid(span, cycle)).collect(),
            days,
        ));
    }
    let timetable = Timetable { shifts, cycle };
    let taxis =
        (recorded_taxis.round() as u32).clamp(timetable.fewest_cars(), timetable.unshared_cars());
    if taxis > 50_000 {
        return Err(Error::input(
            format!("the records have {taxis} taxis a day, and the simulator takes up to 50,000"),
            "check that the column holds each taxi's id and not each trip's; --column trips.taxi=HEADER names another",
        ));
    }
    Ok(Some(FittedDrivers {
        taxis,
        timetable,
        recorded_taxis,
        recorded_shifts,
        recorded_on_shift,
    }))
}

fn on_grid(span: &Daily, cycle: Seconds) -> Daily {
    let [start, end] =
        [span.start, span.start + span.length].map(|time| (time.0 + STEP / 2) / STEP * STEP);
    Daily {
        start: Seconds(start % cycle.0),
        length: Seconds((end - start).clamp(STEP, Seconds::DAY.0)),
    }
}

/// One taxi's shifts, from a first pick-up to a last drop-off. None lasts over a day.
fn spans(trips: &[Record], usual_seconds: f64, cycle: Seconds) -> Vec<Daily> {
    let mut spans: Vec<(i64, i64)> = Vec::new();
    for trip in trips {
        let start = trip.start() + weekday(0) as i64 * DAY;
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
                start: Seconds(from.rem_euclid(cycle.0.into()) as i32),
                length: Seconds((end - from).clamp(1, DAY) as i32),
            })
    };
    spans.into_iter().flat_map(by_day).collect()
}
