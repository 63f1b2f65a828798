//! The part of a simulation that no layout changes: zones, the drives between them, and demand.

use std::sync::Arc;

use super::demand::{self, Pattern, Requests};
use super::geography::{Districts, Grid};
use super::setup::Setup;
use crate::error::{Error, Result};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::study::{Layout, Metres, Seconds, Site};
use crate::travel::Drive;

/// The share of trips that the default longest hail covers.
const LONG_TRIP_SHARE: f64 = 0.95;
/// The most entries in a table that only saves time. It keeps such tables whole for up to 4,096
/// zones, and lets 10,000 zones, whose drives alone take 800 MB, fit in 1 GB.
const MOST_CACHED: usize = 4096 * 4096;

pub(crate) struct City {
    pub sites: Arc<[Site]>,
    /// The first site whose drives it has.
    pub first_site: usize,
    pub(super) grid: Arc<Grid>,
    /// Each hour's speed over that of the grid.
    pub(super) traffic: [f64; 24],
    /// The factor by which traffic lengthens a trip, averaged over the requests.
    slowdown: f64,
    pub(super) demand: Box<dyn Pattern>,
    pub(super) districts: Districts,
    /// Each zone's share of the requests' starts.
    pub start_shares: Vec<f64>,
    pub(super) is_destination: Vec<bool>,
    pub(super) long_trip: Metres,
    /// The mean length of the trips that have a route.
    pub trip_km: f64,
}

/// The mean of the requested trips that a battery could cover.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TripSummary {
    pub km: f64,
    pub hours: f64,
}

impl City {
    pub(super) fn new(region: &Region, scenario: &Scenario, only: Option<&Layout>) -> Result<Self> {
        Self::with_cache_limit(region, scenario, only, MOST_CACHED)
    }

    /// The limit changes memory and speed, and never a result.
    pub(super) fn with_cache_limit(
        region: &Region,
        scenario: &Scenario,
        only: Option<&Layout>,
        most_cached: usize,
    ) -> Result<Self> {
        region.require_zones()?;
        let (sites, drives): (Vec<usize>, _) = match only {
            Some(layout) => {
                let sites: Vec<usize> = layout.stations().map(|(site, _)| site).collect();
                let drives = Arc::new(region.travel.drives_for(&sites)?);
                (sites, drives)
            }
            None => ((0..region.sites.len()).collect(), region.travel.drives()?),
        };
        let (zones, first_site) = (region.zones.len(), sites.first().copied().unwrap_or(0));
        let grid = Arc::new(Grid::new(region, scenario, sites, drives, most_cached));
        let demand = demand::pattern(region, &grid, scenario.requests.gravity_km, most_cached)?;
        let starts = demand::shares(demand.starts(zones));
        let days = region.demand.kinds_of_day() as f64;
        let mut is_destination = vec![false; zones];
        let mut lengths = Lengths::new();
        demand.for_each_pair(&mut |origin, destination, weight| {
            is_destination[destination as usize] |= weight > 0.0;
            lengths.add(grid.ride(origin, destination).length, weight);
        });
        let traffic = region.travel.speeds.by_hour.map_or([1.0; 24], |speeds| {
            let steady = region
                .travel
                .one_speed()
                .unwrap_or_else(|| mean_speed(&*demand, &grid));
            speeds.map(|kmh| kmh / steady)
        });
        let slowed = starts
            .iter()
            .flat_map(|hours| hours.iter().zip(traffic.into_iter().cycle()))
            .map(|(share, factor)| share / factor);
        let slowdown = if traffic == [1.0; 24] {
            1.0
        } else {
            slowed.sum::<f64>() / days
        };
        Ok(Self {
            slowdown,
            first_site,
            traffic,
            sites: region.sites.as_slice().into(),
            districts: Districts::new(
                &grid,
                &starts,
                &demand::shares(demand.ends(zones)),
                Seconds::from_minutes(scenario.requests.hail_reach_min / slowdown),
            ),
            start_shares: starts
                .iter()
                .map(|hours| hours.iter().sum::<f64>() / days)
                .collect(),
            long_trip: lengths.long(),
            trip_km: lengths.mean_km(),
            is_destination,
            demand,
            grid,
        })
    }

    #[inline]
    pub fn zone_to_site(&self, zone: usize, site: usize) -> Drive {
        self.grid.zone_to_site(zone, site)
    }

    /// The mean seconds from a site to the depot, or else to where drivers live.
    pub fn way_home(&self, site: usize, depot: Option<u32>) -> f64 {
        let drives = self.grid.out_of_site(site);
        let seconds =
            |zone: usize| f64::from(drives[zone].time.min(Seconds::DAY).0) * self.slowdown;
        let homes = self.start_shares.iter().enumerate();
        match depot {
            Some(zone) => seconds(zone as usize),
            None => homes.map(|(zone, share)| share * seconds(zone)).sum(),
        }
    }

    pub(super) fn requests<'a>(&'a self, setup: &'a Setup, replication: u64) -> Requests<'a> {
        Requests::new(&*self.demand, &self.grid, setup, replication)
    }

    /// Requested trips as (origin, destination, length), about `count` in number.
    pub fn sample_trips(&self, setup: &Setup, count: u32) -> Vec<(u32, u32, Metres)> {
        let (mut day, days) = (setup.clone(), setup.kinds_of_day() as i32);
        (day.warmup, day.end, day.daily_trips) = (
            Seconds::ZERO,
            Seconds(days * Seconds::DAY.0),
            f64::from(count) / f64::from(days),
        );
        let trips = self.requests(&day, 0);
        Vec::from_iter(trips.map(|trip| (trip.origin, trip.destination, trip.ride.length)))
    }

    pub fn mean_trip(&self, range: Metres) -> Result<TripSummary> {
        let (mut trips, mut km, mut hours) = (0.0, 0.0, 0.0);
        self.demand
            .for_each_pair(&mut |origin, destination, weight| {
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
            hours: self.slowdown * hours / trips,
        })
    }
}

/// The km/h of all the requested trips together, in the grid's steady traffic.
fn mean_speed(demand: &dyn Pattern, grid: &Grid) -> f64 {
    let (mut km, mut hours) = (0.0, 0.0);
    demand.for_each_pair(&mut |origin, destination, weight| {
        let drive = grid.way(origin, destination);
        if drive.length < Metres::ENDLESS {
            km += weight * drive.length.km();
            hours += weight * drive.time.hours();
        }
    });
    if km > 0.0 && hours > 0.0 {
        km / hours
    } else {
        1.0
    }
}

/// A weighted histogram of the trips' lengths, each rounded up to a step.
struct Lengths(Vec<f64>);

impl Lengths {
    const STEP: usize = 100;

    fn new() -> Self {
        Self(vec![0.0; 50_000])
    }

    fn add(&mut self, length: Metres, weight: f64) {
        if let Some(bin) = self.0.get_mut((length.0 as usize).div_ceil(Self::STEP)) {
            *bin += weight;
        }
    }

    /// The length that [`LONG_TRIP_SHARE`] of the trips do not exceed.
    fn long(&self) -> Metres {
        let mut left = LONG_TRIP_SHARE * self.0.iter().sum::<f64>();
        let bin = self.0.iter().position(|weight| {
            left -= weight;
            left <= 0.0
        });
        Metres((bin.unwrap_or(0) * Self::STEP) as i32)
    }

    fn mean_km(&self) -> f64 {
        let steps: f64 = (0..)
            .zip(&self.0)
            .map(|(bin, weight)| f64::from(bin) * weight)
            .sum();
        steps * Self::STEP as f64 / 1000.0 / self.0.iter().sum::<f64>().max(f64::MIN_POSITIVE)
    }
}
