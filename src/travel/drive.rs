//! One drive, and the tables of them that a simulation reads.

use std::sync::Arc;

use crate::study::{Metres, Seconds};

/// One drive, in the traffic of the tables. Both parts are `ENDLESS` where there is no way.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Drive {
    pub time: Seconds,
    pub length: Metres,
}

/// The drives that a simulation needs. Each table is row by row, with origins as rows.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Drives {
    /// Zero on the diagonal. It does not depend on the sites, so all layouts share it.
    pub zone_to_zone: Arc<Vec<Drive>>,
    pub zone_to_site: Vec<Drive>,
    pub site_to_zone: Vec<Drive>,
}

/// A drive before it is rounded. Both parts are infinite where there is no way.
#[derive(Debug, Clone, Copy)]
pub(super) struct Leg {
    pub km: f64,
    pub seconds: f64,
}

impl Leg {
    pub fn at_speed(km: f64, speed_kmh: f64) -> Self {
        Self {
            km,
            seconds: km * (3600.0 / speed_kmh),
        }
    }
}

impl From<Leg> for Drive {
    fn from(leg: Leg) -> Self {
        Self {
            time: Seconds::from_secs(leg.seconds),
            length: Metres::from_km(leg.km),
        }
    }
}

/// Siting needs only the km.
impl From<Leg> for f64 {
    fn from(leg: Leg) -> Self {
        leg.km
    }
}
