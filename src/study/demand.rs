//! What is known about the trips that customers ask for.

use super::Seconds;

/// The mean rate of requests between two zones in one hour of the day.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Flow {
    pub origin: u32,
    pub destination: u32,
    /// 0 to 23, or `None` for the same rate all day.
    pub hour: Option<u8>,
    /// From 0 for Monday, or `None` for the same rate on every day.
    pub weekday: Option<u8>,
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
    /// The day of the week on which the records start.
    pub first_weekday: usize,
    /// Whether the days of the week differ.
    pub is_weekly: bool,
    /// Where they do: for each of them and each hour, its share of the recorded days that have that hour.
    pub recorded_shares: Vec<[f64; 24]>,
}

impl Demand {
    /// What a flow adds to the mean of the days that were recorded, which may have more of some weekdays than of others.
    pub fn recorded_trips(&self, flow: &Flow) -> f64 {
        let shares = self.recorded_shares.get(flow.kind_of_day());
        flow.daily_trips()
            * shares.map_or(1.0, |own| 7.0 * own[usize::from(flow.hour.unwrap_or(0))])
    }

    /// The seven of the week, or one.
    pub fn kinds_of_day(&self) -> usize {
        if self.is_weekly { 7 } else { 1 }
    }
}

impl Flow {
    pub fn kind_of_day(&self) -> usize {
        self.weekday.map_or(0, usize::from)
    }

    /// What it adds to a mean day.
    pub fn daily_trips(&self) -> f64 {
        let hours = self.hour.map_or(24.0, |_| 1.0);
        f64::from(self.per_hour) * hours / self.weekday.map_or(1.0, |_| 7.0)
    }
}
