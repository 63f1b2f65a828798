//! A run's clock: what it measures, and which hour and which day each moment falls in.

use super::setup::Setup;
use crate::study::Seconds;

/// How a run's days lie in the week, and the lengths that it may have.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Calendar {
    /// Whether the days of the week differ.
    pub is_weekly: bool,
    /// The day of the week of the demand's first day, from 0 for Monday.
    pub(super) first_weekday: usize,
    /// The demand's day on which measuring starts.
    pub(super) first_day: i32,
    /// Whether a run measures whole weeks. A replayed file has its own length instead.
    pub(super) has_whole_weeks: bool,
    /// The fewest days that a run measures.
    pub least_days: u32,
}

impl Setup {
    pub fn measured_hours(&self) -> f64 {
        (self.end - self.warmup).hours()
    }

    /// The days that totals are given for.
    pub fn days(&self) -> f64 {
        self.period.hours() / 24.0
    }

    pub fn measured_days(&self) -> f64 {
        self.measured_hours() / 24.0
    }

    /// How many times a run measures the span that totals are given for.
    pub fn periods(&self) -> f64 {
        f64::from((self.end - self.warmup).0) / f64::from(self.period.0)
    }

    /// Makes a run measure at least so many periods, and as long as the calendar asks.
    pub fn measure(&mut self, periods: u32) {
        let least = (f64::from(self.calendar.least_days) / self.days()).ceil() as u32;
        let seconds = self.period.0 as u32 * periods.max(least);
        let step = if self.calendar.has_whole_weeks {
            Seconds::WEEK.0
        } else {
            1
        };
        self.end = self.warmup + Seconds(seconds.next_multiple_of(step as u32) as i32);
    }

    /// Changes the warm-up, and keeps the measured days as they are.
    pub fn warm_up_for(&mut self, warmup: Seconds) {
        (self.warmup, self.end) = (warmup, warmup + (self.end - self.warmup));
    }

    /// Makes the run measure `batches` times as long.
    pub fn repeat(&mut self, batches: u32) {
        self.end = self.warmup + Seconds((self.end - self.warmup).0 * batches as i32);
        self.batches = batches;
    }

    pub fn round_up_to_whole_days(&mut self) {
        if self.days().fract() != 0.0 {
            self.period = Seconds(Seconds::DAY.0 * self.days().ceil() as i32);
            self.measure(1);
        }
    }

    /// Makes a run as short as the calendar allows, with a warm-up of our own choice.
    pub fn shorten(&mut self) {
        let is_replayed = self.calendar.is_weekly && !self.calendar.has_whole_weeks;
        self.period = if is_replayed {
            Seconds::WEEK
        } else {
            Seconds::DAY
        };
        (self.settles, self.may_repeat) = (true, true);
        self.measure(1);
    }

    /// A run that measures only `length`, from the demand's day `first_day` on, with totals for a day.
    pub fn excerpt(&self, first_day: i32, length: Seconds) -> Self {
        let mut excerpt = self.clone();
        (excerpt.period, excerpt.end, excerpt.batches) = (Seconds::DAY, self.warmup + length, 1);
        excerpt.calendar.first_day = first_day;
        excerpt
    }

    pub(super) fn end_of_hour(&self, time: Seconds) -> Seconds {
        time + Seconds(3600 - (time - self.warmup).0.rem_euclid(3600))
    }

    pub fn hour_of_day(&self, time: Seconds) -> usize {
        (time - self.warmup).0.rem_euclid(Seconds::DAY.0) as usize / 3600
    }

    /// How many kinds of day a run tells apart: the seven of the week, or one.
    pub fn kinds_of_day(&self) -> usize {
        if self.calendar.is_weekly { 7 } else { 1 }
    }

    /// The kind of the day that holds `time`, which in a week is from 0 for Monday.
    #[inline]
    pub fn kind_of_day(&self, time: Seconds) -> usize {
        if !self.calendar.is_weekly {
            return 0;
        }
        ((time - self.monday()).0.rem_euclid(Seconds::WEEK.0) / Seconds::DAY.0) as usize
    }

    /// A moment at which a Monday starts.
    pub(super) fn monday(&self) -> Seconds {
        let weekday = self.calendar.first_weekday as i32 + self.calendar.first_day;
        self.warmup - Seconds(weekday * Seconds::DAY.0)
    }

    /// The start and the end of each measured day.
    pub fn each_day(&self) -> impl Iterator<Item = (Seconds, Seconds)> {
        let starts = (self.warmup.0..self.end.0).step_by(Seconds::DAY.0 as usize);
        starts.map(|start| {
            (
                Seconds(start),
                (Seconds(start) + Seconds::DAY).min(self.end),
            )
        })
    }

    /// Whether a run has every day of the week, but some more often than others.
    pub fn has_uneven_weeks(&self) -> bool {
        self.calendar.is_weekly && self.measured_days() > 7.0 && self.measured_days() % 7.0 != 0.0
    }

    /// How long a run measures on one kind of day.
    pub fn measured_on(&self, kind: usize) -> Seconds {
        let own = self
            .each_day()
            .filter(|day| self.kind_of_day(day.0) == kind);
        Seconds(own.map(|(start, end)| (end - start).0).sum())
    }

    pub(super) fn is_measured(&self, time: Seconds) -> bool {
        (self.warmup..self.end).contains(&time)
    }

    /// The share of a span that lies in the measured period.
    pub(super) fn measured_share(&self, start: Seconds, end: Seconds) -> f64 {
        if start == end {
            return f64::from(self.is_measured(start));
        }
        f64::from((end.min(self.end) - start.max(self.warmup)).0.max(0))
            / f64::from((end - start).0)
    }

    /// The share of a span that lies in the warm-up.
    pub(super) fn warmup_share(&self, start: Seconds, end: Seconds) -> f64 {
        if start < self.warmup && self.warmup < end {
            f64::from((self.warmup - start).0) / f64::from((end - start).0)
        } else {
            f64::from(start < self.warmup)
        }
    }

    /// Adds the measured part of a span to the hours of the day that it falls in.
    pub(super) fn spread(&self, start: Seconds, end: Seconds, hours: &mut [f64; 24]) {
        let (mut from, end) = (start.max(self.warmup), end.min(self.end));
        while from < end {
            let to = end.min(self.end_of_hour(from));
            hours[self.hour_of_day(from)] += (to - from).hours();
            from = to;
        }
    }

    /// How many of the measured hours fall in each hour of the day.
    pub fn exposure(&self) -> [f64; 24] {
        let mut hours = [0.0; 24];
        self.spread(self.warmup, self.end, &mut hours);
        hours
    }
}
