//! Points, candidate sites and demand zones.

use geo::{Distance, Euclidean, Haversine};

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
