//! The km that the recorded fleet drove, with a customer and without.

use super::Records;
use super::drivers::BREAK;
use crate::study::RecordedKm;

/// What GPS traces show of all their days.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::input) struct Traced {
    /// Without a customer, and with one.
    pub km: [f64; 2],
    /// The part of those in steps so long that they cut the corners.
    pub sparse_km: f64,
}

/// Traces that have more than this share of their km in long steps give only a floor.
const MOSTLY_DENSE: f64 = 0.25;

/// `km` is the length that the travel model gives a trip. The trips are in order of taxi and time,
/// all name their taxi, and stand for `days` of the whole fleet.
pub(super) fn fit(
    records: &Records,
    days: f64,
    km: &dyn Fn([u32; 2]) -> f64,
) -> Option<RecordedKm> {
    let known = |zones: [u32; 2]| Some(km(zones)).filter(|km| km.is_finite());
    let (mut with_customer, mut empty) = (0.0, 0.0);
    for trip in &records.trips {
        let (own, usual) = (f64::from(trip.km), known(trip.zones).unwrap_or(0.0));
        // A length far from the travel model's is a fault of the meter.
        let is_sound = (0.25 * usual..4.0 * usual).contains(&own);
        with_customer += if is_sound { own } else { usual };
    }
    for pair in records.trips.windows(2) {
        let gap = pair[1].start() - pair[0].start() - pair[0].seconds.max(0.0) as i64;
        let way = [pair[0].zones[1], pair[1].zones[0]];
        if pair[0].taxi == pair[1].taxi && gap <= BREAK && way[0] != way[1] {
            empty += known(way).unwrap_or(0.0);
        }
    }
    let chained = RecordedKm {
        total: (with_customer + empty) / days,
        empty: empty / days,
        is_floor: true,
    };
    let traced = records.traced.map(|Traced { km, sparse_km }| RecordedKm {
        total: (km[0] + km[1]) / days,
        empty: km[0] / days,
        is_floor: sparse_km > MOSTLY_DENSE * (km[0] + km[1]),
    });
    let traced = traced.filter(|traced| !traced.is_floor || traced.total > chained.total);
    traced.or((with_customer > 0.0).then_some(chained))
}
