//! A layout with its evidence.

use super::gap::{ROUNDING, relative_gap};
use super::problem::stations;
use super::{Options, Problem, Radii};
use crate::scenario::section::choice;
use crate::study::words::count;

choice! {
    /// How a solve ended.
    #[non_exhaustive]
    pub enum Status {
        /// The objective and the bound meet.
        Optimal = "optimal",
        /// The objective is proven within the gap that was asked for, or with none asked for, within the one reported.
        WithinGap = "within-gap",
        /// Time ran out, or the solve was stopped.
        TimeLimit = "time-limit",
    }
}

/// What a model's solver hands back, before it is checked.
pub(super) struct Outcome {
    pub terminals: Vec<u32>,
    pub objective: f64,
    pub bound: f64,
    pub proof: &'static str,
    pub radii: Option<Radii>,
    pub cover_km: Option<f64>,
    pub demand_total: Option<f64>,
    pub exempt_zones: Vec<usize>,
    pub notes: Vec<String>,
    /// It ended on counted work, which is as good as reaching the gap.
    pub was_counted: bool,
}

impl Outcome {
    pub fn new(terminals: Vec<u32>, objective: f64, bound: f64, proof: &'static str) -> Self {
        Self {
            terminals,
            objective,
            bound,
            proof,
            radii: None,
            cover_km: None,
            demand_total: None,
            exempt_zones: Vec::new(),
            notes: Vec::new(),
            was_counted: false,
        }
    }
}

/// A checked layout, and how good it is proven to be.
#[derive(Debug, Clone)]
pub struct Solution {
    terminals: Vec<u32>,
    status: Status,
    objective: f64,
    bound: f64,
    proof: &'static str,
    mean_distance: f64,
    pub(super) radii: Option<Radii>,
    pub(super) cover_km: Option<f64>,
    pub(super) demand_total: Option<f64>,
    exempt_zones: Vec<usize>,
    notes: Vec<String>,
}

impl Solution {
    pub(super) fn new(problem: &Problem, options: &Options, mut outcome: Outcome) -> Self {
        let gap = relative_gap(outcome.objective, outcome.bound);
        let status = if gap <= ROUNDING {
            outcome.bound = outcome.objective;
            Status::Optimal
        } else if gap <= options.settings.gap || (outcome.was_counted && gap.is_finite()) {
            Status::WithinGap
        } else {
            Status::TimeLimit
        };
        let (mean_distance, cut_off) = mean_distance(problem, &outcome.terminals);
        if cut_off > 0 {
            outcome.notes.push(format!(
                "The mean distance leaves out {} from which no station can be reached.",
                count(cut_off, "zone")
            ));
        }
        Self {
            terminals: outcome.terminals,
            status,
            objective: outcome.objective,
            bound: outcome.bound,
            proof: outcome.proof,
            mean_distance,
            radii: outcome.radii,
            cover_km: outcome.cover_km,
            demand_total: outcome.demand_total,
            exempt_zones: outcome.exempt_zones,
            notes: outcome.notes,
        }
    }

    /// The terminals at each site, existing ones included.
    pub fn terminals(&self) -> &[u32] {
        &self.terminals
    }

    /// How the solve ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The model's own: the sum of weight times distance, the demand met in terminals, the longest
    /// distance, the number of new sites, or the weight covered.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// No layout has a better objective than this.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// `|objective - bound| / |objective|`.
    pub fn gap(&self) -> f64 {
        relative_gap(self.objective, self.bound)
    }

    /// What the bound rests on, in a few words for people. The wording may change.
    pub fn proof(&self) -> &str {
        self.proof
    }

    /// The weighted mean distance to the nearest station, over the zones that can reach one.
    pub fn mean_distance(&self) -> f64 {
        self.mean_distance
    }

    /// Demand model: the zones with no usable site within the far radius.
    pub fn exempt_zones(&self) -> &[usize] {
        &self.exempt_zones
    }

    /// Anything else that a user should hear, such as terminals that fit nowhere.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

/// The mean, and the number of zones that reach no station.
fn mean_distance(problem: &Problem, terminals: &[u32]) -> (f64, usize) {
    let nearest = problem.nearest(&stations(terminals));
    let reached = || {
        nearest
            .iter()
            .zip(&problem.weights)
            .filter(|(km, _)| km.is_finite())
    };
    let weight: f64 = reached().map(|(_, weight)| weight).sum();
    let sum: f64 = reached().map(|(km, weight)| km * weight).sum();
    (
        if weight > 0.0 { sum / weight } else { 0.0 },
        nearest.len() - reached().count(),
    )
}
