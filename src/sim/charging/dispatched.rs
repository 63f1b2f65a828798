//! A control room: it knows the wait that a taxi will find, counting the taxis on their way.

use crate::sim::stations::Line;
use crate::study::Seconds;

pub(super) fn expected_wait(line: &Line, _now: Seconds, arrival: Seconds) -> Seconds {
    let mut queue = line.queue.clone();
    for visit in line
        .coming
        .iter()
        .take_while(|visit| visit.arrival <= arrival)
    {
        queue.join(visit.arrival, visit.length);
    }
    queue.wait(arrival)
}
