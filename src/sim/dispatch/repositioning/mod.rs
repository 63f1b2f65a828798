//! What a free taxi does while it has no job: stay, drive toward demand, or charge. Each way of
//! choosing where to wait has a file.

mod cover;
mod spread;

use crate::scenario::Waiting;
use crate::sim::fleet::Fleet;
use crate::sim::geography::Place;
use crate::study::Seconds;
use crate::travel::Drive;

/// A driver whose battery runs down while they wait looks at it at least this often.
const BATTERY_CHECK: Seconds = Seconds(15 * 60);

/// What a free taxi with nothing to do should do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Move {
    Stay,
    Charge,
    Drive { zone: u32 },
}

#[derive(Default)]
pub(super) struct Repositioning {
    spread: spread::Spread,
    cover: cover::Cover,
}

impl Repositioning {
    /// The next move of a free taxi. It charges if it is low.
    pub fn next_move(&mut self, fleet: &mut Fleet, taxi: u32) -> Move {
        let (area, state) = (fleet.area, fleet.state(taxi));
        match area.setup.waiting {
            Waiting::Spread => self.spread.catch_up(fleet),
            Waiting::Cover => self.cover.catch_up(fleet),
        }
        if area.is_low(state) && fleet.could_charge(taxi) {
            return Move::Charge;
        }
        if area.setup.reposition_every.is_none() {
            return Move::Stay;
        }
        let zone = area.places.zone_of(state.place);
        let can_be_hailed = (state.place == Place(zone)
            || area.arrival((state.place, state.time), zone) <= state.time + area.setup.hail_reach)
            && area.is_for_hire(state);
        match area.setup.waiting {
            Waiting::Spread => self.spread.next_move(fleet, taxi, can_be_hailed),
            Waiting::Cover => self.cover.next_move(fleet, taxi, can_be_hailed),
        }
    }
}

/// The drive to a zone, or the charge that has to come first. `None` if neither can be done on shift.
fn toward(fleet: &Fleet, taxi: u32, zone: u32, drive: Drive) -> Option<Move> {
    let arrived = fleet.area.after(fleet.state(taxi), drive, Place(zone));
    if arrived.time >= fleet.shift_end(taxi) {
        None
    } else if fleet.area.is_low(arrived) {
        fleet.could_charge(taxi).then_some(Move::Charge)
    } else {
        Some(Move::Drive { zone })
    }
}

/// Sets the timer at which a taxi that stays or repositions chooses its next move.
pub(super) fn idle_until_next_move(fleet: &mut Fleet, taxi: u32) {
    let setup = &fleet.area.setup;
    let pause = setup.reposition_every.unwrap_or(Seconds::DAY);
    let pause = if setup.drains() {
        pause.min(BATTERY_CHECK)
    } else {
        pause
    };
    fleet.wake_taxi_after(taxi, pause);
}

/// Whether a taxi that has stood without a fare would charge, if it did not have to wait.
pub(super) fn wants_top_up(fleet: &Fleet, taxi: u32) -> bool {
    let state = fleet.state(taxi);
    fleet
        .area
        .car(state)
        .is_below(state.charge, fleet.area.setup.idle_top_up())
        && fleet.area.car(state).has_room(state.charge)
}
