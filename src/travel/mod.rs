//! Distances and driving times between a study's places.

mod drive;
mod ground;
mod matrix;
mod points;
mod roads;
mod straight;
mod table;
#[cfg(test)]
mod tests;
mod traffic;

use std::sync::{Arc, OnceLock};

use drive::Leg;
pub(crate) use drive::{Drive, Drives};
use ground::Ground;
use matrix::Matrix;
pub(crate) use points::{Index, Straight};
pub(crate) use roads::{Link, RoadNetwork, RoadNode};
use table::{by_cells, check_size, fill_rows, kept};
pub(crate) use traffic::{Mark, Traffic};

use crate::error::Result;
use crate::scenario::TravelSettings;
use crate::study::{Crs, Metres, Reading, Site, Speeds, Zone};

/// The one travel model that siting and simulation share. Its tables are made on first use.
pub(crate) struct Travel {
    /// The zones' numbers as places of `ground`. The sites' numbers follow them.
    zones: Vec<usize>,
    sites: usize,
    speed_kmh: f64,
    pub speeds: Speeds,
    ground: Ground,
    matrix: Option<Matrix>,
    zone_to_site_km: OnceLock<Arc<Vec<f64>>>,
    zone_to_zone: OnceLock<Arc<Vec<Drive>>>,
    drives: OnceLock<Arc<Drives>>,
}

impl Travel {
    /// `matrix` is the user's: km, one row a zone, one column a site, infinite where unreachable.
    pub fn new(
        crs: Crs,
        zones: &[Zone],
        sites: &[Site],
        matrix: Option<Vec<f64>>,
        roads: Option<RoadNetwork>,
        settings: &TravelSettings,
    ) -> Result<Self> {
        let points = zones.iter().map(|zone| zone.point);
        let points = points.chain(sites.iter().map(|site| site.point));
        Ok(Self {
            zones: (0..zones.len()).collect(),
            sites: sites.len(),
            speed_kmh: settings.speed_kmh,
            speeds: Speeds::default(),
            ground: Ground::new(crs, points, roads, settings)?,
            matrix: matrix.map(|km| Matrix::new(km, zones, sites)),
            zone_to_site_km: OnceLock::new(),
            zone_to_zone: OnceLock::new(),
            drives: OnceLock::new(),
        })
    }

    /// The model in a few words, for every result to name.
    pub fn describe(&self) -> String {
        let range = |speeds: &mut dyn Iterator<Item = f64>| {
            let (least, most) = speeds.fold((f64::MAX, 0.0), |(least, most), kmh| {
                (kmh.min(least), kmh.max(most))
            });
            format!("{least:.0} to {most:.0} km/h")
        };
        let mut text = self.describe_ways();
        if self.speeds.vary() {
            text = text.replace(&format!(", at {} km/h", self.speed_kmh), "");
        }
        if let Some(hours) = self.speeds.by_hour {
            text += &format!("; {} by the hour", range(&mut hours.into_iter()));
        }
        if let Some(pace) = &self.speeds.by_length {
            text += &format!(
                "; {} by the length of the trip",
                range(&mut pace.0.iter().map(|point| point.1))
            );
        }
        text
    }

    /// Any table that was made at one speed is dropped.
    pub fn set_speeds(&mut self, speeds: Speeds) {
        if speeds.by_length.is_some() {
            (self.zone_to_zone, self.drives) = Default::default();
        }
        self.speeds = speeds;
    }

    /// The speed of every drive of the tables, if they all have the same.
    pub fn one_speed(&self) -> Option<f64> {
        (self.ground.router.is_none() && self.speeds.by_length.is_none() && self.speeds.kerb == 0.0)
            .then_some(self.speed_kmh)
    }

    /// Gives drives the time that their length takes, where speed goes by length.
    fn paced(&self, mut drives: Vec<Drive>) -> Vec<Drive> {
        if self.speeds.by_length.is_some() {
            for drive in drives
                .iter_mut()
                .filter(|drive| drive.length < Metres::ENDLESS)
            {
                drive.time = self.drive(drive.length.km()).time;
            }
        }
        drives
    }

    /// A drive of some length that follows no road.
    pub fn drive(&self, km: f64) -> Drive {
        self.speeds
            .driving(km)
            .map_or(Leg::at_speed(km, self.speed_kmh), |seconds| Leg {
                km,
                seconds,
            })
            .into()
    }

    fn describe_ways(&self) -> String {
        let Some(matrix) = &self.matrix else {
            return self.ground.describe();
        };
        let own = format!("the distance matrix, at {} km/h", self.speed_kmh);
        let others = || self.zones.iter().filter(|&&zone| !matrix.is_site(zone));
        let placed = others().any(|&zone| self.ground.is_placed(zone));
        let unplaced = others().any(|&zone| !self.ground.is_placed(zone));
        let between = match (placed, unplaced) {
            (false, false) => return own,
            (true, false) => self.ground.describe(),
            (false, true) => "through the best site".to_owned(),
            (true, true) => format!("{}, or through the best site", self.ground.describe()),
        };
        if others().count() == self.zones.len() {
            format!("{own}; between zones, {between}")
        } else {
            format!("{own}; between zones that are not sites, {between}")
        }
    }

    /// Adds what snapping to the roads found to their reading, and any warnings.
    pub fn report(&self, roads: Option<&mut Reading>, warnings: &mut Vec<String>) {
        if let Some(router) = &self.ground.router {
            let (notes, more) = router.report(self.zones.len());
            warnings.extend(more);
            if let Some(reading) = roads {
                reading.notes.extend(notes);
            }
        }
    }

    /// The driven km from one zone to another, for weighing zones by their trips.
    /// Infinite where there is no way.
    pub fn zone_km(&self) -> Result<impl Fn(u32, u32) -> f64 + '_> {
        let is_straight = self.matrix.is_none() && self.ground.router.is_none();
        let drives = (!is_straight).then(|| self.zone_to_zone()).transpose()?;
        Ok(move |from: u32, to: u32| {
            let (from, to) = (from as usize, to as usize);
            match (drives.as_ref()).map(|drives| drives[from * self.zones.len() + to].length) {
                None => self.ground.direct_km(from, to),
                Some(Metres::ENDLESS) => f64::INFINITY,
                Some(length) => length.km(),
            }
        })
    }

    /// Km with one row a zone and one column a site, infinite where unreachable. Computed once.
    pub fn zone_to_site_km(&self) -> Result<Arc<Vec<f64>>> {
        if let Some(matrix) = &self.matrix {
            return Ok(Arc::clone(&matrix.km));
        }
        kept(&self.zone_to_site_km, || {
            let what = format!("the distances to {} sites", self.sites);
            check_size(self.zones.len(), self.sites, &what)?;
            Ok(self.ground.table(&self.zones, &self.places(0..self.sites)))
        })
    }

    /// The same distances with no table, where they are all straight lines.
    pub fn straight(&self) -> Option<Straight> {
        self.matrix
            .is_none()
            .then(|| self.ground.straight(self.zones.len()))?
    }

    /// The drives for every site. Computed once.
    pub fn drives(&self) -> Result<Arc<Drives>> {
        kept(&self.drives, || {
            self.drives_for(&Vec::from_iter(0..self.sites))
        })
    }

    /// The drives for some sites only, which the tables number by their order in `sites`.
    /// Once [`Travel::drives`] has been called, this only copies.
    pub fn drives_for(&self, sites: &[usize]) -> Result<Drives> {
        let zones = self.zones.len();
        let what = format!("simulating with {} sites", sites.len());
        check_size(zones, zones + 2 * sites.len(), &what)?;
        let (zone_to_site, site_to_zone) = if let Some(all) = self.drives.get() {
            self.both_ways(
                sites,
                |zone, site| all.zone_to_site[zone * self.sites + site],
                |zone, site| all.site_to_zone[site * zones + zone],
            )
        } else if let Some(matrix) = &self.matrix {
            let drive = |zone, site: usize| self.drive(matrix.row(zone)[site]);
            self.both_ways(sites, drive, drive)
        } else {
            let places = self.places(sites.iter().copied());
            (
                self.paced(self.ground.table(&self.zones, &places)),
                self.paced(self.ground.table(&places, &self.zones)),
            )
        };
        Ok(Drives {
            zone_to_zone: self.zone_to_zone()?,
            zone_to_site,
            site_to_zone,
        })
    }

    /// The streets as line segments, for maps. Empty without a road network.
    pub fn streets(&self) -> Vec<geo::Line<f64>> {
        let router = self.ground.router.as_ref();
        router.map(|router| router.streets()).unwrap_or_default()
    }

    fn places(&self, sites: impl Iterator<Item = usize>) -> Vec<usize> {
        sites.map(|site| self.zones.len() + site).collect()
    }

    /// The tables to and from `sites`, given each drive by (zone, site).
    fn both_ways(
        &self,
        sites: &[usize],
        there: impl Fn(usize, usize) -> Drive + Sync,
        back: impl Fn(usize, usize) -> Drive + Sync,
    ) -> (Vec<Drive>, Vec<Drive>) {
        let zones = self.zones.len();
        (
            by_cells(zones, sites.len(), |zone, site| there(zone, sites[site])),
            by_cells(sites.len(), zones, |site, zone| back(zone, sites[site])),
        )
    }

    fn zone_to_zone(&self) -> Result<Arc<Vec<Drive>>> {
        kept(&self.zone_to_zone, || {
            let zones = self.zones.len();
            check_size(zones, zones, "the trips between zones")?;
            match &self.matrix {
                Some(matrix) => self.zone_to_zone_beside(matrix),
                None => Ok(self.paced(self.ground.table(&self.zones, &self.zones))),
            }
        })
    }

    /// From the matrix where it has the pair, else from coordinates, else through the best site.
    fn zone_to_zone_beside(&self, matrix: &Matrix) -> Result<Vec<Drive>> {
        let zones = self.zones.len();
        let others = self.zones.iter().filter(|&&zone| !matrix.is_site(zone));
        let (placed, unplaced): (Vec<usize>, Vec<usize>) =
            others.partition(|&&zone| self.ground.is_placed(zone));
        matrix.check_detours(unplaced.len())?;
        // The placed zones' table is spread out in place, last cell first, so that it is held only once.
        let mut table: Vec<Drive> = self.paced(self.ground.table(&placed, &placed));
        table.reserve_exact(zones * zones - table.len());
        table.resize(zones * zones, Drive::default());
        for (row, &from) in placed.iter().enumerate().rev() {
            for (column, &to) in placed.iter().enumerate().rev() {
                table[from * zones + to] = table[row * placed.len() + column];
            }
        }
        let is_placed = Vec::from_iter((0..zones).map(|zone| placed.binary_search(&zone).is_ok()));
        fill_rows(&mut table, zones, |from, row| {
            for (to, cell) in row.iter_mut().enumerate() {
                *cell = match matrix.between_zones(from, to) {
                    _ if from == to => Drive::default(),
                    Some(km) => self.drive(km),
                    None if is_placed[from] && is_placed[to] => *cell,
                    None => self.drive(matrix.through_best_site(from, to)),
                };
            }
        });
        Ok(table)
    }
}
