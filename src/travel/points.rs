//! Straight-line distances from zones to sites that are too many to keep in a table.

use std::collections::BinaryHeap;

use multiversion::multiversion;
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

    /// At most `count` groups of neighbouring zones, finest where the weight is, and the same
    /// distances from the groups' middles.
    pub fn merged(&self, weights: &[f64], count: usize) -> (Vec<Vec<usize>>, Self) {
        let group = |zones: Vec<usize>| {
            let total: f64 = zones.iter().map(|&zone| weights[zone]).sum();
            let mean = |value: &dyn Fn(Position) -> f64| {
                zones
                    .iter()
                    .map(|&zone| weights[zone] / total * value(self.zones[zone]))
                    .sum::<f64>()
            };
            let middle = [0, 1, 2].map(|axis| mean(&|at| at[axis]));
            let spreads = [0, 1, 2].map(|axis| mean(&|at| (at[axis] - middle[axis]).powi(2)));
            let widest = (0..3)
                .max_by(|&a, &b| spreads[a].total_cmp(&spreads[b]))
                .unwrap_or(0);
            // The bits of a number that is not negative sort as the number does.
            (
                (total * spreads[widest].sqrt()).to_bits(),
                widest,
                middle.map(f64::to_bits),
                zones,
            )
        };
        let weighty = Vec::from_iter((0..self.zones()).filter(|&zone| weights[zone] > 0.0));
        let (mut loose, mut whole) = (BinaryHeap::from([group(weighty)]), Vec::new());
        while loose.len() + whole.len() < count
            && let Some(widest) = loose.pop()
        {
            let (axis, middle) = (widest.1, f64::from_bits(widest.2[widest.1]));
            let (low, high): (Vec<_>, Vec<_>) = widest
                .3
                .iter()
                .partition(|&&zone| self.zones[zone][axis] < middle);
            if low.is_empty() || high.is_empty() {
                whole.push(widest);
            } else {
                loose.extend([group(low), group(high)]);
            }
        }
        whole.extend(loose);
        // Neighbours in the list are then neighbours on the ground, which is quicker to work through.
        whole.sort_by_key(|group| group.2);
        let (zones, groups) = whole
            .into_iter()
            .map(|group| (group.2.map(f64::from_bits), group.3))
            .unzip();
        (
            groups,
            Self {
                zones,
                sites: self.sites.clone(),
                ..*self
            },
        )
    }

    /// At most `count` groups of neighbours among `sites`.
    pub fn site_groups(&self, sites: &[usize], count: usize) -> Vec<Vec<usize>> {
        let turned = Self {
            zones: sites.iter().map(|&site| self.sites[site]).collect(),
            sites: Vec::new(),
            ..*self
        };
        let groups = turned.merged(&vec![1.0; sites.len()], count).0.into_iter();
        groups
            .map(|group| group.into_iter().map(|at| sites[at]).collect())
            .collect()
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
    /// The site nearest to a zone, if there is any.
    pub fn first(&self, zone: usize) -> Option<usize> {
        self.by_rank(zone).next()
    }

    fn by_rank(&self, zone: usize) -> impl Iterator<Item = usize> {
        self.tree
            .nearest_neighbor_iter(self.straight.zones[zone])
            .map(|entry| entry.data as usize)
    }

    /// For a few neighbouring zones, adds to each site's total the weight times the km by which it is
    /// nearer than the zone's `reach`. It measures chords, so on a globe it adds a little too much.
    pub fn add_leads(&self, zones: &[usize], reach: &[f64], weights: &[f64], totals: &mut [f64]) {
        let (
            Straight {
                detour,
                zones: places,
                ..
            },
            first,
        ) = (self.straight, zones[0]);
        let (km_a_metre, mut near, mut axes) =
            (detour / 1000.0, Vec::new(), [const { Vec::new() }; 3]);
        let from_first =
            |zone: usize| straight::km(Crs::Planar, places[first], places[zone]) * detour;
        let metres = zones
            .iter()
            .map(|&zone| reach[zone] + from_first(zone))
            .fold(0.0, f64::max)
            / km_a_metre
            * 1.000_001;
        for entry in self
            .tree
            .locate_within_distance(places[first], metres * metres)
        {
            near.push(entry.data as usize);
            (0..3).for_each(|axis| axes[axis].push(entry.geom()[axis]));
        }
        let mut leads = vec![0.0; near.len()];
        for &zone in zones {
            add_lead(
                &mut leads,
                &axes,
                places[zone],
                reach[zone] / km_a_metre,
                weights[zone] * km_a_metre,
            );
        }
        near.into_iter()
            .zip(leads)
            .for_each(|(site, lead)| totals[site] += lead);
    }

    /// The nearest `count` sites to a zone, or all if there are fewer, and perhaps some more.
    pub fn nearest(&self, zone: usize, count: usize) -> Vec<usize> {
        let (count, from, mut sites) = (
            count.min(self.tree.size()),
            self.straight.zones[zone],
            Vec::new(),
        );
        // A search by radius is far quicker than one by rank, so the first few give the radius to try.
        let eighth = self
            .tree
            .nearest_neighbor_iter_with_distance_2(from)
            .take(8)
            .last();
        let mut square = eighth.map_or(0.0, |(_, square)| square).max(1e-6);
        let mut growth = (count as f64 / 8.0).clamp(1.0, 16.0);
        while sites.len() < count {
            square *= growth;
            sites.clear();
            sites.extend(
                self.tree
                    .locate_within_distance(from, square)
                    .take(4 * count)
                    .map(|entry| entry.data as usize),
            );
            if sites.len() == 4 * count {
                return self.by_rank(zone).take(count).collect();
            }
            growth = (1.2 * count as f64 / sites.len().max(1) as f64).min(4.0);
        }
        sites
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_lead(
    leads: &mut [f64],
    [xs, ys, zs]: &[Vec<f64>; 3],
    from: Position,
    metres: f64,
    weight: f64,
) {
    for (((lead, x), y), z) in leads.iter_mut().zip(xs).zip(ys).zip(zs) {
        let [x, y, z] = [x - from[0], y - from[1], z - from[2]];
        let nearer = metres - (x * x + y * y + z * z).sqrt();
        *lead += weight * if nearer > 0.0 { nearer } else { 0.0 };
    }
}
