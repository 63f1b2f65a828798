//! What a layout costs, by simulation, and how sure that is.

pub(crate) mod cost;
mod cruising;
pub(crate) mod days;
mod evaluation;
mod evaluator;
pub(crate) mod metrics;
mod never_charging;
mod overload;
pub(crate) mod peaks;
mod runs;
pub(crate) mod selection;
mod site_outages;
mod stations;
pub(crate) mod statistics;
#[cfg(test)]
pub(crate) mod tests;
mod warmup;

pub(crate) use days::Day;
pub(crate) use evaluation::Evaluation;
pub(crate) use evaluator::{Evaluator, Stream};
pub(crate) use runs::{CaseRuns, Shortfall};
pub(crate) use stations::{LoadFigures, StationFigures};
pub(crate) use statistics::Estimate;
