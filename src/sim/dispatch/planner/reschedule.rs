//! Rescheduling: trips change taxi to make room for a booking that insertion could not place.

use std::cmp::Reverse;

use super::draft::{Changes, Draft, Plan};
use super::flow::ReferencePlans;
use super::route::Route;
use crate::sim::area::ServiceArea;
use crate::sim::demand::Request;
use crate::study::Seconds;

/// The flow search's scans for each unit of effort.
const SCANS_PER_EFFORT: usize = 4;
/// How many taxis are offered one trip before another trip is tried.
const TRANSFERS: usize = 3;

pub(super) fn reschedule(
    area: &ServiceArea,
    plan: &Plan,
    taxis: &[u32],
    now: Seconds,
    booking: &Request,
) -> Option<Changes> {
    let mut search = Search {
        effort: area.setup.planner_effort,
        taxis,
    };
    let mut references = ReferencePlans::new(area, plan, taxis, now, booking);
    references.scans_left = search.effort as usize * SCANS_PER_EFFORT;
    while search.spend() {
        if let Some(draft) = search.make_feasible(Draft::new(area, plan, now), references.next()?) {
            return Some(draft.finish());
        }
    }
    None
}

/// The swap and relocate search, which turns a reference plan into one that the batteries can cover.
struct Search<'a> {
    effort: u32,
    /// Those that may be offered a trip.
    taxis: &'a [u32],
}

/// A trip's move to another taxi, and what the two routes would be.
struct Transfer {
    taxi: u32,
    receiver: Route,
    donor: Route,
}

impl Search<'_> {
    fn spend(&mut self) -> bool {
        self.effort
            .checked_sub(1)
            .map(|left| self.effort = left)
            .is_some()
    }

    fn make_feasible<'a>(
        &mut self,
        mut draft: Draft<'a>,
        reference: Vec<(u32, Route)>,
    ) -> Option<Draft<'a>> {
        reference
            .iter()
            .for_each(|(taxi, _)| draft.release_charges(*taxi));
        let mut pending = reference;
        while let Some((taxi, route)) = pending.last().cloned() {
            let mut trial = draft.clone();
            match trial.fit(taxi, route.clone()) {
                Ok(()) => {
                    draft = trial;
                    pending.pop();
                }
                Err(short_at) => {
                    let lighter = self.move_one_trip(&mut draft, &route, short_at, &pending)?;
                    pending.last_mut()?.1 = lighter;
                }
            }
        }
        Some(draft)
    }

    /// Hands one of the trips up to `short_at`, longest first, to a taxi that can take it.
    /// Returns what is left of the route.
    fn move_one_trip(
        &mut self,
        draft: &mut Draft,
        route: &Route,
        short_at: usize,
        pending: &[(u32, Route)],
    ) -> Option<Route> {
        let mut positions: Vec<usize> = (0..=short_at).collect();
        positions.sort_by_key(|&position| Reverse(route.trips[position].request.ride.length));
        for position in positions {
            if !self.spend() {
                return None;
            }
            for transfer in transfers(draft, self.taxis, route, position, pending) {
                if !self.spend() {
                    return None;
                }
                let mut trial = draft.clone();
                if trial.fit(transfer.taxi, transfer.receiver).is_ok() {
                    *draft = trial;
                    return Some(transfer.donor);
                }
            }
        }
        None
    }
}

/// The best punctual moves of one trip: relocated into a gap of another route, or swapped for the
/// one shorter trip that it conflicts with there. Receivers that need no charge come first.
fn transfers(
    draft: &Draft,
    taxis: &[u32],
    route: &Route,
    position: usize,
    pending: &[(u32, Route)],
) -> Vec<Transfer> {
    let (area, now, trip) = (draft.area, draft.now, route.trips[position]);
    let rest = route.spliced(position..position + 1, None);
    let mut moves = Vec::new();
    for &taxi in taxis {
        let other = draft.route(taxi);
        let Some(conflict) = other.conflict(area, &trip, now) else {
            continue;
        };
        let returned = match other.trips[conflict.clone()] {
            [] => None,
            [returned] if returned.request.ride.length < trip.request.ride.length => {
                let Some(gap) = rest
                    .conflict(area, &returned, now)
                    .filter(|conflict| conflict.is_empty())
                else {
                    continue;
                };
                Some((returned, gap))
            }
            _ => continue,
        };
        if pending.iter().all(|(other, _)| *other != taxi) {
            let needs_charge = other.needs_charge_with(area, conflict.clone(), &trip, now);
            let approach = area
                .places
                .to_zone(other.free_after(conflict.start, now).0, trip.request.origin)
                .time;
            moves.push(((needs_charge, approach, taxi), conflict, returned));
        }
    }
    moves.sort_unstable_by_key(|(order, ..)| *order);
    let transfers = moves
        .into_iter()
        .map(|((.., taxi), conflict, returned)| Transfer {
            taxi,
            receiver: draft.route(taxi).spliced(conflict, Some(trip)),
            donor: returned.map_or_else(
                || rest.clone(),
                |(returned, gap)| rest.spliced(gap, Some(returned)),
            ),
        });
    // Without the triangle inequality, a route can become late by losing a trip.
    transfers
        .filter(|transfer| transfer.donor.is_punctual(area, now))
        .take(TRANSFERS)
        .collect()
}
