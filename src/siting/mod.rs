//! The two placement models.

use crate::control::Control;
use crate::error::{Error, Result};
pub use crate::scenario::Method;
use crate::scenario::SitingSettings;
use crate::scenario::section::choice;
use crate::study::{Layout, Study};

choice! {
    /// A placement model.
    #[non_exhaustive]
    pub enum Model {
        /// Least weighted distance from the zones to their nearest station.
        PMedian = "p-median",
        /// Most demand met by terminals close by.
        Demand = "demand",
    }
}

choice! {
    /// How a solve ended.
    #[non_exhaustive]
    pub enum Status {
        /// The objective and the bound meet.
        Optimal = "optimal",
        /// The objective is proven within the gap that was asked for.
        WithinGap = "within-gap",
        /// Time ran out, or the solve was stopped.
        TimeLimit = "time-limit",
    }
}

/// The radii of the demand model, given or chosen for the study and its budget.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Radii {
    pub close_km: f64,
    pub far_km: f64,
}

/// A model's layout for a study, with its evidence.
#[derive(Debug, Clone)]
pub(crate) struct Placed {
    pub model: Model,
    pub layout: Layout,
    pub status: Status,
    pub objective: f64,
    pub bound: f64,
    pub gap: f64,
    /// What closed the proof, or what the bound rests on, in a few words.
    pub proof: String,
    /// The weighted mean distance from a zone to its nearest station.
    pub mean_km: f64,
    /// Demand model only.
    pub radii: Option<Radii>,
    /// Demand model only: the sum of the zones' demand, in terminals.
    pub demand_total: Option<f64>,
    /// Demand model only: zones with no site within `far`.
    pub exempt_zones: Vec<usize>,
    /// Anything else that the user should hear, one sentence each.
    pub notes: Vec<String>,
}

/// The radii that the demand model would use.
pub(crate) fn radii(_study: &Study, _settings: &SitingSettings) -> Result<Radii> {
    Err(Error::other("no solver yet"))
}

/// Solves one model. `weights` replaces the zones' own.
pub(crate) fn place(
    _study: &Study,
    _model: Model,
    _settings: &SitingSettings,
    _weights: Option<&[f64]>,
    _control: &Control,
) -> Result<Placed> {
    Err(Error::other("no solver yet"))
}
