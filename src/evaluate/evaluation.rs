//! A layout's runs in every case, and the figures taken over them.

use std::sync::Arc;

use rayon::prelude::*;

use super::cost::{Prices, Yearly};
use super::metrics::{self, Metric, Run, ratio};
use super::never_charging::NeverCharging;
use super::runs::Extras;
use super::{CaseRuns, Estimate, Shortfall, peaks, site_outages};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::region::Region;
use crate::sim::audit::{Audit, Physics};
use crate::sim::{Event, Setup, Station, Tally};
use crate::study::Layout;

#[derive(Clone)]
pub(crate) struct Evaluation {
    pub layout: Layout,
    /// Of building the layout.
    pub cost: f64,
    pub prices: Arc<Prices>,
    /// They all have the same replications, and their weights add up to 1.
    pub cases: Vec<CaseRuns>,
    pub(super) setup: Setup,
    pub(super) never_charging: Arc<NeverCharging>,
}

impl Evaluation {
    /// The assumptions before any season changes them, with the first season's warm-up.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    pub(super) fn with_cases(&self, cases: Vec<CaseRuns>) -> Self {
        Self {
            layout: self.layout.clone(),
            cost: self.cost,
            prices: self.prices.clone(),
            setup: cases[0].setup().clone(),
            never_charging: self.never_charging.clone(),
            cases,
        }
    }

    pub fn stations(&self) -> &[Station] {
        &self.cases[0].stations
    }

    pub fn replications(&self) -> usize {
        self.cases[0].runs.len()
    }

    /// The work of one more replication.
    pub fn work(&self) -> f64 {
        let work = |setup: &Setup| setup.work() + site_outages::work(setup);
        self.cases.iter().map(|case| work(case.setup())).sum()
    }

    /// Brings the replications up to `count`, on the warm-ups that they have.
    pub fn extend(&mut self, count: usize, control: &Control) -> Result<()> {
        let cases = self.cases.par_iter_mut().with_max_len(1);
        cases.try_for_each(|case| case.extend(&self.layout, count, control))?;
        self.complete(control)
    }

    /// Gives each run its extras.
    pub(super) fn complete(&mut self, control: &Control) -> Result<()> {
        for case in &mut self.cases {
            let (setup, done) = (case.setup(), case.extras.len());
            let extras = |run: usize| {
                let never_charging = || {
                    self.never_charging
                        .run(case, case.first + run as u64, control)
                };
                Ok(Extras {
                    never_charging: (!setup.records_needs).then(never_charging).transpose()?,
                    site_outages: site_outages::yearly_cost(
                        case,
                        run,
                        &self.layout,
                        &self.prices,
                        control,
                    )?,
                    billed_kw: 0.0,
                })
            };
            let new = (done..case.runs.len()).into_par_iter().with_max_len(1);
            let new: Vec<_> = new.map(extras).collect::<Result<_>>()?;
            // A run's own days give its spread about the others, and all the days together give the
            // mean. A search keeps the first alone, as its layouts differ in their numbers of runs.
            let billed = |runs: &[Tally]| peaks::billed_kw(runs, &case.stations, setup);
            let own = Vec::from_iter(case.runs.chunks(1).map(billed));
            let mean = own.iter().sum::<f64>() / own.len() as f64;
            let shift = if setup.records_needs {
                0.0
            } else {
                billed(&case.runs) - mean
            };
            case.extras.extend(new);
            for (extras, own) in case.extras.iter_mut().zip(own) {
                extras.billed_kw = own + shift;
            }
        }
        Ok(())
    }

    pub fn runs(&self) -> impl Iterator<Item = Run<'_>> {
        (0..self.replications()).map(|replication| Run {
            evaluation: self,
            replication,
        })
    }

    pub fn values(&self, metric: &Metric) -> impl Iterator<Item = f64> {
        let value = metric.value;
        self.runs().map(move |run| value(&run))
    }

    pub fn mean_of(&self, value: impl Fn(&Run) -> f64) -> f64 {
        self.runs().map(|run| value(&run)).sum::<f64>() / self.replications() as f64
    }

    pub fn mean(&self, metric: &Metric) -> f64 {
        self.mean_of(metric.value)
    }

    /// The mean of a total, for a day.
    pub fn daily(&self, metric: &Metric) -> f64 {
        self.mean(metric) / self.setup().days()
    }

    /// The mean of a sum over a run, for the span that totals are given for.
    pub fn total(&self, sum: impl Fn(&Tally) -> f64) -> f64 {
        self.mean_of(|run| run.total(&sum))
    }

    pub fn estimate(&self, metric: &Metric) -> Estimate {
        Estimate::of(self.values(metric))
    }

    pub fn estimates(&self) -> impl Iterator<Item = (&'static Metric, Estimate)> {
        metrics::under(self.setup().dispatcher).map(|metric| (metric, self.estimate(metric)))
    }

    /// This less `other`, paired on the replications that both have.
    pub fn minus(&self, other: &Self, metric: &Metric) -> Estimate {
        let pairs = self.values(metric).zip(other.values(metric));
        Estimate::of(pairs.map(|(own, theirs)| own - theirs))
    }

    /// What a mishap adds to the yearly cost of `normal`. Rare long queues skew that, so that
    /// Student's interval covers about 90 times in 100. This one is wider, to make up for it.
    pub fn extra_cost(&self, normal: &Self) -> Estimate {
        let pairs = (self.values(&metrics::YEARLY_COST)).zip(normal.values(&metrics::YEARLY_COST));
        Estimate::at_risk(pairs.map(|(own, normal)| own - normal), 0.02)
    }

    /// The mean of each part of the yearly cost.
    pub fn yearly(&self) -> Yearly {
        let mean = |part: fn(Yearly) -> f64| self.mean_of(|run| part(run.yearly()));
        Yearly {
            building: mean(|yearly| yearly.building),
            lost_hours: mean(|yearly| yearly.lost_hours),
            plugged_hours: mean(|yearly| yearly.plugged_hours),
            unserved: mean(|yearly| yearly.unserved),
            electricity: mean(|yearly| yearly.electricity),
            demand_charge: mean(|yearly| yearly.demand_charge),
            off_shift_hours: mean(|yearly| yearly.off_shift_hours),
            site_outages: mean(|yearly| yearly.site_outages),
        }
    }

    /// The least difference from this layout's yearly cost that is worth acting on.
    pub fn margin(&self) -> f64 {
        self.prices.margin(self.yearly())
    }

    /// The mean wait for a terminal, in minutes. It is a ratio of totals, so its interval is that
    /// of the ratio's first-order error.
    pub fn wait_min(&self) -> Estimate {
        let charges = self.mean(&metrics::CHARGES);
        let mean = ratio(self.mean(&metrics::QUEUE_HOURS), charges);
        let runs = (self.values(&metrics::QUEUE_HOURS)).zip(self.values(&metrics::CHARGES));
        let errors = Estimate::of(runs.map(|(hours, own)| ratio(hours - mean * own, charges)));
        Estimate { mean, ..errors }.scaled(60.0)
    }

    pub fn shortfall(&self) -> Option<Shortfall> {
        self.cases.iter().find_map(|case| case.shortfall)
    }

    pub fn is_overloaded(&self) -> bool {
        self.shortfall().is_some()
    }

    pub fn is_settled(&self) -> bool {
        self.cases.iter().all(|case| case.is_settled)
    }

    pub fn serves_nobody(&self) -> bool {
        self.mean(&metrics::SERVED) == 0.0
    }

    /// Runs the replications again, season by season, passing every event to `log` and through the audit.
    pub fn log(
        &self,
        region: &Region,
        mut log: impl FnMut(&Setup, u64, Event),
        control: &Control,
    ) -> Result<()> {
        for case in &self.cases {
            let (area, setup) = (case.simulator.area(&self.layout)?, case.setup());
            let physics = Physics::new(region, &self.layout, setup)?;
            for run in 0..self.replications() as u64 {
                control.progress(|| format!("writing the events of replication {}", run + 1));
                let mut audit = Audit::new(&physics, case.first + run);
                let mut both = |event: Event| {
                    audit.see(event);
                    log(setup, run, event);
                };
                area.run(case.first + run, Some(&mut both), control)?;
                let bug = "the simulation failed its audit, which is a bug in chargesite";
                audit
                    .finish()
                    .map_err(|fault| Error::other(format!("{bug}: {fault}")))?;
            }
        }
        Ok(())
    }
}
