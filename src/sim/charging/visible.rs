//! A driver with an app: it shows the queue that stands at each station now.

use crate::sim::stations::Line;
use crate::study::Seconds;

pub(super) fn expected_wait(line: &Line, now: Seconds, _arrival: Seconds) -> Seconds {
    line.queue.wait(now)
}
