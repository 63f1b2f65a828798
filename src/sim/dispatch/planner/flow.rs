//! The maximum-flow test: ignoring charge, can the taxis cover their trips and one more?
//!
//! This is a bipartite matching of trips to predecessors, where a predecessor is a taxi's start or
//! another trip's end. The plan already matches every old trip, so the new one can be matched exactly
//! when an augmenting path exists. Along it each trip takes over the predecessor of the next, until
//! one reaches a predecessor with no trip after it. The result is the reference plan.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::draft::Plan;
use super::route::{Route, Trip, first_pickup};
use crate::sim::area::ServiceArea;
use crate::sim::demand::Request;
use crate::sim::geography::Place;
use crate::study::Seconds;
use crate::travel::Mark;

/// What each change of taxi costs in the search's order, beside the empty driving that it adds.
const CHANGE_COST: Seconds = Seconds(120);

/// A point in a route: after the taxi's first `position` trips.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct RoutePoint {
    taxi: u32,
    position: u32,
}

struct Predecessor {
    point: RoutePoint,
    place: Place,
    /// When it is free, or `NEVER` once the search has used it.
    time: Mark,
    shift_end: Seconds,
}

/// A trip that needs a predecessor.
#[derive(Clone, Copy)]
enum Unmatched {
    New {
        pickup: Seconds,
    },
    /// The trip after `point`, whose predecessor went to the unmatched trip numbered `taken_by`.
    Displaced {
        point: RoutePoint,
        taken_by: usize,
    },
}

/// Yields reference plans, as the routes that change, in order of the new trip's delay.
pub(super) struct ReferencePlans<'a> {
    area: &'a ServiceArea,
    plan: &'a Plan,
    booking: Request,
    predecessors: Vec<Predecessor>,
    /// The predecessors that can reach the new trip within its longest delay.
    near: Vec<usize>,
    /// A buffer for the predecessors that one scan finds.
    feasible: Vec<usize>,
    /// The unmatched trips that the search has reached.
    labelled: Vec<Unmatched>,
    /// (the new trip's pick-up, cost so far, position in `labelled`).
    frontier: BinaryHeap<Reverse<(Seconds, Seconds, usize)>>,
    /// How many more displaced trips may look for a predecessor.
    pub scans_left: usize,
}

impl<'a> ReferencePlans<'a> {
    pub fn new(
        area: &'a ServiceArea,
        plan: &'a Plan,
        taxis: &[u32],
        now: Seconds,
        booking: &Request,
    ) -> Self {
        let latest = Trip::new(area, *booking, booking.wanted + area.setup.max_delay);
        let (mut predecessors, mut near) = (Vec::with_capacity(taxis.len() * 4), Vec::new());
        for &taxi in taxis {
            let route = &plan.routes[taxi as usize];
            for position in 0..=route.trips.len() {
                let (place, time) = route.free_after(position, now);
                if latest.can_follow(area, (place, time)) {
                    near.push(predecessors.len());
                }
                predecessors.push(Predecessor {
                    point: RoutePoint {
                        taxi,
                        position: position as u32,
                    },
                    place,
                    time: area.traffic.mark(time),
                    shift_end: route.shift_end,
                });
            }
        }
        let pickups = std::iter::successors(first_pickup(area, booking, now), |&last| {
            first_pickup(area, booking, last + Seconds(1))
        });
        let (labelled, frontier) = pickups
            .enumerate()
            .map(|(index, pickup)| {
                (
                    Unmatched::New { pickup },
                    Reverse((pickup, Seconds::ZERO, index)),
                )
            })
            .unzip();
        Self {
            area,
            plan,
            booking: *booking,
            predecessors,
            near,
            feasible: Vec::new(),
            labelled,
            frontier,
            scans_left: usize::MAX,
        }
    }

    fn trip_after(&self, point: RoutePoint) -> Option<&'a Trip> {
        self.plan.routes[point.taxi as usize]
            .trips
            .get(point.position as usize)
    }

    /// Scans the unused predecessors that can reach an unmatched trip. Where one has a trip after
    /// it, that trip is labelled as displaced. Returns the nearest of those that have none.
    fn scan(
        &mut self,
        unmatched: usize,
        trip: &Trip,
        pickup: Seconds,
        cost: Seconds,
    ) -> Option<RoutePoint> {
        let approaches = self.area.places.approaches(trip.request.origin);
        // Whether a predecessor is in time is unpredictable, so they are gathered without a branch.
        let (mut feasible, mut count) = (std::mem::take(&mut self.feasible), 0);
        feasible.resize(self.predecessors.len() + 1, 0);
        let due = self.area.traffic.mark(trip.pickup);
        let mut consider = |index: usize| {
            let predecessor = &self.predecessors[index];
            feasible[count] = index;
            count += usize::from(
                (predecessor
                    .time
                    .after(approaches.from(predecessor.place).time)
                    <= due)
                    & (trip.pickup < predecessor.shift_end),
            );
        };
        match self.labelled[unmatched] {
            Unmatched::New { .. } => self.near.iter().copied().for_each(&mut consider),
            Unmatched::Displaced { .. } => (0..self.predecessors.len()).for_each(&mut consider),
        }
        let mut spare: Option<(Seconds, usize)> = None;
        for &index in &feasible[..count] {
            let Predecessor { point, place, .. } = self.predecessors[index];
            let drive = approaches.from(place).time;
            if let Some(displaced) = self.trip_after(point) {
                let added = drive
                    - self
                        .area
                        .places
                        .to_zone(place, displaced.request.origin)
                        .time;
                self.frontier.push(Reverse((
                    pickup,
                    cost + added + CHANGE_COST,
                    self.labelled.len(),
                )));
                self.labelled.push(Unmatched::Displaced {
                    point,
                    taken_by: unmatched,
                });
                self.predecessors[index].time = Mark::NEVER;
            } else if spare.is_none_or(|(least, _)| drive < least) {
                spare = Some((drive, index));
            }
        }
        self.feasible = feasible;
        let predecessor = &mut self.predecessors[spare?.1];
        predecessor.time = Mark::NEVER;
        Some(predecessor.point)
    }

    /// The routes after `unmatched` takes `predecessor`, where `None` is the end of the new trip.
    fn reroute(
        &self,
        mut unmatched: usize,
        mut predecessor: Option<RoutePoint>,
    ) -> Vec<(u32, Route)> {
        // Who follows each predecessor on the path: the trip after a point, or the new trip (`None`).
        let mut links: Vec<(Option<RoutePoint>, Option<RoutePoint>)> = Vec::new();
        let new = loop {
            match self.labelled[unmatched] {
                Unmatched::Displaced { point, taken_by } => {
                    links.push((predecessor, Some(point)));
                    (unmatched, predecessor) = (taken_by, Some(point));
                }
                Unmatched::New { pickup } => {
                    links.push((predecessor, None));
                    break Trip::new(self.area, self.booking, pickup);
                }
            }
        };
        let mut taxis: Vec<u32> = links
            .iter()
            .filter_map(|(predecessor, _)| Some(predecessor.as_ref()?.taxi))
            .collect();
        taxis.sort_unstable();
        taxis.dedup();
        let route_of = |taxi: u32| {
            let (mut trips, mut at) = (Vec::new(), Some(RoutePoint { taxi, position: 0 }));
            loop {
                let next = match links.iter().find(|(predecessor, _)| *predecessor == at) {
                    Some(&(_, next)) => next,
                    None if at.is_some_and(|point| self.trip_after(point).is_some()) => at,
                    None => break,
                };
                trips.push(
                    next.and_then(|point| self.trip_after(point))
                        .copied()
                        .unwrap_or(new),
                );
                at = next.map(|point| RoutePoint {
                    position: point.position + 1,
                    ..point
                });
            }
            (taxi, self.plan.routes[taxi as usize].with_trips(trips))
        };
        taxis.into_iter().map(route_of).collect()
    }
}

impl Iterator for ReferencePlans<'_> {
    type Item = Vec<(u32, Route)>;

    /// A predecessor that led nowhere at one delay leads nowhere at a longer one, so the search for
    /// all the delays costs no more than the search for one.
    fn next(&mut self) -> Option<Self::Item> {
        while let Some(Reverse((pickup, cost, unmatched))) = self.frontier.pop() {
            let new = Trip::new(self.area, self.booking, pickup);
            let trip = match self.labelled[unmatched] {
                Unmatched::New { .. } => new,
                Unmatched::Displaced { point, .. } => {
                    let trip = *self.trip_after(point)?;
                    if trip.can_follow(self.area, new.end()) {
                        return Some(self.reroute(unmatched, None));
                    }
                    let Some(left) = self.scans_left.checked_sub(1) else {
                        continue;
                    };
                    self.scans_left = left;
                    trip
                }
            };
            if let Some(spare) = self.scan(unmatched, &trip, pickup, cost) {
                return Some(self.reroute(unmatched, Some(spare)));
            }
        }
        None
    }
}
