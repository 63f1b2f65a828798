//! Each site's figures in an evaluation.

use std::array::from_fn;

use super::evaluation::Evaluation;
use super::metrics::ratio;
use crate::sim::{Load, Station, StationTally, Tally};
use crate::study::{ChargerGroup, QUARTERS};

/// The figures of a site, as means over the replications.
pub(crate) struct StationFigures {
    pub site: usize,
    pub groups: Vec<ChargerGroup>,
    pub terminals: u32,
    pub charges: f64,
    pub kwh: f64,
    pub utilisation: f64,
    pub queue_hours: f64,
    pub mean_queue_min: f64,
    pub longest_queue_min: f64,
    /// The share of its terminals in use, by hour of the day.
    pub use_by_hour: [f64; 24],
    /// The mean number of taxis in its queue, by hour of the day.
    pub queue_by_hour: [f64; 24],
    pub load: LoadFigures,
}

/// One meter's figures.
pub(crate) struct LoadFigures {
    /// The mean load, by hour of the day.
    pub kw_by_hour: [f64; 24],
    /// The busiest quarter of an hour: in the mean replication, and in any.
    pub peak_kw: f64,
    pub highest_kw: f64,
}

impl Evaluation {
    /// One for each site, in the study's order.
    pub fn station_figures(&self) -> Vec<StationFigures> {
        let mut first = 0;
        let sites = self.stations().chunk_by(|a, b| a.meter == b.meter);
        let site = |stations: &[Station]| {
            first += stations.len();
            self.site(stations, first - stations.len())
        };
        sites.map(site).collect()
    }

    /// `stations` are one site's, and `first` is the position of the first of them.
    fn site(&self, stations: &[Station], first: usize) -> StationFigures {
        let (exposure, positions) = (self.exposure(), first..first + stations.len());
        let groups = Vec::from_iter(stations.iter().map(|station| station.group));
        let terminals: u32 = groups.iter().map(|group| group.terminals).sum();
        let total = |value: &dyn Fn(&StationTally) -> f64| {
            self.total(|tally| tally.stations[positions.clone()].iter().map(value).sum())
        };
        let charges = total(&|station| station.charges as f64);
        let queue_hours = total(&StationTally::queue_hours);
        let longest = |tally: &Tally| {
            let stations = tally.stations[positions.clone()].iter();
            stations.fold(0.0, |most, station| station.longest_queue.hours().max(most))
        };
        let in_use = |hour: usize| total(&|station| station.charging[hour]);
        let queueing = |hour: usize| total(&|station| station.queueing[hour]);
        StationFigures {
            site: groups[0].site,
            groups,
            terminals,
            charges,
            kwh: total(&|station| station.kwh),
            utilisation: total(&StationTally::charging_hours)
                / (f64::from(terminals) * self.setup().days() * 24.0),
            queue_hours,
            mean_queue_min: ratio(queue_hours * 60.0, charges),
            longest_queue_min: self.mean_of(|run| run.weighted(|tally, _| longest(tally))) * 60.0,
            use_by_hour: from_fn(|hour| ratio(in_use(hour), exposure[hour] * f64::from(terminals))),
            queue_by_hour: from_fn(|hour| ratio(queueing(hour), exposure[hour])),
            load: self.load(|tally| &tally.loads[stations[0].meter]),
        }
    }

    /// How many hours of the span that totals are given for fall in each hour of the day.
    pub fn exposure(&self) -> [f64; 24] {
        let setup = self.setup();
        setup.exposure().map(|hours| hours / setup.periods())
    }

    /// Of the depot's own chargers, if taxis charge there between shifts.
    pub fn depot_load(&self) -> Option<LoadFigures> {
        (self.setup().depot.is_some() && self.setup().home_share > 0.0)
            .then(|| self.load(|tally| &tally.home_load))
    }

    fn load(&self, meter: impl Fn(&Tally) -> &Load) -> LoadFigures {
        let (exposure, quarters) = (self.exposure(), QUARTERS / 24);
        let kwh = |hour: usize| {
            self.total(|tally| meter(tally).kwh[hour * quarters..][..quarters].iter().sum())
        };
        let runs = self.cases.iter().flat_map(|case| &case.runs);
        LoadFigures {
            kw_by_hour: from_fn(|hour| ratio(kwh(hour), exposure[hour])),
            peak_kw: self.mean_of(|run| run.weighted(|tally, _| meter(tally).peak_kw)),
            highest_kw: runs.map(|tally| meter(tally).peak_kw).fold(0.0, f64::max),
        }
    }
}
