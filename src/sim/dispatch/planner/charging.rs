//! Greedy charging: fitting a route with the charges that it needs.

use std::cmp::Reverse;

use super::draft::Draft;
use super::route::{Route, Trip, is_unfit, lasts};
use super::terminals::{Job, Owner, Room};
use crate::sim::fleet::State;
use crate::study::{Metres, Seconds};

/// At how many stations one charge may try moving other tasks.
const BISECTIONS: usize = 2;
/// How far a charge with no trip after it may be put off to make room for another.
const LAST_CHARGE_SLACK: Seconds = Seconds(15 * 60);

/// A station at which a charge could fit between two stops.
#[derive(Clone, Copy)]
struct Stop {
    station: u32,
    job: Job,
    shortest: Seconds,
    /// The charge left at the next pick-up, not counting what the stop gains.
    left: Metres,
}

impl Draft<'_> {
    /// Gives the taxi a punctual route, dropping its planned charges and adding one in each gap
    /// for as long as the rest of the route needs it. On failure the draft is spoilt, and the
    /// error is the position of the first trip that the charge does not cover.
    pub fn fit(&mut self, taxi: u32, route: Route) -> Result<(), usize> {
        self.fit_with(taxi, route, false)
    }

    /// As [`Draft::fit`], but the route must begin with a charge.
    pub fn fit_charging_first(&mut self, taxi: u32, route: Route) -> Result<(), usize> {
        self.fit_with(taxi, route, true)
    }

    fn fit_with(&mut self, taxi: u32, mut route: Route, charge_first: bool) -> Result<(), usize> {
        let area = self.area;
        self.release_charges(taxi);
        let mut state = route.start_at(self.now);
        let mut must_charge = charge_first || is_unfit(area, state);
        for position in 0..route.trips.len() {
            let wanted = must_charge || !lasts(area, state, &route.trips[position..]);
            let trip = &mut route.trips[position];
            trip.charge_at = if wanted {
                self.charge_before(taxi, &mut state, trip, must_charge)
            } else {
                None
            };
            state = trip.made_from(area, state);
            if (must_charge && trip.charge_at.is_none())
                || state.charge < area.reserves.for_hire(state.place)
            {
                return Err(position);
            }
            must_charge = false;
        }
        let is_low =
            state.charge < area.reserves.low(state.place) && !area.places.is_station(state.place);
        route.last_charge_at = if must_charge || is_low {
            self.charge_last(taxi, state)
        } else {
            None
        };
        self.set_route(taxi, route);
        Ok(())
    }

    /// Reserves the charge that leaves the most in the battery at the trip's pick-up, and moves
    /// `state` on to its end.
    fn charge_before(
        &mut self,
        taxi: u32,
        state: &mut State,
        trip: &Trip,
        even_at_a_loss: bool,
    ) -> Option<u32> {
        let area = self.area;
        let mut stops = self.stops_between(*state, trip);
        let promise = |stop: &Stop| stop.left + area.curve.gain(stop.job.length);
        stops.sort_by_key(|stop| Reverse(promise(stop)));

        let direct = state.charge - area.places.to_zone(state.place, trip.request.origin).length;
        let mut to_beat = if even_at_a_loss {
            Metres(-1)
        } else {
            direct.max(Metres(-1))
        };
        let mut best: Option<(Stop, Room)> = None;
        for (by_bisection, tried) in [(false, stops.len()), (true, BISECTIONS)] {
            for stop in stops.iter().take(tried) {
                if promise(stop) <= to_beat {
                    break;
                }
                let schedule = self.schedule(stop.station);
                let shortest = stop
                    .shortest
                    .max(area.curve.time_to_reach(to_beat, stop.left) + Seconds(1));
                let room = if by_bisection {
                    schedule.make_room(stop.job, shortest, Seconds::MINUTE, self.now)
                } else {
                    schedule.longest_gap(stop.job, shortest)
                };
                if let Some(room) =
                    room.filter(|room| stop.left + area.curve.gain(room.length) > to_beat)
                {
                    to_beat = stop.left + area.curve.gain(room.length);
                    best = Some((*stop, room));
                }
            }
        }
        let (stop, room) = best?;
        *state = self.reserve(
            *state,
            stop.station,
            &room,
            stop.job.due,
            Owner {
                taxi,
                before: Some(trip.request.id),
            },
        );
        Some(stop.station)
    }

    /// The stations that the taxi can reach with time for a charge worth making.
    fn stops_between(&self, state: State, trip: &Trip) -> Vec<Stop> {
        let (area, setup) = (self.area, &self.area.setup);
        let least = setup
            .min_charge
            .min(Seconds(area.curve.time_to_fill(Metres::ZERO).0 / 2));
        let onward = area.places.approaches(trip.request.origin);
        let in_time = |&&station: &&u32| {
            state.time + area.places.to_station(state.place, station).time + least <= trip.pickup
        };
        let stop = |&station: &u32| {
            let place = area.places.station_place(station);
            let (arrived, onward) = (
                state.after(area.places.to_station(state.place, station), place),
                onward.from(place),
            );
            let due = trip.pickup - onward.time;
            let to_fill = area.curve.time_to_fill(arrived.charge);
            // The taxi is free once it has charged, so the charge must make it fit for hire.
            let to_fit = (area
                .curve
                .time_to_reach(area.reserves.for_hire(place), arrived.charge)
                + Seconds(1))
            .min(to_fill);
            let job = Job {
                release: arrived.time,
                due,
                length: to_fill.min(due - arrived.time),
            };
            let shortest = least.max(to_fit);
            (arrived.charge >= Metres::ZERO && job.length >= shortest).then_some(Stop {
                station,
                job,
                shortest,
                left: arrived.charge - onward.length,
            })
        };
        area.places
            .nearest_stations(state.place)
            .iter()
            .take_while(in_time)
            .filter_map(stop)
            .collect()
    }

    /// Reserves a charge with no trip after it, wherever a good one can start soonest.
    fn charge_last(&mut self, taxi: u32, state: State) -> Option<u32> {
        let (area, setup) = (self.area, &self.area.setup);
        let mut best: Option<(u32, Room)> = None;
        for &station in area.places.nearest_stations(state.place) {
            let place = area.places.station_place(station);
            let arrived = state.after(area.places.to_station(state.place, station), place);
            if best
                .as_ref()
                .is_some_and(|(_, room)| arrived.time >= room.start)
            {
                break;
            }
            if arrived.charge < Metres::ZERO {
                continue;
            }
            let to_fill = area.curve.time_to_fill(arrived.charge);
            let halfway = Metres(
                area.reserves
                    .low(place)
                    .max(arrived.charge)
                    .0
                    .midpoint(setup.vehicle.range.0),
            );
            let shortest =
                (area.curve.time_to_reach(halfway, arrived.charge) + Seconds(1)).min(to_fill);
            let room = self
                .schedule(station)
                .earliest_gap(arrived.time, shortest, to_fill);
            if to_fill > Seconds::ZERO
                && best
                    .as_ref()
                    .is_none_or(|(_, best)| room.start < best.start)
            {
                best = Some((station, room));
            }
        }
        let (station, room) = best?;
        self.reserve(
            state,
            station,
            &room,
            room.start + room.length + LAST_CHARGE_SLACK,
            Owner { taxi, before: None },
        );
        Some(station)
    }

    /// Adds the task to the station's schedule, and returns the taxi's state after it.
    fn reserve(
        &mut self,
        state: State,
        station: u32,
        room: &Room,
        due: Seconds,
        owner: Owner,
    ) -> State {
        let area = self.area;
        let drive = area.places.to_station(state.place, station);
        let arrived = state.after(drive, area.places.station_place(station));
        let (schedule, shifted) = self.edit_schedule(station);
        schedule.add(room, (arrived.time, due), owner, drive.time, |taxi| {
            shifted.push(taxi)
        });
        State {
            time: room.start + room.length,
            charge: arrived.charge + area.curve.gain(room.length),
            ..arrived
        }
    }
}
