//! When a taxi charges: the charge that it has to keep in each place.

use crate::sim::geography::{Approaches, Place, Places};
use crate::sim::{City, Setup};
use crate::study::Metres;

pub(in crate::sim) struct Reserves {
    for_hire: Vec<Metres>,
    threshold: Metres,
}

impl Reserves {
    pub fn new(city: &City, places: &Places, setup: &Setup) -> Self {
        Self {
            for_hire: for_hails(city, places, setup),
            threshold: Metres::from_km(setup.vehicle.range.km() * setup.charge_below),
        }
    }

    /// The least charge with which a taxi is for hire. It always covers the way to a station.
    pub fn for_hire(&self, place: Place) -> Metres {
        self.for_hire[place.0 as usize]
    }

    /// The charge below which a free taxi goes to a station.
    pub fn low(&self, place: Place) -> Metres {
        self.for_hire(place).max(self.threshold)
    }
}

/// The most that any hail could ask of a taxi in each place: to fetch the customer, to drive
/// up to the longest hail, and to reach a station from there.
fn for_hails(city: &City, places: &Places, setup: &Setup) -> Vec<Metres> {
    let mut reserves: Vec<Metres> = places.all().map(|place| places.way_out(place)).collect();
    let grid = &city.grid;
    let has_hails =
        |&zone: &u32| setup.booking_share < 1.0 && city.start_shares[zone as usize] > 0.0;
    // A zone where no trip ends is as good as out of range.
    let exits: Vec<Metres> = reserves
        .iter()
        .zip(&city.is_destination)
        .map(|(&way, &ends)| if ends { way } else { Metres::ENDLESS })
        .collect();
    for origin in (0..grid.zones as u32).filter(has_hails) {
        let most = setup.vehicle.range - places.way_in(origin);
        let need = |length: Metres, exit: Metres| {
            if length <= setup.longest_hail && length + exit <= most {
                length + exit
            } else {
                Metres(-1)
            }
        };
        let within = need(grid.ride(origin, origin).length, exits[origin as usize]);
        let need = grid
            .out_of(origin)
            .iter()
            .zip(&exits)
            .fold(within, |most, (ride, &exit)| {
                most.max(need(ride.length, exit))
            });
        if need < Metres::ZERO {
            continue;
        }
        let Approaches { zones, stations } = places.approaches(origin);
        for (reserve, approach) in reserves.iter_mut().zip(zones.iter().chain(stations)) {
            if approach.time <= setup.hail_reach {
                *reserve = (*reserve).max(approach.length + need);
            }
        }
    }
    reserves
}
