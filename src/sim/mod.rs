//! The fleet simulator: a study and a layout in, events and their tally out.
//!
//! [`floor::Floor`] is the physical world: it moves taxis, drains batteries and records. A
//! [`engine::Dispatch`] decides what each taxi does next. The engine only keeps time between them.

pub(crate) mod audit;
mod city;
mod districts;
mod engine;
mod event;
#[cfg(test)]
mod fixture;
mod floor;
mod market;
mod network;
mod planner;
mod queue;
mod requests;
mod rules;
mod setup;
mod tally;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use city::{City, TripSummary};
pub(crate) use event::{Activity, Event, Outcome};
pub(crate) use network::Network;
pub(crate) use queue::Queue;
pub(crate) use setup::{Dispatcher, Setup};
pub(crate) use tally::{Need, StationTally, Tally};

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
        let setup = Setup::new(scenario, &city)?;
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

    pub fn network(&self, layout: &Layout) -> Result<Network> {
        Network::new(self.city.clone(), self.setup.clone(), layout)
    }
}

impl Network {
    /// One replication. Its requests and random draws depend on the seed and `replication`
    /// alone, never on the layout or the dispatcher.
    pub fn run(
        &self,
        replication: u64,
        log: Option<&mut dyn FnMut(Event)>,
        control: &Control,
    ) -> Result<Tally> {
        let floor = floor::Floor::new(self, replication, log);
        let requests = requests::Requests::new(&self.city, &self.setup, replication);
        match self.setup.dispatcher {
            Dispatcher::Rules => engine::run(rules::Rules::new(self), floor, requests, control),
            Dispatcher::Planner => {
                engine::run(planner::Planner::new(&floor), floor, requests, control)
            }
        }
    }
}
