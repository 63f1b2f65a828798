//! One layout in its city: the stations, the drives to them, and the charge to keep in each place.

use std::sync::Arc;

use super::requests::Request;
use super::{City, Setup};
use crate::error::{Error, Result};
use crate::study::{Layout, Metres, Seconds};
use crate::travel::Drive;

/// The longest possible queue, in days. It keeps the clock within its 32 bits.
const LONGEST_QUEUE_DAYS: f64 = 10_000.0;

/// A zone, or a station: stations are numbered after the zones.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Place(pub u32);

pub(crate) struct Station {
    pub site: usize,
    pub terminals: u32,
    /// The nearest zone.
    home: u32,
}

/// A layout made ready for simulation.
pub(crate) struct Network {
    pub(super) city: Arc<City>,
    pub setup: Setup,
    pub stations: Vec<Station>,
    /// One row a place, and one column a station.
    to_stations: Vec<Drive>,
    /// One row a zone, and one column a station.
    from_stations: Vec<Drive>,
    /// For each place, the stations from the quickest to reach to the slowest.
    ranked: Vec<u32>,
    /// For each place, the length of the shortest way to a station.
    way_out: Vec<Metres>,
    /// For each zone, the length of the shortest way from a station.
    way_in: Vec<Metres>,
    /// For each place, the charge that keeps a taxi fit for the longest hail.
    reserves: Vec<Metres>,
    threshold: Metres,
}

/// The drives from every place to one zone.
#[derive(Clone, Copy)]
pub(super) struct Approaches<'a> {
    zones: &'a [Drive],
    stations: &'a [Drive],
}

impl Approaches<'_> {
    #[inline]
    pub fn from(&self, place: Place) -> Drive {
        let place = place.0 as usize;
        self.zones
            .get(place)
            .copied()
            .unwrap_or_else(|| self.stations[place - self.zones.len()])
    }
}

impl Network {
    pub(super) fn new(city: Arc<City>, setup: Setup, layout: &Layout) -> Result<Self> {
        let zones = city.grid.zones;
        let home = |site| {
            (0..zones as u32)
                .min_by_key(|&zone| city.out_of_site(site)[zone as usize].time)
                .unwrap_or(0)
        };
        let stations: Vec<Station> = layout
            .stations()
            .map(|(site, terminals)| Station {
                site,
                terminals,
                home: home(site),
            })
            .collect();
        check(&setup, &stations)?;

        let (mut to_stations, mut from_stations) = (Vec::new(), Vec::new());
        for zone in 0..zones {
            to_stations.extend(
                stations
                    .iter()
                    .map(|station| city.zone_to_site(zone, station.site)),
            );
            from_stations.extend(
                stations
                    .iter()
                    .map(|station| city.out_of_site(station.site)[zone]),
            );
        }
        for from in &stations {
            let first = city.out_of_site(from.site)[from.home as usize];
            to_stations.extend(stations.iter().map(|to| {
                let second = city.zone_to_site(from.home as usize, to.site);
                let through_home = Drive {
                    time: first.time + second.time,
                    length: first.length + second.length,
                };
                if from.site == to.site {
                    Drive::default()
                } else {
                    through_home
                }
            }));
        }
        let mut ranked = Vec::with_capacity(to_stations.len());
        for row in to_stations.chunks(stations.len()) {
            let first = ranked.len();
            ranked.extend(0..stations.len() as u32);
            ranked[first..].sort_by_key(|&station| row[station as usize].time);
        }
        let shortest = |table: &[Drive]| -> Vec<Metres> {
            table
                .chunks(stations.len())
                .map(|row| {
                    row.iter()
                        .fold(Metres::ENDLESS, |least, drive| least.min(drive.length))
                })
                .collect()
        };
        let mut network = Self {
            threshold: Metres::from_km(setup.range.km() * setup.charge_below),
            way_out: shortest(&to_stations),
            way_in: shortest(&from_stations),
            reserves: Vec::new(),
            city,
            setup,
            stations,
            to_stations,
            from_stations,
            ranked,
        };
        network.reserves = network.hail_reserves();
        Ok(network)
    }

    /// The most that any hail could ask of a taxi in each place: to fetch the customer, to drive
    /// up to the longest hail, and to reach a station from there.
    fn hail_reserves(&self) -> Vec<Metres> {
        let mut reserves = self.way_out.clone();
        let grid = &self.city.grid;
        let has_hails = |&zone: &u32| {
            self.setup.booking_share < 1.0 && self.city.start_shares[zone as usize] > 0.0
        };
        // A zone where no trip ends is as good as out of range.
        let exits: Vec<Metres> = self
            .way_out
            .iter()
            .zip(&self.city.is_destination)
            .map(|(&way, &ends)| if ends { way } else { Metres::ENDLESS })
            .collect();
        for origin in (0..grid.zones as u32).filter(has_hails) {
            let most = self.setup.range - self.way_in[origin as usize];
            let need = |length: Metres, exit: Metres| {
                if length <= self.setup.longest_hail && length + exit <= most {
                    length + exit
                } else {
                    Metres(-1)
                }
            };
            let within = need(grid.ride(origin, origin).length, exits[origin as usize]);
            let need = grid
                .out_of(origin)
                .iter()
                .zip(&exits)
                .fold(within, |most, (ride, &exit)| {
                    most.max(need(ride.length, exit))
                });
            if need < Metres::ZERO {
                continue;
            }
            let Approaches { zones, stations } = self.approaches(origin);
            for (reserve, approach) in reserves.iter_mut().zip(zones.iter().chain(stations)) {
                if approach.time <= self.setup.hail_reach {
                    *reserve = (*reserve).max(approach.length + need);
                }
            }
        }
        reserves
    }

    /// Whether a taxi that leaves a station full could serve a trip and reach a station again.
    pub(super) fn in_range(&self, origin: u32, destination: u32, length: Metres) -> bool {
        self.way_in[origin as usize] + length + self.way_out(Place(destination)) <= self.setup.range
    }

    /// The charge that a taxi needs at the pick-up, to make the trip and still reach a station.
    pub(super) fn need(&self, request: &Request) -> Metres {
        request.ride.length + self.way_out(Place(request.destination))
    }

    pub(super) fn station_place(&self, station: u32) -> Place {
        Place(self.city.grid.zones as u32 + station)
    }

    pub(super) fn is_station(&self, place: Place) -> bool {
        place.0 as usize >= self.city.grid.zones
    }

    /// The place itself if it is a zone, or else the station's nearest zone.
    pub(super) fn zone_of(&self, place: Place) -> u32 {
        (place.0 as usize)
            .checked_sub(self.city.grid.zones)
            .map_or(place.0, |station| self.stations[station].home)
    }

    #[inline]
    pub(super) fn approaches(&self, zone: u32) -> Approaches<'_> {
        let count = self.stations.len();
        Approaches {
            zones: self.city.grid.toward(zone),
            stations: &self.from_stations[zone as usize * count..][..count],
        }
    }

    /// The drives from one place to each zone.
    #[inline]
    pub(super) fn departures(&self, place: Place) -> &[Drive] {
        match (place.0 as usize).checked_sub(self.city.grid.zones) {
            Some(station) => self.city.out_of_site(self.stations[station].site),
            None => self.city.grid.out_of(place.0),
        }
    }

    #[inline]
    pub(super) fn to_zone(&self, place: Place, zone: u32) -> Drive {
        self.approaches(zone).from(place)
    }

    #[inline]
    pub(super) fn to_station(&self, place: Place, station: u32) -> Drive {
        self.to_stations[place.0 as usize * self.stations.len() + station as usize]
    }

    pub(super) fn nearest_stations(&self, place: Place) -> &[u32] {
        &self.ranked[place.0 as usize * self.stations.len()..][..self.stations.len()]
    }

    pub(super) fn way_out(&self, place: Place) -> Metres {
        self.way_out[place.0 as usize]
    }

    /// The least charge with which a taxi is for hire. It always covers the way to a station.
    pub(super) fn reserve(&self, place: Place) -> Metres {
        self.reserves[place.0 as usize]
    }

    /// The charge below which a free taxi goes to a station.
    pub(super) fn low(&self, place: Place) -> Metres {
        self.reserve(place).max(self.threshold)
    }
}

fn check(setup: &Setup, stations: &[Station]) -> Result<()> {
    if stations.is_empty() {
        return Err(Error::input(
            "the layout has no terminals",
            "give at least one site a terminal",
        ));
    }
    let fill = setup.time_to_fill(Metres::ZERO);
    let battery = format!(
        "a battery of {:.1} kWh takes {:.3} hours to fill at {} kW",
        setup.kwh(setup.range),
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
