//! Building, limiting and keeping the big origin-by-destination tables.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::drive::Leg;
use crate::error::{Error, Result};

/// The most pairs of places held for siting, or for a simulation: 2 GB at eight bytes each.
pub(super) const MAX_PAIRS: usize = 250_000_000;

/// What a table can hold for each pair.
pub(super) trait Cell: From<Leg> + Copy + Default + Send + Sync {}
impl<T: From<Leg> + Copy + Default + Send + Sync> Cell for T {}

/// Refuses a study that is too large, before anything is allocated for it.
pub(super) fn check_size(zones: usize, columns: usize, what: &str) -> Result<()> {
    let pairs = zones.saturating_mul(columns);
    if pairs <= MAX_PAIRS {
        return Ok(());
    }
    Err(Error::input(
        format!(
            "{what} for {zones} zones would take {} million pairs of places, and the limit is {} million",
            pairs.div_ceil(1_000_000),
            MAX_PAIRS / 1_000_000
        ),
        "use fewer, larger zones or fewer candidate sites",
    ))
}

/// A table whose rows are filled in parallel by `fill(row number, row)`.
pub(super) fn by_rows<T: Cell>(
    rows: usize,
    columns: usize,
    fill: impl Fn(usize, &mut [T]) + Sync,
) -> Vec<T> {
    let mut table = vec![T::default(); rows * columns];
    fill_rows(&mut table, columns, fill);
    table
}

pub(super) fn fill_rows<T: Cell>(
    table: &mut [T],
    columns: usize,
    fill: impl Fn(usize, &mut [T]) + Sync,
) {
    table
        .par_chunks_mut(columns.max(1))
        .enumerate()
        .for_each(|(row, cells)| fill(row, cells));
}

/// A table with `cell(row, column)` in each cell.
pub(super) fn by_cells<T: Cell>(
    rows: usize,
    columns: usize,
    cell: impl Fn(usize, usize) -> T + Sync,
) -> Vec<T> {
    by_rows(rows, columns, |row, cells| {
        for (column, slot) in cells.iter_mut().enumerate() {
            *slot = cell(row, column);
        }
    })
}

/// The kept value, made on first use.
///
/// `make` runs outside the lock. A thread that waits on parallel work takes up other tasks, and
/// one of those asking for the same value would deadlock `get_or_init`. Threads that race
/// make equal values, and the first is kept.
pub(super) fn kept<T>(slot: &OnceLock<Arc<T>>, make: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
    if let Some(value) = slot.get() {
        return Ok(Arc::clone(value));
    }
    let value = Arc::new(make()?);
    Ok(Arc::clone(slot.get_or_init(|| value)))
}
