//! The user's zone-by-site matrix, and the zone-to-zone distances that follow from it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::study::{Site, Zone};

/// The most zones x zones x sites to search for trips through the best site: about a minute.
const MAX_DETOURS: usize = 100_000_000_000;

pub(super) struct Matrix {
    /// One row a zone and one column a site, infinite where unreachable.
    pub km: Arc<Vec<f64>>,
    sites: usize,
    /// For each zone, the site that is the same place.
    twins: Vec<Option<usize>>,
}

impl Matrix {
    pub fn new(km: Vec<f64>, zones: &[Zone], sites: &[Site]) -> Self {
        assert_eq!(km.len(), zones.len() * sites.len(), "one cell a pair");
        let by_id: FxHashMap<&str, usize> = (sites.iter().enumerate())
            .map(|(index, site)| (site.id.as_str(), index))
            .collect();
        let mut matrix = Self {
            km: Arc::new(km),
            sites: sites.len(),
            twins: (zones.iter())
                .map(|zone| by_id.get(zone.id.as_str()).copied())
                .collect(),
        };
        if !matrix.shared_ids_are_shared_places() {
            matrix.twins.fill(None);
        }
        matrix
    }

    /// Zones and sites that are both numbered from 1 share ids by accident. Where the ids do
    /// name the same places, a zone's own site is its nearest, or that pair is left out.
    fn shared_ids_are_shared_places(&self) -> bool {
        let (mut shared, mut nearest) = (0, 0);
        for (zone, twin) in self.twins.iter().enumerate() {
            let Some(site) = *twin else { continue };
            let row = self.row(zone);
            let own = row[site];
            shared += 1;
            if own == 0.0 || own.is_infinite() || row.iter().all(|&km| own <= km) {
                nearest += 1;
            }
        }
        nearest * 4 >= shared * 3
    }

    pub fn row(&self, zone: usize) -> &[f64] {
        &self.km[zone * self.sites..][..self.sites]
    }

    pub fn is_site(&self, zone: usize) -> bool {
        self.twins[zone].is_some()
    }

    /// The matrix's own word on two zones, which it has if either is also a site.
    pub fn between_zones(&self, from: usize, to: usize) -> Option<f64> {
        match (self.twins[from], self.twins[to]) {
            (_, Some(site)) => Some(self.row(from)[site]),
            (Some(site), None) => Some(self.row(to)[site]),
            (None, None) => None,
        }
    }

    /// The shortest way from one zone to a site and on to another zone.
    pub fn through_best_site(&self, from: usize, to: usize) -> f64 {
        let through = self.row(from).iter().zip(self.row(to));
        through.map(|(a, b)| a + b).fold(f64::INFINITY, f64::min)
    }

    /// Refuses to route more zones through their best sites than can be done in good time.
    pub fn check_detours(&self, zones: usize) -> Result<()> {
        if (zones * self.twins.len()).saturating_mul(self.sites) <= MAX_DETOURS {
            return Ok(());
        }
        Err(Error::input(
            format!(
                "{zones} zones have no coordinates, too many to find the trips between them through {} sites",
                self.sites
            ),
            "give the zones' coordinates with --zones",
        ))
    }
}
