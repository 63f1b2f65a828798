//! What a layout costs, by simulation, and how sure that is.

pub(crate) mod cost;
mod evaluation;
mod evaluator;
pub(crate) mod metrics;
mod overload;
mod runs;
pub(crate) mod selection;
mod stations;
pub(crate) mod statistics;
#[cfg(test)]
pub(crate) mod tests;
mod warmup;

pub(crate) use evaluation::Evaluation;
pub(crate) use evaluator::{Evaluator, Stream};
pub(crate) use runs::{CaseRuns, Shortfall};
pub(crate) use stations::{LoadFigures, StationFigures};
pub(crate) use statistics::Estimate;
