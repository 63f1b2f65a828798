//! One layout in its city: everything that a run reads and never changes.

use std::sync::Arc;

use super::charging::Reserves;
use super::demand::Request;
use super::geography::{Place, Places};
use super::stations::Station;
use super::vehicle::Curve;
use super::{City, Setup};
use crate::error::{Error, Result};
use crate::study::{Layout, Metres, Seconds};

/// The longest possible queue, in days. It keeps the clock within its 32 bits.
const LONGEST_QUEUE_DAYS: f64 = 10_000.0;

pub(crate) struct ServiceArea {
    pub(super) city: Arc<City>,
    pub setup: Setup,
    pub(super) stations: Vec<Station>,
    pub(super) places: Places,
    pub(super) reserves: Reserves,
    pub(super) curve: Curve,
}

impl ServiceArea {
    pub(super) fn new(city: Arc<City>, setup: Setup, layout: &Layout) -> Result<Self> {
        let station = |(site, terminals): (usize, u32)| Station { site, terminals };
        let stations: Vec<Station> = layout.stations().map(station).collect();
        let curve = setup.vehicle.curve(setup.charge_kw);
        check(&setup, curve, &stations)?;
        let sites = stations.iter().map(|station| station.site).collect();
        let places = Places::new(city.grid.clone(), sites);
        Ok(Self {
            reserves: Reserves::new(&city, &places, &setup),
            city,
            setup,
            stations,
            places,
            curve,
        })
    }

    /// Whether a taxi that leaves a station full could serve a trip and reach a station again.
    pub(super) fn in_range(&self, request: &Request) -> bool {
        self.places.way_in(request.origin) + self.need(request) <= self.setup.vehicle.range
    }

    /// The charge that a taxi needs at the pick-up, to make the trip and still reach a station.
    pub(super) fn need(&self, request: &Request) -> Metres {
        request.ride.length + self.places.way_out(Place(request.destination))
    }
}

fn check(setup: &Setup, curve: Curve, stations: &[Station]) -> Result<()> {
    if stations.is_empty() {
        return Err(Error::input(
            "the layout has no terminals",
            "give at least one site a terminal",
        ));
    }
    let fill = curve.time_to_fill(Metres::ZERO);
    let battery = format!(
        "a battery of {:.1} kWh takes {:.3} hours to fill at {} kW",
        setup.vehicle.battery_kwh(),
        fill.hours(),
        setup.charge_kw
    );
    if fill < Seconds(10)
        || fill.hours() > 2400.0
        || fill.hours() / 24.0 * f64::from(setup.taxis) > LONGEST_QUEUE_DAYS
    {
        return Err(Error::input(
            format!("{battery}, which cannot be simulated"),
            "check --charge-kw, --range-km and --kwh-per-km",
        ));
    }
    Ok(())
}
