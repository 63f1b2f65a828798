//! The same fleet on the same requests, if it never had to charge. What it loses is not the fault
//! of any layout, so all layouts share its runs.

use std::sync::{Arc, Mutex, MutexGuard};

use rustc_hash::FxHashMap;

use super::CaseRuns;
use crate::control::Control;
use crate::error::Result;
use crate::sim::{ServiceArea, Simulator, Tally};
use crate::study::{ChargerGroup, Layout};

/// A run that is made by the first thread to ask for it.
type Cell = Arc<Mutex<Option<Arc<Tally>>>>;
/// One fleet's runs, by replication.
type Fleet = (Arc<ServiceArea>, FxHashMap<u64, Cell>);

#[derive(Default)]
pub(super) struct NeverCharging(Mutex<Vec<Fleet>>);

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("no thread has panicked")
}

impl NeverCharging {
    pub fn run(&self, case: &CaseRuns, replication: u64, control: &Control) -> Result<Arc<Tally>> {
        let simulator = case.simulator.with(|setup| {
            *setup = setup.never_charging();
            setup.warm_up_for(case.least_warmup);
        });
        let (area, cell) = {
            let mut fleets = locked(&self.0);
            let known = fleets
                .iter()
                .position(|fleet| fleet.0.setup == simulator.setup);
            if known.is_none() {
                fleets.push((Arc::new(unused_station(&simulator)?), FxHashMap::default()));
            }
            let position = known.unwrap_or(fleets.len() - 1);
            let (area, runs) = &mut fleets[position];
            (area.clone(), runs.entry(replication).or_default().clone())
        };
        let mut cell = locked(&cell);
        let tally = match cell.take() {
            Some(known) => known,
            None => Arc::new(area.run(replication, None, control)?),
        };
        Ok(cell.insert(tally).clone())
    }
}

/// The simulator needs a station, though no taxi will go there.
fn unused_station(simulator: &Simulator) -> Result<ServiceArea> {
    let city = &simulator.city;
    let group = ChargerGroup {
        site: city.first_site,
        charger: 0,
        terminals: 1,
    };
    simulator.area(&Layout::of_groups(&city.sites, &[group]))
}
