//! The long-run bound on trips that follows from energy and time alone (eq. 1-3 of the method).

use serde::Serialize;

use crate::error::Result;
use crate::evaluate::Evaluation;
use crate::evaluate::metrics::ratio;
use crate::sim::{Setup, Simulator, Station, TripSummary};
use crate::study::Metres;

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Capacity {
    pub taxis: u32,
    pub terminals: u32,
    /// What a terminal gives over a usual session, as a mean over the terminals and the whole day.
    pub charge_kw: f64,
    /// The share of the day for which a taxi has a driver.
    pub shift_share: f64,
    /// The most energy a day that chargers at home can give.
    pub home_kwh: f64,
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

/// Some terminals, and the kWh a day that they could give without a break.
#[derive(Clone, Copy)]
pub(crate) struct Supply {
    pub terminals: u32,
    pub daily_kwh: f64,
}

impl Supply {
    pub fn of(stations: &[Station]) -> Self {
        Self {
            terminals: stations.iter().map(|station| station.group.terminals).sum(),
            daily_kwh: stations.iter().map(Station::daily_kwh).sum(),
        }
    }

    /// Terminals of one kind that are always open and have their full power.
    pub fn unplaced(setup: &Setup, charger: usize, terminals: u32) -> Self {
        Self {
            terminals,
            daily_kwh: f64::from(terminals) * setup.usual_kw(setup.outlet(charger)) * 24.0,
        }
    }
}

impl Capacity {
    pub fn new(
        setup: &Setup,
        supply: Supply,
        trip: TripSummary,
        demand_per_hour: Option<f64>,
    ) -> Self {
        let (taxis, shift_share) = (f64::from(setup.taxis), setup.shift_share());
        let charge_kw = supply.daily_kwh / 24.0 / f64::from(supply.terminals);
        // A trip of no length would leave the terminals' limit infinite, which JSON cannot hold.
        let trip_kwh = (trip.km * setup.mean(|car| car.kwh_per_km)).max(1e-9 * charge_kw);
        let charging_hours = trip_kwh / charge_kw;
        let (home_kwh, off_shift_kwh) = setup.most_between_shifts();
        // Cars that charge at home can use no more of it than they have time to drive.
        let home_kwh =
            home_kwh.min(setup.home_share * taxis * shift_share * 24.0 * trip_kwh / trip.hours);
        let terminal_limit = (supply.daily_kwh + home_kwh) / 24.0 / trip_kwh;
        // The trips that are charged for between shifts take no time for that.
        let prepaid = off_shift_kwh / 24.0 / trip_kwh;
        let on_shift = taxis * shift_share;
        let with_charging = (on_shift + prepaid * charging_hours) / (trip.hours + charging_hours);
        let taxi_limit = with_charging.min(on_shift / trip.hours);
        let from_home = home_kwh / 24.0 / trip_kwh;
        // Cars with no charger at home need the stations, however much the others could take.
        let at_stations = |trips: f64| (trips - from_home).max(trips * (1.0 - setup.home_share));
        let terminals_bind = terminal_limit < taxi_limit;
        Self {
            taxis: setup.taxis,
            terminals: supply.terminals,
            charge_kw,
            shift_share,
            home_kwh,
            driving_kw: ratio(trip_kwh, trip.hours),
            trip_km: trip.km,
            trip_min: trip.hours * 60.0,
            terminal_limit_per_hour: terminal_limit,
            taxi_limit_per_hour: taxi_limit,
            trips_per_hour: terminal_limit.min(taxi_limit),
            binding: if terminals_bind { "terminals" } else { "taxis" },
            balanced_terminals: (taxi_limit - from_home).max(0.0) * charging_hours,
            demand_per_hour,
            terminals_needed: demand_per_hour.map(|trips| at_stations(trips) * charging_hours),
        }
    }

    /// With the mean of the trips requested.
    pub fn of_demand(simulator: &Simulator, supply: Supply) -> Result<Self> {
        let setup = &simulator.setup;
        let ranges = setup.cars.iter().map(|car| car.range);
        let longest = ranges.fold(Metres::ZERO, Metres::max);
        let trip = simulator.city.mean_trip(longest)?;
        let demand_per_hour = setup.daily_trips / 24.0;
        Ok(Self::new(setup, supply, trip, Some(demand_per_hour)))
    }

    /// With the mean of the trips that a simulation served, if it served any.
    pub fn of_served(evaluation: &Evaluation) -> Option<Self> {
        let served = evaluation.total(|tally| tally.served() as f64);
        let trip = TripSummary {
            km: evaluation.total(|tally| tally.served_km) / served,
            hours: evaluation.total(|tally| tally.served_hours) / served,
        };
        let supply = Supply::of(evaluation.stations());
        (served > 0.0).then(|| Self::new(evaluation.setup(), supply, trip, None))
    }
}
