//! The part of a simulation that no layout changes: zones, the drives between them, and demand.

use std::sync::Arc;

use super::districts::Districts;
use super::market::Market;
use crate::error::{Error, Result};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::study::{Layout, Metres, Seconds};
use crate::travel::{Drive, Drives};

/// The share of trips that the default longest hail covers.
const LONG_TRIP_SHARE: f64 = 0.95;

pub(crate) struct City {
    pub(super) grid: Grid,
    /// The sites that the grid's drives cover, in rising order.
    sites: Vec<usize>,
    pub(super) market: Market,
    pub(super) districts: Districts,
    /// Each zone's share of the requests' starts.
    pub(super) start_shares: Vec<f64>,
    pub(super) is_destination: Vec<bool>,
    pub(super) long_trip: Metres,
}

/// Drives between zones, readable by origin or by destination.
pub(super) struct Grid {
    pub zones: usize,
    drives: Arc<Drives>,
    by_destination: Vec<Drive>,
    inner: Vec<Drive>,
    min_trip: Seconds,
}

impl Grid {
    /// The drives from one zone to each zone.
    pub fn out_of(&self, zone: u32) -> &[Drive] {
        &self.drives.zone_to_zone[zone as usize * self.zones..][..self.zones]
    }

    /// The drives from each zone to one zone.
    pub fn toward(&self, zone: u32) -> &[Drive] {
        &self.by_destination[zone as usize * self.zones..][..self.zones]
    }

    /// A trip with a customer, at its mean duration.
    pub fn ride(&self, origin: u32, destination: u32) -> Drive {
        let drive = if origin == destination {
            self.inner[origin as usize]
        } else {
            self.out_of(origin)[destination as usize]
        };
        Drive {
            time: drive.time.max(self.min_trip),
            length: drive.length,
        }
    }
}

/// The mean of the requested trips that a battery could cover.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TripSummary {
    pub km: f64,
    pub hours: f64,
}

impl City {
    pub(super) fn new(region: &Region, scenario: &Scenario, only: Option<&Layout>) -> Result<Self> {
        region.require_zones()?;
        let (sites, drives): (Vec<usize>, _) = match only {
            Some(layout) => {
                let sites: Vec<usize> = layout.stations().map(|(site, _)| site).collect();
                let drives = Arc::new(region.travel.drives_for(&sites)?);
                (sites, drives)
            }
            None => ((0..region.sites.len()).collect(), region.travel.drives()?),
        };
        let zones = region.zones.len();
        let inner = |km: f64| Drive {
            time: Seconds::from_secs(km / scenario.travel.speed_kmh * 3600.0),
            length: Metres::from_km(km),
        };
        let grid = Grid {
            zones,
            by_destination: transposed(&drives.zone_to_zone, zones),
            drives,
            inner: region
                .zones
                .iter()
                .map(|zone| inner(zone.inner_km))
                .collect(),
            min_trip: Seconds::from_minutes(scenario.requests.min_trip_min),
        };
        let market = Market::new(region, scenario.requests.gravity_km, |from, to| {
            grid.ride(from, to).length.km()
        })?;
        let starts = market.starts(zones);
        let mut is_destination = vec![false; zones];
        market.for_each_pair(|_, destination, weight| {
            is_destination[destination as usize] |= weight > 0.0
        });
        Ok(Self {
            districts: Districts::new(
                &grid,
                &starts,
                Seconds::from_minutes(scenario.requests.hail_reach_min),
            ),
            start_shares: starts.iter().map(|hours| hours.iter().sum()).collect(),
            long_trip: long_trip(&market, &grid),
            is_destination,
            market,
            sites,
            grid,
        })
    }

    fn column(&self, site: usize) -> usize {
        // With all sites present, which is the hot case, each is at its own position.
        if self.sites.get(site) == Some(&site) {
            site
        } else {
            self.sites.partition_point(|&other| other < site)
        }
    }

    pub fn zone_to_site(&self, zone: usize, site: usize) -> Drive {
        self.grid.drives.zone_to_site[zone * self.sites.len() + self.column(site)]
    }

    /// The drives from one site to each zone.
    pub(super) fn out_of_site(&self, site: usize) -> &[Drive] {
        &self.grid.drives.site_to_zone[self.column(site) * self.grid.zones..][..self.grid.zones]
    }

    pub fn mean_trip(&self, range: Metres) -> Result<TripSummary> {
        let (mut trips, mut km, mut hours) = (0.0, 0.0, 0.0);
        self.market.for_each_pair(|origin, destination, weight| {
            let ride = self.grid.ride(origin, destination);
            if ride.length <= range {
                trips += weight;
                km += weight * ride.length.km();
                hours += weight * ride.time.hours();
            }
        });
        if trips == 0.0 {
            return Err(Error::input(
                format!("every trip is longer than the range of {} km", range.km()),
                "check --range-km, and the files' units",
            ));
        }
        Ok(TripSummary {
            km: km / trips,
            hours: hours / trips,
        })
    }
}

fn transposed(table: &[Drive], side: usize) -> Vec<Drive> {
    // In tiles, so that both tables stay in the cache.
    const TILE: usize = 16;
    let mut turned = vec![Drive::default(); table.len()];
    for first in (0..side).step_by(TILE) {
        for column in 0..side {
            for row in first..side.min(first + TILE) {
                turned[column * side + row] = table[row * side + column];
            }
        }
    }
    turned
}

/// The length that [`LONG_TRIP_SHARE`] of the possible trips do not exceed, rounded up to 100 m.
fn long_trip(market: &Market, grid: &Grid) -> Metres {
    const STEP: usize = 100;
    let mut histogram = vec![0.0; 50_000];
    market.for_each_pair(|origin, destination, weight| {
        if let Some(bin) =
            histogram.get_mut((grid.ride(origin, destination).length.0 as usize).div_ceil(STEP))
        {
            *bin += weight;
        }
    });
    let mut left = LONG_TRIP_SHARE * histogram.iter().sum::<f64>();
    let bin = histogram.iter().position(|weight| {
        left -= weight;
        left <= 0.0
    });
    Metres((bin.unwrap_or(0) * STEP) as i32)
}
