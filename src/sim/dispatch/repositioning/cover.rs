//! Repositioning to where a taxi is likeliest to save a request, for a fleet with few taxis to spare.

use multiversion::multiversion;

use super::{Move, toward};
use crate::sim::area::ServiceArea;
use crate::sim::fleet::Fleet;
use crate::sim::outlook::Outlook;
use crate::study::Seconds;

/// A taxi moves only if that raises its chance of saving a request by this much. Where demand is
/// too thin for that, half of the best chance in the city is enough.
const LEAST_GAIN: f32 = 0.2;

fn outlook(area: &ServiceArea) -> &Outlook {
    let build = || Outlook::new(&area.city.districts, &area.places, area.setup.daily_trips);
    area.outlook.get_or_init(build)
}

#[derive(Default)]
pub(super) struct Cover {
    /// The end of the hour for which the bounds hold.
    until: Seconds,
    /// For each target, an upper bound on the marginal value of one more taxi there.
    bounds: Vec<f32>,
}

impl Cover {
    /// Keeps the upper bounds valid as the hour changes and as taxis leave.
    pub fn catch_up(&mut self, fleet: &mut Fleet) {
        let (area, hour) = (
            fleet.area,
            fleet.area.city.districts.hour(&fleet.area.setup, fleet.now),
        );
        let outlook = outlook(area);
        if fleet.now >= self.until {
            *self = Self {
                until: area.setup.end_of_hour(fleet.now),
                bounds: vec![1.0; outlook.targets.len()],
            };
        }
        while let Some(district) = fleet.take_vacated() {
            if let Ok(target) = outlook.targets.binary_search(&district) {
                self.bounds[target] =
                    outlook.marginal_value(hour, district, fleet.free_in(district) + 1);
            }
        }
    }

    pub fn next_move(&mut self, fleet: &Fleet, taxi: u32, can_be_hailed: bool) -> Move {
        let (area, place) = (fleet.area, fleet.state(taxi).place);
        let (outlook, hour) = (
            outlook(area),
            area.city.districts.hour(&area.setup, fleet.now),
        );
        let (own, discounts) = (fleet.district_of(place), outlook.discounts(place));
        // A taxi where no request ever starts has nothing to lose by leaving.
        let has_requests = area.city.districts.headways[hour][own as usize].is_finite();
        let mut best = (0.0, Move::Stay);
        if can_be_hailed && has_requests {
            let least_gain = LEAST_GAIN.min(outlook.highest[hour] / 2.0);
            best.0 = outlook.marginal_value(hour, own, fleet.free_in(own)) + least_gain;
        }
        if highest(&self.bounds, discounts) <= best.0 {
            return Move::Stay;
        }
        for ((bound, discount), &district) in
            self.bounds.iter_mut().zip(discounts).zip(&outlook.targets)
        {
            if *bound * discount <= best.0 {
                continue;
            }
            *bound = outlook.marginal_value(hour, district, fleet.free_in(district) + 1);
            let zone = area.city.districts.centres[district as usize];
            if *bound * discount > best.0
                && let Some(next) = toward(fleet, taxi, zone, area.places.to_zone(place, zone))
            {
                best = (*bound * discount, next);
            }
        }
        best.1
    }
}

/// The highest of the products. Positive numbers sort as their bits do, and this way the loop vectorises.
#[multiversion(targets("x86_64+avx2"))]
fn highest(bounds: &[f32], discounts: &[f32]) -> f32 {
    let products = bounds
        .iter()
        .zip(discounts)
        .map(|(bound, discount)| bound * discount);
    f32::from_bits(products.fold(0, |most, own| most.max(own.to_bits())))
}
