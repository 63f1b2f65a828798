//! A control room: it knows the wait that a taxi will find, counting the taxis on their way.

use crate::sim::stations::Occupancy;
use crate::study::Seconds;

pub(super) fn expected_wait(occupancy: &Occupancy, _now: Seconds, arrival: Seconds) -> Seconds {
    let mut queue = occupancy.queue.clone();
    for visit in occupancy
        .inbound
        .iter()
        .take_while(|visit| visit.arrival <= arrival)
    {
        queue.join(visit.arrival, visit.length);
    }
    queue.wait(arrival)
}
