//! The rule-based dispatcher: count overlaps to accept, take the best free taxi shortly before
//! the pick-up, and queue for a terminal when low. Nothing is reserved.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Dispatch;
use super::repositioning::{Move, Repositioning, rest};
use crate::sim::demand::Request;
use crate::sim::fleet::Fleet;
use crate::sim::stations::{Line, Visit};
use crate::sim::{Outcome, ServiceArea, charging};
use crate::study::{Metres, Seconds};

pub(in crate::sim) struct Rules {
    accepted: Overlaps,
    /// Accepted bookings that are not yet looking for a taxi.
    early: FxHashMap<u64, Request>,
    /// Bookings that found no taxi, in order of their wanted times.
    looking: Vec<Request>,
    lines: Vec<Line>,
    repositioning: Repositioning,
    /// The station that each taxi is driving to.
    heading: Vec<Option<u32>>,
}

impl Rules {
    pub fn new(area: &ServiceArea) -> Self {
        Self {
            accepted: Overlaps::default(),
            early: FxHashMap::default(),
            looking: Vec::new(),
            repositioning: Repositioning::default(),
            lines: area
                .stations
                .iter()
                .map(|station| Line::new(station.terminals.min(area.setup.taxis)))
                .collect(),
            heading: vec![None; area.setup.taxis as usize],
        }
    }

    fn assign(&mut self, fleet: &mut Fleet, booking: Request) {
        let latest = booking.wanted + fleet.area.setup.max_delay;
        if let Some(taxi) = fleet.best_taxi(&booking, latest, |_| Metres::ZERO) {
            return send(fleet, taxi, &booking);
        }
        let position = self
            .looking
            .partition_point(|other| other.wanted <= booking.wanted);
        self.looking.insert(position, booking);
        fleet.wake_booking_at(booking.id, latest);
    }

    /// The first of the bookings still looking that this taxi can serve in time.
    fn waiting_booking(&mut self, fleet: &Fleet, taxi: u32) -> Option<Request> {
        let (area, state) = (fleet.area, fleet.state(taxi));
        let departures = area.places.departures(state.place);
        let position = self.looking.iter().position(|booking| {
            let approach = departures[booking.origin as usize];
            state.time + approach.time <= booking.wanted + area.setup.max_delay
                && state.charge >= approach.length + area.need(booking)
        })?;
        Some(self.looking.remove(position))
    }

    fn go_and_charge(&mut self, fleet: &mut Fleet, taxi: u32) {
        let (area, state) = (fleet.area, fleet.state(taxi));
        let station = charging::choose(
            area.setup.charging,
            &area.places,
            &self.lines,
            (state.place, state.charge),
            fleet.now,
        )
        .expect("a taxi always keeps the charge to reach a station");
        fleet.drive_to_station(taxi, station);
        let arrived = fleet.state(taxi);
        self.lines[station as usize].expect(Visit {
            arrival: arrived.time,
            taxi,
            length: area.curve.time_to_fill(arrived.charge),
        });
        self.heading[taxi as usize] = Some(station);
        fleet.wake_taxi_at(taxi, arrived.time);
    }
}

fn send(fleet: &mut Fleet, taxi: u32, request: &Request) {
    fleet.serve(taxi, request);
    fleet.wake_taxi_at(taxi, fleet.state(taxi).time);
}

impl Dispatch for Rules {
    fn book(&mut self, fleet: &mut Fleet, booking: Request) {
        let setup = &fleet.area.setup;
        self.accepted.forget_until(fleet.now);
        if self.accepted.count(&booking) >= setup.taxis.saturating_sub(setup.hail_taxis()) as usize
        {
            return fleet.lose(&booking, Outcome::Refused);
        }
        self.accepted.add(&booking);
        let assign_at = booking.wanted - setup.assign_ahead;
        if assign_at <= fleet.now {
            return self.assign(fleet, booking);
        }
        fleet.wake_booking_at(booking.id, assign_at);
        self.early.insert(booking.id, booking);
    }

    fn hail(&mut self, fleet: &mut Fleet, taxi: u32, hail: Request) {
        send(fleet, taxi, &hail);
    }

    fn wake_taxi(&mut self, fleet: &mut Fleet, taxi: u32) {
        let state = fleet.state(taxi);
        if let Some(station) = self.heading[taxi as usize].take() {
            let (start, length) = self.lines[station as usize].arrive(taxi);
            fleet.charge(taxi, station, start, length);
            return fleet.wake_taxi_at(taxi, start + length);
        }
        if state.charge < fleet.area.reserves.low(state.place) && fleet.could_charge(taxi) {
            return self.go_and_charge(fleet, taxi);
        }
        if let Some(booking) = self.waiting_booking(fleet, taxi) {
            return send(fleet, taxi, &booking);
        }
        fleet.stand(taxi);
        match self.repositioning.next_move(fleet, taxi) {
            Move::Charge => return self.go_and_charge(fleet, taxi),
            Move::Drive { zone } => fleet.reposition(taxi, zone),
            Move::Stay => {}
        }
        rest(fleet, taxi);
    }

    fn wake_booking(&mut self, fleet: &mut Fleet, id: u64) {
        if let Some(booking) = self.early.remove(&id) {
            return self.assign(fleet, booking);
        }
        let overdue_from = fleet.now - fleet.area.setup.max_delay;
        let mut overdue = self
            .looking
            .iter()
            .take_while(|booking| booking.wanted <= overdue_from);
        if let Some(position) = overdue.position(|booking| booking.id == id) {
            let booking = self.looking.remove(position);
            self.accepted.remove(&booking, fleet.now);
            fleet.lose(&booking, Outcome::Cancelled);
        }
    }
}

/// The times on board of the accepted bookings. Those that overlap a span are those that start
/// before it ends, less those that end by its start, so two sorted lists give the count.
#[derive(Default)]
struct Overlaps {
    starts: VecDeque<Seconds>,
    ends: VecDeque<Seconds>,
}

impl Overlaps {
    fn count(&self, booking: &Request) -> usize {
        let end = booking.wanted + booking.ride.time;
        self.starts.partition_point(|&start| start < end)
            - self.ends.partition_point(|&end| end <= booking.wanted)
    }

    fn add(&mut self, booking: &Request) {
        for (times, time) in [
            (&mut self.starts, booking.wanted),
            (&mut self.ends, booking.wanted + booking.ride.time),
        ] {
            times.insert(times.partition_point(|&other| other <= time), time);
        }
    }

    /// Removes a booking whose start has passed. All past starts count alike, so any one will do.
    fn remove(&mut self, booking: &Request, now: Seconds) {
        let end = booking.wanted + booking.ride.time;
        if end > now {
            self.ends
                .remove(self.ends.partition_point(|&other| other < end));
            self.starts.pop_front();
        }
    }

    fn forget_until(&mut self, now: Seconds) {
        while self.ends.pop_front_if(|end| *end <= now).is_some() {
            self.starts.pop_front();
        }
    }
}
