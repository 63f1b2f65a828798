//! What the simulator's tests share.

mod audited;
mod behaviour;
mod formulas;
mod memory;
mod requests;

use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_pcg::Pcg64Mcg;

use super::audit::{Audit, Physics};
use super::event::Outcome;
use super::fixture::Town;
use super::stations::Queue;
use super::*;
use crate::study::{Charger, Daily, Flow, Metres, Seconds, Shift, Site, Timetable, TripRecord};

fn run(town: &Town) -> (Tally, Vec<Event>) {
    let mut events = Vec::new();
    let tally = town
        .area()
        .run(0, Some(&mut |event| events.push(event)), &Control::new())
        .unwrap();
    (tally, events)
}

fn audit(town: &Town, layout: &Layout, events: &[Event]) -> std::result::Result<(), String> {
    let (region, setup) = (town.region().0, town.simulator().setup);
    let physics = Physics::new(&region, layout, &setup).unwrap();
    let mut audit = Audit::new(&physics, 0);
    events.iter().for_each(|&event| audit.see(event));
    audit.finish()
}

fn replaying(town: Town, trips: &[(i32, u32, u32)]) -> Town {
    let records = trips
        .iter()
        .map(|&(minute, origin, destination)| TripRecord {
            start: Seconds(minute * 60),
            origin,
            destination,
        });
    let mut town = town
        .with("warmup_hours", 0)
        .with("duration_spread", 0)
        .with("reposition_min", 0);
    town.demand.records = records.collect();
    town
}
