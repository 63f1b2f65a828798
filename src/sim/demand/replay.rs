//! Recorded trips, at their own times.

use std::sync::Arc;

use rand::RngExt;

use super::pattern::Pattern;
use crate::sim::random::Random;
use crate::study::{Demand, Seconds, TripRecord};

pub(super) struct Replay {
    demand: Arc<Demand>,
    days: i32,
}

impl Replay {
    pub fn new(demand: Arc<Demand>) -> Self {
        let last = demand.records.last();
        Self {
            days: last.map_or(1, |last| last.start.0 / Seconds::DAY.0 + 1),
            demand,
        }
    }

    fn by_hour(&self, zones: usize, zone: fn(&TripRecord) -> u32) -> Vec<Vec<f64>> {
        let (kinds, first) = (self.demand.kinds_of_day(), self.demand.first_weekday);
        let mut weights = vec![vec![0.0; 24 * kinds]; zones];
        for trip in &self.demand.records {
            let hour = trip.start.0 as usize / 3600;
            let alike = (self.days as usize - hour / 24 % kinds).div_ceil(kinds);
            let weight = if kinds > 1 { 1.0 / alike as f64 } else { 1.0 };
            weights[zone(trip) as usize][(24 * first + hour) % (24 * kinds)] += weight;
        }
        weights
    }
}

impl Pattern for Replay {
    fn daily_trips(&self) -> Option<f64> {
        Some(self.demand.records.len() as f64 / f64::from(self.days))
    }

    fn replayed_days(&self) -> Option<i32> {
        Some(self.days)
    }

    fn for_each_pair(&self, visit: &mut dyn FnMut(u32, u32, f64)) {
        for trip in &self.demand.records {
            visit(trip.origin, trip.destination, 1.0);
        }
    }

    fn starts(&self, zones: usize) -> Vec<Vec<f64>> {
        self.by_hour(zones, |trip| trip.origin)
    }

    fn ends(&self, zones: usize) -> Vec<Vec<f64>> {
        self.by_hour(zones, |trip| trip.destination)
    }

    fn draw_hour(
        &self,
        hour: i32,
        scale: f64,
        random: &mut Random,
        emit: &mut dyn FnMut(Seconds, u32, u32),
    ) {
        // The file repeats, so the warm-up replays its end. Only whole weeks of it keep the days in step.
        let (records, odd_days) = (
            &self.demand.records,
            self.days % self.demand.kinds_of_day() as i32,
        );
        let is_first_time = (0..24 * self.days).contains(&hour);
        let days = if is_first_time {
            self.days
        } else {
            (self.days - odd_days).max(1)
        };
        let from = Seconds(hour.rem_euclid(24 * days) * 3600);
        let later = &records[records.partition_point(|trip| trip.start < from)..];
        for trip in later
            .iter()
            .take_while(|trip| trip.start < from + Seconds::HOUR)
        {
            for _ in 0..(scale + random.random::<f64>()) as u64 {
                emit(trip.start - from, trip.origin, trip.destination);
            }
        }
    }
}
