//! Straight-line distances from zones to sites that are too many to keep in a table.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::straight::{self, Position};
use crate::study::Crs;

pub(crate) struct Straight {
    pub(super) crs: Crs,
    pub(super) detour: f64,
    pub(super) zones: Vec<Position>,
    pub(super) sites: Vec<Position>,
}

/// Some of the sites, ready to be searched by nearness.
pub(crate) struct Index<'a> {
    straight: &'a Straight,
    tree: RTree<GeomWithData<Position, u32>>,
}

impl Straight {
    pub fn zones(&self) -> usize {
        self.zones.len()
    }

    pub fn sites(&self) -> usize {
        self.sites.len()
    }

    #[inline]
    pub fn km(&self, zone: usize, site: usize) -> f64 {
        straight::km(self.crs, self.zones[zone], self.sites[site]) * self.detour
    }

    pub fn between_sites(&self, from: usize, to: usize) -> f64 {
        straight::km(self.crs, self.sites[from], self.sites[to])
    }

    pub fn index(&self, sites: &[usize]) -> Index<'_> {
        let entries = sites
            .iter()
            .map(|&site| GeomWithData::new(self.sites[site], site as u32));
        Index {
            straight: self,
            tree: RTree::bulk_load(entries.collect()),
        }
    }
}

impl Index<'_> {
    /// Visits every site that is at most `km` from a zone, and perhaps a few more, each with its distance.
    pub fn within(&self, zone: usize, km: f64, mut visit: impl FnMut(usize, f64)) {
        let Straight {
            crs, detour, zones, ..
        } = self.straight;
        // A chord is never longer than its arc.
        let chord = 1000.001 * km / detour + 1e-6;
        for entry in self.tree.locate_within_distance(zones[zone], chord * chord) {
            visit(
                entry.data as usize,
                straight::km(*crs, zones[zone], *entry.geom()) * detour,
            );
        }
    }

    /// The nearest `count` sites to a zone, or all if there are fewer, and perhaps some more.
    pub fn nearest(&self, zone: usize, count: usize) -> Vec<usize> {
        let (count, mut sites) = (count.min(self.tree.size()), Vec::new());
        // A search by radius is far quicker than one by rank, so the first few give the radius to try.
        let first = self
            .tree
            .nearest_neighbor_iter(self.straight.zones[zone])
            .take(8)
            .last();
        let mut km = first
            .map_or(0.0, |entry| self.straight.km(zone, entry.data as usize))
            .max(1e-6);
        let mut growth = (count as f64 / 8.0).sqrt().clamp(1.0, 4.0);
        while sites.len() < count {
            km *= growth;
            sites.clear();
            self.within(zone, km, |site, own| {
                sites.extend((own <= km).then_some(site))
            });
            growth = (1.2 * count as f64 / sites.len().max(1) as f64)
                .sqrt()
                .min(2.0);
        }
        sites
    }
}
