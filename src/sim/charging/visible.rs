//! A driver with an app: it shows the queue that stands at each station now.

use crate::sim::stations::Occupancy;
use crate::study::Seconds;

pub(super) fn expected_wait(occupancy: &Occupancy, now: Seconds, _arrival: Seconds) -> Seconds {
    occupancy.queue.wait(now)
}
