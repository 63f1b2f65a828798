//! Spreading the free taxis over the districts, for a fleet with many to spare.
//!
//! Waiting in a district costs the time between its requests times the square of its free taxis.
//! Spare taxis then spread by the square root of demand, as safety stock does, and quiet districts stay covered.

use super::{Move, toward};
use crate::sim::fleet::Fleet;
use crate::study::Seconds;

/// A taxi moves only if that cuts its cost by this factor. Without a margin, taxis would chase
/// every passing imbalance.
const LEAST_GAIN_FACTOR: f64 = 2.0;
/// Driving uses charge as well as time, so a second of it costs this many seconds of standing.
const DRIVING_WEIGHT: f64 = 4.0;

#[derive(Default)]
pub(super) struct Spread {
    /// The end of the hour for which the other fields hold.
    until: Seconds,
    /// For each district, the seconds between its requests.
    headways: Vec<f64>,
    /// The districts worth driving to, busiest first, with their centres and headways.
    targets: Vec<(u32, u32, f64)>,
    /// A lower bound on the cost of joining any district, which spares most taxis the search.
    cheapest: f64,
}

impl Spread {
    /// Weighs the cost of standing here against that of each busy district, the drive included.
    #[inline]
    pub fn next_move(&mut self, fleet: &Fleet, taxi: u32, can_be_hailed: bool) -> Move {
        let (area, state) = (fleet.area, fleet.state(taxi));
        let own = fleet.district_of(state.place);
        let to_beat = if can_be_hailed {
            self.cost(fleet, own, 0) / LEAST_GAIN_FACTOR
        } else {
            f64::INFINITY
        };
        let least_drive = area
            .city
            .districts
            .to_another
            .get(state.place.0 as usize)
            .map_or(0, |drive| drive.0);
        if can_be_hailed && to_beat <= f64::from(least_drive) * DRIVING_WEIGHT + self.cheapest {
            return Move::Stay;
        }
        self.best_move(fleet, taxi, to_beat)
    }

    fn best_move(&mut self, fleet: &Fleet, taxi: u32, to_beat: f64) -> Move {
        let (area, state) = (fleet.area, fleet.state(taxi));
        let (own, departures) = (
            fleet.district_of(state.place),
            area.places.departures(state.place),
        );
        let (mut best, mut cheapest) = ((to_beat, Move::Stay), f64::INFINITY);
        let least = |a: f64, b: f64| if a < b { a } else { b };
        for &(district, zone, headway) in &self.targets {
            // The districts only get quieter from here on.
            if headway >= best.0 {
                cheapest = least(cheapest, headway);
                break;
            }
            let sharing = fleet.free_in(district);
            cheapest = least(cheapest, f64::from(sharing + 1).powi(2) * headway);
            let drive = departures[zone as usize];
            let standing = f64::from(sharing + u32::from(district != own)).powi(2) * headway;
            let total = f64::from(drive.time.0) * DRIVING_WEIGHT + standing;
            if total >= best.0 || drive.time >= Seconds::ENDLESS {
                continue;
            }
            if let Some(next) = toward(fleet, taxi, zone, drive) {
                best = (total, next);
            }
        }
        self.cheapest = cheapest;
        best.1
    }

    /// Keeps `cheapest` a lower bound as the hour changes and as taxis leave.
    pub fn catch_up(&mut self, fleet: &mut Fleet) {
        if fleet.now >= self.until {
            let (setup, districts) = (&fleet.area.setup, &fleet.area.city.districts);
            let (hour, per_request) = (districts.hour(setup, fleet.now), 1.0 / setup.daily_trips);
            let headways: Vec<f64> = districts.headways[hour]
                .iter()
                .map(|headway| headway * per_request)
                .collect();
            let target = |&district: &u32| {
                (
                    district,
                    districts.centres[district as usize],
                    headways[district as usize],
                )
            };
            *self = Self {
                until: setup.end_of_hour(fleet.now),
                targets: districts.targets[hour].iter().map(target).collect(),
                headways,
                cheapest: 0.0,
            };
        }
        while let Some(district) = fleet.take_vacated() {
            self.cheapest = self.cheapest.min(self.cost(fleet, district, 1));
        }
    }

    /// What it costs to stand in a district, once `joining` more taxis are there.
    fn cost(&self, fleet: &Fleet, district: u32, joining: u32) -> f64 {
        f64::from(fleet.free_in(district) + joining).powi(2) * self.headways[district as usize]
    }
}
