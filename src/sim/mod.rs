//! The fleet simulator: a study and a layout in, events and their tally out.
//!
//! The [`fleet::Fleet`] moves taxis, drains batteries and records. A [`dispatch::Dispatch`]
//! decides what each taxi does next. The engine is the event loop that calls both.

mod area;
pub(crate) mod audit;
mod calendar;
mod charging;
mod city;
mod demand;
mod dispatch;
mod engine;
mod event;
mod event_queue;
#[cfg(test)]
mod fixture;
mod fleet;
mod geography;
mod needs;
mod outlook;
mod random;
mod roster;
mod setup;
mod state;
mod stations;
mod tally;
#[cfg(test)]
mod tests;
mod vehicle;

use std::sync::Arc;

pub(crate) use area::ServiceArea;
pub(crate) use city::{City, TripSummary};
pub(crate) use event::{Activity, Event, Spot};
pub(crate) use roster::Roster;
pub(crate) use setup::{Dispatcher, Mileage, Setup};
pub(crate) use stations::{Outages, Queue, Station};
pub(crate) use tally::{Load, StationTally, Tally};
pub(crate) use vehicle::Vehicle;

use crate::control::Control;
use crate::error::Result;
use crate::region::Region;
use crate::scenario::Scenario;
use crate::study::Layout;

/// A study made ready for simulation. Clones share its tables, so a variation is cheap.
#[derive(Clone)]
pub(crate) struct Simulator {
    pub city: Arc<City>,
    pub setup: Setup,
}

impl Simulator {
    /// With `only`, it can simulate no layout but that one, and is quicker to build.
    pub fn new(region: &Region, scenario: &Scenario, only: Option<&Layout>) -> Result<Self> {
        let city = City::new(region, scenario, only)?;
        let setup = Setup::new(region, scenario).for_demand(
            scenario,
            city.long_trip,
            city.demand.daily_trips(),
            city.demand.replayed_days(),
        )?;
        let setup = Setup {
            traffic: city.traffic,
            ..setup
        };
        Ok(Self {
            city: Arc::new(city),
            setup,
        })
    }

    /// The same city under changed assumptions.
    pub fn with(&self, change: impl FnOnce(&mut Setup)) -> Self {
        let mut changed = self.clone();
        change(&mut changed.setup);
        changed
    }

    pub fn area(&self, layout: &Layout) -> Result<ServiceArea> {
        ServiceArea::new(self.city.clone(), self.setup.clone(), layout)
    }
}

impl ServiceArea {
    /// One replication. Its requests and random draws depend on the seed and `replication`
    /// alone, never on the layout or the dispatcher.
    pub fn run(
        &self,
        replication: u64,
        log: Option<&mut dyn FnMut(Event)>,
        control: &Control,
    ) -> Result<Tally> {
        let fleet = fleet::Fleet::new(self, replication, log);
        let requests = self.city.requests(&self.setup, replication);
        match self.setup.dispatcher {
            Dispatcher::Rules => {
                engine::run(dispatch::Rules::new(&fleet), fleet, requests, control)
            }
            Dispatcher::Planner => {
                engine::run(dispatch::Planner::new(&fleet), fleet, requests, control)
            }
        }
    }
}
