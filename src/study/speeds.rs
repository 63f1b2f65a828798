//! How speed varies with the hour and with the length of a trip.

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Speeds {
    /// The km/h that the day's mix of trips would make in each hour.
    pub by_hour: Option<[f64; 24]>,
    pub by_length: Option<Pace>,
    /// The seconds that a trip with a customer stands still. Both kinds of speed include them.
    pub kerb: f64,
}

/// The most of a trip's duration that is spent at the kerb.
const MOST_AT_KERB: f64 = 0.7;

impl Speeds {
    pub fn vary(&self) -> bool {
        self.by_hour.is_some() || self.by_length.is_some()
    }

    /// The seconds of an empty drive, where speed goes by length.
    pub fn driving(&self, km: f64) -> Option<f64> {
        let seconds = self.by_length.as_ref()?.seconds(km);
        Some(seconds - self.kerb.min(MOST_AT_KERB * seconds))
    }

    /// The seconds of a trip, from those of the same drive with no customer.
    pub fn with_customer(&self, driving: f64) -> f64 {
        driving + self.kerb.min(driving * MOST_AT_KERB / (1.0 - MOST_AT_KERB))
    }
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
