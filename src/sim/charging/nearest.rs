//! A driver with no app: the nearest station, whatever its queue.

use crate::sim::stations::Occupancy;
use crate::study::Seconds;

pub(super) fn expected_wait(_occupancy: &Occupancy, _now: Seconds, _arrival: Seconds) -> Seconds {
    Seconds::ZERO
}
