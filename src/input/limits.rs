//! The largest study that is accepted. Each limit is checked before the memory is taken.

use crate::error::{Error, Result};
use crate::study::words::number;

/// Zones, and sites.
pub(super) const PLACES: usize = 100_000;
/// Zones times sites in a matrix.
pub(super) const MATRIX_CELLS: usize = 250_000_000;
/// Distinct (origin, destination, hour) rates, and replayed trips.
pub(super) const DEMAND_ROWS: usize = 50_000_000;
pub(super) const REPLAY_DAYS: usize = 1000;

pub(super) fn check(amount: usize, limit: usize, what: &str, remedy: &str) -> Result<()> {
    if amount <= limit {
        return Ok(());
    }
    let limit = number(limit as f64, 0);
    Err(Error::input(
        format!("is over the limit of {limit} {what}"),
        remedy,
    ))
}
