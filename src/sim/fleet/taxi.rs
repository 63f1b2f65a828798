//! One taxi, and where it starts.

use rand::RngExt;
use rand_distr::Distribution;
use rand_distr::weighted::WeightedIndex;

use crate::sim::ServiceArea;
use crate::sim::draws::{Draws, random_stream};
use crate::sim::geography::Place;
use crate::study::{Metres, Seconds};
use crate::travel::Drive;

/// Where, when and with what charge a taxi's commitments end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::sim) struct State {
    pub place: Place,
    pub time: Seconds,
    pub charge: Metres,
}

impl State {
    pub fn after(self, drive: Drive, place: Place) -> Self {
        Self {
            place,
            time: self.time + drive.time,
            charge: self.charge - drive.length,
        }
    }
}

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
}

/// Taxis start where requests do, with batteries spread evenly between low and full, as they
/// are in a fleet that has long been running.
pub(super) fn at_the_start(area: &ServiceArea, replication: u64) -> Vec<Taxi> {
    let (setup, range) = (&area.setup, area.setup.vehicle.range);
    let mut random = random_stream(setup.seed, replication, Draws::Taxis);
    let zones = WeightedIndex::new(&area.city.start_shares).expect("some zone has requests");
    let taxi = |_| {
        let zone = Place(zones.sample(&mut random) as u32);
        let place = if area.places.way_out(zone) <= range {
            zone
        } else {
            area.places.station_place(0)
        };
        let low = area.reserves.low(place).min(range);
        let charge = low + Metres::from_km((range - low).km() * random.random::<f64>());
        let state = State {
            place,
            time: Seconds::ZERO,
            charge,
        };
        Taxi {
            state,
            set_off: state,
            just_filled: false,
            awaits: None,
            waited: Seconds::ZERO,
        }
    };
    (0..setup.taxis).map(taxi).collect()
}
