//! The free taxis: which one a request finds, and where each should wait.

use super::{Floor, State};
use crate::sim::Network;
use crate::sim::network::Place;
use crate::sim::requests::Request;
use crate::study::Seconds;

/// A taxi moves only if that cuts its cost by this factor. Without a margin, taxis would chase
/// every passing imbalance.
const WORTH_MOVING: f64 = 2.0;
/// Driving uses charge as well as time, so a second of it costs this many seconds of standing.
const DRIVING_WEIGHT: f64 = 4.0;

/// The taxis that are idle or driving toward demand.
pub(super) struct Rank {
    standing: Vec<Standing>,
    /// Each taxi's position in `standing`.
    positions: Vec<Option<u32>>,
    in_district: Vec<u32>,
}

struct Standing {
    taxi: u32,
    state: State,
    district: u32,
}

/// What a free taxi with nothing to do should do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::sim) enum Move {
    Stay,
    Charge,
    Drive { zone: u32 },
}

impl Rank {
    pub fn new(network: &Network) -> Self {
        Self {
            standing: Vec::new(),
            positions: vec![None; network.setup.taxis as usize],
            in_district: vec![0; network.city.districts.centres.len()],
        }
    }

    pub fn leave(&mut self, taxi: u32) {
        let Some(position) = self.positions[taxi as usize].take() else {
            return;
        };
        self.in_district[self.standing.swap_remove(position as usize).district as usize] -= 1;
        if let Some(moved) = self.standing.get(position as usize) {
            self.positions[moved.taxi as usize] = Some(position);
        }
    }
}

impl Floor<'_, '_> {
    /// Puts the taxi on the rank, where it stays until it next drives.
    pub fn stand(&mut self, taxi: u32) {
        let (rank, state) = (&mut self.rank, self.taxis[taxi as usize].state);
        if rank.positions[taxi as usize].is_none() {
            let district =
                self.network.city.districts.of_zone[self.network.zone_of(state.place) as usize];
            rank.positions[taxi as usize] = Some(rank.standing.len() as u32);
            rank.in_district[district as usize] += 1;
            rank.standing.push(Standing {
                taxi,
                state,
                district,
            });
        }
    }

    /// Takes the taxi off the rank, so that it cannot be hailed.
    pub fn hold(&mut self, taxi: u32) {
        self.rank.leave(taxi);
    }

    /// The nearest taxi for hire within a hail's reach.
    pub fn hailed_taxi(&self, hail: &Request) -> Option<u32> {
        self.best_taxi(hail, self.now + self.network.setup.hail_reach, |state| {
            state.charge >= self.network.reserve(state.place)
        })
    }

    /// Of the willing taxis on the rank that can arrive by `latest`, finish the trip and still
    /// reach a station: the one that keeps the customer waiting least, then the nearest, then the
    /// one that has stood longest.
    pub fn best_taxi(
        &self,
        request: &Request,
        latest: Seconds,
        willing: impl Fn(&State) -> bool,
    ) -> Option<u32> {
        let approaches = self.network.approaches(request.origin);
        let need = self.network.need(request);
        let mut best = (latest, Seconds::ENDLESS, Seconds::ENDLESS, u32::MAX);
        for Standing { taxi, state, .. } in &self.rank.standing {
            let approach = approaches.from(state.place);
            let pickup = (state.time.max(self.now) + approach.time).max(request.wanted);
            if pickup <= best.0 && state.charge >= approach.length + need && willing(state) {
                best = best.min((pickup, approach.time, state.time, *taxi));
            }
        }
        Some(best.3).filter(|&taxi| taxi != u32::MAX)
    }

    /// Whether a charge would achieve anything.
    pub fn could_charge(&self, taxi: u32) -> bool {
        !self.taxis[taxi as usize].just_filled
            && self.network.setup.time_to_fill(self.state(taxi).charge) > Seconds::ZERO
    }

    /// The next move of a taxi that is on the rank. It charges if it is low. Otherwise it weighs
    /// the cost of standing here against that of each busy district, the drive included.
    ///
    /// That cost is the time to a fare times the taxis that share the district. Spare taxis then
    /// spread by the square root of demand, as safety stock does, and quiet districts stay covered.
    pub fn next_move(&self, taxi: u32) -> Move {
        let (network, state) = (self.network, self.state(taxi));
        let (setup, districts) = (&network.setup, &network.city.districts);
        let could_charge = self.could_charge(taxi);
        if could_charge && state.charge < network.low(state.place) {
            return Move::Charge;
        }
        if setup.reposition_every.is_none() {
            return Move::Stay;
        }
        let (hour, home) = (setup.hour_of_day(self.now), network.zone_of(state.place));
        let per_request = 1.0 / setup.daily_trips;
        let own = districts.of_zone[home as usize];
        let departures = network.departures(state.place);
        let alone = |district: u32| districts.gaps[hour][district as usize] * per_request;
        let standing_cost = |district: u32| {
            let sharing = self.rank.in_district[district as usize] + u32::from(district != own);
            f64::from(sharing).powi(2) * alone(district)
        };
        let finds_fares = departures[home as usize].time <= setup.hail_reach
            && state.charge >= network.reserve(state.place);
        let mut best = (
            if finds_fares {
                standing_cost(own) / WORTH_MOVING
            } else {
                f64::INFINITY
            },
            Move::Stay,
        );
        for &district in &districts.targets[hour] {
            if alone(district) >= best.0 {
                break;
            }
            let zone = districts.centres[district as usize];
            let drive = departures[zone as usize];
            let driving_cost = f64::from(drive.time.0) * DRIVING_WEIGHT;
            if driving_cost >= best.0 || drive.time >= Seconds::ENDLESS {
                continue;
            }
            let total = driving_cost + standing_cost(district);
            let arrives_fit = state.charge - drive.length >= network.low(Place(zone));
            if total < best.0 && (arrives_fit || could_charge) {
                best = (
                    total,
                    if arrives_fit {
                        Move::Drive { zone }
                    } else {
                        Move::Charge
                    },
                );
            }
        }
        best.1
    }

    /// Has a taxi that stays or repositions think again after a while.
    pub fn rest(&mut self, taxi: u32) {
        let pause = self.network.setup.reposition_every.unwrap_or(Seconds::DAY);
        self.wake_taxi_at(taxi, self.state(taxi).time + pause);
    }
}
