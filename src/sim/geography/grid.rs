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
    /// The transpose of the zones' table, or that table itself if it is symmetric. `None` where a
    /// copy would be too large, so that the table is read by columns.
    by_destination: Option<Arc<Vec<Drive>>>,
    inner: Vec<Drive>,
    nearest: Vec<OnceLock<Vec<u32>>>,
    /// How many zones each list in `nearest` holds.
    nearest_kept: usize,
    min_trip: Seconds,
    speeds: Speeds,
}

/// The drives from each zone to one zone.
#[derive(Clone, Copy)]
pub(in crate::sim) struct Column<'a> {
    cells: &'a [Drive],
    stride: usize,
}

impl<'a> Column<'a> {
    /// `None` past the last zone.
    #[inline]
    pub fn get(&self, origin: u32) -> Option<Drive> {
        self.cells.get(origin as usize * self.stride).copied()
    }

    #[inline]
    pub fn from(&self, origin: u32) -> Drive {
        self.cells[origin as usize * self.stride]
    }

    pub fn iter(&self) -> impl Iterator<Item = &'a Drive> + use<'a> {
        self.cells.iter().step_by(self.stride)
    }
}

impl Grid {
    /// No table that it adds to `drives` has more than `most_cached` entries.
    pub fn new(
        region: &Region,
        scenario: &Scenario,
        sites: Vec<usize>,
        drives: Arc<Drives>,
        most_cached: usize,
    ) -> Self {
        let (zones, table) = (region.zones.len(), &drives.zone_to_zone);
        let inner = |zone: &Zone| region.travel.drive(zone.inner_km);
        Self {
            zones,
            by_destination: if is_symmetric(table, zones) {
                Some(table.clone())
            } else {
                (table.len() <= most_cached).then(|| Arc::new(transposed(table, zones)))
            },
            sites,
            drives,
            nearest: vec![OnceLock::new(); zones],
            nearest_kept: (most_cached / zones).clamp(1, zones),
            inner: region.zones.iter().map(inner).collect(),
            speeds: region.travel.speeds.clone(),
            min_trip: Seconds::from_minutes(scenario.requests.min_trip_min),
        }
    }

    /// The drives from one zone to each zone.
    pub fn out_of(&self, zone: u32) -> &[Drive] {
        &self.drives.zone_to_zone[zone as usize * self.zones..][..self.zones]
    }

    #[inline]
    pub fn toward(&self, zone: u32) -> Column<'_> {
        match &self.by_destination {
            Some(table) => Column {
                cells: &table[zone as usize * self.zones..][..self.zones],
                stride: 1,
            },
            None => Column {
                cells: &self.drives.zone_to_zone[zone as usize..],
                stride: self.zones,
            },
        }
    }

    /// The zones in order of their drive to `zone`, and then of their number. In a large city the
    /// list holds only the first of them.
    pub fn nearest_to(&self, zone: u32) -> &[u32] {
        self.nearest[zone as usize].get_or_init(|| {
            let times = self.toward(zone).iter().map(|drive| drive.time);
            let mut zones = Vec::from_iter(times.zip(0_u32..));
            zones.select_nth_unstable(self.nearest_kept - 1);
            let kept = &mut zones[..self.nearest_kept];
            kept.sort_unstable();
            kept.iter().map(|&(_, other)| other).collect()
        })
    }

    #[inline]
    fn column(&self, site: usize) -> usize {
        // With all sites present, which is the common case, each is at its own position.
        if self.sites.get(site) == Some(&site) {
            site
        } else {
            self.sites.partition_point(|&other| other < site)
        }
    }

    #[inline]
    pub fn zone_to_site(&self, zone: usize, site: usize) -> Drive {
        self.drives.zone_to_site[zone * self.sites.len() + self.column(site)]
    }

    /// The drives from one site to each zone.
    pub fn out_of_site(&self, site: usize) -> &[Drive] {
        &self.drives.site_to_zone[self.column(site) * self.zones..][..self.zones]
    }

    /// A trip before the minimum duration applies. One within a zone has that zone's inner length.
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

/// Rows are compared or copied this many at a time, so that they stay in the cache.
const TILE: usize = 16;

fn is_symmetric(table: &[Drive], side: usize) -> bool {
    (0..side).step_by(TILE).all(|first| {
        (first..side).all(|column| {
            (first..side.min(first + TILE))
                .all(|row| table[column * side + row] == table[row * side + column])
        })
    })
}

fn transposed(table: &[Drive], side: usize) -> Vec<Drive> {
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
