//! The rule-based dispatcher: count overlaps to accept, take the best free taxi shortly before
//! the pick-up, and queue for a terminal when low. Nothing is reserved.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Dispatch;
use super::repositioning::{Move, Repositioning, idle_until_next_move, wants_top_up};
use crate::scenario::Charging;
use crate::sim::area::ServiceArea;
use crate::sim::charging;
use crate::sim::demand::Request;
use crate::sim::event::Outcome;
use crate::sim::fleet::Fleet;
use crate::sim::stations::{Occupancy, Outages, Queue, Visit};
use crate::study::{Metres, Seconds};

pub(in crate::sim) struct Rules {
    accepted: Overlaps,
    /// Accepted bookings that are not yet due for assignment.
    early: FxHashMap<u64, Request>,
    /// Bookings that found no taxi, in order of their wanted times.
    unassigned: Vec<Request>,
    occupancies: Vec<Occupancy>,
    repositioning: Repositioning,
    /// The station that each taxi is driving to.
    heading: Vec<Option<u32>>,
}

impl Rules {
    pub fn new(fleet: &Fleet) -> Self {
        let area = fleet.area;
        Self {
            accepted: Overlaps::default(),
            early: FxHashMap::default(),
            unassigned: Vec::new(),
            repositioning: Repositioning::default(),
            occupancies: area
                .stations
                .iter()
                .map(|station| {
                    Occupancy::new(Queue::new(
                        area.setup.useful(station.group.terminals),
                        station.hours,
                        area.setup.plug,
                        Outages::of(&area.setup, station.group, fleet.replication),
                    ))
                })
                .collect(),
            heading: vec![None; area.setup.taxis as usize],
        }
    }

    fn assign(&mut self, fleet: &mut Fleet, booking: Request) {
        let latest = booking.wanted + fleet.area.setup.max_delay;
        if let Some(taxi) = fleet.best_taxi(&booking, latest, |_, _| Metres::ZERO) {
            return send(fleet, taxi, &booking);
        }
        let position = self
            .unassigned
            .partition_point(|other| other.wanted <= booking.wanted);
        self.unassigned.insert(position, booking);
        fleet.wake_booking_at(booking.id, latest);
    }

    /// The first unassigned booking that this taxi can serve in time.
    fn waiting_booking(&mut self, fleet: &Fleet, taxi: u32) -> Option<Request> {
        let (area, state) = (fleet.area, fleet.state(taxi));
        let departures = area.places.departures(state.place);
        let (setting_off, last) = (
            area.traffic.mark(state.time),
            fleet.shift_end(taxi) - Seconds(1),
        );
        let position = self.unassigned.iter().position(|booking| {
            let approach = departures[booking.origin as usize];
            setting_off.after(approach.time)
                <= area
                    .traffic
                    .mark(last.min(booking.wanted + area.setup.max_delay))
                && booking.wanted <= last
                && state.charge >= approach.length + area.car(state).for_trip(booking)
        })?;
        Some(self.unassigned.remove(position))
    }

    fn choose(&self, fleet: &Fleet, taxi: u32) -> charging::Choice {
        charging::choose(
            fleet.area.setup.charging,
            fleet.area,
            &self.occupancies,
            (fleet.state(taxi), fleet.rest(taxi)),
            |_| true,
        )
        .expect("a taxi always keeps the charge to reach a station")
    }

    fn go_and_charge(&mut self, fleet: &mut Fleet, taxi: u32) {
        let station = self.choose(fleet, taxi).station;
        fleet.drive_to_station(taxi, station);
        let arrival = fleet.state(taxi).time;
        self.occupancies[station as usize].expect(Visit {
            arrival,
            taxi,
            length: time_to_fill(fleet, taxi, station),
        });
        self.heading[taxi as usize] = Some(station);
        fleet.wake_taxi_at(taxi, arrival);
    }

    /// Once there, a driver sees the site's queues, and may take another kind of terminal.
    fn plug_in(&mut self, fleet: &mut Fleet, taxi: u32, mut station: u32) {
        self.occupancies[station as usize].arrive(taxi);
        let (area, site) = (fleet.area, fleet.area.stations[station as usize].meter);
        if area
            .stations
            .last()
            .is_some_and(|last| last.meter + 1 < area.stations.len())
        {
            let is_here = |other: u32| area.stations[other as usize].meter == site;
            let best = charging::choose(
                Charging::Visible,
                area,
                &self.occupancies,
                (fleet.state(taxi), fleet.rest(taxi)),
                is_here,
            );
            if let Some(best) = best.filter(|best| best.station != station) {
                station = best.station;
                fleet.change_terminals(taxi, station);
            }
        }
        let (start, length) = self.occupancies[station as usize]
            .queue
            .join(fleet.now, time_to_fill(fleet, taxi, station));
        fleet.charge(taxi, station, start, length);
        fleet.wake_taxi_at(taxi, start + length);
    }

    fn end_shift(&mut self, fleet: &mut Fleet, taxi: u32) {
        if fleet.needs_top_up(taxi) {
            self.go_and_charge(fleet, taxi);
        } else if fleet.go_home(taxi) {
            fleet.wake_taxi_at(taxi, fleet.state(taxi).time);
        }
    }
}

fn time_to_fill(fleet: &Fleet, taxi: u32, station: u32) -> Seconds {
    let state = fleet.state(taxi);
    fleet
        .area
        .car(state)
        .curve(station)
        .map_or(Seconds::ZERO, |curve| curve.time_to_fill(state.charge))
}

/// When the customer of a booking would be on board.
fn on_board(area: &ServiceArea, booking: &Request) -> (Seconds, Seconds) {
    (
        booking.wanted,
        area.traffic.arrive(booking.wanted, booking.ride.time),
    )
}

fn send(fleet: &mut Fleet, taxi: u32, request: &Request) {
    fleet.serve(taxi, request);
    fleet.wake_taxi_at(taxi, fleet.state(taxi).time);
}

impl Dispatch for Rules {
    fn book(&mut self, fleet: &mut Fleet, booking: Request) {
        let setup = &fleet.area.setup;
        self.accepted.forget_until(fleet.now);
        let (span, taxis) = (
            on_board(fleet.area, &booking),
            fleet.area.roster.on_shift(booking.wanted),
        );
        if self.accepted.count(span) >= taxis.saturating_sub(setup.hail_taxis(taxis)) as usize {
            return fleet.lose(&booking, Outcome::Refused);
        }
        self.accepted.add(span);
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
            return self.plug_in(fleet, taxi, station);
        }
        if fleet.is_shift_over(taxi) {
            return self.end_shift(fleet, taxi);
        }
        if fleet.area.is_low(state) && fleet.could_charge(taxi) {
            return self.go_and_charge(fleet, taxi);
        }
        if let Some(booking) = self.waiting_booking(fleet, taxi) {
            return send(fleet, taxi, &booking);
        }
        fleet.mark_free(taxi);
        match self.repositioning.next_move(fleet, taxi) {
            Move::Charge => return self.go_and_charge(fleet, taxi),
            Move::Drive { zone } => fleet.reposition(taxi, zone),
            Move::Stay
                if wants_top_up(fleet, taxi)
                    && fleet.has_idled(taxi)
                    && self.choose(fleet, taxi).wait == Seconds::ZERO =>
            {
                return self.go_and_charge(fleet, taxi);
            }
            Move::Stay => {}
        }
        idle_until_next_move(fleet, taxi);
    }

    fn wake_booking(&mut self, fleet: &mut Fleet, id: u64) {
        if let Some(booking) = self.early.remove(&id) {
            return self.assign(fleet, booking);
        }
        let overdue_from = fleet.now - fleet.area.setup.max_delay;
        let mut overdue = self
            .unassigned
            .iter()
            .take_while(|booking| booking.wanted <= overdue_from);
        if let Some(position) = overdue.position(|booking| booking.id == id) {
            let booking = self.unassigned.remove(position);
            self.accepted
                .remove(on_board(fleet.area, &booking).1, fleet.now);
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
    fn count(&self, (from, to): (Seconds, Seconds)) -> usize {
        self.starts.partition_point(|&start| start < to)
            - self.ends.partition_point(|&end| end <= from)
    }

    fn add(&mut self, (from, to): (Seconds, Seconds)) {
        for (times, time) in [(&mut self.starts, from), (&mut self.ends, to)] {
            times.insert(times.partition_point(|&other| other <= time), time);
        }
    }

    /// Removes a booking whose start has passed. All past starts count alike, so any one will do.
    fn remove(&mut self, end: Seconds, now: Seconds) {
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
