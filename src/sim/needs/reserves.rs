//! The charge that a taxi has to keep in each place to be for hire.

use crate::sim::city::City;
use crate::sim::geography::Places;
use crate::sim::setup::Setup;
use crate::study::{Metres, Seconds};
use crate::travel::Drive;

/// The most that any hail could ask of a taxi in each place: to fetch the customer, to drive
/// up to the longest hail, and to reach a station from there.
/// `charged` is what a taxi leaves a station with, and `reach` the longest drive to a hail.
pub(super) fn for_hails(
    city: &City,
    places: &Places,
    setup: &Setup,
    way_out: &[Metres],
    charged: Metres,
    reach: Seconds,
) -> Vec<Metres> {
    let mut reserves = way_out.to_vec();
    let grid = &city.grid;
    let has_hails =
        |&zone: &u32| setup.booking_share < 1.0 && city.start_shares[zone as usize] > 0.0;
    // No reserve is kept for a zone where no trip ends.
    let exits: Vec<Metres> = reserves
        .iter()
        .zip(&city.is_destination)
        .map(|(&way, &ends)| if ends { way } else { Metres::ENDLESS })
        .collect();
    for origin in (0..grid.zones as u32).filter(has_hails) {
        let most = charged - places.way_in(origin);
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
        let raise = |(reserve, approach): (&mut Metres, &Drive)| {
            if approach.time <= reach {
                *reserve = (*reserve).max(approach.length + need);
            }
        };
        let approaches = places.approaches(origin);
        let (in_zones, at_stations) = reserves.split_at_mut(grid.zones);
        in_zones
            .iter_mut()
            .zip(approaches.zones.iter())
            .for_each(raise);
        at_stations
            .iter_mut()
            .zip(approaches.stations)
            .for_each(raise);
    }
    reserves
}
