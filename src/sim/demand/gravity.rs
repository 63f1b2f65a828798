//! A gravity model: trips made up from the zones' weights, where the files give nothing more.

use std::sync::Arc;

use rand::RngExt;
use rand_distr::Distribution;
use rand_distr::weighted::WeightedAliasIndex;

use super::pattern::{Pattern, arrivals};
use crate::error::{Error, Result};
use crate::sim::geography::Grid;
use crate::sim::random::Random;
use crate::study::{Seconds, Zone};

/// An assumed day, for studies that give weights alone: relative demand in each hour, with a
/// quiet night, a morning peak and a longer evening one.
const TYPICAL_DAY: [f64; 24] = [
    7., 5., 3., 2., 2., 3., 6., 11., 15., 14., 11., 10., 11., 11., 11., 11., 12., 14., 16., 15.,
    13., 11., 10., 9.,
];

/// A large city keeps one running sum for this many destinations, and a draw works out the rest.
/// At 10,000 zones the sums take 25 MB, where the whole table would take 400.
const BLOCK: usize = 32;

pub(super) struct Gravity {
    /// Each zone's share of the trips' starts.
    shares: Vec<f64>,
    origins: WeightedAliasIndex<f64>,
    attraction: Attraction,
    /// One for each origin.
    destinations: Vec<Destinations>,
}

/// A destination attracts trips by its weight, and exponentially less with distance.
struct Attraction {
    log_shares: Vec<f64>,
    grid: Arc<Grid>,
    gravity_km: f64,
}

/// The cumulative distribution of one origin's destinations. Both forms give the same values.
enum Destinations {
    Table(Vec<f32>),
    Blocks(Blocks),
}

struct Blocks {
    /// The largest logarithm of an attraction. Each is taken relative to it, so that a remote zone's
    /// attractions do not all round to zero.
    largest: f64,
    /// The sum of the attractions before each block.
    before: Vec<f64>,
    total: f64,
}

impl Attraction {
    /// The logarithm for each destination from `first` on.
    fn logs(&self, origin: u32, first: usize) -> impl Iterator<Item = f64> {
        let destinations = (first as u32..).zip(&self.log_shares[first..]);
        destinations.map(move |(to, log_share)| {
            log_share - self.grid.ride(origin, to).length.km() / self.gravity_km
        })
    }

    fn destinations(&self, origin: u32, is_tabled: bool) -> Destinations {
        let mut sums: Vec<f64> = self.logs(origin, 0).collect();
        let (largest, mut total) = (sums.iter().copied().fold(f64::MIN, f64::max), 0.0);
        for sum in &mut sums {
            total += (*sum - largest).exp();
            *sum = total;
        }
        if is_tabled {
            return Destinations::Table(sums.iter().map(|sum| (sum / total) as f32).collect());
        }
        let before = |first: usize| first.checked_sub(1).map_or(0.0, |last| sums[last]);
        Destinations::Blocks(Blocks {
            largest,
            before: (0..sums.len()).step_by(BLOCK).map(before).collect(),
            total,
        })
    }

    /// The cumulative probability of each destination from the start of `block` on.
    fn cumulative(&self, origin: u32, blocks: &Blocks, block: usize) -> impl Iterator<Item = f32> {
        let mut sum = blocks.before[block];
        self.logs(origin, block * BLOCK).map(move |log| {
            sum += (log - blocks.largest).exp();
            (sum / blocks.total) as f32
        })
    }
}

impl Gravity {
    pub fn new(
        zones: &[Zone],
        grid: Arc<Grid>,
        gravity_km: f64,
        most_cached: usize,
    ) -> Result<Self> {
        let total: f64 = zones.iter().map(|zone| zone.weight).sum();
        let shares: Vec<f64> = zones.iter().map(|zone| zone.weight / total).collect();
        let origins = WeightedAliasIndex::new(shares.clone()).map_err(|_| {
            Error::input(
                "every zone has a weight of zero",
                "give at least one zone a weight above zero",
            )
        })?;
        let attraction = Attraction {
            log_shares: shares.iter().map(|share| share.ln()).collect(),
            grid,
            gravity_km,
        };
        let is_tabled = zones.len().pow(2) <= most_cached;
        Ok(Self {
            destinations: (0..zones.len() as u32)
                .map(|origin| attraction.destinations(origin, is_tabled))
                .collect(),
            shares,
            origins,
            attraction,
        })
    }

    /// The first destination whose cumulative probability is above `draw`.
    fn destination(&self, origin: u32, draw: f32) -> u32 {
        let passed = match &self.destinations[origin as usize] {
            Destinations::Table(row) => row.partition_point(|&sum| sum <= draw),
            Destinations::Blocks(blocks) => {
                let block =
                    blocks.before[1..].partition_point(|sum| (sum / blocks.total) as f32 <= draw);
                let rest = self.attraction.cumulative(origin, blocks, block);
                block * BLOCK + rest.take_while(|&sum| sum <= draw).count()
            }
        };
        passed.min(self.shares.len() - 1) as u32
    }
}

impl Pattern for Gravity {
    fn daily_trips(&self) -> Option<f64> {
        None
    }

    fn for_each_pair(&self, visit: &mut dyn FnMut(u32, u32, f64)) {
        for ((origin, share), row) in (0..).zip(&self.shares).zip(&self.destinations) {
            let mut before = 0.0;
            let step = |(sum, destination): (f32, u32)| {
                visit(origin, destination, share * f64::from(sum - before));
                before = sum;
            };
            match row {
                Destinations::Table(row) => row.iter().copied().zip(0..).for_each(step),
                Destinations::Blocks(blocks) => {
                    let row = self.attraction.cumulative(origin, blocks, 0);
                    row.zip(0..).for_each(step);
                }
            }
        }
    }

    fn starts(&self, _zones: usize) -> Vec<Vec<f64>> {
        let day = |share: &f64| TYPICAL_DAY.map(|level| level * share).to_vec();
        self.shares.iter().map(day).collect()
    }

    fn ends(&self, zones: usize) -> Vec<Vec<f64>> {
        let mut shares = vec![0.0; zones];
        self.for_each_pair(&mut |_, destination, weight| shares[destination as usize] += weight);
        shares
            .into_iter()
            .map(|share| TYPICAL_DAY.map(|level| level * share).to_vec())
            .collect()
    }

    fn draw_hour(
        &self,
        hour: i32,
        scale: f64,
        random: &mut Random,
        emit: &mut dyn FnMut(Seconds, u32, u32),
    ) {
        let level = TYPICAL_DAY[hour.rem_euclid(24) as usize];
        let per_hour = scale * level / TYPICAL_DAY.iter().sum::<f64>();
        arrivals(per_hour, random, |second, random| {
            let origin = self.origins.sample(random) as u32;
            emit(second, origin, self.destination(origin, random.random()));
        });
    }
}
