//! Going where a taxi is likeliest to save a request, for a fleet with few taxis to spare.
//!
//! A district's free taxis fall with each pick-up and rise with each drop-off. One more is worth
//! the chance that they would otherwise run out soon.

use statrs::function::erf::erfc;

use super::{Move, toward};
use crate::sim::fleet::Fleet;
use crate::sim::geography::Districts;
use crate::study::Seconds;

/// The seconds for which a driver looks ahead.
const HORIZON: f64 = 2700.0;
/// A drive of this many seconds halves the worth of a place.
const HALVING_DRIVE: f32 = 1800.0;
/// A taxi moves only for this much more chance of saving a request.
const WORTH_MOVING: f32 = 0.2;
/// A smaller chance counts as none.
const NEGLIGIBLE: f32 = 0.01;

/// One district in one hour: the worth of its first free taxi, its second, and so on.
pub(in crate::sim) struct Outlook(Vec<f32>);

impl Outlook {
    /// For each hour of the day and each district.
    pub fn all(districts: &Districts, daily_trips: f64) -> Vec<Vec<Self>> {
        let hour = |(gaps, arrivals): (&Vec<f64>, &Vec<f64>)| {
            gaps.iter()
                .zip(arrivals)
                .map(|(gap, arrivals)| Self::new(daily_trips / gap, daily_trips * arrivals))
                .collect()
        };
        districts
            .gaps
            .iter()
            .zip(&districts.arrivals)
            .map(hour)
            .collect()
    }

    /// From pick-ups and drop-offs a second. The chance is that of a Brownian motion reaching a level.
    fn new(leaving: f64, arriving: f64) -> Self {
        let (mean, variance) = (
            (leaving - arriving) * HORIZON,
            (leaving + arriving) * HORIZON,
        );
        let beyond = |level: f64| erfc(level / (2.0 * variance).sqrt()) / 2.0;
        let chance = |taxis: f64| {
            beyond(taxis - mean)
                + (2.0 * mean * taxis / variance).min(700.0).exp() * beyond(taxis + mean)
        };
        Self(
            (1..=50_000)
                .map(|taxis| chance(taxis.into()) as f32)
                .take_while(|&chance| chance > NEGLIGIBLE)
                .collect(),
        )
    }

    /// Of the last of `taxis` free ones.
    fn worth(&self, taxis: u32) -> f32 {
        self.0
            .get(taxis.saturating_sub(1) as usize)
            .copied()
            .unwrap_or(0.0)
    }
}

pub(super) fn next_move(fleet: &Fleet, taxi: u32, finds_fares: bool) -> Move {
    let (area, state) = (fleet.area, fleet.state(taxi));
    let (districts, hour) = (&area.city.districts, area.setup.hour_of_day(fleet.now));
    let outlooks = &area
        .outlooks
        .get_or_init(|| Outlook::all(districts, area.setup.daily_trips))[hour];
    let (own, departures) = (
        fleet.district_of(state.place),
        area.places.departures(state.place),
    );
    let to_beat = if finds_fares {
        outlooks[own as usize].worth(fleet.free_in(own)) + WORTH_MOVING
    } else {
        f32::MIN
    };
    let mut best = (to_beat, Move::Stay);
    for &district in &districts.targets[hour] {
        let worth =
            outlooks[district as usize].worth(fleet.free_in(district) + u32::from(district != own));
        if worth.max(NEGLIGIBLE) <= best.0 {
            continue;
        }
        let zone = districts.centres[district as usize];
        let drive = departures[zone as usize];
        // Where no district needs a taxi, the nearest is best.
        let total = worth.max(NEGLIGIBLE) / (1.0 + drive.time.0 as f32 / HALVING_DRIVE);
        if total > best.0
            && drive.time < Seconds::ENDLESS
            && let Some(next) = toward(fleet, taxi, zone, drive)
        {
            best = (total, next);
        }
    }
    best.1
}
