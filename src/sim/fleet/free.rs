//! The free taxis: which one a request finds.

use super::{Fleet, State};
use crate::sim::ServiceArea;
use crate::sim::demand::Request;
use crate::study::Seconds;

/// The taxis that are idle or driving toward demand.
pub(super) struct FreeTaxis {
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

impl FreeTaxis {
    pub fn new(area: &ServiceArea) -> Self {
        Self {
            standing: Vec::new(),
            positions: vec![None; area.setup.taxis as usize],
            in_district: vec![0; area.city.districts.centres.len()],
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

impl Fleet<'_, '_> {
    /// Makes the taxi free, until it next drives.
    pub fn stand(&mut self, taxi: u32) {
        let (free, state) = (&mut self.free, self.taxis[taxi as usize].state);
        if free.positions[taxi as usize].is_none() {
            let district =
                self.area.city.districts.of_zone[self.area.places.zone_of(state.place) as usize];
            free.positions[taxi as usize] = Some(free.standing.len() as u32);
            free.in_district[district as usize] += 1;
            free.standing.push(Standing {
                taxi,
                state,
                district,
            });
        }
    }

    /// Keeps the taxi back, so that it cannot be hailed.
    pub fn hold(&mut self, taxi: u32) {
        self.free.leave(taxi);
    }

    /// The nearest taxi for hire within a hail's reach.
    pub fn hailed_taxi(&self, hail: &Request) -> Option<u32> {
        self.best_taxi(hail, self.now + self.area.setup.hail_reach, |state| {
            state.charge >= self.area.reserves.for_hire(state.place)
        })
    }

    /// Of the free and willing taxis that can arrive by `latest`, finish the trip and still
    /// reach a station: the one that keeps the customer waiting least, then the nearest, then the
    /// one that has stood longest.
    pub fn best_taxi(
        &self,
        request: &Request,
        latest: Seconds,
        willing: impl Fn(&State) -> bool,
    ) -> Option<u32> {
        let approaches = self.area.places.approaches(request.origin);
        let need = self.area.need(request);
        let mut best = (latest, Seconds::ENDLESS, Seconds::ENDLESS, u32::MAX);
        for Standing { taxi, state, .. } in &self.free.standing {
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
            && self.area.curve.time_to_fill(self.state(taxi).charge) > Seconds::ZERO
    }

    /// The free taxis in a district, those on their way to it included.
    pub fn free_in(&self, district: u32) -> u32 {
        self.free.in_district[district as usize]
    }
}
