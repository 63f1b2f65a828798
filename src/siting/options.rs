//! The budget of a solve, and how hard it tries.

use std::fmt;
use std::time::Duration;

use super::{Method, Problem, SMALL_PAIRS};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::scenario::SitingSettings;
use crate::scenario::section::Section;

/// The counted work of a solve, in nominal seconds.
pub(crate) const USUAL_WORK: f64 = 3.0;

/// The budget and the settings of one solve. Their defaults and ranges are those of the flags
/// of `chargesite solve`, and [`Problem::solve`](super::Problem::solve) refuses any out of range.
#[derive(Clone)]
#[must_use]
pub struct Options {
    pub(super) terminals: u32,
    pub(super) settings: SitingSettings,
    pub(super) control: Control,
    /// The nominal seconds after which the demand model ends, unless a gap or a time limit was chosen.
    pub(super) work: Option<f64>,
}

impl Options {
    /// A budget of new terminals, with a gap of 1e-4 and a time limit of 60 s. Unless either
    /// is set, the demand model ends sooner, on counted work, with the gap that it has proven.
    pub fn new(terminals: u32) -> Self {
        let settings = SitingSettings {
            terminals: Some(terminals),
            ..SitingSettings::default()
        };
        Self {
            terminals,
            settings,
            control: Control::new(),
            work: Some(USUAL_WORK),
        }
    }

    pub(super) fn from_settings(settings: &SitingSettings, control: &Control) -> Result<Self> {
        let terminals = settings.terminals.ok_or_else(|| {
            Error::input(
                "there is no budget",
                "say how many terminals to place, as in --terminals 20",
            )
        })?;
        Ok(Self {
            terminals,
            settings: settings.clone(),
            control: control.clone(),
            work: None,
        })
    }

    /// P-median, P-centre and maximal covering: the new sites to open. By default, one for each terminal.
    pub fn stations(mut self, stations: u32) -> Self {
        self.settings.stations = Some(stations);
        self
    }

    /// Demand model: a terminal serves the zones within `close`, and every zone needs a terminal
    /// within `far`. Both are in the matrix's unit. The defaults take that unit to be the km.
    pub fn radii(mut self, close: f64, far: f64) -> Self {
        self.settings.close_km = Some(close);
        self.settings.far_km = Some(far);
        self
    }

    /// Demand model: what the weights are scaled to sum to, in terminals. By default, the new
    /// and the existing terminals together.
    pub fn demand_total(mut self, terminals: f64) -> Self {
        self.settings.demand_total = Some(terminals);
        self
    }

    /// Set covering and maximal covering: a station covers the zones within `radius`, in the
    /// matrix's unit. For set covering, a budget of 0 means one terminal on each site that it opens.
    pub fn cover(mut self, radius: f64) -> Self {
        self.settings.cover_km = Some(radius);
        self
    }

    /// How the model is solved.
    pub fn method(mut self, method: Method) -> Self {
        self.settings.method = method;
        self
    }

    /// When to give up on the proof and return the best layout so far.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.settings.time_limit = Some(limit.as_secs_f64().min(1e7));
        self.work = None;
        self
    }

    /// Stops once `|objective - bound| / |objective|` is at most this.
    pub fn gap(mut self, gap: f64) -> Self {
        self.settings.gap = gap;
        self.work = None;
        self
    }

    /// Reports progress to `control`, and returns the best layout so far when it is stopped.
    pub fn control(mut self, control: &Control) -> Self {
        self.control = control.clone();
        self
    }

    /// A small case is solved to the end whatever gap was asked for.
    pub(super) fn gap_for(&self, problem: &Problem) -> f64 {
        let is_small = self.settings.method == Method::Auto
            && problem.zones() * problem.sites() <= SMALL_PAIRS;
        if is_small { 0.0 } else { self.settings.gap }
    }

    /// Holds a program's values to the ranges that flags and scenario files are held to.
    pub(super) fn validate(&self) -> Result<()> {
        let mut scratch = SitingSettings::default();
        let keys = [
            "terminals",
            "stations",
            "close_km",
            "far_km",
            "cover_km",
            "demand_total",
            "gap",
        ];
        for (key, value) in keys
            .into_iter()
            .filter_map(|key| Some((key, self.settings.get(key)?)))
        {
            scratch.set(key, &value.to_string()).map_err(|expected| {
                Error::input(
                    format!("{key} cannot be {value}"),
                    format!("set it to {expected}"),
                )
            })?;
        }
        Ok(())
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Options").field(&self.settings).finish()
    }
}
