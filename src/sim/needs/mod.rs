//! What one kind of car needs in one layout: where it can charge, how fast, and its reserve of charge.

mod reserves;

use crate::error::{Error, Result};
use crate::sim::city::City;
use crate::sim::demand::Request;
use crate::sim::geography::{Place, Places};
use crate::sim::setup::Setup;
use crate::sim::stations::Station;
use crate::sim::vehicle::{Curve, Outlet, Vehicle};
use crate::study::{Metres, Seconds};

pub(in crate::sim) struct CarNeeds {
    pub range: Metres,
    /// One for each distinct outlet that it can use, the quickest first.
    curves: Vec<Curve>,
    /// For each station, the position of its curve.
    of_station: Vec<Option<u32>>,
    pub at_home: Option<Curve>,
    /// The lowest level at which a station stops charging it.
    pub stop: Metres,
    /// From this level on, a session may add nothing, because sessions last whole seconds.
    pub nearly_full: Metres,
    /// For each place, the length of the shortest way to a station that it can use.
    way_out: Vec<Metres>,
    for_hire: Vec<Metres>,
    threshold: Metres,
    /// The metres of range that a second on shift takes, and that one takes of a free taxi.
    pub standing_rate: f64,
    pub waiting_rate: f64,
}

impl CarNeeds {
    pub fn new(
        vehicle: &Vehicle,
        city: &City,
        places: &Places,
        stations: &[Station],
        setup: &Setup,
        hail_reach: Seconds,
    ) -> Result<Self> {
        let mut outlets: Vec<(Outlet, f64)> = stations
            .iter()
            .map(|station| (station.outlet, station.usual_kw))
            .collect();
        outlets.sort_by(|a, b| b.1.total_cmp(&a.1).then(b.0.kw.total_cmp(&a.0.kw)));
        outlets.dedup();
        let (outlets, curves): (Vec<Outlet>, Vec<Curve>) = outlets
            .into_iter()
            .filter_map(|(outlet, _)| Some((outlet, vehicle.curve(outlet)?)))
            .unzip();
        let stop = curves.iter().map(|curve| curve.stop).min().ok_or_else(|| {
            let name = vehicle.model.as_ref().map_or("", |model| &model.name);
            Error::input(
                format!("the layout has no terminal that the car \"{name}\" can use"),
                "add a terminal of the other current, or correct the car's ac_max_kw and dc_max_kw",
            )
        })?;
        let position = |station: &Station| {
            Some(
                outlets
                    .iter()
                    .position(|outlet| *outlet == station.outlet)? as u32,
            )
        };
        let of_station: Vec<Option<u32>> = stations.iter().map(position).collect();
        let mut way_out = places.ways_out(|station| of_station[station].is_some());
        let for_hire = if setup.never_charges {
            way_out.fill(Metres::ZERO);
            way_out.clone()
        } else {
            reserves::for_hails(city, places, setup, &way_out, stop, hail_reach)
        };
        let standing_rate = setup.aux_kw / vehicle.kwh_per_km / 3.6;
        Ok(Self {
            range: vehicle.range,
            at_home: (setup.home_share > 0.0)
                .then(|| vehicle.curve(setup.home_outlet()))
                .flatten(),
            nearly_full: curves
                .iter()
                .map(Curve::nearly_full)
                .fold(stop, Metres::min),
            for_hire,
            standing_rate,
            waiting_rate: standing_rate + setup.cruise_kmh / 3.6,
            threshold: Metres::from_km(vehicle.range.km() * setup.charge_below),
            curves,
            of_station,
            stop,
            way_out,
        })
    }

    pub fn curves(&self) -> &[Curve] {
        &self.curves
    }

    /// `None` where the car cannot use the station.
    #[inline]
    pub fn curve(&self, station: u32) -> Option<&Curve> {
        Some(&self.curves[self.of_station[station as usize]? as usize])
    }

    /// How much longer than on the quickest terminals the same charge takes on `curve`.
    pub fn extra_charging_time(&self, curve: &Curve, charge: Metres) -> Seconds {
        let quickest = &self.curves[0];
        if std::ptr::eq(curve, quickest) {
            return Seconds::ZERO;
        }
        (curve.time_to_reach(self.stop, charge) - quickest.time_to_reach(self.stop, charge))
            .max(Seconds::ZERO)
    }

    /// Whether every station could add something to a battery at `charge`.
    pub fn has_room(&self, charge: Metres) -> bool {
        charge < self.nearly_full
            || self
                .curves
                .iter()
                .all(|curve| curve.time_to_fill(charge) > Seconds::ZERO)
    }

    #[inline]
    pub fn way_out(&self, place: Place) -> Metres {
        self.way_out[place.0 as usize]
    }

    /// The charge that it needs at the pick-up, to make the trip and still reach a station.
    #[inline]
    pub fn for_trip(&self, request: &Request) -> Metres {
        request.ride.length + self.way_out(Place(request.destination))
    }

    /// The least charge with which it is for hire. It always covers the way to a station.
    #[inline]
    pub fn for_hire(&self, place: Place) -> Metres {
        self.for_hire[place.0 as usize]
    }

    /// The charge below which a free taxi goes to a station.
    #[inline]
    pub fn low(&self, place: Place) -> Metres {
        self.for_hire(place).max(self.threshold)
    }

    /// Whether a charge is below a share of the battery.
    pub fn is_below(&self, charge: Metres, share: f64) -> bool {
        f64::from(charge.0) < share * f64::from(self.range.0)
    }
}
