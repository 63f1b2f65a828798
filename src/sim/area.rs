//! One layout in its city: everything that a run reads and never changes.

use std::sync::{Arc, OnceLock};

use super::city::City;
use super::demand::Request;
use super::geography::{Place, Places};
use super::needs::CarNeeds;
use super::outlook::Outlook;
use super::roster::Roster;
use super::setup::Setup;
use super::state::State;
use super::stations::Station;
use crate::error::{Error, Result};
use crate::study::{Layout, Metres, Seconds};
use crate::travel::{Drive, Traffic};

/// The longest possible queue, in days. It keeps the clock within its 32 bits.
const LONGEST_QUEUE_DAYS: f64 = 10_000.0;

pub(crate) struct ServiceArea {
    pub(super) city: Arc<City>,
    pub setup: Setup,
    pub stations: Vec<Station>,
    pub(super) places: Places,
    pub(super) traffic: Traffic,
    pub(super) roster: Roster,
    /// In the order of the setup's cars.
    pub(super) cars: Vec<CarNeeds>,
    /// Made when a taxi first asks.
    pub(super) outlook: OnceLock<Outlook>,
}

impl ServiceArea {
    pub(super) fn new(city: Arc<City>, setup: Setup, layout: &Layout) -> Result<Self> {
        let stations = Station::all(layout, &city.sites, &setup);
        if stations.is_empty() {
            return Err(Error::input(
                "the layout has no terminals",
                "give at least one site a terminal",
            ));
        }
        let places = Places::new(
            city.grid.clone(),
            stations.iter().map(|station| station.group.site).collect(),
        );
        let traffic = Traffic::new(setup.traffic, setup.warmup);
        let hail_reach = traffic.longest_reach(setup.hail_reach);
        let needs = |vehicle| CarNeeds::new(vehicle, &city, &places, &stations, &setup, hail_reach);
        let area = Self {
            cars: setup.cars.iter().map(needs).collect::<Result<_>>()?,
            roster: Roster::new(&setup),
            outlook: OnceLock::new(),
            city,
            setup,
            stations,
            places,
            traffic,
        };
        if !area.setup.never_charges {
            area.check()?;
        }
        Ok(area)
    }

    #[inline]
    pub(super) fn car(&self, state: State) -> &CarNeeds {
        &self.cars[state.car as usize]
    }

    /// Whether a taxi is so low that it goes to a station once it is free.
    #[inline]
    pub(super) fn is_low(&self, state: State) -> bool {
        state.charge < self.car(state).low(state.place)
    }

    #[inline]
    pub(super) fn is_for_hire(&self, state: State) -> bool {
        state.charge >= self.car(state).for_hire(state.place)
    }

    #[inline]
    pub(super) fn after(&self, state: State, drive: Drive, place: Place) -> State {
        State {
            place,
            time: self.traffic.arrive(state.time, drive.time),
            charge: state.charge - drive.length,
            ..state
        }
    }

    #[inline]
    pub(super) fn at_station(&self, state: State, station: u32) -> State {
        self.after(
            state,
            self.places.to_station(state.place, station),
            self.places.station_place(station),
        )
    }

    /// When a taxi that is free at some place and time could be in a zone.
    #[inline]
    pub(super) fn arrival(&self, (place, time): (Place, Seconds), zone: u32) -> Seconds {
        self.traffic
            .arrive(time, self.places.to_zone(place, zone).time)
    }

    /// Whether some car that leaves a station charged could serve a trip and reach a station again.
    pub(super) fn in_range(&self, request: &Request) -> bool {
        let most = |car: &CarNeeds| {
            car.curves()
                .iter()
                .chain(&car.at_home)
                .fold(car.stop, |most, curve| most.max(curve.stop))
        };
        let way_in = if self.setup.never_charges {
            Metres::ZERO
        } else {
            self.places.way_in(request.origin)
        };
        self.cars
            .iter()
            .any(|car| way_in + car.for_trip(request) <= most(car))
    }

    /// Refuses charges so short or so long that the clock could not follow them.
    fn check(&self) -> Result<()> {
        for (vehicle, car) in self.setup.cars.iter().zip(&self.cars) {
            for (number, station) in (0..).zip(&self.stations) {
                let Some(curve) = car.curve(number) else {
                    continue;
                };
                let (fill, open) = (
                    curve.time_to_fill(Metres::ZERO),
                    station.hours.map_or(Seconds::DAY, |hours| hours.length),
                );
                let site = &self.city.sites[station.group.site].id;
                if open < curve.plug + Seconds::MINUTE {
                    return Err(Error::input(
                        format!("site \"{site}\" is open for less time than it takes to plug in"),
                        "check its opening hours, or lower --plug-min",
                    ));
                }
                let queue_days = fill.hours() / open.hours() * f64::from(self.setup.taxis);
                if fill - curve.plug < Seconds(10)
                    || fill.hours() > 2400.0
                    || queue_days > LONGEST_QUEUE_DAYS
                {
                    let (kwh, hours, kw) = (vehicle.battery_kwh(), fill.hours(), station.outlet.kw);
                    return Err(Error::input(
                        format!(
                            "a battery of {kwh:.1} kWh takes {hours:.3} hours to fill at {kw} kW (site \"{site}\"), which cannot be simulated"
                        ),
                        "check --charge-kw, --range-km and --kwh-per-km, and the site's max_kw",
                    ));
                }
            }
        }
        Ok(())
    }
}
