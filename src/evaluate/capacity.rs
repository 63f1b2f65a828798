//! The long-run bound on trips that follows from energy and time alone (eq. 1-3 of the method).

use serde::Serialize;

use super::metrics::ratio;
use super::score::Score;
use crate::error::Result;
use crate::scenario::FleetSettings;
use crate::sim::{Simulator, TripSummary};

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Capacity {
    pub taxis: u32,
    pub terminals: u32,
    pub charge_kw: f64,
    pub driving_kw: f64,
    pub trip_km: f64,
    pub trip_min: f64,
    /// Eq. 1: the trips whose energy the terminals can supply.
    pub terminal_limit_per_hour: f64,
    /// Eq. 2: the trips that the taxis have time to drive and to charge for.
    pub taxi_limit_per_hour: f64,
    /// Eq. 3: the lower of the two.
    pub trips_per_hour: f64,
    /// "terminals" or "taxis".
    pub binding: &'static str,
    /// The terminals at which the two limits meet.
    pub balanced_terminals: f64,
    pub demand_per_hour: Option<f64>,
    /// The terminals that eq. 1 asks for, if every request were served.
    pub terminals_needed: Option<f64>,
}

impl Capacity {
    pub fn new(
        fleet: &FleetSettings,
        terminals: u32,
        trip: TripSummary,
        demand_per_hour: Option<f64>,
    ) -> Self {
        let trip_kwh = trip.km * fleet.kwh_per_km;
        // A trip of no length would leave the terminals' limit infinite, which JSON cannot hold.
        let charging_hours = (trip_kwh / fleet.charge_kw).max(1e-9);
        let terminal_limit = f64::from(terminals) / charging_hours;
        let taxi_limit = f64::from(fleet.taxis) / (trip.hours + charging_hours);
        Self {
            taxis: fleet.taxis,
            terminals,
            charge_kw: fleet.charge_kw,
            driving_kw: ratio(trip_kwh, trip.hours),
            trip_km: trip.km,
            trip_min: trip.hours * 60.0,
            terminal_limit_per_hour: terminal_limit,
            taxi_limit_per_hour: taxi_limit,
            trips_per_hour: terminal_limit.min(taxi_limit),
            binding: if terminal_limit < taxi_limit {
                "terminals"
            } else {
                "taxis"
            },
            balanced_terminals: taxi_limit * charging_hours,
            demand_per_hour,
            terminals_needed: demand_per_hour.map(|demand| demand * charging_hours),
        }
    }

    /// With the mean of the trips requested.
    pub fn of_demand(simulator: &Simulator, fleet: &FleetSettings, terminals: u32) -> Result<Self> {
        let trip = simulator.city.mean_trip(simulator.setup.vehicle.range)?;
        Ok(Self::new(
            fleet,
            terminals,
            trip,
            Some(simulator.setup.daily_trips / 24.0),
        ))
    }

    /// With the mean of the trips that a simulation served, if it served any.
    pub fn of_served(score: &Score, fleet: &FleetSettings) -> Option<Self> {
        let served = score.mean_of(|tally| tally.served() as f64);
        let trip = TripSummary {
            km: score.mean_of(|tally| tally.served_km) / served,
            hours: score.mean_of(|tally| tally.served_hours) / served,
        };
        let fleet = FleetSettings {
            taxis: score.setup.taxis,
            ..fleet.clone()
        };
        (served > 0.0).then(|| Self::new(&fleet, score.layout.total(), trip, None))
    }
}
