//! A site's electricity meter, which reads by quarters of an hour.

use std::collections::VecDeque;

use crate::sim::setup::Setup;
use crate::sim::tally::Load;
use crate::study::{QUARTERS, Seconds};

const QUARTER: i32 = Seconds::DAY.0 / QUARTERS as i32;

#[derive(Clone)]
pub(in crate::sim) struct Meter {
    /// One for each kind of day.
    loads: Vec<Load>,
    /// The kWh of the quarters to which a session may still add. `first` is the number of the earliest,
    /// counted from the end of the warm-up.
    open: VecDeque<f64>,
    first: i32,
    /// The highest kW of each measured day.
    peaks: Vec<f64>,
}

impl Meter {
    pub fn new(setup: &Setup) -> Self {
        Self {
            loads: vec![Load::default(); setup.kinds_of_day()],
            open: VecDeque::new(),
            first: 0,
            peaks: vec![0.0; setup.each_day().count()],
        }
    }

    /// Records the measured part of a session that starts `now` or later, and returns the kWh that
    /// reach the battery. `charged` gives those of the session's first seconds.
    pub fn record(
        &mut self,
        setup: &Setup,
        now: Seconds,
        (start, end): (Seconds, Seconds),
        efficiency: f64,
        charged: impl Fn(Seconds) -> f64,
    ) -> f64 {
        let (mut from, end) = (start.max(setup.warmup), end.min(setup.end));
        if from >= end {
            return 0.0;
        }
        self.close_before(setup, (now - setup.warmup).0 / QUARTER);
        let at_first = charged(from - start);
        let mut before = at_first;
        while from < end {
            let quarter = (from - setup.warmup).0 / QUARTER;
            from = end.min(setup.warmup + Seconds((quarter + 1) * QUARTER));
            let (position, after) = ((quarter - self.first) as usize, charged(from - start));
            self.open.resize(self.open.len().max(position + 1), 0.0);
            self.open[position] += (after - before) / efficiency;
            before = after;
        }
        before - at_first
    }

    fn close_before(&mut self, setup: &Setup, quarter: i32) {
        while self.first < quarter
            && let Some(kwh) = self.open.pop_front()
        {
            let kind = setup.kind_of_day(setup.warmup + Seconds(self.first * QUARTER));
            let (day, of_day) = (
                self.first as usize / QUARTERS,
                self.first as usize % QUARTERS,
            );
            self.loads[kind].kwh[of_day] += kwh;
            self.peaks[day] = self.peaks[day].max(kwh * 3600.0 / f64::from(QUARTER));
            self.first += 1;
        }
        self.first = self.first.max(quarter);
    }

    /// What it read in the whole run, and on each kind of day.
    pub fn close(mut self, setup: &Setup) -> (Load, Vec<Load>) {
        self.close_before(setup, i32::MAX);
        let mut whole = Load::default();
        for (kind, load) in self.loads.iter_mut().enumerate() {
            let prices = setup.tariff.get(kind).into_iter().flatten();
            load.cost = load
                .kwh
                .iter()
                .zip(prices)
                .fold(0.0, |sum, (kwh, price)| sum + kwh * price);
            let days = setup.each_day().zip(&self.peaks);
            let own = days.filter(|(day, _)| setup.kind_of_day(day.0) == kind);
            let peaks = Vec::from_iter(own.map(|(_, &peak)| peak));
            load.peak_kw = peaks.iter().sum::<f64>() / peaks.len().max(1) as f64;
            whole.cost += load.cost;
            whole.kwh = std::array::from_fn(|quarter| whole.kwh[quarter] + load.kwh[quarter]);
        }
        let batches = self.peaks.chunks(self.peaks.len() / setup.batches as usize);
        let highest = batches.map(|days| days.iter().copied().fold(0.0, f64::max));
        whole.peak_kw = highest.sum::<f64>() / f64::from(setup.batches);
        whole.daily_peaks = self.peaks;
        (whole, self.loads)
    }
}
