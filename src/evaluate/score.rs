//! A layout's replications, and the figures taken over them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::metrics::{self, Metric, Run, ratio};
use super::money::{Prices, Yearly};
use super::statistics::Estimate;
use crate::scenario::Charging;
use crate::sim::{Dispatcher, Setup, Station, Tally};
use crate::study::Layout;

#[derive(Debug, Clone)]
pub(crate) struct Score {
    pub layout: Layout,
    pub setup: Setup,
    /// The layout as it was simulated.
    pub stations: Vec<Station>,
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
    /// What the fleet would take from the stations if it never had to wait for a terminal.
    pub needed_kwh: f64,
    pub supplied_kwh: f64,
    /// Whether the terminals would do in all, and the fault is that some stations get too many taxis.
    pub is_local: bool,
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
            electricity: mean(|yearly| yearly.electricity),
            demand_charge: mean(|yearly| yearly.demand_charge),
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

    fn unsettled(&self) -> String {
        let used = self.mean(&metrics::KWH_USED);
        let borrowed = ratio(
            used - self.mean(&metrics::KWH_CHARGED) - self.mean(&metrics::KWH_HOME),
            used,
        );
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
        if let Some(load) = self.depot_load() {
            cautions.push(format!(
                "the depot's own chargers draw up to {:.0} kW. They are taken to exist, one for each car and on a connection of their own, so they keep no max_kw and cost nothing to build; their peak pays the demand charge",
                load.highest_kw
            ));
        }
        let out_of_range = ratio(self.mean(&metrics::OUT_OF_RANGE), requests);
        if out_of_range > 0.05 {
            cautions.push(format!(
                "{:.0}% of the requests are too long, or too far from a station, for a range of {} km",
                out_of_range * 100.0,
                self.setup.mean(|car| car.range.km()).round()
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
