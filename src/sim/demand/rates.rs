//! Trips drawn at hourly rates between pairs of zones.

use std::sync::Arc;

use rand_distr::Distribution;
use rand_distr::weighted::WeightedAliasIndex;

use super::pattern::{Pattern, arrivals};
use crate::error::{Error, Result};
use crate::sim::random::Random;
use crate::study::{Demand, Flow, Seconds};

pub(super) struct Rates {
    /// For each kind of day: one for each hour, and last the flows that run all day.
    streams: Vec<Option<Stream>>,
    demand: Arc<Demand>,
}

/// Flows that arrive as one Poisson process.
struct Stream {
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

impl Rates {
    pub fn new(demand: Arc<Demand>) -> Result<Self> {
        let mut by_hour = vec![Vec::new(); 25 * demand.kinds_of_day()];
        for flow in &demand.flows {
            by_hour[25 * flow.kind_of_day() + flow.hour.map_or(24, usize::from)].push(flow);
        }
        let streams: Vec<_> = by_hour.iter().map(|flows| Stream::new(flows)).collect();
        if streams.iter().all(Option::is_none) {
            return Err(Error::input(
                "every rate of trips is zero",
                "give at least one pair of zones a rate above zero",
            ));
        }
        Ok(Self { streams, demand })
    }

    fn by_hour(&self, zones: usize, zone: fn(&Flow) -> u32) -> Vec<Vec<f64>> {
        let mut weights = vec![vec![0.0; 24 * self.demand.kinds_of_day()]; zones];
        for flow in &self.demand.flows {
            let hours = flow
                .hour
                .map_or(0..24, |hour| usize::from(hour)..usize::from(hour) + 1);
            weights[zone(flow) as usize][24 * flow.kind_of_day()..][hours]
                .iter_mut()
                .for_each(|sum| *sum += f64::from(flow.per_hour));
        }
        weights
    }
}

impl Pattern for Rates {
    fn daily_trips(&self) -> Option<f64> {
        Some(self.demand.flows.iter().map(Flow::daily_trips).sum())
    }

    fn for_each_pair(&self, visit: &mut dyn FnMut(u32, u32, f64)) {
        for flow in &self.demand.flows {
            visit(flow.origin, flow.destination, flow.daily_trips());
        }
    }

    fn starts(&self, zones: usize) -> Vec<Vec<f64>> {
        self.by_hour(zones, |flow| flow.origin)
    }

    fn ends(&self, zones: usize) -> Vec<Vec<f64>> {
        self.by_hour(zones, |flow| flow.destination)
    }

    fn draw_hour(
        &self,
        hour: i32,
        scale: f64,
        random: &mut Random,
        emit: &mut dyn FnMut(Seconds, u32, u32),
    ) {
        let kind = hour
            .div_euclid(24)
            .rem_euclid(self.demand.kinds_of_day() as i32);
        let streams = &self.streams[25 * kind as usize..];
        for stream in [&streams[hour.rem_euclid(24) as usize], &streams[24]]
            .into_iter()
            .flatten()
        {
            arrivals(stream.per_hour * scale, random, |second, random| {
                let (origin, destination) = stream.pairs[stream.chooser.sample(random)];
                emit(second, origin, destination);
            });
        }
    }
}
