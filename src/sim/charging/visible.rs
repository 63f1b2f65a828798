//! A driver with an app: the least drive plus the queue that stands there now.

use crate::sim::geography::{Place, Places};
use crate::sim::stations::Queue;
use crate::study::{Metres, Seconds};

pub(in crate::sim) fn choose(
    places: &Places,
    queues: &[Queue],
    from: Place,
    charge: Metres,
    now: Seconds,
) -> Option<u32> {
    let mut best: Option<(Seconds, u32)> = None;
    for &station in places.nearest_stations(from) {
        let drive = places.to_station(from, station);
        if best.is_some_and(|(least, _)| drive.time >= least) {
            break;
        }
        let total = drive.time + queues[station as usize].wait(now);
        if drive.length <= charge && best.is_none_or(|(least, _)| total < least) {
            best = Some((total, station));
        }
    }
    best.map(|(_, station)| station)
}
