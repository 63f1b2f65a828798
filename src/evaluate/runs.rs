//! One layout's replications in one case.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::control::Control;
use crate::error::Result;
use crate::sim::{Setup, Simulator, Station, Tally};
use crate::study::{Layout, Seconds};

/// A case is a season, with the assumptions that hold in it.
#[derive(Clone)]
pub(crate) struct CaseRuns {
    /// The share of the year that the case stands for.
    pub weight: f64,
    /// It has the warm-up that these runs had.
    pub simulator: Simulator,
    /// The layout as it was simulated.
    pub stations: Vec<Station>,
    pub runs: Vec<Tally>,
    /// One for each run, once its evaluation is complete.
    pub extras: Vec<Extras>,
    /// The warm-up before any was added for this layout.
    pub least_warmup: Seconds,
    /// The replication of the first run. The rest follow it in order.
    pub first: u64,
    /// Whether the measured days could be repeated for ever.
    pub is_settled: bool,
    /// Set where the layout is overloaded.
    pub shortfall: Option<Shortfall>,
}

/// The figures of a replication that its own run cannot give.
#[derive(Clone)]
pub(crate) struct Extras {
    /// `None` in a search, where it would be the same for every layout.
    pub never_charging: Option<Arc<Tally>>,
    /// In money a year.
    pub site_outages: f64,
    /// The sum of the meters' monthly peaks.
    pub billed_kw: f64,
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

impl CaseRuns {
    /// Runs the replications in parallel, on the warm-up that `simulator` has. It judges neither
    /// whether the fleet had settled nor whether it is overloaded.
    pub(super) fn simulate(
        simulator: &Simulator,
        layout: &Layout,
        replications: Range<u64>,
        control: &Control,
    ) -> Result<Self> {
        let (area, first) = (simulator.area(layout)?, replications.start);
        let count = replications.clone().count();
        let run = |replication: u64| {
            control.progress(|| format!("simulating run {} of {count}", replication - first + 1));
            area.run(replication, None, control)
        };
        let runs = Vec::from_iter(replications).into_par_iter().with_max_len(1);
        Ok(Self {
            weight: 1.0,
            simulator: simulator.clone(),
            runs: runs.map(run).collect::<Result<_>>()?,
            stations: area.stations,
            first,
            extras: Vec::new(),
            least_warmup: simulator.setup.warmup,
            is_settled: false,
            shortfall: None,
        })
    }

    /// Brings the runs up to `count`.
    pub(super) fn extend(&mut self, layout: &Layout, count: usize, stop: &Control) -> Result<()> {
        if self.runs.len() < count {
            let next = self.first + self.runs.len() as u64..self.first + count as u64;
            let more = Self::simulate(&self.simulator, layout, next, stop)?;
            self.runs.extend(more.runs);
        }
        Ok(())
    }

    pub fn setup(&self) -> &Setup {
        &self.simulator.setup
    }

    /// The mean over the runs of a sum over one run, for a day.
    pub fn daily(&self, sum: impl Fn(&Tally) -> f64) -> f64 {
        let days = self.runs.len() as f64 * self.setup().measured_days();
        self.runs.iter().map(sum).sum::<f64>() / days
    }

    /// The kWh a day that the fleet uses and does not get at home.
    pub fn daily_need(&self) -> f64 {
        self.daily(|tally| tally.kwh_used - tally.kwh_home)
    }
}
