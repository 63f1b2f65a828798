//! The free taxis: where they stand, and which one a request finds.

use std::collections::VecDeque;

use super::Fleet;
use crate::sim::area::ServiceArea;
use crate::sim::demand::Request;
use crate::sim::geography::Place;
use crate::sim::needs::CarNeeds;
use crate::sim::state::State;
use crate::study::{Metres, Seconds};

/// The taxis that are idle or driving toward demand. They are kept by place, so that a request
/// costs no more in a large fleet than in a small one.
pub(super) struct FreeTaxis {
    /// For each place, its taxis in order of arrival.
    at: Vec<VecDeque<FreeTaxi>>,
    /// The places that have any, in no order.
    occupied: Vec<Place>,
    /// Each place's position in `occupied`, while it is there.
    positions: Vec<u32>,
    /// Where and since when each taxi stands.
    of_taxi: Vec<Option<(Place, Seconds)>>,
    /// Each place's district.
    districts: Vec<u32>,
    in_district: Vec<u32>,
    /// The districts that taxis have left and that [`Fleet::take_vacated`] has not yet given.
    vacated: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct FreeTaxi {
    since: Seconds,
    taxi: u32,
    /// As it was at that time.
    charge: Metres,
    car: u16,
    shift_end: Seconds,
}

impl FreeTaxis {
    pub fn new(area: &ServiceArea) -> Self {
        let district = |place| area.city.districts.of_zone[area.places.zone_of(place) as usize];
        let districts: Vec<u32> = area.places.all().map(district).collect();
        Self {
            at: vec![VecDeque::new(); districts.len()],
            occupied: Vec::new(),
            positions: vec![0; districts.len()],
            of_taxi: vec![None; area.setup.taxis as usize],
            districts,
            in_district: vec![0; area.city.districts.centres.len()],
            vacated: Vec::new(),
        }
    }

    fn join(
        &mut self,
        taxi: u32,
        State {
            place,
            time,
            charge,
            car,
        }: State,
        shift_end: Seconds,
    ) {
        let (index, new) = (
            place.0 as usize,
            FreeTaxi {
                since: time,
                taxi,
                charge,
                car,
                shift_end,
            },
        );
        let line = &mut self.at[index];
        if line.is_empty() {
            self.positions[index] = self.occupied.len() as u32;
            self.occupied.push(place);
        }
        let later = line.iter().rev().take_while(|other| **other > new).count();
        line.insert(line.len() - later, new);
        self.of_taxi[taxi as usize] = Some((place, time));
        self.in_district[self.districts[index] as usize] += 1;
    }

    pub fn has(&self, taxi: u32) -> bool {
        self.of_taxi[taxi as usize].is_some()
    }

    pub fn leave(&mut self, taxi: u32) {
        let Some((place, since)) = self.of_taxi[taxi as usize].take() else {
            return;
        };
        let index = place.0 as usize;
        let line = &mut self.at[index];
        if line[0].taxi == taxi {
            line.pop_front();
        } else {
            line.remove(line.partition_point(|other| (other.since, other.taxi) < (since, taxi)));
        }
        if line.is_empty() {
            let position = self.positions[index];
            self.occupied.swap_remove(position as usize);
            if let Some(moved) = self.occupied.get(position as usize) {
                self.positions[moved.0 as usize] = position;
            }
        }
        self.in_district[self.districts[index] as usize] -= 1;
        self.vacated.push(self.districts[index]);
    }
}

impl Fleet<'_, '_> {
    /// Makes the taxi free, until it next drives.
    #[inline]
    pub fn mark_free(&mut self, taxi: u32) {
        if self.free.of_taxi[taxi as usize].is_none() {
            self.free
                .join(taxi, self.taxis[taxi as usize].state, self.shift_end(taxi));
        }
    }

    /// Keeps the taxi back, so that it cannot be hailed.
    pub fn mark_reserved(&mut self, taxi: u32) {
        self.free.leave(taxi);
    }

    /// The nearest taxi for hire within a hail's reach.
    pub fn hailed_taxi(&self, hail: &Request) -> Option<u32> {
        let latest = self.now + self.area.setup.hail_reach;
        self.best_taxi(hail, latest, CarNeeds::for_hire)
    }

    /// Of the free taxis that have the `least` charge for their place, and can arrive by `latest` and on shift,
    /// finish the trip and still reach a station: the one that keeps the customer waiting least,
    /// then the nearest, then the one that has stood longest.
    pub fn best_taxi(
        &self,
        request: &Request,
        latest: Seconds,
        least: impl Fn(&CarNeeds, Place) -> Metres,
    ) -> Option<u32> {
        let approaches = self.area.places.approaches(request.origin);
        let traffic = &self.area.traffic;
        let mut best = (latest, Seconds::ENDLESS, Seconds::ENDLESS, u32::MAX);
        // No taxi from farther away than this can do better than the best so far.
        let mut farthest = traffic.reach(self.now, latest);
        // The customer's own zone goes first, because it rules most others out.
        for &place in [Place(request.origin)].iter().chain(&self.free.occupied) {
            let approach = approaches.from(place);
            if approach.time > farthest {
                continue;
            }
            let offer = |standing: &FreeTaxi| {
                let car = &self.area.cars[standing.car as usize];
                let waited = f64::from((self.now - standing.since).0.max(0));
                let charge = standing.charge - Metres((car.waiting_rate * waited) as i32);
                (charge >= least(car, place).max(approach.length + car.for_trip(request)))
                    .then_some(())?;
                let pickup = traffic
                    .arrive(standing.since.max(self.now), approach.time)
                    .max(request.wanted);
                (pickup < standing.shift_end).then_some((
                    pickup,
                    approach.time,
                    standing.since,
                    standing.taxi,
                ))
            };
            // Taxis are in order of arrival, and one that arrives after the best pick-up cannot beat it.
            let line = self.free.at[place.0 as usize].iter();
            if let Some(first) = line.take_while(|own| own.since <= best.0).find_map(offer)
                && first < best
            {
                best = first;
                let is_punctual = best.0 == request.wanted;
                farthest = if is_punctual {
                    best.1.min(farthest)
                } else {
                    traffic.reach(self.now, best.0)
                };
            }
        }
        Some(best.3).filter(|&taxi| taxi != u32::MAX)
    }

    /// Whether a charge would achieve anything.
    pub fn could_charge(&self, taxi: u32) -> bool {
        let taxi = &self.taxis[taxi as usize];
        !taxi.just_filled && self.area.car(taxi.state).has_room(taxi.state.charge)
    }

    pub fn district_of(&self, place: Place) -> u32 {
        self.free.districts[place.0 as usize]
    }

    /// The free taxis in a district, those on their way to it included.
    pub fn free_in(&self, district: u32) -> u32 {
        self.free.in_district[district as usize]
    }

    /// Takes one of the districts that a free taxi has left since they were last all taken.
    pub fn take_vacated(&mut self) -> Option<u32> {
        self.free.vacated.pop()
    }
}
