//! The rule-based dispatcher: count overlaps to accept, take the best free taxi shortly before
//! the pick-up, and queue for a terminal when low. Nothing is reserved.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::engine::Dispatch;
use super::floor::{Floor, Move};

use super::queue::Queue;
use super::requests::Request;
use super::{Network, Outcome};
use crate::study::Seconds;

pub(super) struct Rules {
    accepted: Overlaps,
    /// Accepted bookings that are not yet looking for a taxi.
    early: FxHashMap<u64, Request>,
    /// Bookings that found no taxi, in order of their wanted times.
    looking: Vec<Request>,
    queues: Vec<Queue>,
    /// The station that each taxi is driving to.
    heading: Vec<Option<u32>>,
}

impl Rules {
    pub fn new(network: &Network) -> Self {
        Self {
            accepted: Overlaps::default(),
            early: FxHashMap::default(),
            looking: Vec::new(),
            queues: network
                .stations
                .iter()
                .map(|station| Queue::new(station.terminals.min(network.setup.taxis)))
                .collect(),
            heading: vec![None; network.setup.taxis as usize],
        }
    }

    fn assign(&mut self, floor: &mut Floor, booking: Request) {
        let latest = booking.wanted + floor.network.setup.max_delay;
        if let Some(taxi) = floor.best_taxi(&booking, latest, |_| true) {
            return send(floor, taxi, &booking);
        }
        let position = self
            .looking
            .partition_point(|other| other.wanted <= booking.wanted);
        self.looking.insert(position, booking);
        floor.wake_booking_at(booking.id, latest);
    }

    /// The first of the bookings still looking that this taxi can serve in time.
    fn waiting_booking(&mut self, floor: &Floor, taxi: u32) -> Option<Request> {
        let (network, state) = (floor.network, floor.state(taxi));
        let departures = network.departures(state.place);
        let position = self.looking.iter().position(|booking| {
            let approach = departures[booking.origin as usize];
            state.time + approach.time <= booking.wanted + network.setup.max_delay
                && state.charge >= approach.length + network.need(booking)
        })?;
        Some(self.looking.remove(position))
    }

    /// The station with the least drive plus visible queue. Taxis on their way are not visible.
    fn choose_station(&self, floor: &Floor, taxi: u32) -> Option<u32> {
        let state = floor.state(taxi);
        let mut best: Option<(Seconds, u32)> = None;
        for &station in floor.network.nearest_stations(state.place) {
            let drive = floor.network.to_station(state.place, station);
            if best.is_some_and(|(least, _)| drive.time >= least) {
                break;
            }
            let total = drive.time + self.queues[station as usize].wait(floor.now);
            if drive.length <= state.charge && best.is_none_or(|(least, _)| total < least) {
                best = Some((total, station));
            }
        }
        best.map(|(_, station)| station)
    }

    fn go_and_charge(&mut self, floor: &mut Floor, taxi: u32) {
        let station = self
            .choose_station(floor, taxi)
            .expect("a taxi always keeps the charge to reach a station");
        floor.drive_to_station(taxi, station);
        self.heading[taxi as usize] = Some(station);
        floor.wake_taxi_at(taxi, floor.state(taxi).time);
    }
}

fn send(floor: &mut Floor, taxi: u32, request: &Request) {
    floor.serve(taxi, request);
    floor.wake_taxi_at(taxi, floor.state(taxi).time);
}

impl Dispatch for Rules {
    fn book(&mut self, floor: &mut Floor, booking: Request) {
        let setup = &floor.network.setup;
        self.accepted.forget_until(floor.now);
        if self.accepted.count(&booking) >= setup.taxis.saturating_sub(setup.hail_taxis()) as usize
        {
            return floor.lose(&booking, Outcome::Refused);
        }
        self.accepted.add(&booking);
        let assign_at = booking.wanted - setup.assign_ahead;
        if assign_at <= floor.now {
            return self.assign(floor, booking);
        }
        floor.wake_booking_at(booking.id, assign_at);
        self.early.insert(booking.id, booking);
    }

    fn hail(&mut self, floor: &mut Floor, taxi: u32, hail: Request) {
        send(floor, taxi, &hail);
    }

    fn wake_taxi(&mut self, floor: &mut Floor, taxi: u32) {
        let state = floor.state(taxi);
        if let Some(station) = self.heading[taxi as usize].take() {
            let length = floor.network.setup.time_to_fill(state.charge);
            let start = self.queues[station as usize].join(floor.now, length);
            floor.charge(taxi, station, start, length);
            return floor.wake_taxi_at(taxi, start + length);
        }
        if state.charge < floor.network.low(state.place) && floor.could_charge(taxi) {
            return self.go_and_charge(floor, taxi);
        }
        if let Some(booking) = self.waiting_booking(floor, taxi) {
            return send(floor, taxi, &booking);
        }
        floor.stand(taxi);
        match floor.next_move(taxi) {
            Move::Charge => return self.go_and_charge(floor, taxi),
            Move::Drive { zone } => floor.reposition(taxi, zone),
            Move::Stay => {}
        }
        floor.rest(taxi);
    }

    fn wake_booking(&mut self, floor: &mut Floor, id: u64) {
        if let Some(booking) = self.early.remove(&id) {
            return self.assign(floor, booking);
        }
        let overdue_from = floor.now - floor.network.setup.max_delay;
        let mut overdue = self
            .looking
            .iter()
            .take_while(|booking| booking.wanted <= overdue_from);
        if let Some(position) = overdue.position(|booking| booking.id == id) {
            let booking = self.looking.remove(position);
            self.accepted.remove(&booking, floor.now);
            floor.lose(&booking, Outcome::Cancelled);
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
