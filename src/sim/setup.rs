//! The scenario's assumptions, in the simulator's units.

use super::vehicle::Vehicle;
use crate::error::{Error, Result};
use crate::scenario::section::choice;
use crate::scenario::{DispatcherChoice, Scenario};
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
    pub charge_below: f64,
    /// `None` where taxis stay where they are.
    pub reposition_every: Option<Seconds>,
    hail_taxis: Option<u32>,
    pub assign_ahead: Seconds,
    pub min_charge: Seconds,
    pub planner_effort: u32,
    pub ration: bool,
    /// Measuring starts here, at midnight of the first day.
    pub warmup: Seconds,
    pub end: Seconds,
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
        let warmup = Seconds::from_minutes(simulation.warmup_hours * 60.0);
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
            charge_below: dispatch.charge_below,
            reposition_every: (dispatch.reposition_min > 0.0)
                .then(|| Seconds::from_minutes(dispatch.reposition_min.max(1.0))),
            hail_taxis: dispatch.hail_taxis,
            assign_ahead: Seconds::from_minutes(dispatch.assign_ahead_min),
            min_charge: Seconds::from_minutes(dispatch.min_charge_min),
            planner_effort: dispatch.planner_effort,
            ration: !dispatch.no_rationing,
            warmup,
            end: warmup + Seconds::from_minutes(days * 1440.0),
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

    pub fn days(&self) -> f64 {
        self.measured_hours() / 24.0
    }

    pub(super) fn end_of_hour(&self, time: Seconds) -> Seconds {
        time + Seconds(3600 - (time - self.warmup).0.rem_euclid(3600))
    }

    pub(super) fn hour_of_day(&self, time: Seconds) -> usize {
        (time - self.warmup).0.rem_euclid(Seconds::DAY.0) as usize / 3600
    }
}
