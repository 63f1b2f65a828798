//! What the models are given: distances, weights, and what each site has and can hold.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::study::words::count;
use crate::travel::Straight;

/// Beyond this, sums of weight times distance would overflow or lose all their precision.
const LARGEST_VALUE: f64 = 1e100;
/// Up to this many, looking at every site is quicker than an index.
const FEW_SITES: usize = 100;
const MOST_EXISTING: u64 = 1_000_000_000;

#[derive(Clone)]
enum Distances {
    Matrix(Arc<Vec<f64>>),
    /// Worked out when they are wanted.
    Straight(Arc<Straight>),
}

/// Zones, candidate sites and the distances between them. Clones share the matrix.
#[derive(Clone)]
pub struct Problem {
    distances: Distances,
    pub(super) weights: Vec<f64>,
    pub(super) limits: Vec<Option<u32>>,
    pub(super) existing: Vec<u32>,
    /// The ids of the zones and of the sites, for messages and model files.
    pub(super) ids: Option<Arc<[Vec<String>; 2]>>,
}

impl Problem {
    /// A problem from a matrix with one row for each zone and `sites` columns, row after row.
    /// An infinite distance is an unreachable pair. Every zone weighs 1, and every site is empty
    /// and has no limit.
    pub fn new(distances: Vec<f64>, sites: usize) -> Result<Self> {
        Self::shared(Arc::new(distances), sites)
    }

    pub(super) fn shared(distances: Arc<Vec<f64>>, sites: usize) -> Result<Self> {
        if distances.is_empty() || !distances.len().is_multiple_of(sites) {
            return Err(Error::input(
                format!(
                    "{} distances do not fill rows of {sites} sites",
                    distances.len()
                ),
                "give at least one zone, and one distance for each zone and site",
            ));
        }
        let is_bad = |&distance: &f64| !is_usable(distance) && distance != f64::INFINITY;
        if let Some(at) = distances.iter().position(is_bad) {
            let (zone, site, distance) = (at / sites, at % sites, distances[at]);
            return Err(Error::input(
                format!("the distance from zone {zone} to site {site} is {distance:?}"),
                "give a distance from 0 to 1e100, or infinity for an unreachable pair",
            ));
        }
        Ok(Self::of(
            distances.len() / sites,
            sites,
            Distances::Matrix(distances),
        ))
    }

    pub(super) fn of_points(straight: Straight) -> Self {
        Self::of(
            straight.zones(),
            straight.sites(),
            Distances::Straight(Arc::new(straight)),
        )
    }

    /// With groups of neighbouring zones in place of the zones, and each group's members.
    pub(super) fn merged(&self, straight: &Straight, count: usize) -> (Vec<Vec<usize>>, Self) {
        let (groups, merged) = straight.merged(&self.weights, count);
        let weights = groups
            .iter()
            .map(|zones| zones.iter().map(|&zone| self.weights[zone]).sum())
            .collect();
        (
            groups,
            Self {
                weights,
                limits: self.limits.clone(),
                existing: self.existing.clone(),
                ..Self::of_points(merged)
            },
        )
    }

    fn of(zones: usize, sites: usize, distances: Distances) -> Self {
        Self {
            weights: vec![1.0; zones],
            limits: vec![None; sites],
            existing: vec![0; sites],
            distances,
            ids: None,
        }
    }

    /// Sets each zone's demand, which may be zero.
    pub fn with_weights(mut self, weights: Vec<f64>) -> Result<Self> {
        one_each(weights.len(), "weights", self.zones(), "zone")?;
        if let Some(zone) = weights.iter().position(|&weight| !is_usable(weight)) {
            return Err(Error::input(
                format!("zone {} weighs {:?}", self.zone_id(zone), weights[zone]),
                "give a weight from 0 to 1e100",
            ));
        }
        self.weights = weights;
        Ok(self)
    }

    /// Sets the most terminals that each site can hold, existing ones included.
    pub fn with_limits(mut self, limits: Vec<Option<u32>>) -> Result<Self> {
        one_each(limits.len(), "limits", self.sites(), "site")?;
        self.limits = limits;
        self.within_limits()
    }

    /// Sets the terminals that each site already has. They stay, and cost nothing.
    pub fn with_existing(mut self, existing: Vec<u32>) -> Result<Self> {
        one_each(existing.len(), "existing counts", self.sites(), "site")?;
        if existing.iter().map(|&count| u64::from(count)).sum::<u64>() > MOST_EXISTING {
            return Err(Error::input(
                "there are over a billion existing terminals",
                "check the sites' existing terminals",
            ));
        }
        self.existing = existing;
        self.within_limits()
    }

    fn within_limits(self) -> Result<Self> {
        let is_over =
            |&site: &usize| self.limits[site].is_some_and(|most| most < self.existing[site]);
        match (0..self.sites()).find(is_over) {
            None => Ok(self),
            Some(site) => Err(Error::input(
                format!(
                    "site {} has more existing terminals than its limit",
                    self.site_id(site)
                ),
                "raise its limit, which counts the existing terminals too",
            )),
        }
    }

    /// A budget of none scores the terminals that exist, so there must be some.
    pub(super) fn require_terminals(&self, budget: u32) -> Result<()> {
        if budget > 0 || self.existing.iter().any(|&count| count > 0) {
            return Ok(());
        }
        Err(Error::input(
            "terminals cannot be 0 where no site has any yet",
            "\"0\" only scores what exists: set --terminals to 1 or more, or give the sites a column headed existing",
        ))
    }

    /// As if no unreachable pair were longer than its zone's longest, which is the most that a matrix cut at a radius could hide.
    pub(super) fn uncut(&self) -> Self {
        self.with_rows(|row| {
            let longest = row
                .iter()
                .copied()
                .filter(|km| km.is_finite())
                .fold(0.0, f64::max);
            row.iter().map(|km| km.min(longest)).collect()
        })
    }

    pub(super) fn with_rows(&self, change: impl Fn(&[f64]) -> Vec<f64>) -> Self {
        let distances =
            Vec::from_iter((0..self.zones()).map(|zone| change(&self.row(zone)))).concat();
        Self {
            distances: Distances::Matrix(Arc::new(distances)),
            ..self.clone()
        }
    }

    pub(super) fn zones(&self) -> usize {
        self.weights.len()
    }

    pub(super) fn sites(&self) -> usize {
        self.existing.len()
    }

    /// The distances from one zone to every site.
    pub(super) fn row(&self, zone: usize) -> Cow<'_, [f64]> {
        match &self.distances {
            Distances::Matrix(km) => km[zone * self.sites()..][..self.sites()].into(),
            Distances::Straight(straight) => (0..self.sites())
                .map(|site| straight.km(zone, site))
                .collect(),
        }
    }

    #[inline]
    pub(super) fn km(&self, zone: usize, site: usize) -> f64 {
        match &self.distances {
            Distances::Matrix(km) => km[zone * self.sites() + site],
            Distances::Straight(straight) => straight.km(zone, site),
        }
    }

    pub(super) fn straight(&self) -> Option<&Straight> {
        match &self.distances {
            Distances::Matrix(_) => None,
            Distances::Straight(straight) => Some(straight),
        }
    }

    /// The sites that are at most `km` from a zone.
    pub(super) fn within(&self, zone: usize, km: f64) -> impl Iterator<Item = usize> {
        (0..self.sites()).filter(move |&site| self.km(zone, site) <= km)
    }

    /// Of the pairs that can be reached.
    pub(super) fn longest(&self) -> f64 {
        let of_zone = |zone| {
            self.row(zone)
                .iter()
                .copied()
                .filter(|km| km.is_finite())
                .fold(0.0, f64::max)
        };
        (0..self.zones()).map(of_zone).fold(0.0, f64::max)
    }

    pub(super) fn usable(&self) -> Vec<usize> {
        (0..self.sites())
            .filter(|&site| self.is_usable(site))
            .collect()
    }

    /// Some zones, counted and named, for a message.
    pub(super) fn listed(&self, zones: &[usize]) -> String {
        let ids = Vec::from_iter(zones.iter().take(5).map(|&zone| self.zone_id(zone)));
        format!(
            "{} ({}{})",
            count(zones.len(), "zone"),
            ids.join(", "),
            if zones.len() > ids.len() { ", ..." } else { "" }
        )
    }

    /// How many more terminals a site can take.
    pub(super) fn room(&self, site: usize) -> u32 {
        self.limits[site].unwrap_or(u32::MAX) - self.existing[site]
    }

    /// Whether a site has a terminal or could have one.
    pub(super) fn is_usable(&self, site: usize) -> bool {
        self.limits[site] != Some(0)
    }

    /// The sites that could become new stations.
    pub(super) fn candidates(&self) -> Vec<usize> {
        let is_candidate = |&site: &usize| self.existing[site] == 0 && self.is_usable(site);
        (0..self.sites()).filter(is_candidate).collect()
    }

    /// For each zone, the nearest of `sites` with its distance. There is none only where there are no sites.
    pub(super) fn assigned(&self, sites: &[usize]) -> Vec<Option<(usize, f64)>> {
        if let Some(straight) = self.straight().filter(|_| sites.len() > FEW_SITES) {
            let index = straight.index(sites);
            return (0..self.zones())
                .into_par_iter()
                .map(|zone| {
                    index
                        .first(zone)
                        .map(|site| (site, straight.km(zone, site)))
                })
                .collect();
        }
        let nearest = |zone| {
            sites
                .iter()
                .map(|&site| (site, self.km(zone, site)))
                .min_by(|a, b| a.1.total_cmp(&b.1))
        };
        (0..self.zones()).map(nearest).collect()
    }

    /// The distance from each zone to the nearest of `sites`.
    pub(super) fn nearest(&self, sites: &[usize]) -> Vec<f64> {
        self.assigned(sites)
            .into_iter()
            .map(|own| own.map_or(f64::INFINITY, |(_, km)| km))
            .collect()
    }

    pub(super) fn zone_id(&self, zone: usize) -> String {
        self.ids
            .as_ref()
            .map_or_else(|| zone.to_string(), |ids| ids[0][zone].clone())
    }

    pub(super) fn site_id(&self, site: usize) -> String {
        self.ids
            .as_ref()
            .map_or_else(|| site.to_string(), |ids| ids[1][site].clone())
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary = f.debug_struct("Problem");
        summary
            .field("zones", &self.zones())
            .field("sites", &self.sites());
        summary.finish_non_exhaustive()
    }
}

/// The sites that have terminals.
pub(super) fn stations(terminals: &[u32]) -> Vec<usize> {
    (0..terminals.len())
        .filter(|&site| terminals[site] > 0)
        .collect()
}

fn is_usable(value: f64) -> bool {
    (0.0..=LARGEST_VALUE).contains(&value)
}

fn one_each(given: usize, what: &str, wanted: usize, owner: &str) -> Result<()> {
    if given == wanted {
        return Ok(());
    }
    Err(Error::input(
        format!("there are {given} {what} for {wanted} {owner}s"),
        format!("give one for each {owner}"),
    ))
}
