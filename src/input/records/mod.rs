//! Fitting a fleet to its trip records: its size, its shifts, its speeds, its detour and its km.

mod drivers;
mod mileage;
mod speeds;

use std::num::NonZeroU32;

pub(super) use mileage::Traced;

use crate::error::Result;
use crate::study::{Fit, FittedDetour, Seconds};

/// A longer trip is a meter that was left running.
const LONGEST_SECONDS: f32 = 3.0 * 3600.0;
/// The fewest trips that a speed or a detour is fitted to.
const FEWEST: usize = 20;

/// One trip that was used. A figure is NaN where the file has none.
#[derive(Debug, Clone, Copy)]
pub(super) struct Record {
    pub taxi: Option<NonZeroU32>,
    pub day: i32,
    pub second: i32,
    pub zones: [u32; 2],
    pub seconds: f32,
    pub km: f32,
}

pub(super) struct Records {
    pub trips: Vec<Record>,
    /// The days that they cover.
    pub days: f64,
    /// The trips of each day of the week, where each is to have its own shifts.
    pub trips_by_weekday: Option<[f64; 7]>,
    pub traced: Option<Traced>,
    /// Whether the durations are known to be in seconds, and the lengths in km.
    pub has_units: [bool; 2],
}

impl Record {
    /// In seconds since 1970.
    fn start(&self) -> i64 {
        i64::from(self.day) * i64::from(Seconds::DAY.0) + i64::from(self.second)
    }

    fn has_duration(&self) -> bool {
        (0.0..=LONGEST_SECONDS).contains(&self.seconds)
    }
}

impl Records {
    /// Puts the figures in seconds and km. A unit that no header gives is the one that makes sense
    /// beside the `straight` km between the zones. Returns what it decided, in words.
    pub fn convert(&mut self, straight: &dyn Fn([u32; 2]) -> f64) -> Vec<String> {
        let mut notes = Vec::new();
        let mut decide =
            |what: &str, figure: fn(&Record) -> f32, usual: f64, units: &[(f32, &str)]| {
                let apart = self
                    .trips
                    .iter()
                    .take(100_000)
                    .filter(|trip| straight(trip.zones) > 1.0 && figure(trip) > 0.0);
                let ratio = median(
                    apart
                        .map(|trip| f64::from(figure(trip)) / straight(trip.zones))
                        .filter(|ratio| *ratio > 0.0)
                        .collect(),
                )
                .unwrap_or(usual);
                let misfit = |unit: f32| (ratio * f64::from(unit) / usual).ln().abs();
                let (unit, name) = units
                    .iter()
                    .min_by(|a, b| misfit(a.0).total_cmp(&misfit(b.0)))
                    .expect("there are units");
                notes.push(format!(
                "The {what} are read as {name}, which fits the distances between the trips' ends."
            ));
                *unit
            };
        let seconds = match self.has_units[0] {
            true => 1.0,
            false => decide(
                "durations",
                |trip| trip.seconds,
                200.0,
                &[
                    (1.0, "seconds"),
                    (60.0, "minutes"),
                    (0.001, "milliseconds"),
                    (3600.0, "hours"),
                ],
            ),
        };
        let km = match self.has_units[1] {
            true => 1.0,
            false => decide(
                "lengths",
                |trip| trip.km,
                1.35,
                &[(1.0, "km"), (1.609_344, "miles"), (0.001, "metres")],
            ),
        };
        for trip in &mut self.trips {
            (trip.seconds, trip.km) = (trip.seconds * seconds, trip.km * km);
        }
        notes
    }

    /// The driven km for each straight one. A length of zero, or one far from the straight line, is a fault of the meter.
    pub fn detour(&self, straight: &dyn Fn([u32; 2]) -> f64) -> Option<FittedDetour> {
        let pairs = self
            .trips
            .iter()
            .map(|trip| (f64::from(trip.km), straight(trip.zones)));
        let sound = pairs.filter(|&(km, line)| line > 0.0 && (0.5..4.0).contains(&(km / line)));
        let (trips, km, line) = sound.fold((0, 0.0, 0.0), |sums, pair| {
            (sums.0 + 1, sums.1 + pair.0, sums.2 + pair.1)
        });
        let detour = ((km / line).max(1.0) * 100.0).round() / 100.0;
        (trips >= FEWEST).then(|| FittedDetour {
            detour,
            km: [km, detour * line].map(|sum| sum / trips as f64),
        })
    }

    /// For each zone, the usual length of the trips within it, drawn toward the whole city's where
    /// it has few. `None` where the records do not say.
    pub fn inner_km(&self, zones: usize) -> Option<Vec<f64>> {
        let inner = || {
            self.trips
                .iter()
                .filter(|trip| trip.zones[0] == trip.zones[1] && trip.km > 0.0)
        };
        let usual = median(inner().map(|trip| trip.km.into()).collect())
            .filter(|_| inner().count() >= FEWEST)?;
        let mut lengths = vec![vec![usual; 5]; zones];
        inner().for_each(|trip| lengths[trip.zones[0] as usize].push(trip.km.into()));
        lengths.into_iter().map(median).collect()
    }

    /// What the fit will lack or have to guess, where that changes the answer.
    pub fn doubts(&self) -> Vec<String> {
        let unnamed = self.trips.iter().filter(|trip| trip.taxi.is_none()).count() as f64
            / self.trips.len() as f64;
        let fleet = match unnamed {
            _ if unnamed > 0.5 => Some("--from-records cannot fit the fleet or its shifts, because the trips do not name their taxis; name the column with --column trips.taxi=HEADER, or give --taxis".to_owned()),
            0.05.. => Some(format!("{:.0}% of the trips name no taxi, and are taken to be those of further taxis, so the fleet is scaled up; if the named taxis made them, fill in the ids or give --taxis and --shifts", 100.0 * unnamed)),
            _ => None,
        };
        let speeds = (!self.trips.iter().any(Record::has_duration)).then(|| "--from-records cannot fit the speeds, because no trip has a usable duration or end time".to_owned());
        fleet.into_iter().chain(speeds).collect()
    }

    /// `km` is the length that the travel model gives a trip, and `least` its shortest duration in seconds.
    pub fn fit(
        mut self,
        detour: Option<FittedDetour>,
        km: &dyn Fn([u32; 2]) -> f64,
        least: f64,
    ) -> Result<Fit> {
        let (trips_per_day, speeds) = (
            self.trips.len() as f64 / self.days,
            speeds::fit(&self, km, least),
        );
        // This leaves only the trips that name their taxi.
        let drivers = drivers::fit(&mut self)?;
        let days = self.trips.len() as f64 / trips_per_day;
        Ok(Fit {
            km: drivers.as_ref().and_then(|_| mileage::fit(&self, days, km)),
            trips_by_weekday: self.trips_by_weekday,
            trips_per_day,
            speeds,
            drivers,
            detour,
            overruled: Vec::new(),
        })
    }
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
