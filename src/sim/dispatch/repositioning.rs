//! What a free taxi does while it has no job: stay, drive toward demand, or charge.

use crate::sim::fleet::Fleet;
use crate::sim::geography::Place;
use crate::study::Seconds;

/// A taxi moves only if that cuts its cost by this factor. Without a margin, taxis would chase
/// every passing imbalance.
const WORTH_MOVING: f64 = 2.0;
/// Driving uses charge as well as time, so a second of it costs this many seconds of standing.
const DRIVING_WEIGHT: f64 = 4.0;

/// What a free taxi with nothing to do should do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Move {
    Stay,
    Charge,
    Drive { zone: u32 },
}

/// Spreads the free taxis over the districts.
///
/// Standing in a district costs the time to a fare times the taxis that share it. Spare taxis then
/// spread by the square root of demand, as safety stock does, and quiet districts stay covered.
#[derive(Default)]
pub(super) struct Repositioning {
    /// The hour of the day, and when it ends.
    hour: (usize, Seconds),
    /// No district costs less than this to join. Most taxis need look no further.
    cheapest: f64,
    /// One request's share of a day's.
    per_request: f64,
}

impl Repositioning {
    /// The next move of a free taxi. It charges if it is low. Otherwise it weighs the cost of
    /// standing here against that of each busy district, the drive included.
    pub fn next_move(&mut self, fleet: &mut Fleet, taxi: u32) -> Move {
        self.catch_up(fleet);
        let (area, state) = (fleet.area, fleet.state(taxi));
        if state.charge < area.reserves.low(state.place) && fleet.could_charge(taxi) {
            return Move::Charge;
        }
        if area.setup.reposition_every.is_none() {
            return Move::Stay;
        }
        let (own, home) = (
            fleet.district_of(state.place),
            area.places.zone_of(state.place),
        );
        let finds_fares = (state.place == Place(home)
            || area.places.to_zone(state.place, home).time <= area.setup.hail_reach)
            && state.charge >= area.reserves.for_hire(state.place);
        let to_beat = if finds_fares {
            self.cost(fleet, own, 0) / WORTH_MOVING
        } else {
            f64::INFINITY
        };
        if to_beat <= self.cheapest && finds_fares {
            return Move::Stay;
        }
        self.best_move(fleet, taxi, to_beat)
    }

    fn best_move(&mut self, fleet: &Fleet, taxi: u32, to_beat: f64) -> Move {
        let (area, state) = (fleet.area, fleet.state(taxi));
        let (districts, own) = (&area.city.districts, fleet.district_of(state.place));
        let departures = area.places.departures(state.place);
        let mut best = (to_beat, Move::Stay);
        self.cheapest = f64::INFINITY;
        for &district in &districts.targets[self.hour.0] {
            // The districts only get quieter from here on.
            let alone = self.gap(fleet, district);
            if alone >= best.0 {
                self.cheapest = self.cheapest.min(alone);
                break;
            }
            let joining = self.cost(fleet, district, 1);
            self.cheapest = self.cheapest.min(joining);
            let zone = districts.centres[district as usize];
            let drive = departures[zone as usize];
            let standing = if district == own {
                self.cost(fleet, own, 0)
            } else {
                joining
            };
            let total = f64::from(drive.time.0) * DRIVING_WEIGHT + standing;
            if total >= best.0 || drive.time >= Seconds::ENDLESS {
                continue;
            }
            if state.charge - drive.length >= area.reserves.low(Place(zone)) {
                best = (total, Move::Drive { zone });
            } else if fleet.could_charge(taxi) {
                best = (total, Move::Charge);
            }
        }
        best.1
    }

    /// Keeps `cheapest` true as the hour turns and as taxis leave.
    fn catch_up(&mut self, fleet: &mut Fleet) {
        if fleet.now >= self.hour.1 {
            let setup = &fleet.area.setup;
            *self = Self {
                hour: (setup.hour_of_day(fleet.now), setup.end_of_hour(fleet.now)),
                cheapest: 0.0,
                per_request: 1.0 / setup.daily_trips,
            };
        }
        while let Some(district) = fleet.take_vacated() {
            self.cheapest = self.cheapest.min(self.cost(fleet, district, 1));
        }
    }

    /// The seconds between a district's requests.
    fn gap(&self, fleet: &Fleet, district: u32) -> f64 {
        fleet.area.city.districts.gaps[self.hour.0][district as usize] * self.per_request
    }

    /// What it costs to stand in a district, once `joining` more taxis are there.
    fn cost(&self, fleet: &Fleet, district: u32, joining: u32) -> f64 {
        f64::from(fleet.free_in(district) + joining).powi(2) * self.gap(fleet, district)
    }
}

/// Has a taxi that stays or repositions think again after a while.
pub(super) fn rest(fleet: &mut Fleet, taxi: u32) {
    let pause = fleet.area.setup.reposition_every.unwrap_or(Seconds::DAY);
    fleet.wake_taxi_after(taxi, pause);
}
