//! The scenario's assumptions, in the simulator's units.

use super::vehicle::Vehicle;
use crate::error::{Error, Result};
use crate::scenario::section::choice;
use crate::scenario::{Charging, DispatcherChoice, Scenario};
use crate::study::{Metres, Seconds};

/// Requests a day for each taxi, where the files give no volume.
const DAILY_TRIPS_PER_TAXI: f64 = 20.0;
const MOST_DAILY_TRIPS: f64 = 5e6;

choice! {
    pub(crate) enum Dispatcher {
        Rules = "rules",
        Planner = "planner",
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Setup {
    pub taxis: u32,
    pub vehicle: Vehicle,
    pub charge_kw: f64,
    pub daily_trips: f64,
    pub booking_share: f64,
    pub advance_share: f64,
    pub advance: Seconds,
    pub max_delay: Seconds,
    pub hail_reach: Seconds,
    pub longest_hail: Metres,
    pub duration_spread: f64,
    pub dispatcher: Dispatcher,
    pub charging: Charging,
    pub charge_below: f64,
    /// `None` where taxis stay where they are.
    pub reposition_every: Option<Seconds>,
    pub hail_taxis: Option<u32>,
    pub assign_ahead: Seconds,
    pub min_charge: Seconds,
    pub planner_effort: u32,
    pub ration: bool,
    /// Measuring starts here, at midnight of the first day.
    pub warmup: Seconds,
    pub end: Seconds,
    /// The span that totals are given for. A run measures a whole number of them.
    period: Seconds,
    /// Whether the warm-up is ours to choose.
    pub settles: bool,
    /// Whether a run may measure more than one period.
    pub may_repeat: bool,
    pub seed: u64,
    /// Whether a tally lists each need for charge, which takes memory that grows with the run.
    pub records_needs: bool,
}

impl Setup {
    /// `long_trip`, `daily_trips` and `replayed_days` are what the demand implies.
    pub(super) fn new(
        scenario: &Scenario,
        long_trip: Metres,
        daily_trips: Option<f64>,
        replayed_days: Option<i32>,
    ) -> Result<Self> {
        let Scenario {
            fleet,
            requests,
            dispatch,
            simulation,
            ..
        } = scenario;
        let range = Metres::from_km(fleet.range_km);
        let longest_hail = requests
            .longest_hail_km
            .map_or(long_trip.min(Metres(range.0 / 4)), Metres::from_km);
        if longest_hail >= range {
            return Err(Error::input(
                format!(
                    "no taxi with a range of {} km could ever be fit for a hail of {} km",
                    range.km(),
                    longest_hail.km()
                ),
                "lower --longest-hail-km, or raise --range-km",
            ));
        }
        let daily_trips = requests
            .daily_trips
            .or(daily_trips)
            .unwrap_or(DAILY_TRIPS_PER_TAXI * f64::from(fleet.taxis));
        if daily_trips > MOST_DAILY_TRIPS {
            return Err(Error::input(
                format!(
                    "the demand is {daily_trips:.0} requests a day, and the simulator takes up to {MOST_DAILY_TRIPS}"
                ),
                "check that the rates are per hour, or scale them with --daily-trips",
            ));
        }
        let days = simulation
            .days
            .unwrap_or(replayed_days.map_or(1.0, |days| f64::from(days).min(1000.0)));
        let warmup = Seconds::from_minutes(simulation.warmup_hours.0.unwrap_or(24.0) * 60.0);
        let (period, settles) = (
            Seconds::from_minutes(days * 1440.0),
            simulation.warmup_hours.0.is_none(),
        );
        Ok(Self {
            taxis: fleet.taxis,
            vehicle: Vehicle {
                range,
                kwh_per_km: fleet.kwh_per_km,
            },
            charge_kw: fleet.charge_kw,
            daily_trips,
            booking_share: requests.booking_share,
            advance_share: requests.advance_share,
            advance: Seconds::from_minutes(requests.advance_min),
            max_delay: Seconds::from_minutes(requests.max_delay_min),
            hail_reach: Seconds::from_minutes(requests.hail_reach_min),
            longest_hail,
            duration_spread: requests.duration_spread,
            dispatcher: if dispatch.dispatcher == DispatcherChoice::Planner {
                Dispatcher::Planner
            } else {
                Dispatcher::Rules
            },
            charging: dispatch.charging,
            charge_below: dispatch.charge_below,
            reposition_every: (dispatch.reposition_min > 0.0)
                .then(|| Seconds::from_minutes(dispatch.reposition_min.max(1.0))),
            hail_taxis: dispatch.hail_taxis,
            assign_ahead: Seconds::from_minutes(dispatch.assign_ahead_min),
            min_charge: Seconds::from_minutes(dispatch.min_charge_min),
            planner_effort: dispatch.planner_effort,
            ration: !dispatch.no_rationing,
            warmup,
            end: warmup + period,
            period,
            settles,
            may_repeat: settles && simulation.days.is_none(),
            seed: simulation.seed,
            records_needs: false,
        })
    }

    pub fn hail_taxis(&self) -> u32 {
        self.hail_taxis.unwrap_or(self.taxis / 10)
    }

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
        f64::from((self.end - self.warmup).0 / self.period.0)
    }

    pub fn schedule(&mut self, warmup_days: u32, periods: u32) {
        self.warmup = Seconds(Seconds::DAY.0 * warmup_days as i32);
        self.end = self.warmup + Seconds(self.period.0 * periods as i32);
    }

    pub fn round_up_to_whole_days(&mut self) {
        if self.days().fract() != 0.0 {
            self.period = Seconds(Seconds::DAY.0 * self.days().ceil() as i32);
            self.end = self.warmup + self.period;
        }
    }

    /// The work of simulating a day, in units of about a microsecond. Searches count this rather
    /// than the clock, so that they repeat exactly.
    pub fn daily_work(&self) -> f64 {
        let taxis = f64::from(self.taxis);
        let each_request = match self.dispatcher {
            Dispatcher::Rules => 0.6,
            Dispatcher::Planner => 4.0 + taxis / 400.0,
        };
        50.0 + 4.0 * taxis + each_request * self.daily_trips
    }

    /// The work of one replication.
    pub fn work(&self) -> f64 {
        self.daily_work() * self.end.hours() / 24.0
    }

    pub(super) fn end_of_hour(&self, time: Seconds) -> Seconds {
        time + Seconds(3600 - (time - self.warmup).0.rem_euclid(3600))
    }

    pub(super) fn hour_of_day(&self, time: Seconds) -> usize {
        (time - self.warmup).0.rem_euclid(Seconds::DAY.0) as usize / 3600
    }
}
