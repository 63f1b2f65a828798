//! The planning dispatcher: a feasible plan for every taxi and terminal, kept at all times.
//!
//! Its searches are bounded by counts, never by the clock, so runs repeat exactly.

mod charging;
#[cfg(test)]
mod check;
mod draft;
mod flow;
mod insertion;
mod nearby;
mod rationing;
mod reschedule;
mod route;
mod terminals;
#[cfg(test)]
mod tests;

use super::Dispatch;
use super::repositioning::{Move, Repositioning, idle_until_next_move, wants_top_up};
use crate::sim::area::ServiceArea;
use crate::sim::demand::Request;
use crate::sim::event::Outcome;
use crate::sim::fleet::Fleet;
use crate::sim::state::State;
use crate::sim::stations::Outages;
use crate::sim::vehicle::Curve;
use crate::study::Seconds;
use draft::{Changes, Draft, Plan};
use nearby::Nearby;
use rationing::Rationing;
use route::{Route, Trip, charge_suffices, is_below_reserve};
use terminals::{Owner, Schedule};

pub(in crate::sim) struct Planner {
    plan: Plan,
    /// The taxis that have a customer, and whose drop-off time is therefore a forecast.
    carrying: Vec<bool>,
    nearby: Nearby,
    ration: Rationing,
    repositioning: Repositioning,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Stage {
    Insertion,
    Rescheduling,
}

impl Planner {
    pub fn new(fleet: &Fleet) -> Self {
        let taxis = fleet.area.setup.taxis;
        let routes: Vec<Route> = (0..taxis)
            .map(|taxi| Route::new(fleet.state(taxi), fleet.shift_end(taxi)))
            .collect();
        let schedules = fleet.area.stations.iter().map(|station| Schedule {
            outages: Outages::of(&fleet.area.setup, station.group, fleet.replication),
            ..Schedule::new(station.group.terminals, station.hours)
        });
        Self {
            nearby: Nearby::new(fleet.area, &routes),
            plan: Plan {
                routes,
                schedules: schedules.collect(),
            },
            carrying: vec![false; taxis as usize],
            ration: Rationing::default(),
            repositioning: Repositioning::default(),
        }
    }

    /// Makes the changes, and has each taxi concerned look at its route as soon as it is free.
    fn apply(&mut self, fleet: &mut Fleet, changes: Changes) {
        for taxi in self.plan.apply(changes) {
            self.nearby
                .update(fleet.area, taxi, &self.plan.routes[taxi as usize]);
            self.wake_when_free(fleet, taxi);
        }
    }

    /// Wakes the taxi when it comes free, or at its expected time if it is running late.
    fn wake_when_free(&self, fleet: &mut Fleet, taxi: u32) {
        let expected = self.plan.routes[taxi as usize].start_at(fleet.now).time;
        fleet.wake_taxi_at(taxi, expected.min(fleet.state(taxi).time));
    }

    fn place(&mut self, fleet: &mut Fleet, booking: &Request) -> Option<Stage> {
        let (area, plan, now) = (fleet.area, &self.plan, fleet.now);
        let taxis = self.nearby.taxis(area, &plan.routes, now, booking);
        let inserted = insertion::insert(area, plan, taxis, now, booking)
            .map(|changes| (changes, Stage::Insertion));
        let (changes, stage) = inserted.or_else(|| {
            Some((
                reschedule::reschedule(area, plan, taxis, now, booking)?,
                Stage::Rescheduling,
            ))
        })?;
        self.apply(fleet, changes);
        Some(stage)
    }

    /// Repairs a route whose start a hail or a late trip has moved. Pick-ups slip within their
    /// longest delay. The bookings that no longer fit are placed afresh, or else cancelled.
    fn repair(&mut self, fleet: &mut Fleet, taxi: u32) {
        let (area, now) = (fleet.area, fleet.now);
        let mut trips = self.plan.routes[taxi as usize].trips.clone();
        let mut displaced = Vec::new();
        let changes = loop {
            let mut route = self.plan.routes[taxi as usize].with_trips(Vec::new());
            for trip in trips {
                let arrival = area.arrival(
                    route.free_after(route.trips.len(), now),
                    trip.request.origin,
                );
                if arrival <= trip.request.wanted + area.setup.max_delay {
                    route
                        .trips
                        .push(Trip::new(area, trip.request, trip.pickup.max(arrival)));
                } else {
                    displaced.push(trip.request);
                }
            }
            trips = route.trips.clone();
            let mut draft = Draft::new(area, &self.plan, now);
            match draft.fit(taxi, route) {
                Ok(()) => break draft.finish(),
                Err(position) => displaced.push(trips.remove(position).request),
            }
        };
        self.apply(fleet, changes);
        for booking in displaced {
            match self.place(fleet, &booking) {
                Some(_) => {
                    fleet.tally(booking.wanted).stages.rebooked +=
                        u64::from(area.setup.is_measured(booking.wanted))
                }
                None => fleet.lose(&booking, Outcome::Cancelled),
            }
        }
    }

    /// Plans the taxi's charges afresh with one at the front, if that can be done.
    fn charge_first(&mut self, fleet: &mut Fleet, taxi: u32) {
        let mut draft = Draft::new(fleet.area, &self.plan, fleet.now);
        if draft
            .fit_charging_first(taxi, self.plan.routes[taxi as usize].clone())
            .is_ok()
        {
            let changes = draft.finish();
            self.apply(fleet, changes);
        }
    }

    /// The charge at the front of the taxi's route, as its station and its owner.
    fn first_charge(&self, taxi: u32) -> Option<(u32, Owner)> {
        let route = &self.plan.routes[taxi as usize];
        let (station, before) = route
            .trips
            .first()
            .map_or((route.last_charge_at, None), |trip| {
                (trip.charge_at, Some(trip.request.id))
            });
        Some((station?, Owner { taxi, before }))
    }

    /// A taxi that is above its reserve leaves just in time for its charge, and any other goes at once.
    /// Either way, the wait for its terminal counts as queueing.
    fn advance_to_charge(&mut self, fleet: &mut Fleet, station: u32, owner: Owner) {
        let (taxi, schedule) = (owner.taxi, &mut self.plan.schedules[station as usize]);
        let position = schedule
            .find(owner)
            .expect("a planned charge is in its station's schedule");
        let task = schedule.tasks[position];
        let leave_at = fleet.area.traffic.leave_by(task.start, task.lead);
        if fleet.now < leave_at && !is_below_reserve(fleet.area, fleet.state(taxi)) {
            // A taxi that is not low, and only charges ahead of a booking, is as free as any other.
            let state = fleet.state(taxi);
            let is_due = owner.before.is_none() || fleet.area.is_low(state);
            fleet.await_terminal(taxi, is_due.then_some(station));
            return self.wait_until(fleet, taxi, leave_at);
        }
        schedule.begin(position, fleet.now);
        fleet.drive_to_station(taxi, station);
        fleet.charge(taxi, station, task.start, task.job.length);
        let is_measured = fleet.area.setup.is_measured(task.start);
        let stages = &mut fleet.tally(task.start).stages;
        *if task.by_bisection {
            &mut stages.charges_by_bisection
        } else {
            &mut stages.charges_by_gap
        } += u64::from(is_measured);

        let route = &mut self.plan.routes[taxi as usize];
        route.start = fleet.state(taxi);
        *route
            .trips
            .first_mut()
            .map_or(&mut route.last_charge_at, |trip| &mut trip.charge_at) = None;
        self.repair_if_short(fleet, taxi);
    }

    /// Whether the taxi may have less charge than its route needs. Closing time may cut a charge
    /// short, the way home may leave a battery low, and no route allows for what drains with time.
    fn is_short(&self, area: &ServiceArea, taxi: u32) -> bool {
        let route = &self.plan.routes[taxi as usize];
        let charges = || {
            route.last_charge_at.is_some()
                || route.trips.iter().any(|trip| trip.charge_at.is_some())
        };
        is_below_reserve(area, route.start)
            || (area.setup.drains()
                && (charges() || !charge_suffices(area, route.start, &route.trips)))
    }

    fn repair_if_short(&mut self, fleet: &mut Fleet, taxi: u32) {
        if self.is_short(fleet.area, taxi) {
            self.repair(fleet, taxi);
        }
        self.wake_when_free(fleet, taxi);
    }

    /// The taxi leaves in time to be there when the customer wants, even if it promised later.
    fn advance_to_trip(&mut self, fleet: &mut Fleet, taxi: u32, booking: Request) {
        let approach = fleet
            .area
            .places
            .to_zone(fleet.state(taxi).place, booking.origin);
        let leave_at = fleet.area.traffic.leave_by(booking.wanted, approach.time);
        if fleet.now < leave_at {
            fleet.await_terminal(taxi, None);
            return self.wait_until(fleet, taxi, leave_at);
        }
        self.plan.routes[taxi as usize].trips.remove(0);
        self.carry(fleet, taxi, &booking);
        if fleet.area.setup.drains() {
            self.repair_if_short(fleet, taxi);
        }
    }

    /// A waiting taxi is for hire until the rules would assign it to its next booking. After that
    /// it is reserved, though the plan may still change what it does.
    fn wait_until(&self, fleet: &mut Fleet, taxi: u32, time: Seconds) {
        let next = self.plan.routes[taxi as usize].trips.first();
        let held_from = next.map_or(time, |trip| {
            trip.request.wanted - fleet.area.setup.assign_ahead
        });
        let held_from = held_from.min(fleet.shift_end(taxi));
        if fleet.now < held_from {
            fleet.mark_free(taxi);
            fleet.wake_taxi_at(taxi, time.min(held_from));
        } else {
            fleet.mark_reserved(taxi);
            fleet.wake_taxi_at(taxi, time);
        }
    }

    fn carry(&mut self, fleet: &mut Fleet, taxi: u32, request: &Request) {
        let pickup = fleet.serve(taxi, request);
        self.plan.routes[taxi as usize].start = State {
            time: fleet.area.traffic.arrive(pickup, request.ride.time),
            ..fleet.state(taxi)
        };
        self.carrying[taxi as usize] = true;
        self.wake_when_free(fleet, taxi);
    }

    /// Whether the taxi wants a top-up, and could have all of it without waiting at the nearest
    /// of the quickest stations.
    fn can_top_up(&self, fleet: &Fleet, taxi: u32) -> bool {
        let (area, state) = (fleet.area, fleet.state(taxi));
        let car = area.car(state);
        let quickest = |&station: &u32| {
            Some((
                station,
                car.curve(station).filter(|curve| {
                    car.extra_charging_time(curve, state.charge) < area.setup.min_charge
                })?,
            ))
        };
        let is_free = |(station, curve): (u32, &Curve)| {
            let (arrival, length) = (
                area.at_station(state, station).time,
                curve.time_to_fill(state.charge),
            );
            self.plan.schedules[station as usize]
                .earliest_gap(arrival, length, length)
                .start
                == arrival
        };
        wants_top_up(fleet, taxi)
            && area
                .places
                .nearest_stations(state.place)
                .iter()
                .find_map(quickest)
                .is_some_and(is_free)
    }

    /// The taxi tops up if it has to. Otherwise it gives up any terminal that it has reserved and
    /// goes home, and can be booked for its next shift.
    fn end_shift(&mut self, fleet: &mut Fleet, taxi: u32) {
        if fleet.needs_top_up(taxi) {
            if self.first_charge(taxi).is_none() {
                self.charge_first(fleet, taxi);
            }
            if let Some((station, owner)) = self.first_charge(taxi) {
                return self.advance_to_charge(fleet, station, owner);
            }
        }
        let comes_back = fleet.go_home(taxi);
        let mut draft = Draft::new(fleet.area, &self.plan, fleet.now);
        draft.release_charges(taxi);
        draft.set_route(taxi, Route::new(fleet.state(taxi), fleet.shift_end(taxi)));
        let changes = draft.finish();
        self.plan.apply(changes);
        if comes_back {
            self.repair_if_short(fleet, taxi);
        }
    }

    fn advance(&mut self, fleet: &mut Fleet, taxi: u32) {
        let (state, has_idled) = (fleet.state(taxi), fleet.has_idled(taxi));
        let dropped_off = std::mem::take(&mut self.carrying[taxi as usize]);
        if fleet.is_shift_over(taxi) {
            return self.end_shift(fleet, taxi);
        }
        // At a drop-off, a charge that was planned on a forecast may find a better place.
        if dropped_off && (self.first_charge(taxi).is_some() || fleet.area.is_low(state)) {
            self.charge_first(fleet, taxi);
        }
        match (
            self.first_charge(taxi),
            self.plan.routes[taxi as usize].trips.first(),
        ) {
            (Some((station, owner)), _) => self.advance_to_charge(fleet, station, owner),
            (None, Some(trip)) => self.advance_to_trip(fleet, taxi, trip.request),
            (None, None) => self.advance_idle(fleet, taxi, has_idled),
        }
    }

    /// With nothing planned, a taxi charges or seeks fares as it would under the rules. One that
    /// has stood without a fare also tops up, so that the quiet hours relieve the busy ones.
    fn advance_idle(&mut self, fleet: &mut Fleet, taxi: u32, has_idled: bool) {
        fleet.mark_free(taxi);
        match self.repositioning.next_move(fleet, taxi) {
            Move::Charge => self.charge_first(fleet, taxi),
            Move::Drive { zone } => {
                fleet.reposition(taxi, zone);
                self.plan.routes[taxi as usize].start = fleet.state(taxi);
                if self.is_short(fleet.area, taxi) {
                    return self.repair(fleet, taxi);
                }
            }
            Move::Stay if has_idled && self.can_top_up(fleet, taxi) => {
                self.charge_first(fleet, taxi)
            }
            Move::Stay => {}
        }
        match self.first_charge(taxi) {
            Some((station, owner)) => self.advance_to_charge(fleet, station, owner),
            None => {
                fleet.await_terminal(taxi, None);
                idle_until_next_move(fleet, taxi);
            }
        }
    }
}

impl Dispatch for Planner {
    fn book(&mut self, fleet: &mut Fleet, booking: Request) {
        let measured = u64::from(fleet.area.setup.is_measured(booking.wanted));
        let is_rationed = fleet.area.setup.ration
            && self
                .ration
                .refuses(fleet.area, &booking, &self.plan, fleet.now);
        let stage = if is_rationed {
            None
        } else {
            self.place(fleet, &booking)
        };
        self.ration.record(&booking, stage.is_none());
        fleet.tally(booking.wanted).stages.rationed += measured * u64::from(is_rationed);
        match stage {
            Some(Stage::Insertion) => fleet.tally(booking.wanted).stages.by_insertion += measured,
            Some(Stage::Rescheduling) => {
                fleet.tally(booking.wanted).stages.by_rescheduling += measured
            }
            None => fleet.lose(&booking, Outcome::Refused),
        }
    }

    fn hail(&mut self, fleet: &mut Fleet, taxi: u32, hail: Request) {
        self.carry(fleet, taxi, &hail);
        self.repair(fleet, taxi);
    }

    fn wake_taxi(&mut self, fleet: &mut Fleet, taxi: u32) {
        let state = fleet.state(taxi);
        let expected = std::mem::replace(&mut self.plan.routes[taxi as usize].start, state);
        if state.time > fleet.now
            || (state.charge < expected.charge && self.is_short(fleet.area, taxi))
        {
            return self.repair(fleet, taxi);
        }
        self.advance(fleet, taxi);
        self.nearby
            .update(fleet.area, taxi, &self.plan.routes[taxi as usize]);
    }

    #[cfg(test)]
    fn check(&self, fleet: &Fleet) {
        check::check(fleet.area, &self.plan, fleet.now)
            .unwrap_or_else(|fault| panic!("at {:?}: {fault}", fleet.now));
    }
}
