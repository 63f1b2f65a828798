//! The planning dispatcher: a feasible plan for every taxi and terminal, kept at all times.
//!
//! Its searches are bounded by counts, never by the clock, so runs repeat exactly.

mod charging;
#[cfg(test)]
mod check;
mod draft;
mod flow;
mod insertion;
mod ration;
mod reschedule;
mod route;
mod terminals;
#[cfg(test)]
mod tests;

use super::Outcome;
use super::engine::Dispatch;
use super::floor::{Floor, Move, State};
use super::requests::Request;
use crate::study::Seconds;
use draft::{Changes, Draft, Plan};
use ration::Ration;
use route::{Route, Trip, is_unfit};
use terminals::{Owner, Schedule};

pub(super) struct Planner {
    plan: Plan,
    /// The taxis that have a customer, and whose drop-off time is therefore a forecast.
    carrying: Vec<bool>,
    ration: Ration,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Stage {
    Insertion,
    Rescheduling,
}

impl Planner {
    pub fn new(floor: &Floor) -> Self {
        let taxis = floor.network.setup.taxis;
        let routes = (0..taxis).map(|taxi| Route {
            start: floor.state(taxi),
            trips: Vec::new(),
            last_charge_at: None,
        });
        let schedules = floor
            .network
            .stations
            .iter()
            .map(|station| Schedule::new(station.terminals));
        Self {
            plan: Plan {
                routes: routes.collect(),
                schedules: schedules.collect(),
            },
            carrying: vec![false; taxis as usize],
            ration: Ration::default(),
        }
    }

    /// Makes the changes, and has each taxi concerned look at its route as soon as it is free.
    fn apply(&mut self, floor: &mut Floor, changes: Changes) {
        for taxi in self.plan.apply(changes) {
            self.wake_when_free(floor, taxi);
        }
    }

    /// The taxi comes free when it really does, or is found to be late when it should have.
    fn wake_when_free(&self, floor: &mut Floor, taxi: u32) {
        let expected = self.plan.routes[taxi as usize].start_at(floor.now).time;
        floor.wake_taxi_at(taxi, expected.min(floor.state(taxi).time));
    }

    fn place(&mut self, floor: &mut Floor, booking: &Request) -> Option<Stage> {
        let (network, plan, now) = (floor.network, &self.plan, floor.now);
        let inserted = insertion::insert(network, plan, now, booking)
            .map(|changes| (changes, Stage::Insertion));
        let (changes, stage) = inserted.or_else(|| {
            Some((
                reschedule::reschedule(network, plan, now, booking)?,
                Stage::Rescheduling,
            ))
        })?;
        self.apply(floor, changes);
        Some(stage)
    }

    /// Mends a route whose start a hail or a late trip has moved. Pick-ups slip within their
    /// longest delay. The bookings that no longer fit are placed afresh, or else cancelled.
    fn repair(&mut self, floor: &mut Floor, taxi: u32) {
        let (network, now) = (floor.network, floor.now);
        let mut trips = self.plan.routes[taxi as usize].trips.clone();
        let mut displaced = Vec::new();
        let changes = loop {
            let mut route = self.plan.routes[taxi as usize].with_trips(Vec::new());
            for trip in trips {
                let (place, free_at) = route.free_after(route.trips.len(), now);
                let arrival = free_at + network.to_zone(place, trip.request.origin).time;
                if arrival <= trip.request.wanted + network.setup.max_delay {
                    route
                        .trips
                        .push(Trip::new(trip.request, trip.pickup.max(arrival)));
                } else {
                    displaced.push(trip.request);
                }
            }
            trips = route.trips.clone();
            let mut draft = Draft::new(network, &self.plan, now);
            match draft.fit(taxi, route) {
                Ok(()) => break draft.finish(),
                Err(position) => displaced.push(trips.remove(position).request),
            }
        };
        self.apply(floor, changes);
        for booking in displaced {
            match self.place(floor, &booking) {
                Some(_) => {
                    floor.tally.stages.rebooked +=
                        u64::from(network.setup.is_measured(booking.wanted))
                }
                None => floor.lose(&booking, Outcome::Cancelled),
            }
        }
    }

    /// Plans the taxi's charges afresh with one at the front, if that can be done.
    fn charge_first(&mut self, floor: &mut Floor, taxi: u32) {
        let mut draft = Draft::new(floor.network, &self.plan, floor.now);
        if draft
            .fit_charging_first(taxi, self.plan.routes[taxi as usize].clone())
            .is_ok()
        {
            let changes = draft.finish();
            self.apply(floor, changes);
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

    /// A taxi that is fit for hire leaves just in time for its charge. One that is not goes at once.
    fn attend_charge(&mut self, floor: &mut Floor, station: u32, owner: Owner) {
        let (taxi, schedule) = (owner.taxi, &mut self.plan.schedules[station as usize]);
        let position = schedule
            .find(owner)
            .expect("a planned charge is in its station's schedule");
        let task = schedule.tasks[position];
        if floor.now < task.start - task.lead && !is_unfit(floor.network, floor.state(taxi)) {
            return self.wait_until(floor, taxi, task.start - task.lead);
        }
        schedule.begin(position, floor.now);
        floor.drive_to_station(taxi, station);
        floor.charge(taxi, station, task.start, task.job.length);
        let stages = &mut floor.tally.stages;
        *if task.by_bisection {
            &mut stages.charges_by_bisection
        } else {
            &mut stages.charges_by_gap
        } += u64::from(floor.network.setup.is_measured(task.start));

        let route = &mut self.plan.routes[taxi as usize];
        route.start = floor.state(taxi);
        *route
            .trips
            .first_mut()
            .map_or(&mut route.last_charge_at, |trip| &mut trip.charge_at) = None;
        self.wake_when_free(floor, taxi);
    }

    /// The taxi leaves in time to be there when the customer wants, even if it promised later.
    fn attend_trip(&mut self, floor: &mut Floor, taxi: u32, booking: Request) {
        let leave_at = booking.wanted
            - floor
                .network
                .to_zone(floor.state(taxi).place, booking.origin)
                .time;
        if floor.now < leave_at {
            return self.wait_until(floor, taxi, leave_at);
        }
        self.plan.routes[taxi as usize].trips.remove(0);
        self.carry(floor, taxi, &booking);
    }

    /// A waiting taxi is for hire until its next booking is as near as would block it under the
    /// rules. After that it is held, though the plan may still change what it does.
    fn wait_until(&self, floor: &mut Floor, taxi: u32, time: Seconds) {
        let next = self.plan.routes[taxi as usize].trips.first();
        let held_from = next.map_or(time, |trip| {
            trip.request.wanted - floor.network.setup.assign_ahead
        });
        if floor.now < held_from {
            floor.stand(taxi);
            floor.wake_taxi_at(taxi, time.min(held_from));
        } else {
            floor.hold(taxi);
            floor.wake_taxi_at(taxi, time);
        }
    }

    fn carry(&mut self, floor: &mut Floor, taxi: u32, request: &Request) {
        let pickup = floor.serve(taxi, request);
        self.plan.routes[taxi as usize].start = State {
            time: pickup + request.ride.time,
            ..floor.state(taxi)
        };
        self.carrying[taxi as usize] = true;
        self.wake_when_free(floor, taxi);
    }

    /// Whether the taxi is half empty, and could fill up at its nearest station without waiting.
    fn can_top_up(&self, floor: &Floor, taxi: u32) -> bool {
        let (network, state) = (floor.network, floor.state(taxi));
        let station = network.nearest_stations(state.place)[0];
        let (arrival, length) = (
            state.time + network.to_station(state.place, station).time,
            network.setup.time_to_fill(state.charge),
        );
        let is_free = || {
            self.plan.schedules[station as usize]
                .earliest_gap(arrival, length, length)
                .start
                == arrival
        };
        state.charge.0 * 2 < network.setup.range.0 && is_free()
    }

    /// With nothing planned, a taxi charges or seeks fares as it would under the rules. One that
    /// has stood without a fare also tops up, so that the quiet hours relieve the busy ones.
    fn attend_nothing(&mut self, floor: &mut Floor, taxi: u32, has_stood: bool) {
        floor.stand(taxi);
        match floor.next_move(taxi) {
            Move::Charge => self.charge_first(floor, taxi),
            Move::Drive { zone } => {
                floor.reposition(taxi, zone);
                self.plan.routes[taxi as usize].start = floor.state(taxi);
            }
            Move::Stay if has_stood && self.can_top_up(floor, taxi) => {
                self.charge_first(floor, taxi)
            }
            Move::Stay => {}
        }
        match self.first_charge(taxi) {
            Some((station, owner)) => self.attend_charge(floor, station, owner),
            None => floor.rest(taxi),
        }
    }
}

impl Dispatch for Planner {
    fn book(&mut self, floor: &mut Floor, booking: Request) {
        let measured = u64::from(floor.network.setup.is_measured(booking.wanted));
        let is_rationed =
            floor.network.setup.ration && self.ration.refuses(&booking, &self.plan, floor.now);
        let stage = if is_rationed {
            None
        } else {
            self.place(floor, &booking)
        };
        self.ration.learn(&booking, stage.is_none());
        floor.tally.stages.rationed += measured * u64::from(is_rationed);
        match stage {
            Some(Stage::Insertion) => floor.tally.stages.by_insertion += measured,
            Some(Stage::Rescheduling) => floor.tally.stages.by_rescheduling += measured,
            None => floor.lose(&booking, Outcome::Refused),
        }
    }

    fn hail(&mut self, floor: &mut Floor, taxi: u32, hail: Request) {
        self.carry(floor, taxi, &hail);
        self.repair(floor, taxi);
    }

    fn wake_taxi(&mut self, floor: &mut Floor, taxi: u32) {
        let state = floor.state(taxi);
        self.plan.routes[taxi as usize].start = state;
        if state.time > floor.now {
            return self.repair(floor, taxi);
        }
        // At a drop-off, a charge that was planned on a forecast may find a better place.
        let has_stood = floor.has_stood(taxi);
        let dropped_off = std::mem::take(&mut self.carrying[taxi as usize]);
        if dropped_off
            && (self.first_charge(taxi).is_some() || state.charge < floor.network.low(state.place))
        {
            self.charge_first(floor, taxi);
        }
        match (
            self.first_charge(taxi),
            self.plan.routes[taxi as usize].trips.first(),
        ) {
            (Some((station, owner)), _) => self.attend_charge(floor, station, owner),
            (None, Some(trip)) => self.attend_trip(floor, taxi, trip.request),
            (None, None) => self.attend_nothing(floor, taxi, has_stood),
        }
    }

    #[cfg(test)]
    fn check(&self, floor: &Floor) {
        check::check(floor.network, &self.plan, floor.now)
            .unwrap_or_else(|fault| panic!("at {:?}: {fault}", floor.now));
    }
}
