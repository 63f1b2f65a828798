//! Which layout is best: one search, for any problem, on the yearly cost that the simulator gives.
//!
//! A run is too noisy and too dear to judge many layouts. So a [`surrogate`] replays the queues
//! alone, a [`local_search`] finds the best layouts on it, and the [`search`] spends its runs on
//! correcting the surrogate where the choice is close.

mod allocation;
mod calibration;
mod cost_model;
mod coverage;
mod demand;
mod draft;
pub(crate) mod effort;
mod local_search;
mod moves;
mod objective;
mod pool;
mod problem;
mod search;
mod standard;
mod surrogate;
#[cfg(test)]
mod tests;

pub(crate) use cost_model::CostModelBuilder;
pub(crate) use coverage::Coverage;
pub(crate) use demand::{ChargingDemand, record_needs};
pub(crate) use effort::Effort;
pub(crate) use local_search::Aim;
pub(crate) use problem::{Breach, Problem};
pub(crate) use search::Search;
pub(crate) use standard::{Family, StandardLayouts};
