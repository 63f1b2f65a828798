//! Each site's figures in a score.

use super::metrics::ratio;
use super::score::Score;
use crate::sim::{Load, StationTally, Tally};
use crate::study::{ChargerGroup, QUARTERS};

/// The figures of a site, or of one kind of terminal there, as means over the replications.
pub(crate) struct StationScore {
    pub site: usize,
    pub groups: Vec<ChargerGroup>,
    pub terminals: u32,
    pub charges: f64,
    pub kwh: f64,
    pub utilisation: f64,
    /// The share of the day for which the site is open.
    pub open_share: f64,
    pub queue_hours: f64,
    pub mean_queue_min: f64,
    pub longest_queue_min: f64,
    /// The share of its terminals in use, by hour of the day.
    pub use_by_hour: [f64; 24],
    /// The mean number of taxis in its queue, by hour of the day.
    pub queue_by_hour: [f64; 24],
    /// Of the whole site.
    pub load: LoadScore,
}

/// One meter's figures.
pub(crate) struct LoadScore {
    /// The mean load, by hour of the day.
    pub kw_by_hour: [f64; 24],
    /// The busiest quarter of an hour: in the mean replication, and in any.
    pub peak_kw: f64,
    pub highest_kw: f64,
}

impl Score {
    /// One for each site.
    pub fn stations(&self) -> Vec<StationScore> {
        let positions: Vec<usize> = (0..self.stations.len()).collect();
        let sites = positions.chunk_by(|&a, &b| self.stations[a].meter == self.stations[b].meter);
        sites.map(|positions| self.station(positions)).collect()
    }

    /// One for each kind of terminal at each site.
    pub fn groups(&self) -> Vec<StationScore> {
        (0..self.stations.len())
            .map(|position| self.station(&[position]))
            .collect()
    }

    fn station(&self, positions: &[usize]) -> StationScore {
        let (exposure, periods, first) = (
            self.setup.exposure(),
            self.setup.periods(),
            &self.stations[positions[0]],
        );
        let groups: Vec<ChargerGroup> = positions
            .iter()
            .map(|&position| self.stations[position].group)
            .collect();
        let terminals: u32 = groups.iter().map(|group| group.terminals).sum();
        let mean = |value: &dyn Fn(&StationTally) -> f64| {
            self.mean_of(|tally| {
                positions
                    .iter()
                    .map(|&position| value(&tally.stations[position]))
                    .sum()
            })
        };
        let (charges, queue_hours) = (
            mean(&|station| station.charges as f64),
            mean(&StationTally::queue_hours),
        );
        let longest = |tally: &Tally| {
            positions
                .iter()
                .map(|&position| tally.stations[position].longest_queue.hours())
                .fold(0.0, f64::max)
        };
        StationScore {
            site: first.group.site,
            groups,
            terminals,
            charges: charges / periods,
            kwh: mean(&|station| station.kwh) / periods,
            utilisation: mean(&StationTally::charging_hours)
                / (f64::from(terminals) * self.setup.measured_hours()),
            open_share: first.hours.map_or(1.0, |hours| hours.length.hours() / 24.0),
            queue_hours: queue_hours / periods,
            mean_queue_min: ratio(queue_hours * 60.0, charges),
            longest_queue_min: self.mean_of(longest) * 60.0,
            use_by_hour: std::array::from_fn(|hour| {
                ratio(
                    mean(&|station| station.charging[hour]),
                    exposure[hour] * f64::from(terminals),
                )
            }),
            queue_by_hour: std::array::from_fn(|hour| {
                ratio(mean(&|station| station.queueing[hour]), exposure[hour])
            }),
            load: self.load(|tally| &tally.loads[first.meter]),
        }
    }

    /// Of the depot's own chargers, if taxis charge there between shifts.
    pub fn depot_load(&self) -> Option<LoadScore> {
        (self.setup.depot.is_some() && self.setup.home_share > 0.0)
            .then(|| self.load(|tally| &tally.home_load))
    }

    fn load(&self, meter: impl Fn(&Tally) -> &Load) -> LoadScore {
        let exposure = self.setup.exposure();
        let kwh = |hour: usize| {
            self.mean_of(|tally| {
                meter(tally).kwh[hour * QUARTERS / 24..][..QUARTERS / 24]
                    .iter()
                    .sum()
            })
        };
        LoadScore {
            kw_by_hour: std::array::from_fn(|hour| ratio(kwh(hour), exposure[hour])),
            peak_kw: self.mean_of(|tally| meter(tally).peak_kw),
            highest_kw: self
                .runs
                .iter()
                .map(|tally| meter(tally).peak_kw)
                .fold(0.0, f64::max),
        }
    }
}
