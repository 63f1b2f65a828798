//! The days and hours that a file really covers, which turn its counts into rates.

use std::collections::BTreeSet;

use crate::study::year::weekday;

/// A stretch with no trip is outside the file if this many were to be expected in it.
const TELLING: f64 = 5.0;

#[derive(Default)]
pub(super) struct Coverage {
    /// Days since 1970, and hours, that have a trip.
    slots: rustc_hash::FxHashSet<(i32, u8)>,
    trips_by_hour: [u64; 24],
}

impl Coverage {
    pub fn add(&mut self, day: i32, hour: u8) {
        self.slots.insert((day, hour));
        self.trips_by_hour[usize::from(hour)] += 1;
    }

    /// The days covered, in order: those with trips, and gaps that chance could explain.
    pub fn days(&self) -> Vec<i32> {
        let busy: BTreeSet<i32> = self.slots.iter().map(|&(day, _)| day).collect();
        let daily = self.trips_by_hour.iter().sum::<u64>() as f64 / busy.len() as f64;
        let mut days: Vec<i32> = Vec::new();
        for day in busy {
            let next = days.last().map_or(day, |last| last + 1);
            let is_chance = f64::from(day - next) * daily < TELLING;
            days.extend(if is_chance { next } else { day }..=day);
        }
        days
    }

    /// For each day of the week, on how many days each hour was covered. A run of days may start
    /// late and end early.
    pub fn exposure(&self, days: &[i32]) -> [[u32; 24]; 7] {
        let mut exposure = [[0; 24]; 7];
        for &day in days {
            exposure[weekday(day)] = exposure[weekday(day)].map(|days| days + 1);
        }
        for run in days.chunk_by(|day, next| day + 1 == *next) {
            let is_empty = |day: i32| move |&hour: &u8| !self.slots.contains(&(day, hour));
            let before: Vec<u8> = (0..24).take_while(is_empty(run[0])).collect();
            let after: Vec<u8> = (0..24)
                .rev()
                .take_while(is_empty(run[run.len() - 1]))
                .collect();
            for (day, hours) in [(run[0], before), (run[run.len() - 1], after)] {
                let trips: u64 = hours
                    .iter()
                    .map(|&hour| self.trips_by_hour[usize::from(hour)])
                    .sum();
                if trips as f64 >= TELLING * (days.len() - 1).max(1) as f64 {
                    hours
                        .iter()
                        .for_each(|&hour| exposure[weekday(day)][usize::from(hour)] -= 1);
                }
            }
        }
        exposure
    }

    /// The hours of the day with no trip at all, such as `00:00-08:00 and 12:00-24:00`.
    pub fn empty_hours(&self) -> Option<String> {
        let empty: Vec<usize> = (0..24)
            .filter(|&hour| self.trips_by_hour[hour] == 0)
            .collect();
        let span = |run: &[usize]| format!("{:02}:00-{:02}:00", run[0], run[run.len() - 1] + 1);
        let spans: Vec<String> = empty
            .chunk_by(|hour, next| hour + 1 == *next)
            .map(span)
            .collect();
        (!spans.is_empty()).then(|| spans.join(" and "))
    }
}
