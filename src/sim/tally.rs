//! What happened in the measured part of one replication.

use crate::study::{QUARTERS, Seconds};

/// Requests count by their wanted time. Hours and km count for their part inside the period, on
/// the day on which they begin.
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
    pub km_cruising: f64,
    /// On shift.
    pub hours_to_stations: f64,
    /// At a station, on shift.
    pub plugged_hours: f64,
    /// The drivers' own time that charging takes, and the part of it that is spent in a queue.
    pub off_shift_hours: f64,
    pub off_shift_queue_hours: f64,
    pub shift_hours: f64,
    pub hours_with_customer: f64,
    pub kwh_used: f64,
    pub kwh_home: f64,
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
    /// The same for each day of the week, where they differ.
    pub days: Vec<Self>,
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

/// What one meter read, on the grid's side of the losses.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Load {
    /// By quarter of the day.
    pub kwh: [f64; QUARTERS],
    /// The highest mean power of any quarter of an hour. In a run of several batches, it is the
    /// mean of the batches' peaks.
    pub peak_kw: f64,
    /// The same for each day of a whole run.
    pub daily_peaks: Vec<f64>,
    /// Of the energy.
    pub cost: f64,
}

impl Default for Load {
    fn default() -> Self {
        Self {
            kwh: [0.0; QUARTERS],
            peak_kw: 0.0,
            daily_peaks: Vec::new(),
            cost: 0.0,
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

/// Adds some fields of one value to those of another.
macro_rules! add {
    ($sum:expr, $part:expr; $($field:ident)+) => { $($sum.$field += $part.$field;)+ };
}

fn add_hours<T: Copy + std::ops::AddAssign>(sums: &mut [T; 24], parts: &[T; 24]) {
    sums.iter_mut()
        .zip(parts)
        .for_each(|(sum, part)| *sum += *part);
}

impl Tally {
    /// The sum of the tallies of each kind of day, apart from their meters.
    pub(super) fn of_days(mut days: Vec<Self>) -> Self {
        if days.len() == 1 {
            return days.swap_remove(0);
        }
        let mut sum = Self::default();
        sum.stations
            .resize(days[0].stations.len(), StationTally::default());
        for day in &mut days {
            add!(sum, day; requests bookings_served bookings_refused bookings_cancelled);
            add!(sum, day; hails_served hails_unmet out_of_range stranded wait_hours);
            add!(sum, day; served_hours served_km km km_with_customer km_to_stations km_cruising);
            add!(sum, day; hours_to_stations plugged_hours off_shift_hours off_shift_queue_hours);
            add!(sum, day; shift_hours hours_with_customer kwh_used kwh_home);
            add!(sum, day; warmup_kwh_gained queue_growth);
            add!(sum.stages, day.stages; by_insertion by_rescheduling rebooked rationed);
            add!(sum.stages, day.stages; charges_by_gap charges_by_bisection);
            add_hours(&mut sum.requests_by_hour, &day.requests_by_hour);
            add_hours(&mut sum.served_by_hour, &day.served_by_hour);
            sum.needs.append(&mut day.needs);
            for (sum, station) in sum.stations.iter_mut().zip(&day.stations) {
                add!(sum, station; charges kwh);
                sum.longest_queue = sum.longest_queue.max(station.longest_queue);
                add_hours(&mut sum.charging, &station.charging);
                add_hours(&mut sum.queueing, &station.queueing);
            }
        }
        Self { days, ..sum }
    }

    /// The lost hours, without the waits that come after a shift.
    pub fn lost_on_shift(&self) -> f64 {
        (self.lost_hours() - self.off_shift_queue_hours).max(0.0)
    }

    pub fn unserved(&self) -> u64 {
        self.requests - self.served()
    }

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

    /// At the stations and at home.
    pub fn meters(&self) -> impl Iterator<Item = &Load> {
        self.loads.iter().chain([&self.home_load])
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
