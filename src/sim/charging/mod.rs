//! When and where a taxi charges.

mod reserves;
mod visible;

pub(super) use reserves::Reserves;
pub(super) use visible::choose;
