//! The HTML reports. Each is one file that needs no network, and reads whole without scripts.

mod appendix;
mod charts;
mod comparison;
mod frame;
mod ground;
mod map;
mod markers;
mod page;
mod plan;
mod results;
mod stations;
mod summary;
mod sweep;
mod tiles;

pub(crate) use comparison::of_comparison;
pub(crate) use plan::of_plan;
pub(crate) use sweep::of_sweep;
