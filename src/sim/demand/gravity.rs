//! Trips made up from the zones' weights, where the files give nothing more.

use rand::RngExt;
use rand_distr::Distribution;
use rand_distr::weighted::WeightedAliasIndex;

use super::pattern::{Pattern, arrivals};
use crate::error::{Error, Result};
use crate::sim::draws::Random;
use crate::study::{Seconds, Zone};

/// An assumed day, for studies that give weights alone: relative demand in each hour, with a
/// quiet night, a morning peak and a longer evening one.
const TYPICAL_DAY: [f64; 24] = [
    7., 5., 3., 2., 2., 3., 6., 11., 15., 14., 11., 10., 11., 11., 11., 11., 12., 14., 16., 15.,
    13., 11., 10., 9.,
];

pub(super) struct Gravity {
    /// Each zone's share of the trips' starts.
    shares: Vec<f64>,
    origins: WeightedAliasIndex<f64>,
    /// For each origin, the cumulative chances of the destinations.
    destinations: Vec<f32>,
}

impl Gravity {
    pub fn new(zones: &[Zone], gravity_km: f64, km: impl Fn(u32, u32) -> f64) -> Result<Self> {
        let total: f64 = zones.iter().map(|zone| zone.weight).sum();
        let shares: Vec<f64> = zones.iter().map(|zone| zone.weight / total).collect();
        let origins = WeightedAliasIndex::new(shares.clone()).map_err(|_| {
            Error::input(
                "every zone has a weight of zero",
                "give at least one zone a weight above zero",
            )
        })?;
        let mut destinations = Vec::with_capacity(shares.len() * shares.len());
        for origin in 0..shares.len() as u32 {
            // In logarithms, less the largest, so that a remote zone's pulls do not all round to zero.
            let logs: Vec<f64> = (0..)
                .zip(&shares)
                .map(|(to, share)| share.ln() - km(origin, to) / gravity_km)
                .collect();
            let largest = logs.iter().copied().fold(f64::MIN, f64::max);
            let pulls: Vec<f64> = logs.iter().map(|log| (log - largest).exp()).collect();
            let (total, mut sum) = (pulls.iter().sum::<f64>(), 0.0);
            destinations.extend(pulls.iter().map(|pull| {
                sum += pull;
                (sum / total) as f32
            }));
        }
        Ok(Self {
            shares,
            origins,
            destinations,
        })
    }
}

impl Pattern for Gravity {
    fn daily_trips(&self) -> Option<f64> {
        None
    }

    fn for_each_pair(&self, visit: &mut dyn FnMut(u32, u32, f64)) {
        let rows = self.destinations.chunks(self.shares.len());
        for ((origin, share), row) in (0..).zip(&self.shares).zip(rows) {
            let mut before = 0.0;
            for (destination, &sum) in (0..).zip(row) {
                visit(origin, destination, share * f64::from(sum - before));
                before = sum;
            }
        }
    }

    fn starts(&self, _zones: usize) -> Vec<[f64; 24]> {
        let day = |share: &f64| TYPICAL_DAY.map(|level| level * share);
        self.shares.iter().map(day).collect()
    }

    fn ends(&self, zones: usize) -> Vec<[f64; 24]> {
        let mut shares = vec![0.0; zones];
        self.for_each_pair(&mut |_, destination, weight| shares[destination as usize] += weight);
        shares
            .into_iter()
            .map(|share| TYPICAL_DAY.map(|level| level * share))
            .collect()
    }

    fn draw_hour(
        &self,
        hour: i32,
        scale: f64,
        random: &mut Random,
        emit: &mut dyn FnMut(Seconds, u32, u32),
    ) {
        let (level, zones) = (TYPICAL_DAY[hour.rem_euclid(24) as usize], self.shares.len());
        let per_hour = scale * level / TYPICAL_DAY.iter().sum::<f64>();
        arrivals(per_hour, random, |second, random| {
            let (origin, draw) = (self.origins.sample(random), random.random::<f32>());
            let row = &self.destinations[origin * zones..][..zones - 1];
            emit(
                second,
                origin as u32,
                row.partition_point(|&sum| sum <= draw) as u32,
            );
        });
    }
}
