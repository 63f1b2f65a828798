//! A site's electricity meter, which reads by quarters of an hour.

use std::collections::VecDeque;

use crate::sim::setup::Setup;
use crate::sim::tally::Load;
use crate::study::{QUARTERS, Seconds};

const QUARTER: i32 = Seconds::DAY.0 / QUARTERS as i32;

#[derive(Clone, Default)]
pub(in crate::sim) struct Meter {
    load: Load,
    /// The kWh of the quarters to which a session may still add. `first` is the number of the earliest,
    /// counted from the end of the warm-up.
    open: VecDeque<f64>,
    first: i32,
    /// The highest kW of each batch of the run.
    peaks: Vec<f64>,
}

impl Meter {
    /// Records the measured part of a session that starts `now` or later, and returns its kWh.
    /// `drawn` gives the kWh of the session's first seconds.
    pub fn record(
        &mut self,
        setup: &Setup,
        now: Seconds,
        (start, end): (Seconds, Seconds),
        drawn: impl Fn(Seconds) -> f64,
    ) -> f64 {
        let (mut from, end) = (start.max(setup.warmup), end.min(setup.end));
        if from >= end {
            return 0.0;
        }
        self.close_before(setup, (now - setup.warmup).0 / QUARTER);
        let at_first = drawn(from - start);
        let mut before = at_first;
        while from < end {
            let quarter = (from - setup.warmup).0 / QUARTER;
            from = end.min(setup.warmup + Seconds((quarter + 1) * QUARTER));
            let (position, after) = ((quarter - self.first) as usize, drawn(from - start));
            self.open.resize(self.open.len().max(position + 1), 0.0);
            self.open[position] += after - before;
            before = after;
        }
        before - at_first
    }

    fn close_before(&mut self, setup: &Setup, quarter: i32) {
        self.peaks.resize(setup.batches as usize, 0.0);
        while self.first < quarter
            && let Some(kwh) = self.open.pop_front()
        {
            self.load.kwh[self.first as usize % QUARTERS] += kwh;
            let batch = (setup.end - setup.warmup).0 / setup.batches as i32;
            let peak = &mut self.peaks[(self.first * QUARTER / batch) as usize];
            *peak = peak.max(kwh * 3600.0 / f64::from(QUARTER));
            self.first += 1;
        }
        self.first = self.first.max(quarter);
    }

    pub fn close(mut self, setup: &Setup) -> Load {
        self.close_before(setup, i32::MAX);
        self.load.peak_kw = self.peaks.iter().sum::<f64>() / f64::from(setup.batches);
        self.load
    }
}
