//! The needs for charge that were recorded, and the samples of them that are replayed.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::Depth;
use crate::evaluate::CaseRuns;
use crate::sim::{Dispatcher, Roster, Tally};
use crate::study::Seconds;

/// The most days that are replayed.
const MOST_DAYS: usize = 1000;

/// A need for charge, on a clock on which the recorded runs follow each other from midnight.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub time: i32,
    /// A position in the surrogate's zones, once it has listed them.
    pub zone: u32,
    pub taxi: u32,
    pub car: u16,
    /// Seven times its case, and then its kind of day.
    pub day: u16,
    pub kwh: f32,
    /// The driver is off shift between these two times.
    pub off_shift: (i32, i32),
    /// What it counts for in a mean day of the year.
    pub weight: f32,
}

/// Those of one case, in order of time.
#[derive(Default)]
pub(super) struct Needs {
    pub visits: Vec<Visit>,
    pub days: usize,
    is_weekly: bool,
    pub weight: f64,
}

/// Some days of every case, one after another.
#[derive(Default)]
pub(super) struct Sample {
    pub visits: Vec<Visit>,
    /// Each case's weight, and its days.
    pub cases: Vec<(f64, std::ops::Range<usize>)>,
}

impl Needs {
    /// Whether more runs would be of use, where there are so many `cases`.
    pub fn has_room(&self, cases: usize) -> bool {
        self.visits.len() < Depth::Deep as usize / cases && self.days < MOST_DAYS / cases
    }

    /// Adds a run of the case at `position`. `pace` gives the seconds of a kWh for a station and a car.
    pub fn append(
        &mut self,
        case: &CaseRuns,
        position: usize,
        tally: &Tally,
        pace: impl Fn(u32, u16) -> f32,
    ) {
        let (setup, roster, first) = (case.setup(), Roster::new(case.setup()), self.visits.len());
        let offset = self.days as i32 * Seconds::DAY.0 - setup.warmup.0;
        let mut random = Pcg64Mcg::seed_from_u64(self.days as u64);
        for need in &tally.needs {
            let post = &roster.posts[need.taxi as usize];
            let never = need.time + Seconds(100 * Seconds::DAY.0);
            let shift = |time: Seconds| post.shift(time).unwrap_or((never, never));
            let off_shift = match shift(need.time) {
                (start, _) if start > need.time => (need.time, start),
                (_, end) if end < never => (end, shift(end).0),
                _ => (never, never),
            };
            // A planner's taxis set off just as their terminals come free, which would make the
            // layout that they were recorded on unbeatable. A shift of up to a charge undoes that.
            let delay = match setup.dispatcher {
                Dispatcher::Planner => random.random_range(0..=need.length.0),
                Dispatcher::Rules => 0,
            };
            self.visits.push(Visit {
                time: need.time.0 + offset + delay,
                zone: need.zone,
                taxi: need.taxi,
                car: post.car,
                day: (7 * position + setup.kind_of_day(need.time)) as u16,
                kwh: need.length.0 as f32 / pace(need.station, post.car),
                off_shift: (off_shift.0.0 + offset, off_shift.1.0 + offset),
                weight: 0.0,
            });
        }
        let overlap =
            self.visits[..first].partition_point(|own| own.time < offset + setup.warmup.0);
        self.visits[overlap..].sort_by_key(|visit| visit.time);
        self.days += setup.measured_days() as usize;
        (self.is_weekly, self.weight) = (setup.calendar.is_weekly, case.weight);
    }

    fn on(&self, days: &std::ops::Range<usize>) -> &[Visit] {
        let before = |day: usize| {
            (self.visits).partition_point(|own| own.time < day as i32 * Seconds::DAY.0)
        };
        &self.visits[before(days.start)..before(days.end)]
    }

    /// Days with about so many visits. They are whole weeks, or else the part of one that is most like the whole.
    fn days_with(&self, visits: usize) -> std::ops::Range<usize> {
        let last = self.visits.get(visits);
        let days = last
            .map_or(self.days, |last| (last.time / Seconds::DAY.0) as usize + 1)
            .min(self.days);
        match days {
            _ if !self.is_weekly || self.days < 7 => 0..days,
            4.. => 0..((days + 3) / 7).min(self.days / 7) * 7,
            _ => {
                let usual = self.on(&(0..7)).len() * days / 7;
                let parts = (0..=7 - days).map(|first| first..first + days);
                parts
                    .min_by_key(|part| self.on(part).len().abs_diff(usual))
                    .unwrap_or(0..days)
            }
        }
    }
}

impl Sample {
    pub fn of(cases: &[Needs], depth: Depth) -> Self {
        let mut sample = Self::default();
        for needs in cases {
            let (days, first) = (needs.days_with(depth as usize / cases.len()), sample.days());
            let later = (first as i32 - days.start as i32) * Seconds::DAY.0;
            sample
                .visits
                .extend(needs.on(&days).iter().map(|visit| Visit {
                    time: visit.time + later,
                    off_shift: (visit.off_shift.0 + later, visit.off_shift.1 + later),
                    weight: (needs.weight / days.len() as f64) as f32,
                    ..*visit
                }));
            sample.cases.push((needs.weight, first..first + days.len()));
        }
        sample
    }

    pub fn days(&self) -> usize {
        self.cases.last().map_or(0, |case| case.1.end)
    }
}
