//! The area under study, as the planner's files describe it.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::study::{Crs, Demand, Operation, Reading, Site, Zone};
use crate::travel::Travel;

/// The planner's files, read and validated: sites, zones, demand and the way between them.
pub(crate) struct Region {
    pub(crate) crs: Crs,
    pub(crate) sites: Vec<Site>,
    pub(crate) zones: Vec<Zone>,
    pub(crate) demand: Arc<Demand>,
    pub(crate) travel: Travel,
    pub(crate) operation: Operation,
    /// How each input file was understood.
    pub(crate) readings: Vec<Reading>,
    /// Everything that the user should hear about the inputs, skipped rows included.
    pub(crate) warnings: Vec<String>,
}

impl Region {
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
