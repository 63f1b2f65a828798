//! What everything shares: places, demand, layouts and units.

pub(crate) mod cell;
mod demand;
mod layout;
mod place;
mod reading;
mod units;
pub(crate) mod words;

pub(crate) use demand::{Demand, Flow, TripRecord};
pub(crate) use layout::Layout;
pub(crate) use place::{Crs, Point, Site, Zone};
pub(crate) use reading::{Reading, Skipped};
pub(crate) use units::{Metres, Seconds};
