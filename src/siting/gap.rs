//! How far an objective is from its bound.

/// An objective and a bound this close, relative to their size, differ by rounding alone.
pub(super) const ROUNDING: f64 = 1e-9;

pub(super) fn relative_gap(objective: f64, bound: f64) -> f64 {
    if objective == bound {
        0.0
    } else {
        (objective - bound).abs() / objective.abs()
    }
}
