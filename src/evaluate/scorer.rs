//! Running layouts through the simulator, on the warm-up that it has.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::money::Prices;
use super::score::Score;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::sim::audit::{Audit, Physics};
use crate::sim::{Event, ServiceArea, Setup, Simulator, Tally};
use crate::study::Layout;

/// The first replication of each use. Those that are reported count from 0, so no choice is
/// measured on the runs that made it.
pub(super) const INNER_CHECK: u64 = 1 << 31;
pub(super) const SEARCH: u64 = 1 << 32;
pub(super) const CHALLENGE: u64 = 1 << 33;
pub(super) const LESSON: u64 = 1 << 34;
pub(super) const SCREEN: u64 = 1 << 35;

/// The replications whose figures are reported.
pub(crate) fn reported(scenario: &Scenario) -> Range<u64> {
    0..u64::from(scenario.simulation.replications())
}

/// A simulator with prices. Clones share their tables, so a variation is cheap.
#[derive(Clone)]
pub(crate) struct Scorer {
    pub simulator: Simulator,
    pub prices: Arc<Prices>,
    /// Whether to give up early on a fleet that is slow to settle.
    pub(super) is_brief: bool,
}

impl Scorer {
    /// With `only`, it can score no layout but that one, and is quicker to build.
    pub fn new(region: &Region, scenario: &Scenario, only: Option<&Layout>) -> Result<Self> {
        let simulator = Simulator::new(region, scenario, only)?;
        Ok(Self {
            prices: Arc::new(Prices::new(
                simulator.city.sites.clone(),
                &region.operation,
                scenario,
            )),
            simulator,
            is_brief: false,
        })
    }

    pub fn setup(&self) -> &Setup {
        &self.simulator.setup
    }

    /// The same city under changed assumptions.
    pub fn with(&self, change: impl FnOnce(&mut Setup)) -> Self {
        Self {
            simulator: self.simulator.with(change),
            prices: self.prices.clone(),
            is_brief: self.is_brief,
        }
    }

    /// The same city under the assumptions and the warm-up of a score.
    pub fn like(&self, score: &Score) -> Self {
        self.with(|setup| setup.clone_from(&score.setup))
    }

    /// Simulates each layout on the same replications, in parallel. It judges neither whether
    /// the fleet had settled nor whether it is overloaded: [`Scorer::score`] does.
    pub(super) fn run(
        &self,
        layouts: &[&Layout],
        replications: Range<u64>,
        control: &Control,
    ) -> Result<Vec<Score>> {
        let (done, all) = (
            AtomicUsize::new(0),
            layouts.len() * replications.clone().count(),
        );
        let score = |&layout: &&Layout| {
            let area = self.simulator.area(layout)?;
            let run = |replication: u64| {
                control.progress(|| {
                    format!(
                        "simulating: {} of {all} runs done",
                        done.load(Ordering::Relaxed)
                    )
                });
                area.run(replication, None, control)
                    .inspect(|_| _ = done.fetch_add(1, Ordering::Relaxed))
            };
            let runs = Vec::from_iter(replications.clone())
                .into_par_iter()
                .with_max_len(1)
                .map(run);
            Ok(self.with_runs(layout, &area, runs.collect::<Result<_>>()?))
        };
        layouts.par_iter().with_max_len(1).map(score).collect()
    }

    pub(super) fn run_one(
        &self,
        layout: &Layout,
        replications: Range<u64>,
        control: &Control,
    ) -> Result<Score> {
        Ok(self.run(&[layout], replications, control)?.remove(0))
    }

    /// Brings a score whose replications began at `first` up to `count` of them, on its own warm-up.
    pub(super) fn extend(
        &self,
        score: &mut Score,
        first: u64,
        count: usize,
        control: &Control,
    ) -> Result<()> {
        if score.runs.len() < count {
            let next = first + score.runs.len() as u64..first + count as u64;
            score
                .runs
                .extend(self.like(score).run_one(&score.layout, next, control)?.runs);
        }
        Ok(())
    }

    fn with_runs(&self, layout: &Layout, area: &ServiceArea, runs: Vec<Tally>) -> Score {
        Score {
            stations: area.stations.clone(),
            layout: layout.clone(),
            setup: self.setup().clone(),
            runs,
            cost: self.prices.building(layout),
            prices: self.prices.clone(),
            is_settled: false,
            shortfall: None,
        }
    }

    /// Runs a reported score's replications again, passing every event to `log` and through the audit.
    pub fn log(
        &self,
        region: &Region,
        score: &Score,
        mut log: impl FnMut(u64, Event),
        control: &Control,
    ) -> Result<()> {
        let area = self.like(score).simulator.area(&score.layout)?;
        let physics = Physics::new(region, &score.layout, &score.setup)?;
        (0..score.runs.len() as u64).try_for_each(|replication| {
            control.progress(|| format!("writing the events of replication {}", replication + 1));
            let mut audit = Audit::new(&physics);
            let mut both = |event: Event| {
                audit.see(event);
                log(replication, event);
            };
            area.run(replication, Some(&mut both), control)?;
            audit.finish().map_err(|fault| {
                Error::other(format!(
                    "the simulation failed its audit, which is a bug in chargesite: {fault}"
                ))
            })
        })
    }
}
