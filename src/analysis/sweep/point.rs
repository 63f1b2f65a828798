//! A finished case of a sweep. This is also its form in `sweep.json`, from which a sweep resumes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::cases::Case;
use crate::analysis::capacity::Capacity;
use crate::analysis::compare::Comparison;
use crate::analysis::recommendation::Entry;
use crate::evaluate::metrics::Metric;
use crate::evaluate::selection::Standing;
use crate::evaluate::{Estimate, Shortfall};
use crate::region::Region;
use crate::sim::Station;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Point {
    #[serde(flatten)]
    pub case: Case,
    /// The new terminals that the sites had room for.
    pub placed: u32,
    /// Of the first of `layouts`.
    pub cost: f64,
    /// The two models': the winner first, or the one that leads a tie. Empty where the case is infeasible.
    pub layouts: Vec<Outcome>,
    pub winner: Option<String>,
    pub infeasible: Option<String>,
    pub challengers: Vec<Outcome>,
    pub recommendation: Option<Advice>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Outcome {
    pub name: String,
    /// Of the model's solve. A challenger has none.
    pub status: Option<String>,
    pub gap: Option<f64>,
    pub close_km: Option<f64>,
    pub far_km: Option<f64>,
    /// Eq. 3 over the span of the totals, for the mean of the trips served.
    pub served_bound: Option<f64>,
    pub binding: Option<String>,
    pub layout: Vec<Stand>,
    pub metrics: BTreeMap<String, Estimate>,
    pub cost: f64,
    pub warmup_hours: f64,
    pub settled: bool,
    pub overloaded: bool,
    pub shortfall: Option<Shortfall>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stand {
    pub site: String,
    pub terminals: u32,
    pub charge_kw: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Advice {
    pub name: String,
    pub layout: Vec<Stand>,
    pub standing: Standing,
    /// Always empty, because a sweep tries no other assumptions.
    pub depends_on: Vec<String>,
    pub cost: f64,
    pub overloaded: bool,
}

impl Point {
    pub(super) fn infeasible(case: Case, reason: String) -> Self {
        Self {
            case,
            placed: 0,
            cost: 0.0,
            layouts: Vec::new(),
            winner: None,
            infeasible: Some(reason),
            challengers: Vec::new(),
            recommendation: None,
        }
    }

    pub(super) fn new(case: Case, region: &Region, comparison: &Comparison) -> Self {
        let (recommendation, verdict) = (&comparison.advice.recommendation, &comparison.verdict);
        let entries = &recommendation.entries;
        let (leader, other) = (&entries[verdict.leader], &entries[1 - verdict.leader]);
        let outcome = |entry: &Entry| Outcome::new(region, entry);
        let chosen = outcome(recommendation.chosen());
        Self {
            case,
            placed: leader.evaluation.layout.new_terminals(&region.sites),
            cost: leader.evaluation.cost,
            layouts: vec![outcome(leader), outcome(other)],
            winner: verdict.winner().map(|winner| entries[winner].name.clone()),
            infeasible: None,
            challengers: entries[comparison.entered..].iter().map(outcome).collect(),
            recommendation: Some(Advice {
                name: chosen.name,
                layout: chosen.layout,
                standing: recommendation.decision.standing,
                depends_on: Vec::new(),
                cost: chosen.cost,
                overloaded: chosen.overloaded,
            }),
        }
    }

    /// `None` where the case is infeasible.
    pub fn recommended(&self) -> Option<&Outcome> {
        let name = &self.recommendation.as_ref()?.name;
        let mut outcomes = self.layouts.iter().chain(&self.challengers);
        outcomes.find(|outcome| outcome.name == *name)
    }
}

impl Outcome {
    fn new(region: &Region, entry: &Entry) -> Self {
        let (placed, evaluation) = (entry.placed.as_ref(), &entry.evaluation);
        let capacity = Capacity::of_served(evaluation);
        let radii = placed.and_then(|placed| placed.radii);
        let stand = |Station { group, .. }: &Station| Stand {
            site: region.sites[group.site].id.clone(),
            terminals: group.terminals,
            charge_kw: region.operation.chargers[group.charger].kw,
        };
        let keyed = |(metric, estimate): (&Metric, _)| (metric.key.to_owned(), estimate);
        Self {
            name: entry.name.clone(),
            status: placed.map(|placed| placed.status.name().to_owned()),
            gap: placed.map(|placed| placed.gap.min(f64::MAX)),
            close_km: radii.map(|radii| radii.close_km),
            far_km: radii.map(|radii| radii.far_km),
            served_bound: capacity
                .map(|capacity| capacity.trips_per_hour * evaluation.setup().days() * 24.0),
            binding: capacity.map(|capacity| capacity.binding.to_owned()),
            layout: evaluation.stations().iter().map(stand).collect(),
            metrics: evaluation.estimates().map(keyed).collect(),
            cost: evaluation.cost,
            warmup_hours: evaluation.setup().warmup.hours(),
            settled: evaluation.is_settled(),
            overloaded: evaluation.is_overloaded(),
            shortfall: evaluation.shortfall(),
        }
    }

    pub fn stations(&self) -> usize {
        self.layout.chunk_by(|a, b| a.site == b.site).count()
    }

    pub fn estimate(&self, metric: &Metric) -> Estimate {
        self.metrics.get(metric.key).copied().unwrap_or(Estimate {
            mean: 0.0,
            ci95: None,
        })
    }
}
