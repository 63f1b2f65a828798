//! The yearly cost as a weighted sum of the surrogate's features.

use rustc_hash::FxHashMap;

use super::problem::{Breach, Problem, Violations};
use super::surrogate::{FEATURES, Feature, Prediction};
use crate::evaluate::Evaluation;
use crate::evaluate::cost::DAYS_A_YEAR;
use crate::evaluate::metrics::{
    HOURS_WITH_CUSTOMER, KM, KM_WITH_CUSTOMER, SERVED, SERVED_SHARE, SHIFT_HOURS, ratio,
};
use crate::evaluate::statistics::dot;
use crate::study::ChargerGroup;

/// The terminals must be able to give this much more than the fleet needs, since that is noisy.
const SPARE_CAPACITY: f64 = 1.01;
/// A wait must shorten by this share to count as nearer its limit, or one that no terminal can
/// shorten would have them added without end.
const WAIT_STEP: f64 = 0.01;

/// Less is better: the limits come first, and then the yearly cost.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Rank {
    pub violations: Violations,
    pub cost: f64,
}

impl Rank {
    pub fn order(&self, other: &Self) -> std::cmp::Ordering {
        self.partial_cmp(other).expect("costs are numbers")
    }
}

pub(super) struct Objective {
    pub weights: [f64; FEATURES],
    /// What it adds if all the charging is on one kind of terminal, or at one site.
    pub kinds: Vec<f64>,
    pub sites: FxHashMap<usize, f64>,
    /// The fares that an hour off the road might lose.
    pub fares_at_stake: f64,
    /// The yearly cost of building and lost hours, by which errors and gains are judged.
    pub scale: f64,
    /// The surrogate's wait at which the simulator's is expected to reach the limit.
    pub wait_min: f64,
    pub needed_kwh: f64,
}

impl Objective {
    /// The weights that follow from the prices, for a fleet that works as it does in `like`.
    pub fn prior(like: &Evaluation) -> Self {
        let (prices, yearly) = (&like.prices, like.yearly());
        let fares_an_hour = prices.trip * ratio(like.mean(&SERVED), like.mean(&SHIFT_HOURS));
        // An hour off the road loses its fares only as far as taxis are scarce.
        let scarcity = (3.0 * (1.0 - like.mean(&SERVED_SHARE))).min(1.0);
        let off_road = prices.hour + scarcity * fares_an_hour;
        // An hour's drive uses energy, which has to be bought and charged like the rest.
        let km_with_customer = like.mean(&KM_WITH_CUSTOMER);
        let kmh = ratio(km_with_customer, like.mean(&HOURS_WITH_CUSTOMER));
        let charging =
            yearly.electricity + yearly.plugged_hours + yearly.lost_hours + yearly.off_shift_hours;
        let energy = kmh * ratio(charging, like.daily(&KM) * DAYS_A_YEAR);
        let mut weights = [1.0; FEATURES];
        weights[Feature::Drive as usize] = off_road + energy;
        weights[Feature::DriveOffShift as usize] = prices.off_shift_hour + energy;
        weights[Feature::Queue as usize] = off_road;
        weights[Feature::QueueOffShift as usize] = prices.off_shift_hour;
        weights[Feature::OwnTime as usize] = prices.off_shift_hour;
        weights[Feature::SiteOutages as usize] = off_road;
        weights[Feature::Plugged as usize] = off_road;
        weights[Feature::Return as usize] = energy / 2.0;
        let scale = (yearly.building + yearly.lost_hours).max(0.01 * yearly.total());
        Self {
            weights,
            kinds: vec![0.0; like.setup().chargers.len()],
            sites: FxHashMap::default(),
            fares_at_stake: fares_an_hour * (scarcity + 0.2).min(1.0),
            scale: scale.max(1.0),
            wait_min: f64::INFINITY,
            needed_kwh: 0.0,
        }
    }

    /// The yearly cost apart from building, and apart from what no layout changes.
    pub fn running_cost(&self, groups: &[ChargerGroup], prediction: &Prediction) -> f64 {
        let correction = |(group, share): (&ChargerGroup, &f64)| {
            share * (self.kinds[group.charger] + self.sites.get(&group.site).unwrap_or(&0.0))
        };
        let corrections = groups.iter().zip(&prediction.shares).map(correction);
        dot(&self.weights, &prediction.features) + corrections.sum::<f64>()
    }

    pub fn rank(&self, problem: &Problem, groups: &[ChargerGroup], seen: &Prediction) -> Rank {
        let wait_share = seen.wait_min / self.wait_min;
        let late = problem.max_wait_min.map_or(0.0, |_| wait_share);
        let short = SPARE_CAPACITY * self.needed_kwh - seen.capacity_kwh;
        let building = problem.prices.of_groups(groups) * problem.prices.annuity;
        let mut violations = problem.violations(groups);
        violations.set(Breach::MaxWaitMin, (late.ln() / WAIT_STEP).ceil());
        violations.set(Breach::Overloaded, short);
        let cost = building + self.running_cost(groups, seen);
        Rank { violations, cost }
    }
}
