//! Lists, numbers and points among JSON's values.

use serde_json::Value;

use crate::input::row::number::decimal;

pub(super) fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// Some services write numbers as text.
pub(super) fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| decimal(value.as_str()?.trim()))
}

pub(super) fn point(x: &Value, y: &Value) -> Option<geo::Point> {
    Some(geo::Point::new(number(x)?, number(y)?))
}
