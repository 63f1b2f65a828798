//! When and where a taxi charges. The ways of choosing a station differ only in the wait that
//! the driver expects, and each has a file.

mod dispatched;
mod nearest;
mod visible;

use super::area::ServiceArea;
use super::state::State;
use super::stations::Occupancy;
use crate::scenario::Charging;
use crate::study::Seconds;

/// A station, and the wait that the driver expects there.
pub(super) struct Choice {
    pub station: u32,
    pub wait: Seconds,
}

/// Where a driver whose shift has ended lives, and when the car is next needed.
#[derive(Clone, Copy)]
pub(super) struct Rest {
    pub home: u32,
    pub until: Seconds,
}

/// Of the stations that the taxi can reach and use, and that `is_wanted`, the one with the least
/// drive, expected wait and time to charge. Every driver knows the opening hours.
pub(super) fn choose(
    way: Charging,
    area: &ServiceArea,
    occupancies: &[Occupancy],
    (state, rest): (State, Option<Rest>),
    is_wanted: impl Fn(u32) -> bool,
) -> Option<Choice> {
    let expected_wait = match way {
        Charging::Nearest => nearest::expected_wait,
        Charging::Visible => visible::expected_wait,
        Charging::Dispatched => dispatched::expected_wait,
    };
    let (car, mut best) = (area.car(state), None::<(Seconds, Choice)>);
    for &station in area
        .places
        .nearest_stations(state.place)
        .iter()
        .filter(|&&station| is_wanted(station))
    {
        let (arrived, occupancy) = (
            area.at_station(state, station),
            &occupancies[station as usize],
        );
        if best
            .as_ref()
            .is_some_and(|(least, _)| arrived.time >= *least)
        {
            break;
        }
        let Some(curve) = car.curve(station).filter(|_| arrived.charge.0 >= 0) else {
            continue;
        };
        let turn = arrived.time + expected_wait(occupancy, state.time, arrived.time);
        let (start, length) = occupancy
            .queue
            .session(turn, curve.time_to_fill(arrived.charge));
        let mut slower = car.extra_charging_time(curve, state.charge);
        // A car that is left on AC costs its driver only the journeys, if it is ready for its next shift.
        if let Some(rest) = rest.filter(|_| area.stations[station as usize].outlet.is_ac) {
            let home = area.places.to_zone(arrived.place, rest.home).time;
            let beyond_quickest =
                home + home - car.curves()[0].time_to_reach(car.stop, state.charge);
            let late = start + length - rest.until;
            slower = slower.min(beyond_quickest.max(Seconds::ZERO) + late.max(Seconds::ZERO));
        }
        let total = start + slower;
        if best.as_ref().is_none_or(|(least, _)| total < *least) {
            best = Some((
                total,
                Choice {
                    station,
                    wait: start - arrived.time,
                },
            ));
        }
    }
    best.map(|(_, choice)| choice)
}
