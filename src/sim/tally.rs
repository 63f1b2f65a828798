//! What happened in the measured part of one replication.

use super::setup::Setup;
use crate::study::{QUARTERS, Seconds};

/// Requests count by their wanted time. Hours and km count for their part inside the period.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Tally {
    pub requests: u64,
    pub bookings_served: u64,
    pub bookings_refused: u64,
    pub bookings_cancelled: u64,
    pub hails_served: u64,
    pub hails_unmet: u64,
    pub out_of_range: u64,
    /// Drives that emptied a battery, warm-up included.
    pub stranded: u64,
    pub wait_hours: f64,
    /// Of the trips served, at their mean durations.
    pub served_hours: f64,
    pub served_km: f64,
    pub km: f64,
    pub km_with_customer: f64,
    pub km_to_stations: f64,
    /// On shift.
    pub hours_to_stations: f64,
    /// At a station, on shift.
    pub plugged_hours: f64,
    pub shift_hours: f64,
    pub hours_with_customer: f64,
    pub kwh_used: f64,
    /// What the batteries gained over the warm-up.
    pub warmup_kwh_gained: f64,
    /// In the order of the layout's sites.
    pub loads: Vec<Load>,
    pub home_load: Load,
    /// The taxis waiting for a terminal when measuring ended, less those when it began.
    pub queue_growth: i64,
    pub requests_by_hour: [u64; 24],
    pub served_by_hour: [u64; 24],
    /// In the order of the layout's stations, each of one kind.
    pub stations: Vec<StationTally>,
    /// Empty unless the setup asks for them.
    pub needs: Vec<Need>,
    pub stages: Stages,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct StationTally {
    pub charges: u64,
    pub kwh: f64,
    pub longest_queue: Seconds,
    /// Terminal-hours in use, by hour of the day.
    pub charging: [f64; 24],
    /// Taxi-hours in the queue, by hour of the day.
    pub queueing: [f64; 24],
}

/// What one meter read.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Load {
    /// By quarter of the day.
    pub kwh: [f64; QUARTERS],
    /// The highest mean power of any quarter of an hour. In a run of several batches, it is the
    /// mean of the batches' peaks.
    pub peak_kw: f64,
}

impl Default for Load {
    fn default() -> Self {
        Self {
            kwh: [0.0; QUARTERS],
            peak_kw: 0.0,
        }
    }
}

/// A taxi that set off to charge: when, from where, and for how long it was then plugged in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Need {
    pub time: Seconds,
    pub zone: u32,
    pub taxi: u32,
    /// Where it charged, as a position among the layout's stations.
    pub station: u32,
    pub length: Seconds,
}

/// Which stage of the planning dispatcher did the work.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Stages {
    pub by_insertion: u64,
    pub by_rescheduling: u64,
    /// Bookings that a hail or a late trip displaced, and that found a place again.
    pub rebooked: u64,
    /// Bookings refused as too long for a full fleet.
    pub rationed: u64,
    pub charges_by_gap: u64,
    pub charges_by_bisection: u64,
}

impl Tally {
    pub fn served(&self) -> u64 {
        self.bookings_served + self.hails_served
    }

    pub fn queue_hours(&self) -> f64 {
        self.stations.iter().map(StationTally::queue_hours).sum()
    }

    pub fn charging_hours(&self) -> f64 {
        self.stations.iter().map(StationTally::charging_hours).sum()
    }

    pub fn kwh_charged(&self) -> f64 {
        self.stations.iter().map(|station| station.kwh).sum()
    }

    pub fn kwh_home(&self) -> f64 {
        self.home_load.kwh.iter().sum()
    }

    /// Driving to a station on shift, plus waiting for a terminal.
    pub fn lost_hours(&self) -> f64 {
        self.hours_to_stations + self.queue_hours()
    }
}

impl StationTally {
    pub fn queue_hours(&self) -> f64 {
        self.queueing.iter().sum()
    }

    pub fn charging_hours(&self) -> f64 {
        self.charging.iter().sum()
    }
}

impl Setup {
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
