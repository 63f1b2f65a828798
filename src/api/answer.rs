//! What a question gives back.

use std::fmt;

use serde_json::Value;

use super::Stations;
use crate::evaluate::Estimate;
use crate::evaluate::Evaluation;
use crate::region::Region;
use crate::study::Layout;

/// The result of a question put to a [`Study`](crate::Study). It displays as the command of the
/// same name prints it, and with `{:#}` as it does under `--verbose`.
#[derive(Debug, Clone)]
pub struct Answer {
    layout: Vec<(String, u32)>,
    stations: Stations,
    metrics: Vec<(&'static str, Estimate)>,
    pub(super) winner: Option<String>,
    pub(super) warnings: Vec<String>,
    pub(super) report: Option<String>,
    pub(super) text: String,
    /// How the layouts were proven.
    pub(super) proofs: String,
    pub(super) json: Value,
}

impl Answer {
    pub(super) fn new(text: String, json: Value) -> Self {
        Self {
            layout: Vec::new(),
            stations: Stations::default(),
            metrics: Vec::new(),
            winner: None,
            warnings: Vec::new(),
            report: None,
            text,
            proofs: String::new(),
            json,
        }
    }

    pub(super) fn with_layout(self, region: &Region, layout: &Layout) -> Self {
        Self {
            layout: by_id(region, layout),
            stations: Stations::of(region, layout),
            ..self
        }
    }

    pub(super) fn with_figures(self, region: &Region, evaluation: &Evaluation) -> Self {
        let metrics = evaluation
            .estimates()
            .map(|(metric, estimate)| (metric.key, estimate));
        Self {
            metrics: metrics.collect(),
            ..self.with_layout(region, &evaluation.layout)
        }
    }

    /// The sites that have terminals, with their totals. A sweep, a check and a capacity have none.
    pub fn layout(&self) -> &[(String, u32)] {
        &self.layout
    }

    /// The same with the kinds of terminal.
    pub fn stations(&self) -> &Stations {
        &self.stations
    }

    /// One of the layout's simulated figures by its JSON name, such as `"lost_hours"`. A solve has none.
    pub fn metric(&self, name: &str) -> Option<Estimate> {
        self.metrics
            .iter()
            .find(|(key, _)| *key == name)
            .map(|&(_, estimate)| estimate)
    }

    /// The layout that beat the others by more than noise, in a comparison or a refinement.
    pub fn winner(&self) -> Option<&str> {
        self.winner.as_deref()
    }

    /// Reasons to distrust the figures, and anything else that the user should hear about them.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The HTML report of a plan, a comparison or a sweep: one page that needs no other file.
    pub fn report(&self) -> Option<&str> {
        self.report.as_deref()
    }

    /// Everything, as the command prints it with `--json`.
    pub fn to_json(&self) -> String {
        format!("{:#}", self.json)
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)?;
        if f.alternate() && !self.proofs.is_empty() {
            write!(f, "\n{}", self.proofs)?;
        }
        Ok(())
    }
}

fn by_id(region: &Region, layout: &Layout) -> Vec<(String, u32)> {
    let station = |(site, terminals): (usize, u32)| (region.sites[site].id.clone(), terminals);
    layout.stations().map(station).collect()
}
