//! Tables, JSON, the report and exports.

pub(crate) mod assumptions;
pub(crate) mod capacity;
pub(crate) mod check;
pub(crate) mod comparison;
pub(crate) mod events;
pub(crate) mod export;
pub(crate) mod figures;
pub(crate) mod files;
pub(crate) mod fit;
pub(crate) mod fleet;
pub(crate) mod layout;
pub(crate) mod phrases;
pub(crate) mod placement;
pub(crate) mod plan;
pub(crate) mod recommendation;
pub(crate) mod refinement;
pub(crate) mod report;
pub(crate) mod simulation;
mod stress;
pub(crate) mod sweep;
pub(crate) mod table;
pub(crate) mod verdict;
pub(crate) mod year;
