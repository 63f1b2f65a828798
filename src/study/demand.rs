//! What is known about the trips that customers ask for.

use super::Seconds;

/// The mean rate of requests between two zones in one hour of the day.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Flow {
    pub origin: u32,
    pub destination: u32,
    /// 0 to 23, or `None` for the same rate all day.
    pub hour: Option<u8>,
    pub per_hour: f32,
}

/// One recorded trip, between zones.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct TripRecord {
    /// Since midnight of the first day. Days that the file does not cover are closed up.
    pub start: Seconds,
    pub origin: u32,
    pub destination: u32,
}

/// The study's requests. With neither flows nor records, only the zones' weights are known.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Demand {
    /// From OD rates or fitted to trips, in an order that depends on the data alone.
    pub flows: Vec<Flow>,
    /// In order of time. Kept only when they are to be replayed.
    pub records: Vec<TripRecord>,
}

impl Flow {
    pub fn daily_trips(&self) -> f64 {
        f64::from(self.per_hour) * if self.hour.is_some() { 1.0 } else { 24.0 }
    }
}
