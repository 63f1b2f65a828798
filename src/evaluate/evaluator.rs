//! Simulating layouts in the cases that make up a year, on common random numbers.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::cost::Prices;
use super::never_charging::NeverCharging;
use super::warmup::{self, Patience};
use super::{Evaluation, cruising, overload, peaks, site_outages};
use crate::control::Control;
use crate::error::Result;
use crate::region::Region;
use crate::scenario::Scenario;
use crate::sim::{City, Setup, Simulator};
use crate::study::{Layout, Season};

/// The longest that a run of several batches may last. It keeps the clock well within its range.
const LONGEST_RUN_DAYS: f64 = 240.0;

/// Each use has replications of its own, so that no choice is measured on the runs that made it.
#[derive(Clone, Copy)]
#[repr(u64)]
pub(crate) enum Stream {
    Reported = 0,
    /// Checks a choice that is then reported on other runs.
    Check = 1 << 31,
    Search = 1 << 32,
    /// Shows where and when taxis need charge.
    Demand = 1 << 34,
    /// Fits the cruising.
    Cruising = 1 << 35,
}

impl Stream {
    pub fn first(self, count: usize) -> Range<u64> {
        self as u64..self as u64 + count as u64
    }
}

/// Simulators with prices. Clones share their tables, so a variation is cheap.
#[derive(Clone)]
pub(crate) struct Evaluator {
    /// Each season with its share of the year.
    pub(super) cases: Vec<(f64, Simulator)>,
    pub prices: Arc<Prices>,
    /// How many replications a reported figure rests on.
    pub replications: usize,
    patience: Patience,
    never_charging: Arc<NeverCharging>,
}

impl Evaluator {
    /// With `only`, it can evaluate no layout but that one, and is quicker to build.
    pub fn new(region: &Region, scenario: &Scenario, only: Option<&Layout>) -> Result<Self> {
        let only = only.filter(|_| !cruising::is_wanted(region, scenario));
        let (mut simulator, operation) =
            (Simulator::new(region, scenario, only)?, &region.operation);
        cruising::fit(&mut simulator, region, scenario)?;
        let whole_year = operation.seasons.is_empty().then(Season::whole_year);
        let seasons = Vec::from_iter(operation.seasons.iter().chain(&whole_year));
        let setup = &mut simulator.setup;
        let replications = scenario
            .simulation
            .replications(seasons.len() * setup.kinds_of_day().max(2));
        // A month's peak takes a month of days, between all the replications.
        if scenario.money.demand_charge > 0.0 && setup.settles && setup.days().fract() == 0.0 {
            setup.calendar.least_days = peaks::MONTH_DAYS.div_ceil(replications).max(2) as u32;
        }
        let case = |season: &Season| {
            let in_season =
                |setup: &mut Setup| *setup = setup.in_season(season, operation.tariff.as_ref());
            (season.weight(), simulator.with(in_season))
        };
        Ok(Self {
            prices: Arc::new(Prices::new(
                simulator.city.sites.clone(),
                operation,
                scenario,
            )),
            cases: seasons.into_iter().map(case).collect(),
            replications,
            patience: Patience::Full,
            never_charging: Arc::default(),
        })
    }

    /// That of the first season.
    pub fn setup(&self) -> &Setup {
        &self.cases[0].1.setup
    }

    /// The assumptions before any season changes them.
    pub fn usual_setup(&self) -> Setup {
        self.setup().in_season(&Season::whole_year(), None)
    }

    pub fn city(&self) -> &City {
        &self.cases[0].1.city
    }

    /// The same city under changed assumptions.
    pub fn with(&self, change: impl Fn(&mut Setup)) -> Self {
        let mut changed = self.clone();
        for (_, simulator) in &mut changed.cases {
            change(&mut simulator.setup);
        }
        changed
    }

    /// It gives up early on a fleet that is slow to settle.
    pub fn brief(&self) -> Self {
        let mut brief = self.clone();
        brief.patience = Patience::Brief;
        brief
    }

    /// Each run is up to `batches` ordinary ones in a row, of whole days, and keeps the first
    /// warm-up. So little time goes into warming up, and all layouts are run alike.
    pub fn in_batches(&self, batches: u32) -> Self {
        let mut long = self.with(Setup::round_up_to_whole_days);
        long.patience = Patience::None;
        for (_, simulator) in &mut long.cases {
            *simulator = warmup::first(simulator, Patience::Full).with(|setup| {
                // A warm-up that the user set is part of what is measured.
                if setup.settles {
                    let most = (LONGEST_RUN_DAYS / setup.measured_days()) as u32;
                    setup.repeat(batches.min(most).max(1));
                }
            });
        }
        long
    }

    /// The work of one replication, unless the fleet is slow to settle.
    pub fn work(&self) -> f64 {
        let first = |(_, simulator): &(f64, Simulator)| warmup::first(simulator, self.patience);
        let work = |setup: Setup| setup.work() + site_outages::work(&setup);
        self.cases.iter().map(|case| work(first(case).setup)).sum()
    }

    /// Simulates a layout in every case, after a warm-up that suits it.
    pub fn evaluate(
        &self,
        layout: &Layout,
        replications: Range<u64>,
        control: &Control,
    ) -> Result<Evaluation> {
        let case = |(weight, simulator): &(f64, Simulator)| {
            let (first, patience) = (warmup::first(simulator, self.patience), self.patience);
            let mut runs = warmup::settle(&first, layout, replications.clone(), patience, control)?;
            overload::check(&first, &mut runs, control)?;
            (runs.weight, runs.least_warmup) = (*weight, first.setup.warmup);
            Ok(runs)
        };
        let cases = self.cases.par_iter().with_max_len(1).map(case);
        let cases: Vec<_> = cases.collect::<Result<_>>()?;
        let mut evaluation = Evaluation {
            setup: cases[0].setup().in_season(&Season::whole_year(), None),
            cases,
            cost: self.prices.building(layout),
            layout: layout.clone(),
            prices: self.prices.clone(),
            never_charging: self.never_charging.clone(),
        };
        evaluation.complete(control)?;
        Ok(evaluation)
    }

    /// The same for several layouts at once.
    pub fn evaluate_all(
        &self,
        layouts: &[&Layout],
        replications: Range<u64>,
        control: &Control,
    ) -> Result<Vec<Evaluation>> {
        let evaluate = |layout: &&Layout| self.evaluate(layout, replications.clone(), control);
        layouts.par_iter().with_max_len(1).map(evaluate).collect()
    }

    /// The replications whose figures are reported.
    pub fn reported(&self) -> Range<u64> {
        Stream::Reported.first(self.replications)
    }
}
