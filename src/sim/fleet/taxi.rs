//! One taxi, and where it starts.

use rand::RngExt;
use rand_distr::Distribution;
use rand_distr::weighted::WeightedIndex;

use crate::sim::area::ServiceArea;
use crate::sim::geography::Place;
use crate::sim::random::{Purpose, random_stream};
use crate::sim::roster::Post;
use crate::sim::state::State;
use crate::study::{Metres, Seconds};

pub(super) struct Taxi {
    pub state: State,
    /// It has carried nobody since its battery was filled, so another charge would achieve nothing.
    pub just_filled: bool,
    /// Where and when it last set off for a station.
    pub set_off: State,
    /// The station whose terminal it has been waiting for since its state's time, away from it.
    pub awaits: Option<u32>,
    /// How long it has so waited for its coming charge.
    pub waited: Seconds,
    /// When its last charge at a station ended.
    pub charged_at: Seconds,
    /// When its battery was last brought up to date after a wait.
    pub idled_until: Seconds,
    pub shift_start: Seconds,
    pub shift_end: Seconds,
    /// The zone where its shifts start. `None` where that is out of its range from every station.
    pub home: Option<Place>,
}

/// Drivers live where requests start, unless there is a depot. Batteries are spread evenly between
/// low and charged, as they are in a fleet that has long been running.
pub(super) fn initial_taxis(area: &ServiceArea, replication: u64) -> Vec<Taxi> {
    let mut random = random_stream(area.setup.seed, replication, Purpose::Taxis);
    let zones = WeightedIndex::new(&area.city.start_shares).expect("some zone has requests");
    let taxi = |post: &Post| {
        let car = &area.cars[post.car as usize];
        let zone = Place(area.setup.depot.unwrap_or(zones.sample(&mut random) as u32));
        let home = Some(zone).filter(|&zone| car.way_out(zone) <= car.stop);
        let usable = (0..)
            .find(|&station| car.curve(station).is_some())
            .expect("a car can use some station");
        let place = home.unwrap_or(area.places.station_place(usable));
        let most = if post.charges_at_home {
            car.range
        } else {
            car.stop
        };
        // A driver who tops up after every shift never starts one with less than that.
        let top_up = post
            .shifts
            .as_ref()
            .map_or(0.0, |_| area.setup.shift_top_up);
        let low = car
            .low(place)
            .max(Metres::from_km(car.range.km() * top_up))
            .min(most);
        let charge = low + Metres::from_km((most - low).km() * random.random::<f64>());
        let charge = if area.setup.never_charges {
            car.range
        } else {
            charge
        };
        let state = State {
            place,
            time: Seconds::ZERO,
            charge,
            car: post.car,
        };
        let shift = post
            .shift(Seconds::ZERO)
            .filter(|&(start, _)| start <= Seconds::ZERO);
        Taxi {
            state,
            set_off: state,
            just_filled: false,
            awaits: None,
            waited: Seconds::ZERO,
            charged_at: Seconds::ZERO,
            idled_until: Seconds(-1),
            shift_start: Seconds::ZERO,
            shift_end: shift.map_or(Seconds::ZERO, |(_, end)| end),
            home,
        }
    };
    area.roster.posts.iter().map(taxi).collect()
}
