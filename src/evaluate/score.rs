//! A layout's replications, and the figures taken over them.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::metrics::{self, Metric, Run, ratio};
use super::statistics::Estimate;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::sim::audit::{Audit, Physics};
use crate::sim::{Event, ServiceArea, Setup, Simulator, StationTally, Tally};
use crate::study::Layout;

/// When the batteries' starting charge gives more than this share of the energy, the run flatters the layout.
const BORROWED_ENERGY: f64 = 0.15;

#[derive(Debug, Clone)]
pub(crate) struct Score {
    pub layout: Layout,
    pub setup: Setup,
    pub runs: Vec<Tally>,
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

/// The replications whose figures are reported. Searches keep to numbers far above these.
pub(crate) fn reported(replications: u32) -> Range<u64> {
    0..u64::from(replications)
}

/// Simulates each layout on the same replications, in parallel.
pub(crate) fn simulate(
    simulator: &Simulator,
    layouts: &[&Layout],
    replications: Range<u64>,
    control: &Control,
) -> Result<Vec<Score>> {
    let areas: Vec<ServiceArea> = layouts
        .par_iter()
        .map(|layout| simulator.area(layout))
        .collect::<Result<_>>()?;
    let jobs: Vec<(&ServiceArea, u64)> = areas
        .iter()
        .flat_map(|area| replications.clone().map(move |index| (area, index)))
        .collect();
    let done = AtomicUsize::new(0);
    let run = |&(area, replication): &(&ServiceArea, u64)| {
        control.progress(|| {
            format!(
                "simulating: {} of {} runs done",
                done.load(Ordering::Relaxed),
                jobs.len()
            )
        });
        area.run(replication, None, control)
            .inspect(|_| _ = done.fetch_add(1, Ordering::Relaxed))
    };
    let mut runs = jobs
        .par_iter()
        .with_max_len(1)
        .map(run)
        .collect::<Result<Vec<_>>>()?
        .into_iter();
    let score = |&layout: &&Layout| Score {
        layout: layout.clone(),
        setup: simulator.setup.clone(),
        runs: runs.by_ref().take(replications.clone().count()).collect(),
    };
    Ok(layouts.iter().map(score).collect())
}

/// Simulates one layout, passing every event to `log` and through the audit.
pub(crate) fn simulate_logged(
    simulator: &Simulator,
    layout: &Layout,
    replications: Range<u64>,
    mut log: impl FnMut(u64, Event),
    control: &Control,
) -> Result<Score> {
    let (area, setup) = (simulator.area(layout)?, simulator.setup.clone());
    let physics = Physics {
        range_km: setup.vehicle.range.km(),
        kwh_per_km: setup.vehicle.kwh_per_km,
        charge_kw: setup.charge_kw,
    };
    let run = |replication: u64| {
        control.progress(|| format!("writing the events of replication {}", replication + 1));
        let mut audit = Audit::new(physics, layout);
        let mut both = |event: Event| {
            audit.see(event);
            log(replication, event);
        };
        let tally = area.run(replication, Some(&mut both), control)?;
        audit.finish().map_err(|fault| {
            Error::other(format!(
                "the simulation failed its audit, which is a bug in chargesite: {fault}"
            ))
        })?;
        Ok(tally)
    };
    Ok(Score {
        layout: layout.clone(),
        runs: replications.map(run).collect::<Result<_>>()?,
        setup,
    })
}

impl Score {
    fn values(&self, metric: &Metric) -> impl Iterator<Item = f64> {
        let (terminals, value) = (self.layout.total(), metric.value);
        self.runs.iter().map(move |tally| {
            value(&Run {
                tally,
                setup: &self.setup,
                terminals,
            })
        })
    }

    pub fn estimate(&self, metric: &Metric) -> Estimate {
        Estimate::of(self.values(metric))
    }

    pub fn mean(&self, metric: &Metric) -> f64 {
        self.values(metric).sum::<f64>() / self.runs.len() as f64
    }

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
        let exposure = self.setup.exposure();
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
                charges,
                kwh: hours * self.setup.charge_kw,
                utilisation: hours / (f64::from(terminals) * self.setup.measured_hours()),
                queue_hours,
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

    /// Reasons to distrust the figures.
    pub fn cautions(&self) -> Vec<String> {
        let mut cautions = Vec::new();
        let (used, requests) = (
            self.mean(&metrics::KM) * self.setup.vehicle.kwh_per_km,
            self.mean(&metrics::REQUESTS),
        );
        let borrowed = ratio(used - self.mean(&metrics::KWH_CHARGED), used);
        if borrowed > BORROWED_ENERGY {
            cautions.push(format!(
                "the batteries ended emptier than they began, and gave {:.0}% of the energy used; \
                 raise --warmup-hours or --days to see what the terminals can sustain",
                borrowed * 100.0
            ));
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
