//! Where an idle taxi should wait: groups of zones that one taxi can cover, and their demand.

use super::grid::Grid;
use crate::sim::setup::Setup;
use crate::study::Seconds;

/// How many of the busiest districts an idle taxi considers.
const TARGETS: usize = 96;
/// The part of a forecast that is the day's mean, so that an hour without records is not blank.
const SMOOTHING: f64 = 0.1;

pub(in crate::sim) struct Districts {
    pub of_zone: Vec<u32>,
    /// Each district's busiest zone.
    pub centres: Vec<u32>,
    /// For each zone, the quickest drive to the centre of a district other than its own.
    pub to_another: Vec<Seconds>,
    /// For each hour of the day or the week, and each district, the mean seconds between its requests, scaled
    /// to a city with one request a day.
    pub headways: Vec<Vec<f64>>,
    /// Its drop-offs a second, on the same scale.
    pub dropoffs: Vec<Vec<f64>>,
    /// For each of those hours, the districts worth driving to, busiest first.
    pub targets: Vec<Vec<u32>>,
}

impl Districts {
    /// The position of a moment among the hours of the forecasts.
    #[inline]
    pub fn hour(&self, setup: &Setup, time: Seconds) -> usize {
        let day = if self.headways.len() > 24 {
            setup.kind_of_day(time)
        } else {
            0
        };
        24 * day + setup.hour_of_day(time)
    }

    /// Clusters greedily: the busiest unassigned zone becomes a centre, and takes the unassigned zones within `reach`.
    pub fn new(grid: &Grid, starts: &[Vec<f64>], ends: &[Vec<f64>], reach: Seconds) -> Self {
        let daily: Vec<f64> = starts.iter().map(|hours| hours.iter().sum()).collect();
        let mut of_zone = vec![u32::MAX; grid.zones];
        let mut centres = Vec::new();
        for centre in busiest_first(&daily) {
            if of_zone[centre as usize] != u32::MAX {
                continue;
            }
            for (district, drive) in of_zone.iter_mut().zip(grid.out_of(centre)) {
                if *district == u32::MAX && drive.time <= reach {
                    *district = centres.len() as u32;
                }
            }
            centres.push(centre);
        }
        let cycle = starts[0].len();
        let forecast = |by_zone: &[Vec<f64>]| {
            let mut shares = vec![vec![0.0; centres.len()]; cycle];
            for (zone, hours) in by_zone.iter().enumerate() {
                let daily: f64 = hours.iter().sum();
                for (hour, of_district) in shares.iter_mut().enumerate() {
                    let coming = (hours[hour] + hours[(hour + 1) % cycle]) / 2.0;
                    of_district[of_zone[zone] as usize] +=
                        (1.0 - SMOOTHING) * coming + SMOOTHING * daily / cycle as f64;
                }
            }
            shares
        };
        let (shares, dropoffs) = (forecast(starts), forecast(ends));
        let targets = |shares: &Vec<f64>| {
            busiest_first(shares)
                .into_iter()
                .filter(|&district| shares[district as usize] > 0.0)
                .take(TARGETS)
                .collect()
        };
        let to_another = |zone: usize| {
            let others = (0..)
                .zip(&centres)
                .filter(|&(district, _)| district != of_zone[zone]);
            let drives = grid.out_of(zone as u32);
            others.fold(Seconds::ENDLESS, |least, (_, &centre)| {
                least.min(drives[centre as usize].time)
            })
        };
        Self {
            to_another: (0..grid.zones).map(to_another).collect(),
            dropoffs: dropoffs
                .iter()
                .map(|hour| hour.iter().map(|share| share / 3600.0).collect())
                .collect(),
            of_zone,
            centres,
            targets: shares.iter().map(targets).collect(),
            headways: shares
                .iter()
                .map(|hour| hour.iter().map(|share| 3600.0 / share).collect())
                .collect(),
        }
    }
}

fn busiest_first(demand: &[f64]) -> Vec<u32> {
    let mut order: Vec<u32> = (0..demand.len() as u32).collect();
    order.sort_by(|&a, &b| demand[b as usize].total_cmp(&demand[a as usize]));
    order
}
