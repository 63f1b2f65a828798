//! What everything shares: places, demand, cars, chargers, shifts, layouts and units.

pub(crate) mod car;
pub(crate) mod cell;
mod charger;
pub(crate) mod daily;
mod demand;
mod layout;
mod operation;
mod place;
mod reading;
pub(crate) mod rota;
mod speeds;
mod units;
pub(crate) mod words;
pub(crate) mod year;

pub(crate) use car::Car;
pub(crate) use charger::Charger;
pub(crate) use daily::{Daily, QUARTERS};
pub(crate) use demand::{Demand, Flow, TripRecord};
pub(crate) use layout::{ChargerGroup, Layout};
pub(crate) use operation::{Fit, FittedDetour, FittedDrivers, FittedSpeeds, Operation, RecordedKm};
pub(crate) use place::{Crs, Point, Site, Zone};
pub(crate) use reading::{Reading, Skipped};
pub(crate) use rota::{Rota, Shift, Timetable};
pub(crate) use speeds::{Pace, Speeds};
pub(crate) use units::{Metres, Seconds};
pub(crate) use year::{Season, Tariff};
