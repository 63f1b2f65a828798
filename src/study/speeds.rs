//! How speed varies with the hour and with the length of a trip.

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Speeds {
    /// The km/h that the day's mix of trips would make in each hour.
    pub by_hour: Option<[f64; 24]>,
    pub by_length: Option<Pace>,
}

/// (km, km/h) of trips of rising length, and of rising duration.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Pace(pub Vec<(f64, f64)>);

impl Pace {
    /// The duration is linear between the points. Beyond them, the speed is that of the nearest.
    pub fn seconds(&self, km: f64) -> f64 {
        let next = self.0.partition_point(|point| point.0 <= km);
        let [(km0, kmh0), (km1, kmh1)] =
            [next.saturating_sub(1), next.min(self.0.len() - 1)].map(|index| self.0[index]);
        if km0 == km1 {
            return 3600.0 * km / kmh0;
        }
        3600.0 * (km0 / kmh0 + (km1 / kmh1 - km0 / kmh0) * (km - km0) / (km1 - km0))
    }
}
