//! Tables, JSON, the report and exports.

pub(crate) mod check;
pub(crate) mod export;
pub(crate) mod files;
pub(crate) mod layout;
pub(crate) mod placement;
pub(crate) mod table;

/// The version of the JSON that this release writes.
pub(crate) const FORMAT: u32 = 1;
