//! Distances and driving times between a study's places.

use std::sync::Arc;

use crate::error::Result;
use crate::scenario::TravelSettings;
use crate::study::{Crs, Metres, Reading, Seconds, Site, Zone};

/// One drive. Both parts are `ENDLESS` where there is no way.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Drive {
    pub time: Seconds,
    pub length: Metres,
}

/// The drives that a simulation needs. Each table is row by row, with origins as rows.
pub(crate) struct Drives {
    /// Zero on the diagonal.
    pub zone_to_zone: Vec<Drive>,
    pub zone_to_site: Vec<Drive>,
    pub site_to_zone: Vec<Drive>,
}

/// The one travel model that siting and simulation share.
pub(crate) struct Travel {
    crs: Crs,
    settings: TravelSettings,
    zones: Vec<Option<crate::study::Point>>,
    sites: Vec<Option<crate::study::Point>>,
    matrix: Option<Arc<Vec<f64>>>,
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
        let _ = roads;
        Ok(Self {
            crs,
            settings: settings.clone(),
            zones: zones.iter().map(|zone| zone.point).collect(),
            sites: sites.iter().map(|site| site.point).collect(),
            matrix: matrix.map(Arc::new),
        })
    }

    /// The model in a few words, for every result to name.
    pub fn describe(&self) -> String {
        format!(
            "straight line x {}, at {} km/h",
            self.settings.detour, self.settings.speed_kmh
        )
    }

    /// Adds what snapping to the roads found to their reading, and any warnings.
    pub fn report(&self, _roads: Option<&mut Reading>, _warnings: &mut Vec<String>) {}

    /// The driven km from one zone to another, for weighing zones by their trips.
    pub fn zone_km(&self) -> Result<impl Fn(u32, u32) -> f64 + '_> {
        Ok(|from: u32, to: u32| self.km(self.zones[from as usize], self.zones[to as usize]))
    }

    /// Km with one row a zone and one column a site, infinite where unreachable. Computed once.
    pub fn zone_to_site_km(&self) -> Result<Arc<Vec<f64>>> {
        Ok(self
            .matrix
            .clone()
            .unwrap_or_else(|| Arc::new(self.table(&self.zones, &self.sites))))
    }

    /// Computed once.
    pub fn drives(&self) -> Result<Arc<Drives>> {
        let drives = |from, to| -> Vec<Drive> {
            let drive = |km: f64| Drive {
                time: Seconds::from_secs(km / self.settings.speed_kmh * 3600.0),
                length: Metres::from_km(km),
            };
            self.table(from, to).into_iter().map(drive).collect()
        };
        Ok(Arc::new(Drives {
            zone_to_zone: drives(&self.zones, &self.zones),
            zone_to_site: drives(&self.zones, &self.sites),
            site_to_zone: drives(&self.sites, &self.zones),
        }))
    }

    /// The streets as line segments, for maps. Empty without a road network.
    pub fn streets(&self) -> Vec<geo::Line<f64>> {
        Vec::new()
    }

    fn km(&self, from: Option<crate::study::Point>, to: Option<crate::study::Point>) -> f64 {
        from.zip(to).map_or(f64::INFINITY, |(from, to)| {
            self.crs.straight_km(from, to) * self.settings.detour
        })
    }

    fn table(
        &self,
        from: &[Option<crate::study::Point>],
        to: &[Option<crate::study::Point>],
    ) -> Vec<f64> {
        from.iter()
            .flat_map(|&from| to.iter().map(move |&to| self.km(from, to)))
            .collect()
    }
}

/// A directed graph of the streets open to cars.
pub(crate) struct RoadNetwork;
