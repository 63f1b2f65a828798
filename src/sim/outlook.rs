//! The marginal value of a free taxi in each district and hour.
//!
//! A district's free taxis fall with each pick-up and rise with each drop-off. The value of one more
//! is the probability that they would otherwise run out within the horizon.

use statrs::function::erf::erfc;

use super::geography::{Districts, Place, Places};
use crate::study::Seconds;

/// The seconds for which a driver looks ahead.
const HORIZON: f64 = 2700.0;
/// A drive of this many seconds halves the value of a district.
const HALVING_DRIVE: f32 = 1800.0;
/// No district has a lower value, so that the nearest is best where none needs a taxi.
const LEAST_VALUE: f32 = 0.01;

/// What drivers expect of a city's demand. It is the same in every replication.
pub(super) struct Outlook {
    /// For each hour and each district, the value of its first free taxi, its second, and so on.
    values: Vec<Vec<Vec<f32>>>,
    /// For each hour, the highest of those.
    pub highest: Vec<f32>,
    /// The districts that are worth driving to at some hour, in rising order.
    pub targets: Vec<u32>,
    /// One row a place, and one column a target.
    discounts: Vec<f32>,
}

impl Outlook {
    pub fn new(districts: &Districts, places: &Places, daily_trips: f64) -> Self {
        let hour = |(headways, dropoffs): (&Vec<f64>, &Vec<f64>)| {
            headways
                .iter()
                .zip(dropoffs)
                .map(|(headway, dropoffs)| {
                    marginal_values(daily_trips / headway, daily_trips * dropoffs)
                })
                .collect()
        };
        let mut targets = districts.targets.concat();
        targets.sort_unstable();
        targets.dedup();
        let mut discounts = Vec::new();
        for drives in places.all().map(|place| places.departures(place)) {
            let times = targets
                .iter()
                .map(|&district| drives[districts.centres[district as usize] as usize].time);
            discounts.extend(times.map(|time| {
                f32::from(time < Seconds::ENDLESS) / (1.0 + time.0 as f32 / HALVING_DRIVE)
            }));
        }
        let values: Vec<Vec<Vec<f32>>> = districts
            .headways
            .iter()
            .zip(&districts.dropoffs)
            .map(hour)
            .collect();
        let highest =
            |hour: &Vec<Vec<f32>>| hour.iter().flatten().copied().fold(LEAST_VALUE, f32::max);
        Self {
            highest: values.iter().map(highest).collect(),
            values,
            targets,
            discounts,
        }
    }

    /// The value of the last of `taxis` free taxis in a district.
    pub fn marginal_value(&self, hour: usize, district: u32, taxis: u32) -> f32 {
        *self.values[hour][district as usize]
            .get(taxis.saturating_sub(1) as usize)
            .unwrap_or(&LEAST_VALUE)
    }

    /// For each target, the share of its value that is left after the drive from `place`.
    pub fn discounts(&self, place: Place) -> &[f32] {
        &self.discounts[place.0 as usize * self.targets.len()..][..self.targets.len()]
    }
}

/// The arguments are pick-ups and drop-offs a second. Each value is the first-passage probability
/// of a Brownian motion with their drift and variance.
fn marginal_values(leaving: f64, arriving: f64) -> Vec<f32> {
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
        .take_while(|&chance| chance > LEAST_VALUE)
        .collect()
}
