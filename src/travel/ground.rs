//! Travel between places that have coordinates: along the roads if there are any, or straight.

use super::drive::Leg;
use super::points::Straight;
use super::roads::{RoadNetwork, Router};
use super::straight::{self, Position};
use super::table::{self, Cell};
use crate::error::Result;
use crate::scenario::TravelSettings;
use crate::study::{Crs, Point};

/// A study's places, numbered zones first and sites after them.
pub(super) struct Ground {
    crs: Crs,
    settings: TravelSettings,
    positions: Vec<Option<Position>>,
    pub router: Option<Router>,
}

impl Ground {
    pub fn new(
        crs: Crs,
        points: impl Iterator<Item = Option<Point>>,
        roads: Option<RoadNetwork>,
        settings: &TravelSettings,
    ) -> Result<Self> {
        let positions: Vec<_> = points
            .map(|point| Some(straight::position(crs, point?)))
            .collect();
        let router = roads
            .map(|network| Router::new(network, crs, &positions, settings))
            .transpose()?;
        Ok(Self {
            crs,
            settings: settings.clone(),
            positions,
            router,
        })
    }

    pub fn is_placed(&self, place: usize) -> bool {
        self.positions[place].is_some()
    }

    /// `None` on roads, or if a place has no coordinates.
    pub fn straight(&self, zones: usize) -> Option<Straight> {
        let mut all: Vec<Position> = self
            .positions
            .iter()
            .copied()
            .collect::<Option<_>>()
            .filter(|_| self.router.is_none())?;
        Some(Straight {
            crs: self.crs,
            detour: self.settings.detour,
            sites: all.split_off(zones),
            zones: all,
        })
    }

    pub fn describe(&self) -> String {
        match &self.router {
            Some(router) => router.describe(),
            None => format!(
                "straight line x {}, at {} km/h",
                self.settings.detour, self.settings.speed_kmh
            ),
        }
    }

    /// The straight line times the detour; infinite for a place with no coordinates.
    #[inline]
    pub fn direct_km(&self, from: usize, to: usize) -> f64 {
        match (self.positions[from], self.positions[to]) {
            (Some(from), Some(to)) => straight::km(self.crs, from, to) * self.settings.detour,
            _ => f64::INFINITY,
        }
    }

    /// One row for each origin and one column for each destination.
    pub fn table<T: Cell>(&self, origins: &[usize], destinations: &[usize]) -> Vec<T> {
        let direct = |from, to| Leg::at_speed(self.direct_km(from, to), self.settings.speed_kmh);
        match &self.router {
            Some(router) => router.table(origins, destinations, direct),
            None => table::by_rows(origins.len(), destinations.len(), |row, cells| {
                for (cell, &to) in cells.iter_mut().zip(destinations) {
                    *cell = direct(origins[row], to).into();
                }
            }),
        }
    }
}
