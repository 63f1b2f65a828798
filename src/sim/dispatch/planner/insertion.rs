//! Insertion: a booking joins one taxi's route, with the least delay and no other pick-up moved.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::draft::{Changes, Draft, Plan};
use super::route::{Trip, first_pickup};
use crate::sim::area::ServiceArea;
use crate::sim::demand::Request;
use crate::sim::geography::Place;
use crate::study::Seconds;

/// Idling before a pick-up counts this many times less than empty driving. Counting it at all
/// packs bookings together, which leaves other taxis wholly free.
const IDLE_DISCOUNT: i32 = 8;

/// A place in a route where the booking's times fit. Candidates are tried in the fields' order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    pickup: Seconds,
    /// The empty driving that the booking adds, and a little for the idling before it.
    cost: Seconds,
    taxi: u32,
    position: u32,
    /// The last pick-up time that leaves the next trip undisturbed.
    latest: Seconds,
}

pub(super) fn insert(
    area: &ServiceArea,
    plan: &Plan,
    taxis: &[u32],
    now: Seconds,
    booking: &Request,
) -> Option<Changes> {
    // The best candidate nearly always takes the booking, so the rest are listed only if it does not.
    let mut best: Option<Candidate> = None;
    scan(area, plan, taxis, now, booking, |candidate| {
        Some(*best.insert(best.map_or(candidate, |best| best.min(candidate))))
    });
    let (mut candidates, mut are_all_listed) = (BinaryHeap::from([Reverse(best?)]), false);
    let mut effort = area.setup.planner_effort;
    while let Some(Reverse(candidate)) = candidates.pop() {
        let (route, position) = (
            &plan.routes[candidate.taxi as usize],
            candidate.position as usize,
        );
        let trip = Trip::new(area, *booking, candidate.pickup);
        let needs_charge = route.needs_charge_with(area, position..position, &trip, now);
        if needs_charge && effort == 0 {
            continue;
        }
        effort -= u32::from(needs_charge);
        let mut draft = Draft::new(area, plan, now);
        if draft
            .fit(
                candidate.taxi,
                route.spliced(position..position, Some(trip)),
            )
            .is_ok()
        {
            return Some(draft.finish());
        }
        if !std::mem::replace(&mut are_all_listed, true) {
            let mut rest = Vec::new();
            scan(area, plan, taxis, now, booking, |other| {
                rest.extend((other != candidate).then_some(Reverse(other)));
                None
            });
            candidates = rest.into();
        }
        // A later pick-up leaves more time to charge before it.
        let later = first_pickup(area, booking, candidate.pickup + Seconds(1))
            .filter(|&pickup| pickup <= candidate.latest);
        candidates.extend(later.map(|pickup| {
            Reverse(Candidate {
                pickup,
                ..candidate
            })
        }));
    }
    None
}

/// Visits each candidate at its least delay. One pass finds what trying every delay in turn would.
/// `visit` may return a candidate to beat, and then some that cannot beat it are left out.
fn scan(
    area: &ServiceArea,
    plan: &Plan,
    taxis: &[u32],
    now: Seconds,
    booking: &Request,
    mut visit: impl FnMut(Candidate) -> Option<Candidate>,
) {
    let (approaches, onward) = (
        area.places.approaches(booking.origin),
        area.places.departures(Place(booking.destination)),
    );
    let deadline = booking.wanted + area.setup.max_delay;
    let (mut last_pickup, mut most_cost) = (deadline, Seconds::ENDLESS);
    let (traffic, earliest_dropoff) = (
        &area.traffic,
        area.traffic.arrive(booking.wanted, booking.ride.time),
    );
    for &taxi in taxis {
        let route = &plan.routes[taxi as usize];
        if route.trips.is_empty() {
            let approach = approaches.from(route.start.place).time;
            let spare = booking.wanted - traffic.arrive(route.start.time.max(now), approach);
            let (is_late, is_costlier) = (
                booking.wanted - spare > last_pickup,
                approach + Seconds(spare.0.max(0) / IDLE_DISCOUNT) > most_cost,
            );
            if is_late | is_costlier {
                continue;
            }
        }
        for position in 0..=route.trips.len() {
            let (place, free_at) = route.free_after(position, now);
            if free_at > last_pickup {
                break;
            }
            let next = route.trips.get(position);
            if next.is_some_and(|next| next.pickup < earliest_dropoff) {
                continue;
            }
            let approach = approaches.from(place).time;
            let arrival = traffic.arrive(free_at, approach);
            if arrival > last_pickup {
                continue;
            }
            let Some(pickup) = first_pickup(area, booking, arrival) else {
                continue;
            };
            let link = next.map_or(Seconds::ZERO, |next| {
                onward[next.request.origin as usize].time
            });
            let latest = next.map_or(deadline.min(route.shift_end - Seconds(1)), |next| {
                traffic.leave_by(traffic.leave_by(next.pickup, link), booking.ride.time)
            });
            if pickup <= latest {
                let saved = next.map_or(Seconds::ZERO, |next| {
                    area.places.to_zone(place, next.request.origin).time
                });
                let to_beat = visit(Candidate {
                    pickup,
                    cost: approach + link - saved + Seconds((pickup - arrival).0 / IDLE_DISCOUNT),
                    taxi,
                    position: position as u32,
                    latest,
                });
                if let Some(best) = to_beat {
                    last_pickup = best.pickup;
                    most_cost = if best.pickup == booking.wanted {
                        best.cost
                    } else {
                        Seconds::ENDLESS
                    };
                }
            }
        }
    }
}
