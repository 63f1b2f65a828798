//! The requests that a layout leaves out of range. No taxi serves them, so no replay sees them.

use crate::evaluate::Evaluation;
use crate::evaluate::cost::DAYS_A_YEAR;
use crate::sim::City;
use crate::study::Metres;

const SAMPLE: u32 = 2000;

/// A sample of the trips that some layout would leave out of range.
pub(super) struct LongTrips {
    /// The zones that the trips start or end in.
    zones: Vec<usize>,
    /// Each trip's ends, as positions in `zones`, and the range that it leaves for the stations.
    trips: Vec<([usize; 2], Metres)>,
    /// What one of them stands for, in money a year.
    worth: f64,
}

impl LongTrips {
    pub fn new(like: &Evaluation) -> Self {
        let (city, setup) = (&like.cases[0].simulator.city, like.setup());
        let longest = setup.cars.iter().map(|car| car.range.km());
        let longest = longest.fold(0.0, f64::max);
        let range = Metres::from_km(longest * setup.usual_stop());
        let sample = city.sample_trips(setup, SAMPLE);
        let mut zones = Vec::from_iter(sample.iter().flat_map(|trip| [trip.0, trip.1]));
        zones.sort_unstable();
        zones.dedup();
        let farthest = |&zone: &u32| {
            let ways = (0..city.sites.len()).map(|site| city.zone_to_site(zone as usize, site));
            ways.map(|way| way.length).max().unwrap_or_default()
        };
        let farthest = Vec::from_iter(zones.iter().map(farthest));
        let trip = |&(origin, destination, length): &(u32, u32, Metres)| {
            let ends = [origin, destination].map(|end| zones.partition_point(|&zone| zone < end));
            let spare = range - length;
            (farthest[ends[0]] + farthest[ends[1]] > spare).then_some((ends, spare))
        };
        Self {
            trips: sample.iter().filter_map(trip).collect(),
            zones: zones.iter().map(|&zone| zone as usize).collect(),
            worth: like.prices.trip * setup.daily_trips * DAYS_A_YEAR / sample.len().max(1) as f64,
        }
    }

    /// What those that are out of range of the stations at `sites` are worth in a year.
    pub fn lost(&self, city: &City, sites: &[usize]) -> f64 {
        if self.trips.is_empty() {
            return 0.0;
        }
        let nearest = |&zone: &usize| {
            let ways = sites.iter().map(|&site| city.zone_to_site(zone, site));
            ways.map(|way| way.length).min().unwrap_or(Metres::ENDLESS)
        };
        let nearest = Vec::from_iter(self.zones.iter().map(nearest));
        let is_lost = |ends: [usize; 2], spare: Metres| nearest[ends[0]] + nearest[ends[1]] > spare;
        let trips = self.trips.iter();
        trips.filter(|&&(ends, spare)| is_lost(ends, spare)).count() as f64 * self.worth
    }
}
