//! A layout's replications, and the figures taken over them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::metrics::{self, Metric, Run, ratio};
use super::money::{Prices, Yearly};
use super::statistics::Estimate;
use crate::scenario::Charging;
use crate::sim::{Dispatcher, Setup, StationTally, Tally};
use crate::study::Layout;

#[derive(Debug, Clone)]
pub(crate) struct Score {
    pub layout: Layout,
    pub setup: Setup,
    pub runs: Vec<Tally>,
    /// Of building the layout.
    pub cost: f64,
    pub prices: Arc<Prices>,
    /// Whether the measured days could be repeated for ever.
    pub is_settled: bool,
    /// Set where the layout is overloaded.
    pub shortfall: Option<Shortfall>,
}

/// The energy of a day in an overloaded layout.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Shortfall {
    /// What the fleet would use if it never had to wait for a terminal.
    pub needed_kwh: f64,
    pub supplied_kwh: f64,
    /// Whether the terminals would do in all, and the fault is that some stations get too many taxis.
    pub is_local: bool,
}

/// One station's figures, as means over the replications.
pub(crate) struct StationScore {
    pub site: usize,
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
}

impl Score {
    pub fn run<'a>(&'a self, tally: &'a Tally) -> Run<'a> {
        Run {
            tally,
            setup: &self.setup,
            terminals: self.layout.total(),
            cost: self.cost,
            prices: &self.prices,
        }
    }

    pub fn values(&self, metric: &Metric) -> impl Iterator<Item = f64> {
        let value = metric.value;
        self.runs.iter().map(move |tally| value(&self.run(tally)))
    }

    /// The mean of each part of the yearly cost.
    pub fn yearly(&self) -> Yearly {
        let mean = |part: fn(Yearly) -> f64| self.mean_of(|tally| part(self.run(tally).yearly()));
        Yearly {
            building: mean(|yearly| yearly.building),
            lost_hours: mean(|yearly| yearly.lost_hours),
            plugged_hours: mean(|yearly| yearly.plugged_hours),
            unserved: mean(|yearly| yearly.unserved),
        }
    }

    /// The least difference from this layout's yearly cost that is worth acting on.
    pub fn margin(&self) -> f64 {
        self.prices.margin(self.yearly())
    }

    pub fn is_overloaded(&self) -> bool {
        self.shortfall.is_some()
    }

    pub fn serves_nobody(&self) -> bool {
        self.runs.iter().all(|tally| tally.served() == 0)
    }

    pub fn estimate(&self, metric: &Metric) -> Estimate {
        Estimate::of(self.values(metric))
    }

    pub fn mean(&self, metric: &Metric) -> f64 {
        self.values(metric).sum::<f64>() / self.runs.len() as f64
    }

    /// The mean of a figure of whole runs, which may measure several periods.
    pub fn mean_of(&self, value: impl Fn(&Tally) -> f64) -> f64 {
        self.runs.iter().map(value).sum::<f64>() / self.runs.len() as f64
    }

    /// This less `other`, replication by replication.
    pub fn minus(&self, other: &Self, metric: &Metric) -> Estimate {
        Estimate::of(
            self.values(metric)
                .zip(other.values(metric))
                .map(|(own, theirs)| own - theirs),
        )
    }

    pub fn estimates(&self) -> impl Iterator<Item = (&'static Metric, Estimate)> {
        metrics::under(self.setup.dispatcher).map(|metric| (metric, self.estimate(metric)))
    }

    pub fn stations(&self) -> Vec<StationScore> {
        let (exposure, periods) = (self.setup.exposure(), self.setup.periods());
        let station = |(index, (site, terminals)): (usize, (usize, u32))| {
            let mean = |value: &dyn Fn(&StationTally) -> f64| {
                self.mean_of(|tally| value(&tally.stations[index]))
            };
            let (charges, hours, queue_hours) = (
                mean(&|s| s.charges as f64),
                mean(&StationTally::charging_hours),
                mean(&StationTally::queue_hours),
            );
            StationScore {
                site,
                terminals,
                charges: charges / periods,
                kwh: hours * self.setup.charge_kw / periods,
                utilisation: hours / (f64::from(terminals) * self.setup.measured_hours()),
                queue_hours: queue_hours / periods,
                mean_queue_min: ratio(queue_hours * 60.0, charges),
                longest_queue_min: mean(&|s| s.longest_queue.hours() * 60.0),
                use_by_hour: std::array::from_fn(|hour| {
                    ratio(
                        mean(&|s| s.charging[hour]),
                        exposure[hour] * f64::from(terminals),
                    )
                }),
                queue_by_hour: std::array::from_fn(|hour| {
                    ratio(mean(&|s| s.queueing[hour]), exposure[hour])
                }),
            }
        };
        self.layout.stations().enumerate().map(station).collect()
    }

    fn unsettled(&self) -> String {
        let used = self.mean(&metrics::KWH_USED);
        let borrowed = ratio(used - self.mean(&metrics::KWH_CHARGED), used);
        let sign = if borrowed > 0.01 {
            format!(
                "the batteries' starting charge gave {:.0}% of the energy used, which flatters the layout",
                borrowed * 100.0
            )
        } else {
            "its batteries or its queues were still drifting".to_owned()
        };
        let remedy = if self.setup.settles {
            "give a longer --warmup-hours"
        } else {
            "use --warmup-hours auto"
        };
        format!(
            "the fleet had not settled after {} h: {sign}; {remedy}",
            self.setup.warmup.hours()
        )
    }

    /// Reasons to distrust the figures.
    pub fn cautions(&self) -> Vec<String> {
        let mut cautions = Vec::new();
        let requests = self.mean(&metrics::REQUESTS);
        if !self.is_settled {
            cautions.push(self.unsettled());
        }
        if self.setup.dispatcher == Dispatcher::Planner && self.setup.charging != Charging::Visible
        {
            cautions.push(
                "--charging has no effect under the planner, which reserves terminals".to_owned(),
            );
        }
        let out_of_range = ratio(self.mean(&metrics::OUT_OF_RANGE), requests);
        if out_of_range > 0.05 {
            cautions.push(format!(
                "{:.0}% of the requests are too long, or too far from a station, for a range of {} km",
                out_of_range * 100.0,
                self.setup.vehicle.range.km()
            ));
        }
        if requests == 0.0 {
            cautions.push(
                "no request fell in the measured period; raise --days or --daily-trips".to_owned(),
            );
        }
        cautions
    }
}
