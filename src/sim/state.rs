//! What the fleet and the dispatchers know of a taxi.

use super::geography::Place;
use crate::study::{Metres, Seconds};

/// Where, when and with what charge a taxi's commitments end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct State {
    pub place: Place,
    pub time: Seconds,
    pub charge: Metres,
    /// Its position among the area's cars.
    pub car: u16,
}
