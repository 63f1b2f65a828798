//! Going where a taxi is likeliest to save a request, for a fleet with few taxis to spare.
//!
//! A district's free taxis fall with each pick-up and rise with each drop-off. One more is worth
//! the chance that they would otherwise run out soon.

use statrs::function::erf::erfc;

use super::{Move, toward};
use crate::sim::ServiceArea;
use crate::sim::fleet::Fleet;
use crate::study::Seconds;

/// The seconds for which a driver looks ahead.
const HORIZON: f64 = 2700.0;
/// A drive of this many seconds halves the worth of a place.
const HALVING_DRIVE: f32 = 1800.0;
/// A taxi moves only for this much more chance of saving a request.
const WORTH_MOVING: f32 = 0.2;
/// No place is worth less, so that where no district needs a taxi the nearest is best.
const NEGLIGIBLE: f32 = 0.01;

/// What drivers know of a city. It is the same in every replication.
pub(in crate::sim) struct Outlook {
    /// For each hour of the day and each district, the worth of its first free taxi, its second, and so on.
    worths: Vec<Vec<Vec<f32>>>,
    /// The districts that are worth driving to at some hour, in order.
    targets: Vec<u32>,
    /// One row a place: what the drive leaves of each target's worth.
    pulls: Vec<f32>,
}

impl Outlook {
    fn new(area: &ServiceArea) -> Self {
        let (districts, daily_trips) = (&area.city.districts, area.setup.daily_trips);
        let hour = |(gaps, arrivals): (&Vec<f64>, &Vec<f64>)| {
            gaps.iter()
                .zip(arrivals)
                .map(|(gap, arrivals)| worths(daily_trips / gap, daily_trips * arrivals))
                .collect()
        };
        let mut targets = districts.targets.concat();
        targets.sort_unstable();
        targets.dedup();
        let mut pulls = Vec::new();
        for drives in area.places.all().map(|place| area.places.departures(place)) {
            let times = targets
                .iter()
                .map(|&district| drives[districts.centres[district as usize] as usize].time);
            pulls.extend(times.map(|time| {
                f32::from(time < Seconds::ENDLESS) / (1.0 + time.0 as f32 / HALVING_DRIVE)
            }));
        }
        Self {
            worths: districts
                .gaps
                .iter()
                .zip(&districts.arrivals)
                .map(hour)
                .collect(),
            targets,
            pulls,
        }
    }

    /// Of the last of `taxis` free ones.
    fn worth(&self, hour: usize, district: u32, taxis: u32) -> f32 {
        *self.worths[hour][district as usize]
            .get(taxis.saturating_sub(1) as usize)
            .unwrap_or(&NEGLIGIBLE)
    }
}

/// From pick-ups and drop-offs a second. The chance is that of a Brownian motion reaching a level.
fn worths(leaving: f64, arriving: f64) -> Vec<f32> {
    let (mean, variance) = (
        (leaving - arriving) * HORIZON,
        (leaving + arriving) * HORIZON,
    );
    let beyond = |level: f64| erfc(level / (2.0 * variance).sqrt()) / 2.0;
    let chance = |taxis: f64| {
        beyond(taxis - mean)
            + (2.0 * mean * taxis / variance).min(700.0).exp() * beyond(taxis + mean)
    };
    let taxis = if variance > 0.0 { 50_000 } else { 0 };
    (1..=taxis)
        .map(|taxis| chance(taxis.into()) as f32)
        .take_while(|&chance| chance > NEGLIGIBLE)
        .collect()
}

#[derive(Default)]
pub(super) struct Cover {
    /// When the hour ends that the offers are for.
    until: Seconds,
    /// For each target, no less than the worth of one more taxi there.
    offers: Vec<f32>,
}

impl Cover {
    /// Keeps the offers high enough as the hour turns and as taxis leave.
    pub fn catch_up(&mut self, fleet: &mut Fleet) {
        let (area, hour) = (fleet.area, fleet.area.setup.hour_of_day(fleet.now));
        let outlook = area.outlook.get_or_init(|| Outlook::new(area));
        if fleet.now >= self.until {
            *self = Self {
                until: area.setup.end_of_hour(fleet.now),
                offers: vec![1.0; outlook.targets.len()],
            };
        }
        while let Some(district) = fleet.take_vacated() {
            if let Ok(target) = outlook.targets.binary_search(&district) {
                self.offers[target] = outlook.worth(hour, district, fleet.free_in(district) + 1);
            }
        }
    }

    pub fn next_move(&mut self, fleet: &Fleet, taxi: u32, finds_fares: bool) -> Move {
        let (area, place) = (fleet.area, fleet.state(taxi).place);
        let (outlook, hour) = (
            area.outlook.get_or_init(|| Outlook::new(area)),
            area.setup.hour_of_day(fleet.now),
        );
        let (own, pulls) = (
            fleet.district_of(place),
            &outlook.pulls[place.0 as usize * self.offers.len()..][..self.offers.len()],
        );
        let mut best = (
            if finds_fares {
                outlook.worth(hour, own, fleet.free_in(own)) + WORTH_MOVING
            } else {
                0.0
            },
            Move::Stay,
        );
        // Positive numbers sort as their bits do, and this way the loop vectorises.
        let most = self
            .offers
            .iter()
            .zip(pulls)
            .fold(0, |most, (offer, pull)| {
                most.max((offer * pull).to_bits() as i32)
            });
        if most <= best.0.to_bits() as i32 {
            return Move::Stay;
        }
        for ((offer, pull), &district) in self.offers.iter_mut().zip(pulls).zip(&outlook.targets) {
            if *offer * pull <= best.0 {
                continue;
            }
            *offer = outlook.worth(hour, district, fleet.free_in(district) + 1);
            let zone = area.city.districts.centres[district as usize];
            if *offer * pull > best.0
                && let Some(next) = toward(fleet, taxi, zone, area.places.to_zone(place, zone))
            {
                best = (*offer * pull, next);
            }
        }
        best.1
    }
}
