//! The drives between zones.

use std::sync::{Arc, OnceLock};

use crate::region::Region;
use crate::scenario::Scenario;
use crate::study::{Seconds, Speeds, Zone};
use crate::travel::{Drive, Drives};

/// Drives between zones, readable by origin or by destination.
pub(in crate::sim) struct Grid {
    pub zones: usize,
    /// The sites that the drives cover, in rising order.
    sites: Vec<usize>,
    drives: Arc<Drives>,
    by_destination: Vec<Drive>,
    inner: Vec<Drive>,
    nearest: Vec<OnceLock<Vec<u32>>>,
    min_trip: Seconds,
    speeds: Speeds,
}

impl Grid {
    pub fn new(
        region: &Region,
        scenario: &Scenario,
        sites: Vec<usize>,
        drives: Arc<Drives>,
    ) -> Self {
        let zones = region.zones.len();
        let inner = |zone: &Zone| region.travel.drive(zone.inner_km);
        Self {
            zones,
            by_destination: transposed(&drives.zone_to_zone, zones),
            sites,
            drives,
            nearest: vec![OnceLock::new(); zones],
            inner: region.zones.iter().map(inner).collect(),
            speeds: region.travel.speeds.clone(),
            min_trip: Seconds::from_minutes(scenario.requests.min_trip_min),
        }
    }

    /// The drives from one zone to each zone.
    pub fn out_of(&self, zone: u32) -> &[Drive] {
        &self.drives.zone_to_zone[zone as usize * self.zones..][..self.zones]
    }

    /// The drives from each zone to one zone.
    pub fn toward(&self, zone: u32) -> &[Drive] {
        &self.by_destination[zone as usize * self.zones..][..self.zones]
    }

    /// Every zone, from the quickest to come from to the slowest.
    pub fn nearest_to(&self, zone: u32) -> &[u32] {
        self.nearest[zone as usize].get_or_init(|| {
            let (mut zones, drives) = (Vec::from_iter(0..self.zones as u32), self.toward(zone));
            zones.sort_unstable_by_key(|&other| (drives[other as usize].time, other));
            zones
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
        self.drives.zone_to_site[zone * self.sites.len() + self.column(site)]
    }

    /// The drives from one site to each zone.
    pub fn out_of_site(&self, site: usize) -> &[Drive] {
        &self.drives.site_to_zone[self.column(site) * self.zones..][..self.zones]
    }

    /// A trip, however short. Within one zone it has a length too.
    #[inline]
    pub fn way(&self, origin: u32, destination: u32) -> Drive {
        let drive = if origin == destination {
            self.inner[origin as usize]
        } else {
            self.out_of(origin)[destination as usize]
        };
        if self.speeds.kerb == 0.0 {
            return drive;
        }
        Drive {
            time: Seconds::from_secs(self.speeds.with_customer(drive.time.0.into())),
            ..drive
        }
    }

    /// A trip with a customer, at its mean duration.
    pub fn ride(&self, origin: u32, destination: u32) -> Drive {
        let drive = self.way(origin, destination);
        Drive {
            time: drive.time.max(self.min_trip),
            length: drive.length,
        }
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
