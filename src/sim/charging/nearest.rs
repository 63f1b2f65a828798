//! A driver with no app: the nearest station, whatever its queue.

use crate::sim::stations::Line;
use crate::study::Seconds;

pub(super) fn expected_wait(_line: &Line, _now: Seconds, _arrival: Seconds) -> Seconds {
    Seconds::ZERO
}
