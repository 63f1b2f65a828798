//! Points, candidate sites and demand zones.

use geo::{Distance, Euclidean, Haversine};

use super::{Charger, ChargerGroup, Daily};

/// Longitude and latitude in degrees, or planar x and y in metres: see [`Crs`].
pub(crate) type Point = geo::Point<f64>;

/// What a study's coordinates mean. All its files agree on this.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Crs {
    /// WGS 84: x is the longitude and y the latitude.
    Geographic,
    /// Metres on a plane.
    Planar,
}

impl Crs {
    /// The great-circle or straight distance, with no detour.
    pub fn straight_km(self, from: Point, to: Point) -> f64 {
        match self {
            Self::Geographic => Haversine.distance(from, to) / 1000.0,
            Self::Planar => Euclidean.distance(from, to) / 1000.0,
        }
    }
}

/// A place where terminals could stand.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Site {
    pub id: String,
    pub name: Option<String>,
    /// Absent only beside a distance matrix.
    pub point: Option<Point>,
    /// The most terminals it can hold, existing ones included.
    pub max_terminals: Option<u32>,
    pub existing: u32,
    /// What it costs to open, where the sites file says.
    pub cost: Option<f64>,
    /// Those of the existing terminals that are not of the study's first kind, as (kind, terminals).
    pub other_existing: Vec<(usize, u32)>,
    /// The most that all its terminals may draw at once.
    pub max_kw: Option<f64>,
    /// `None` where it never closes.
    pub hours: Option<Daily>,
}

impl Site {
    /// What people call it.
    pub fn label(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.id)
    }

    /// The existing terminals of each kind, for the site at `position`.
    pub fn standing(&self, position: usize) -> impl Iterator<Item = ChargerGroup> {
        let first = self.existing - self.other_existing.iter().map(|own| own.1).sum::<u32>();
        let kinds = self.other_existing.iter().copied().chain([(0, first)]);
        let group = move |(charger, terminals)| ChargerGroup {
            site: position,
            charger,
            terminals,
        };
        kinds.filter(|own| own.1 > 0).map(group)
    }

    pub fn add_existing(&mut self, charger: usize, terminals: u32) {
        self.existing = self.existing.saturating_add(terminals);
        match self.other_existing.iter_mut().find(|own| own.0 == charger) {
            Some(own) => own.1 = own.1.saturating_add(terminals),
            None => self
                .other_existing
                .extend((charger != 0).then_some((charger, terminals))),
        }
    }

    /// How many more terminals of one kind fit beside those `standing` here, within its bays and
    /// at their full power. A site with none can take one on whatever power it has.
    pub fn room<'a>(
        &self,
        standing: impl Iterator<Item = &'a ChargerGroup>,
        chargers: &[Charger],
        charger: usize,
    ) -> Option<u32> {
        let (terminals, kw) = standing.fold((0, 0.0), |(terminals, kw), group| {
            (
                terminals + group.terminals,
                kw + f64::from(group.terminals) * chargers[group.charger].grid_kw(),
            )
        });
        let by_bays = self
            .max_terminals
            .map(|most| most.saturating_sub(terminals));
        let by_power = self.max_kw.map(|most| {
            (((most - kw) / chargers[charger].grid_kw() + 1e-9) as u32)
                .max(u32::from(terminals == 0))
        });
        by_bays.into_iter().chain(by_power).min()
    }

    /// The most that each of its terminals may give so that all together keep its limit. What the
    /// slower ones cannot use goes to the faster.
    pub fn fair_share<'a>(
        &self,
        standing: impl Iterator<Item = &'a ChargerGroup>,
        chargers: &[Charger],
    ) -> f64 {
        let Some(mut max_kw) = self.max_kw else {
            return f64::INFINITY;
        };
        // Each group's power, and what its terminals draw from the grid for each kW of that.
        let draw = |group: &ChargerGroup| {
            let kind = &chargers[group.charger];
            (kind.kw, f64::from(group.terminals) / kind.efficiency)
        };
        let mut groups = Vec::from_iter(standing.map(draw));
        groups.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut left: f64 = groups.iter().map(|group| group.1).sum();
        for (kw, drawn) in groups {
            if kw * left > max_kw {
                return max_kw / left;
            }
            (max_kw, left) = (max_kw - kw * drawn, left - drawn);
        }
        f64::INFINITY
    }

    /// The most terminals that it can hold if all the new ones are of the first kind.
    pub fn limit(&self, chargers: &[Charger]) -> Option<u32> {
        let room = self.room(Vec::from_iter(self.standing(0)).iter(), chargers, 0)?;
        Some(self.existing.saturating_add(room))
    }
}

/// An area where trips start and end.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Zone {
    pub id: String,
    pub name: Option<String>,
    /// Absent only beside a distance matrix.
    pub point: Option<Point>,
    /// As given; from trips or rates, the kWh a day of the trips that end here; otherwise 1.
    pub weight: f64,
    /// The zone's polygon or grid cell, where it has one.
    pub outline: Option<geo::MultiPolygon<f64>>,
    /// The driven length of a trip that starts and ends here, from the records or the zone's size.
    pub inner_km: f64,
}
