//! When and where a taxi charges. The ways of choosing a station differ only in the wait that
//! the driver expects, and each has a file.

mod dispatched;
mod nearest;
mod reserves;
mod visible;

pub(super) use reserves::Reserves;

use super::geography::{Place, Places};
use super::stations::Line;
use crate::scenario::Charging;
use crate::study::{Metres, Seconds};

/// Of the stations that `charge` can reach, the one with the least drive plus expected wait.
pub(super) fn choose(
    way: Charging,
    places: &Places,
    lines: &[Line],
    (from, charge): (Place, Metres),
    now: Seconds,
) -> Option<u32> {
    let expected_wait = match way {
        Charging::Nearest => nearest::expected_wait,
        Charging::Visible => visible::expected_wait,
        Charging::Dispatched => dispatched::expected_wait,
    };
    let mut best: Option<(Seconds, u32)> = None;
    for &station in places.nearest_stations(from) {
        let drive = places.to_station(from, station);
        if best.is_some_and(|(least, _)| drive.time >= least) {
            break;
        }
        if drive.length > charge {
            continue;
        }
        let total = drive.time + expected_wait(&lines[station as usize], now, now + drive.time);
        if best.is_none_or(|(least, _)| total < least) {
            best = Some((total, station));
        }
    }
    best.map(|(_, station)| station)
}
