//! Where and when customers ask for trips: hourly rates, a gravity model or records to replay.

use std::sync::Arc;

use rand::{Rng, RngExt};
use rand_distr::weighted::WeightedAliasIndex;
use rand_distr::{Distribution, Exp1};

use crate::error::{Error, Result};
use crate::region::Region;
use crate::study::{Demand, Flow, Seconds, TripRecord};

/// An assumed day, for studies that give weights alone: relative demand in each hour, with a
/// quiet night, a morning peak and a longer evening one.
const TYPICAL_DAY: [f64; 24] = [
    7., 5., 3., 2., 2., 3., 6., 11., 15., 14., 11., 10., 11., 11., 11., 11., 12., 14., 16., 15.,
    13., 11., 10., 9.,
];

pub(super) enum Market {
    Rates {
        /// One for each hour of the day, and last the flows that run all day.
        streams: Vec<Option<Stream>>,
        demand: Arc<Demand>,
    },
    Gravity {
        /// Each zone's share of the trips' starts.
        shares: Vec<f64>,
        origins: WeightedAliasIndex<f64>,
        /// For each origin, the cumulative chances of the destinations.
        destinations: Vec<f32>,
    },
    Replay(Arc<Demand>),
}

/// Flows that arrive as one Poisson process.
pub(super) struct Stream {
    per_hour: f64,
    pairs: Vec<(u32, u32)>,
    chooser: WeightedAliasIndex<f64>,
}

impl Stream {
    fn new(flows: &[&Flow]) -> Option<Self> {
        let rates: Vec<f64> = flows.iter().map(|flow| f64::from(flow.per_hour)).collect();
        Some(Self {
            per_hour: rates.iter().sum(),
            pairs: flows
                .iter()
                .map(|flow| (flow.origin, flow.destination))
                .collect(),
            chooser: WeightedAliasIndex::new(rates).ok()?,
        })
    }
}

impl Market {
    /// `km` is the length of a trip between two zones.
    pub fn new(region: &Region, gravity_km: f64, km: impl Fn(u32, u32) -> f64) -> Result<Self> {
        let demand = region.demand.clone();
        if !demand.records.is_empty() {
            return Ok(Self::Replay(demand));
        }
        if demand.flows.is_empty() {
            return Self::gravity(region, gravity_km, km);
        }
        let mut by_hour = vec![Vec::new(); 25];
        for flow in &demand.flows {
            by_hour[flow.hour.map_or(24, usize::from)].push(flow);
        }
        let streams: Vec<_> = by_hour.iter().map(|flows| Stream::new(flows)).collect();
        if streams.iter().all(Option::is_none) {
            return Err(Error::input(
                "every rate of trips is zero",
                "give at least one pair of zones a rate above zero",
            ));
        }
        Ok(Self::Rates { streams, demand })
    }

    fn gravity(region: &Region, gravity_km: f64, km: impl Fn(u32, u32) -> f64) -> Result<Self> {
        let total: f64 = region.zones.iter().map(|zone| zone.weight).sum();
        let shares: Vec<f64> = region
            .zones
            .iter()
            .map(|zone| zone.weight / total)
            .collect();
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
        Ok(Self::Gravity {
            shares,
            origins,
            destinations,
        })
    }

    /// The requests a day that the files imply, if they imply any.
    pub fn daily_trips(&self) -> Option<f64> {
        match self {
            Self::Rates { demand, .. } => Some(demand.flows.iter().map(daily).sum()),
            Self::Gravity { .. } => None,
            Self::Replay(demand) => {
                Some(demand.records.len() as f64 / f64::from(days_of(&demand.records)))
            }
        }
    }

    pub fn replayed_days(&self) -> Option<i32> {
        match self {
            Self::Replay(demand) => Some(days_of(&demand.records)),
            _ => None,
        }
    }

    /// Visits (origin, destination, weight), with weights in proportion to the requests.
    pub fn for_each_pair(&self, mut visit: impl FnMut(u32, u32, f64)) {
        match self {
            Self::Rates { demand, .. } => demand
                .flows
                .iter()
                .for_each(|flow| visit(flow.origin, flow.destination, daily(flow))),
            Self::Replay(demand) => demand
                .records
                .iter()
                .for_each(|trip| visit(trip.origin, trip.destination, 1.0)),
            Self::Gravity {
                shares,
                destinations,
                ..
            } => {
                for ((origin, share), row) in
                    (0..).zip(shares).zip(destinations.chunks(shares.len()))
                {
                    let mut before = 0.0;
                    for (destination, &sum) in (0..).zip(row) {
                        visit(origin, destination, share * f64::from(sum - before));
                        before = sum;
                    }
                }
            }
        }
    }

    /// For each zone and hour of the day, the share of a day's requests that start there and then.
    pub fn starts(&self, zones: usize) -> Vec<[f64; 24]> {
        let mut starts = vec![[0.0; 24]; zones];
        match self {
            Self::Rates { demand, .. } => {
                for flow in &demand.flows {
                    let hours = flow
                        .hour
                        .map_or(0..24, |hour| usize::from(hour)..usize::from(hour) + 1);
                    starts[flow.origin as usize][hours]
                        .iter_mut()
                        .for_each(|sum| *sum += f64::from(flow.per_hour));
                }
            }
            Self::Replay(demand) => {
                demand.records.iter().for_each(|trip| {
                    starts[trip.origin as usize][trip.start.0 as usize / 3600 % 24] += 1.0
                });
            }
            Self::Gravity { shares, .. } => {
                starts = shares
                    .iter()
                    .map(|share| TYPICAL_DAY.map(|level| level * share))
                    .collect()
            }
        }
        let total: f64 = starts.iter().flatten().sum();
        starts
            .iter_mut()
            .flatten()
            .for_each(|share| *share /= total);
        starts
    }

    /// Emits (second of the hour, origin, destination) for one hour's trips. `hour` counts from
    /// midnight of the first day and is negative in the warm-up. `scale` multiplies
    /// [`Market::daily_trips`], or is itself the daily total where there is none.
    pub fn draw_hour<R: Rng>(
        &self,
        hour: i32,
        scale: f64,
        random: &mut R,
        mut emit: impl FnMut(Seconds, u32, u32),
    ) {
        let of_day = hour.rem_euclid(24) as usize;
        match self {
            Self::Rates { streams, .. } => {
                for stream in [&streams[of_day], &streams[24]].into_iter().flatten() {
                    arrivals(stream.per_hour * scale, random, |second, random| {
                        let (origin, destination) = stream.pairs[stream.chooser.sample(random)];
                        emit(second, origin, destination);
                    });
                }
            }
            Self::Gravity {
                shares,
                origins,
                destinations,
            } => {
                arrivals(
                    scale * TYPICAL_DAY[of_day] / TYPICAL_DAY.iter().sum::<f64>(),
                    random,
                    |second, random| {
                        let (origin, draw) = (origins.sample(random), random.random::<f32>());
                        let row = &destinations[origin * shares.len()..][..shares.len() - 1];
                        emit(
                            second,
                            origin as u32,
                            row.partition_point(|&sum| sum <= draw) as u32,
                        );
                    },
                );
            }
            Self::Replay(demand) => {
                // The file repeats, so the warm-up replays its end.
                let from = Seconds(hour.rem_euclid(24 * days_of(&demand.records)) * 3600);
                let later =
                    &demand.records[demand.records.partition_point(|trip| trip.start < from)..];
                for trip in later
                    .iter()
                    .take_while(|trip| trip.start < from + Seconds::HOUR)
                {
                    for _ in 0..(scale + random.random::<f64>()) as u64 {
                        emit(trip.start - from, trip.origin, trip.destination);
                    }
                }
            }
        }
    }
}

fn daily(flow: &Flow) -> f64 {
    f64::from(flow.per_hour) * if flow.hour.is_some() { 1.0 } else { 24.0 }
}

fn days_of(records: &[TripRecord]) -> i32 {
    records
        .last()
        .map_or(1, |last| last.start.0 / Seconds::DAY.0 + 1)
}

/// One hour of a Poisson process.
fn arrivals<R: Rng>(per_hour: f64, random: &mut R, mut arrive: impl FnMut(Seconds, &mut R)) {
    let mut share_of_hour = random.sample::<f64, _>(Exp1) / per_hour;
    while share_of_hour < 1.0 {
        arrive(Seconds((share_of_hour * 3600.0) as i32), random);
        share_of_hour += random.sample::<f64, _>(Exp1) / per_hour;
    }
}
