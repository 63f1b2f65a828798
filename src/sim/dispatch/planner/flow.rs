//! The maximum-flow test: ignoring charge, can the taxis cover their trips and one more?
//!
//! Each taxi's start and each trip's end can supply one trip that follows it. The plan is already
//! a flow that supplies every old trip, so the maximum flow covers the new one exactly when one
//! augmenting path exists. Along it each trip takes over the supplier of the next, until one
//! reaches a supplier with nothing after it. The result is the reference plan.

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
struct Cut {
    taxi: u32,
    position: u32,
}

struct Supplier {
    cut: Cut,
    place: Place,
    /// When it is free, or never once the search has used it.
    time: Mark,
    shift_end: Seconds,
}

/// A trip that needs a supplier.
#[derive(Clone, Copy)]
enum Seeker {
    New {
        pickup: Seconds,
    },
    /// The trip after `cut`, whose supplier went to the seeker numbered `taken_by`.
    Displaced {
        cut: Cut,
        taken_by: usize,
    },
}

/// Yields reference plans, as the routes that change, in order of the new trip's delay.
pub(super) struct References<'a> {
    area: &'a ServiceArea,
    plan: &'a Plan,
    booking: Request,
    suppliers: Vec<Supplier>,
    /// The suppliers that can reach the new trip within its longest delay.
    near: Vec<usize>,
    /// Room for the suppliers that one scan finds.
    able: Vec<usize>,
    seekers: Vec<Seeker>,
    /// (the new trip's pick-up, cost so far, seeker).
    frontier: BinaryHeap<Reverse<(Seconds, Seconds, usize)>>,
    /// How many more displaced trips may look for a supplier.
    pub scans_left: usize,
}

impl<'a> References<'a> {
    pub fn new(
        area: &'a ServiceArea,
        plan: &'a Plan,
        taxis: &[u32],
        now: Seconds,
        booking: &Request,
    ) -> Self {
        let latest = Trip::new(area, *booking, booking.wanted + area.setup.max_delay);
        let (mut suppliers, mut near) = (Vec::with_capacity(taxis.len() * 4), Vec::new());
        for &taxi in taxis {
            let route = &plan.routes[taxi as usize];
            for position in 0..=route.trips.len() {
                let (place, time) = route.free_after(position, now);
                if latest.can_follow(area, (place, time)) {
                    near.push(suppliers.len());
                }
                suppliers.push(Supplier {
                    cut: Cut {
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
        let (seekers, frontier) = pickups
            .enumerate()
            .map(|(index, pickup)| {
                (
                    Seeker::New { pickup },
                    Reverse((pickup, Seconds::ZERO, index)),
                )
            })
            .unzip();
        Self {
            area,
            plan,
            booking: *booking,
            suppliers,
            near,
            able: Vec::new(),
            seekers,
            frontier,
            scans_left: usize::MAX,
        }
    }

    fn trip_after(&self, cut: Cut) -> Option<&'a Trip> {
        self.plan.routes[cut.taxi as usize]
            .trips
            .get(cut.position as usize)
    }

    /// Offers the seeker every unused supplier that can reach it. Those with a trip after them
    /// make that trip a seeker. Returns the nearest of those without.
    fn scan(&mut self, seeker: usize, trip: &Trip, pickup: Seconds, cost: Seconds) -> Option<Cut> {
        let approaches = self.area.places.approaches(trip.request.origin);
        // Whether a supplier is in time is a coin toss, so they are gathered without a branch.
        let (mut able, mut count) = (std::mem::take(&mut self.able), 0);
        able.resize(self.suppliers.len() + 1, 0);
        let due = self.area.traffic.mark(trip.pickup);
        let mut offer = |index: usize| {
            let supplier = &self.suppliers[index];
            able[count] = index;
            count += usize::from(
                (supplier.time.after(approaches.from(supplier.place).time) <= due)
                    & (trip.pickup < supplier.shift_end),
            );
        };
        match self.seekers[seeker] {
            Seeker::New { .. } => self.near.iter().copied().for_each(&mut offer),
            Seeker::Displaced { .. } => (0..self.suppliers.len()).for_each(&mut offer),
        }
        let mut spare: Option<(Seconds, usize)> = None;
        for &index in &able[..count] {
            let Supplier { cut, place, .. } = self.suppliers[index];
            let drive = approaches.from(place).time;
            if let Some(displaced) = self.trip_after(cut) {
                let added = drive
                    - self
                        .area
                        .places
                        .to_zone(place, displaced.request.origin)
                        .time;
                self.frontier.push(Reverse((
                    pickup,
                    cost + added + CHANGE_COST,
                    self.seekers.len(),
                )));
                self.seekers.push(Seeker::Displaced {
                    cut,
                    taken_by: seeker,
                });
                self.suppliers[index].time = Mark::NEVER;
            } else if spare.is_none_or(|(least, _)| drive < least) {
                spare = Some((drive, index));
            }
        }
        self.able = able;
        let supplier = &mut self.suppliers[spare?.1];
        supplier.time = Mark::NEVER;
        Some(supplier.cut)
    }

    /// The routes after `seeker` takes `supplier`, where `None` is the end of the new trip.
    fn reroute(&self, mut seeker: usize, mut supplier: Option<Cut>) -> Vec<(u32, Route)> {
        // Who follows each supplier on the path: the trip after a cut, or the new trip (`None`).
        let mut links: Vec<(Option<Cut>, Option<Cut>)> = Vec::new();
        let new = loop {
            match self.seekers[seeker] {
                Seeker::Displaced { cut, taken_by } => {
                    links.push((supplier, Some(cut)));
                    (seeker, supplier) = (taken_by, Some(cut));
                }
                Seeker::New { pickup } => {
                    links.push((supplier, None));
                    break Trip::new(self.area, self.booking, pickup);
                }
            }
        };
        let mut taxis: Vec<u32> = links
            .iter()
            .filter_map(|(supplier, _)| Some(supplier.as_ref()?.taxi))
            .collect();
        taxis.sort_unstable();
        taxis.dedup();
        let route_of = |taxi: u32| {
            let (mut trips, mut at) = (Vec::new(), Some(Cut { taxi, position: 0 }));
            loop {
                let next = match links.iter().find(|(supplier, _)| *supplier == at) {
                    Some(&(_, next)) => next,
                    None if at.is_some_and(|cut| self.trip_after(cut).is_some()) => at,
                    None => break,
                };
                trips.push(
                    next.and_then(|cut| self.trip_after(cut))
                        .copied()
                        .unwrap_or(new),
                );
                at = next.map(|cut| Cut {
                    position: cut.position + 1,
                    ..cut
                });
            }
            (taxi, self.plan.routes[taxi as usize].with_trips(trips))
        };
        taxis.into_iter().map(route_of).collect()
    }
}

impl Iterator for References<'_> {
    type Item = Vec<(u32, Route)>;

    /// A supplier that led nowhere at one delay leads nowhere at a longer one, so the search for
    /// all the delays costs no more than the search for one.
    fn next(&mut self) -> Option<Self::Item> {
        while let Some(Reverse((pickup, cost, seeker))) = self.frontier.pop() {
            let new = Trip::new(self.area, self.booking, pickup);
            let trip = match self.seekers[seeker] {
                Seeker::New { .. } => new,
                Seeker::Displaced { cut, .. } => {
                    let trip = *self.trip_after(cut)?;
                    if trip.can_follow(self.area, new.end()) {
                        return Some(self.reroute(seeker, None));
                    }
                    let Some(left) = self.scans_left.checked_sub(1) else {
                        continue;
                    };
                    self.scans_left = left;
                    trip
                }
            };
            if let Some(spare) = self.scan(seeker, &trip, pickup, cost) {
                return Some(self.reroute(seeker, Some(spare)));
            }
        }
        None
    }
}
