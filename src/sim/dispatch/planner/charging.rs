//! Greedy charging: fitting a route with the charges that it needs.

use std::cmp::Reverse;

use super::draft::Draft;
use super::route::{Route, Trip, charge_suffices, is_below_reserve};
use super::terminals::{Job, Owner, Slot};
use crate::sim::state::State;
use crate::sim::vehicle::Curve;
use crate::study::{Metres, Seconds};

/// At how many stations one charge may try moving other tasks.
const BISECTIONS: usize = 2;
/// How many of the nearest stations a charge between two stops may use.
const STATIONS: usize = 32;
/// How far a charge with no trip after it may be put off to make room for another.
const LAST_CHARGE_SLACK: Seconds = Seconds(15 * 60);

/// A station at which a charge could fit between two stops.
#[derive(Clone, Copy)]
struct Stop<'a> {
    station: u32,
    curve: &'a Curve,
    /// The charge on arrival.
    charge: Metres,
    job: Job,
    shortest: Seconds,
    /// The charge left at the next pick-up, not counting what the stop gains.
    left: Metres,
}

impl Stop<'_> {
    /// The charge left at the next pick-up after a session of this length.
    fn leaves(&self, length: Seconds) -> Metres {
        self.left + self.curve.gain(self.charge, length)
    }
}

impl<'a> Draft<'a> {
    /// Gives the taxi a punctual route, dropping its planned charges and adding one in each gap
    /// for as long as the rest of the route needs it. On failure the draft must be dropped, and the
    /// error is the position of the first trip that the charge or the shift does not cover.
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
        let mut must_charge = charge_first || is_below_reserve(area, state);
        for position in 0..route.trips.len() {
            if route.trips[position].pickup >= route.shift_end {
                return Err(position);
            }
            let wanted = must_charge || !charge_suffices(area, state, &route.trips[position..]);
            let trip = &mut route.trips[position];
            trip.charge_at = if wanted {
                self.charge_before(taxi, &mut state, trip, must_charge)
            } else {
                None
            };
            state = trip.made_from(area, state);
            if (must_charge && trip.charge_at.is_none()) || !area.is_for_hire(state) {
                return Err(position);
            }
            must_charge = false;
        }
        let is_low = area.is_low(state) && !area.places.is_station(state.place);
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
        let mut stops: Vec<(Metres, Stop)> = self
            .stops_between(*state, trip)
            .map(|stop| (stop.leaves(stop.job.length), stop))
            .collect();
        stops.sort_by_key(|(upper_bound, _)| Reverse(*upper_bound));
        let direct = state.charge - area.places.to_zone(state.place, trip.request.origin).length;
        let mut to_beat = if even_at_a_loss {
            Metres(-1)
        } else {
            direct.max(Metres(-1))
        };
        let mut best: Option<(Stop, Slot)> = None;
        for (by_bisection, tried) in [(false, stops.len()), (true, BISECTIONS)] {
            for (upper_bound, stop) in stops.iter().take(tried) {
                if *upper_bound <= to_beat {
                    break;
                }
                let schedule = self.schedule(stop.station);
                let shortest = stop.shortest.max(
                    stop.curve
                        .time_to_pass(stop.charge + to_beat - stop.left, stop.charge),
                );
                let slot = if by_bisection {
                    schedule.make_slot(stop.job, shortest, Seconds::MINUTE, |lead| {
                        area.traffic.arrive(self.now, lead)
                    })
                } else {
                    schedule.longest_gap(stop.job, shortest)
                };
                if let Some(slot) = slot.filter(|slot| stop.leaves(slot.length) > to_beat) {
                    to_beat = stop.leaves(slot.length);
                    best = Some((*stop, slot));
                }
            }
        }
        let (stop, slot) = best?;
        *state = self.reserve(
            *state,
            stop.station,
            &slot,
            stop.job.due,
            Owner {
                taxi,
                before: Some(trip.request.id),
            },
        );
        Some(stop.station)
    }

    /// The stations that the taxi can reach with time for a charge worth making.
    fn stops_between(&self, state: State, trip: &Trip) -> impl Iterator<Item = Stop<'a>> + use<'a> {
        let (area, car, pickup) = (self.area, self.area.car(state), trip.pickup);
        let quickest = &car.curves()[0];
        let least = quickest.plug
            + area.setup.min_charge.min(Seconds(
                (quickest.time_to_fill(Metres::ZERO) - quickest.plug).0 / 2,
            ));
        let onward = area.places.approaches(trip.request.origin);
        let stop = move |(station, arrived): (u32, State)| {
            let curve = car
                .curve(station)
                .filter(|_| arrived.charge >= Metres::ZERO)?;
            let onward = onward.from(arrived.place);
            let due = area.traffic.leave_by(pickup, onward.time);
            let to_fill = curve.time_to_fill(arrived.charge);
            // The taxi is free once it has charged, so the charge must lift it above its reserve.
            let to_fit = curve
                .time_to_pass(car.for_hire(arrived.place), arrived.charge)
                .min(to_fill);
            let job = Job {
                release: arrived.time,
                due,
                length: to_fill.min(due - arrived.time),
            };
            let shortest = least.max(to_fit);
            (job.length >= shortest).then_some(Stop {
                station,
                curve,
                charge: arrived.charge,
                job,
                shortest,
                left: arrived.charge - onward.length,
            })
        };
        let nearest = area
            .places
            .nearest_stations(state.place)
            .iter()
            .take(STATIONS);
        nearest
            .map(move |&station| (station, area.at_station(state, station)))
            .take_while(move |(_, arrived)| arrived.time + least <= pickup)
            .filter_map(stop)
    }

    /// Reserves a charge with no trip after it, wherever a good one can start soonest. Slow
    /// terminals count as that much later.
    fn charge_last(&mut self, taxi: u32, state: State) -> Option<u32> {
        let (area, car) = (self.area, self.area.car(state));
        let mut best: Option<(Seconds, u32, Slot)> = None;
        for &station in area.places.nearest_stations(state.place) {
            let arrived = area.at_station(state, station);
            if best
                .as_ref()
                .is_some_and(|(least, ..)| arrived.time >= *least)
            {
                break;
            }
            let Some(curve) = car
                .curve(station)
                .filter(|_| arrived.charge >= Metres::ZERO)
            else {
                continue;
            };
            let to_fill = curve.time_to_fill(arrived.charge);
            let halfway = Metres(
                car.low(arrived.place)
                    .max(arrived.charge)
                    .0
                    .midpoint(car.stop.0),
            );
            let shortest = curve.time_to_pass(halfway, arrived.charge).min(to_fill);
            let slot = self
                .schedule(station)
                .earliest_gap(arrived.time, shortest, to_fill);
            let total = slot.start + car.extra_charging_time(curve, state.charge);
            if to_fill > Seconds::ZERO && best.as_ref().is_none_or(|(least, ..)| total < *least) {
                best = Some((total, station, slot));
            }
        }
        let (_, station, slot) = best?;
        self.reserve(
            state,
            station,
            &slot,
            slot.start + slot.length + LAST_CHARGE_SLACK,
            Owner { taxi, before: None },
        );
        Some(station)
    }

    /// Adds the task to the station's schedule, and returns the taxi's state after it.
    fn reserve(
        &mut self,
        state: State,
        station: u32,
        slot: &Slot,
        due: Seconds,
        owner: Owner,
    ) -> State {
        let area = self.area;
        let drive = area.places.to_station(state.place, station);
        let arrived = area.at_station(state, station);
        let curve = area
            .car(state)
            .curve(station)
            .expect("the car can use the station");
        let (schedule, shifted) = self.edit_schedule(station);
        schedule.add(slot, (arrived.time, due), owner, drive.time, |taxi| {
            shifted.push(taxi)
        });
        State {
            time: slot.start + slot.length,
            charge: arrived.charge + curve.gain(arrived.charge, slot.length),
            ..arrived
        }
    }
}
