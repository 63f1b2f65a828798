//! What a free taxi does while it has no job: stay, drive toward demand, or charge.

use crate::sim::fleet::Fleet;
use crate::sim::geography::Place;
use crate::study::Seconds;

/// A taxi moves only if that cuts its cost by this factor. Without a margin, taxis would chase
/// every passing imbalance.
const WORTH_MOVING: f64 = 2.0;
/// Driving uses charge as well as time, so a second of it costs this many seconds of standing.
const DRIVING_WEIGHT: f64 = 4.0;

/// What a free taxi with nothing to do should do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Move {
    Stay,
    Charge,
    Drive { zone: u32 },
}

/// The next move of a taxi that is free. It charges if it is low. Otherwise it weighs
/// the cost of standing here against that of each busy district, the drive included.
///
/// That cost is the time to a fare times the taxis that share the district. Spare taxis then
/// spread by the square root of demand, as safety stock does, and quiet districts stay covered.
pub(super) fn next_move(fleet: &Fleet, taxi: u32) -> Move {
    let (area, state) = (fleet.area, fleet.state(taxi));
    let (setup, districts) = (&area.setup, &area.city.districts);
    let could_charge = fleet.could_charge(taxi);
    if could_charge && state.charge < area.reserves.low(state.place) {
        return Move::Charge;
    }
    if setup.reposition_every.is_none() {
        return Move::Stay;
    }
    let (hour, home) = (
        setup.hour_of_day(fleet.now),
        area.places.zone_of(state.place),
    );
    let per_request = 1.0 / setup.daily_trips;
    let own = districts.of_zone[home as usize];
    let departures = area.places.departures(state.place);
    let alone = |district: u32| districts.gaps[hour][district as usize] * per_request;
    let standing_cost = |district: u32| {
        let sharing = fleet.free_in(district) + u32::from(district != own);
        f64::from(sharing).powi(2) * alone(district)
    };
    let finds_fares = departures[home as usize].time <= setup.hail_reach
        && state.charge >= area.reserves.for_hire(state.place);
    let mut best = (
        if finds_fares {
            standing_cost(own) / WORTH_MOVING
        } else {
            f64::INFINITY
        },
        Move::Stay,
    );
    for &district in &districts.targets[hour] {
        if alone(district) >= best.0 {
            break;
        }
        let zone = districts.centres[district as usize];
        let drive = departures[zone as usize];
        let driving_cost = f64::from(drive.time.0) * DRIVING_WEIGHT;
        if driving_cost >= best.0 || drive.time >= Seconds::ENDLESS {
            continue;
        }
        let total = driving_cost + standing_cost(district);
        let arrives_fit = state.charge - drive.length >= area.reserves.low(Place(zone));
        if total < best.0 && (arrives_fit || could_charge) {
            best = (
                total,
                if arrives_fit {
                    Move::Drive { zone }
                } else {
                    Move::Charge
                },
            );
        }
    }
    best.1
}

/// Has a taxi that stays or repositions think again after a while.
pub(super) fn rest(fleet: &mut Fleet, taxi: u32) {
    let pause = fleet.area.setup.reposition_every.unwrap_or(Seconds::DAY);
    fleet.wake_taxi_at(taxi, fleet.state(taxi).time + pause);
}
