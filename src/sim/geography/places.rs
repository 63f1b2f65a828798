//! The zones together with one layout's stations, and the drives between them all.

use std::sync::Arc;

use super::grid::{Column, Grid};
use crate::sim::event::Spot;
use crate::study::Metres;
use crate::travel::Drive;

/// A zone, or a station: stations are numbered after the zones.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::sim) struct Place(pub u32);

pub(in crate::sim) struct Places {
    grid: Arc<Grid>,
    /// Each station's site.
    sites: Vec<usize>,
    /// Each station's nearest zone.
    homes: Vec<u32>,
    /// One row a place, and one column a station.
    to_stations: Vec<Drive>,
    /// One row a zone, and one column a station.
    from_stations: Vec<Drive>,
    /// For each place, the stations from the quickest to reach to the slowest.
    ranked: Vec<u32>,
    /// For each zone, the length of the shortest way from a station.
    way_in: Vec<Metres>,
}

/// The drives from every place to one zone.
#[derive(Clone, Copy)]
pub(in crate::sim) struct Approaches<'a> {
    pub zones: Column<'a>,
    pub stations: &'a [Drive],
    first_station: usize,
}

impl Approaches<'_> {
    #[inline]
    pub fn from(&self, place: Place) -> Drive {
        self.zones
            .get(place.0)
            .unwrap_or_else(|| self.stations[place.0 as usize - self.first_station])
    }
}

impl Places {
    /// `sites` is not empty.
    pub fn new(grid: Arc<Grid>, sites: Vec<usize>) -> Self {
        let home = |&site: &usize| {
            let nearest = (0..grid.zones as u32)
                .min_by_key(|&zone| grid.out_of_site(site)[zone as usize].time);
            nearest.unwrap_or(0)
        };
        let homes: Vec<u32> = sites.iter().map(home).collect();
        let (mut to_stations, mut from_stations) = (Vec::new(), Vec::new());
        for zone in 0..grid.zones {
            to_stations.extend(sites.iter().map(|&site| grid.zone_to_site(zone, site)));
            from_stations.extend(sites.iter().map(|&site| grid.out_of_site(site)[zone]));
        }
        for (&from, &home) in sites.iter().zip(&homes) {
            let first = grid.out_of_site(from)[home as usize];
            to_stations.extend(sites.iter().map(|&to| {
                let second = grid.zone_to_site(home as usize, to);
                let through_home = Drive {
                    time: first.time + second.time,
                    length: first.length + second.length,
                };
                if from == to {
                    Drive::default()
                } else {
                    through_home
                }
            }));
        }
        let mut ranked = Vec::with_capacity(to_stations.len());
        for row in to_stations.chunks(sites.len()) {
            let first = ranked.len();
            ranked.extend(0..sites.len() as u32);
            ranked[first..].sort_by_key(|&station| row[station as usize].time);
        }
        Self {
            way_in: shortest(&from_stations, sites.len(), |_| true),
            grid,
            sites,
            homes,
            to_stations,
            from_stations,
            ranked,
        }
    }

    pub fn all(&self) -> impl Iterator<Item = Place> + use<> {
        (0..(self.grid.zones + self.sites.len()) as u32).map(Place)
    }

    pub fn station_place(&self, station: u32) -> Place {
        Place(self.grid.zones as u32 + station)
    }

    pub fn spot(&self, place: Place) -> Spot {
        match (place.0 as usize).checked_sub(self.grid.zones) {
            Some(station) => Spot::Site(self.sites[station]),
            None => Spot::Zone(place.0 as usize),
        }
    }

    pub fn is_station(&self, place: Place) -> bool {
        place.0 as usize >= self.grid.zones
    }

    /// The place itself if it is a zone, or else the station's nearest zone.
    pub fn zone_of(&self, place: Place) -> u32 {
        (place.0 as usize)
            .checked_sub(self.grid.zones)
            .map_or(place.0, |station| self.homes[station])
    }

    #[inline]
    pub fn approaches(&self, zone: u32) -> Approaches<'_> {
        let count = self.sites.len();
        Approaches {
            zones: self.grid.toward(zone),
            stations: &self.from_stations[zone as usize * count..][..count],
            first_station: self.grid.zones,
        }
    }

    /// The drives from one place to each zone.
    #[inline]
    pub fn departures(&self, place: Place) -> &[Drive] {
        match (place.0 as usize).checked_sub(self.grid.zones) {
            Some(station) => self.grid.out_of_site(self.sites[station]),
            None => self.grid.out_of(place.0),
        }
    }

    #[inline]
    pub fn to_zone(&self, place: Place, zone: u32) -> Drive {
        self.approaches(zone).from(place)
    }

    #[inline]
    pub fn to_station(&self, place: Place, station: u32) -> Drive {
        self.to_stations[place.0 as usize * self.sites.len() + station as usize]
    }

    pub fn nearest_stations(&self, place: Place) -> &[u32] {
        &self.ranked[place.0 as usize * self.sites.len()..][..self.sites.len()]
    }

    /// For each place, the length of the shortest way to one of the stations that `counts`.
    pub fn ways_out(&self, counts: impl Fn(usize) -> bool) -> Vec<Metres> {
        shortest(&self.to_stations, self.sites.len(), counts)
    }

    /// The length of the shortest way from a station.
    pub fn way_in(&self, zone: u32) -> Metres {
        self.way_in[zone as usize]
    }
}

/// The least length in each row of a table, among the columns that `counts`.
fn shortest(table: &[Drive], width: usize, counts: impl Fn(usize) -> bool) -> Vec<Metres> {
    let least = |row: &[Drive]| {
        let counted = row
            .iter()
            .enumerate()
            .filter(|&(station, _)| counts(station));
        counted.fold(Metres::ENDLESS, |least, (_, drive)| least.min(drive.length))
    };
    table.chunks(width).map(least).collect()
}
