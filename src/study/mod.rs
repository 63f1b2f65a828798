//! What everything shares: places, demand, layouts and units.

pub(crate) mod cell;
mod demand;
mod layout;
mod place;
mod reading;
mod units;
pub(crate) mod words;

use std::sync::Arc;

pub(crate) use demand::{Demand, Flow, TripRecord};
pub(crate) use layout::Layout;
pub(crate) use place::{Crs, Point, Site, Zone};
pub(crate) use reading::{Reading, Skipped};
pub(crate) use units::{Metres, Seconds};

use crate::error::{Error, Result};
use crate::travel::Travel;

/// The planner's files, read and validated: sites, zones, demand and the way between them.
pub(crate) struct Study {
    pub(crate) crs: Crs,
    pub(crate) sites: Vec<Site>,
    pub(crate) zones: Vec<Zone>,
    pub(crate) demand: Arc<Demand>,
    pub(crate) travel: Travel,
    /// How each input file was understood.
    pub(crate) readings: Vec<Reading>,
    /// Everything that the user should hear about the inputs, skipped rows included.
    pub(crate) warnings: Vec<String>,
}

impl Study {
    /// Fails unless there are zones, which siting and simulation both need.
    pub(crate) fn require_zones(&self) -> Result<()> {
        if self.zones.is_empty() {
            return Err(Error::input(
                "there is no demand to serve",
                "give --zones, --trips or --matrix, or try --demo",
            ));
        }
        Ok(())
    }

    pub(crate) fn existing_terminals(&self) -> u32 {
        self.sites.iter().map(|site| site.existing).sum()
    }
}
