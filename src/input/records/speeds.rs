//! Speeds, from the trips' durations: a duration for each length, times a factor for each hour.
//!
//! Both are ratios of sums, which rounded times leave unbiased.

use super::{FEWEST, Record, Records};
use crate::study::{FittedSpeeds, Pace};

/// A faster trip is a fault of the meter, unless the times are rounded.
const FASTEST_KMH: f64 = 140.0;
/// An hour borrows as much as this many trips from its neighbours.
const BORROWED: f64 = 40.0;
const LONGEST_KERB: f64 = 600.0;
const ROUNDS: usize = 4;

/// A trip between two zones, with the length that the travel model gives it.
struct Sample {
    hour: usize,
    km: f64,
    seconds: f64,
}

pub(super) fn fit(
    records: &Records,
    km: &dyn Fn([u32; 2]) -> f64,
    least: f64,
) -> Option<FittedSpeeds> {
    let timed = || {
        records
            .trips
            .iter()
            .filter(|trip| trip.has_duration() && km(trip.zones).is_finite())
    };
    let is_rounded =
        10 * timed().filter(|trip| trip.seconds % 300.0 == 0.0).count() >= 9 * timed().count();
    let sample = |trip: &Record| Sample {
        hour: trip.second as usize / 3600 % 24,
        km: km(trip.zones),
        seconds: trip.seconds.into(),
    };
    let is_sound = |sample: &Sample| {
        sample.km > 0.0 && (is_rounded || sample.km * 3600.0 < FASTEST_KMH * sample.seconds)
    };
    let mut samples: Vec<Sample> = timed()
        .filter(|trip| trip.zones[0] != trip.zones[1])
        .map(sample)
        .filter(is_sound)
        .collect();
    if samples.len() < FEWEST || samples.iter().all(|sample| sample.seconds == 0.0) {
        return None;
    }
    samples.sort_unstable_by(|a, b| {
        a.km.total_cmp(&b.km)
            .then(a.seconds.total_cmp(&b.seconds))
            .then(a.hour.cmp(&b.hour))
    });
    let mut slowness = [1.0; 24];
    for _ in 0..ROUNDS {
        slowness = by_hour(&samples, &by_length(&samples, &slowness));
    }
    let pace = by_length(&samples, &slowness);

    let all = || {
        records
            .trips
            .iter()
            .map(|trip| km(trip.zones))
            .filter(|km| km.is_finite())
    };
    let mean_kmh = 3600.0 * all().sum::<f64>() / all().map(|km| pace.seconds(km)).sum::<f64>();
    let mut sums = [[0.0; 3]; 24];
    for Sample { hour, km, seconds } in timed().map(sample) {
        let fitted = pace.seconds(km).max(least) * slowness[hour];
        sums[hour] = [
            sums[hour][0] + seconds,
            sums[hour][1] + fitted,
            sums[hour][2] + 1.0,
        ];
    }
    let daily_hours =
        |part: usize| sums.iter().map(|sums| sums[part]).sum::<f64>() / 3600.0 / records.days;
    Some(FittedSpeeds {
        by_hour: slowness.map(|slowness| tidy(mean_kmh / slowness).clamp(1.0, 200.0)),
        kerb_min: tidy(kerb(&samples, &slowness) / 60.0),
        by_length: pace,
        minutes: sums.map(|[recorded, fitted, trips]| {
            (trips > 0.0).then(|| [recorded, fitted].map(|sum| sum / 60.0 / trips))
        }),
        hours_with_customer: [daily_hours(0), daily_hours(1)],
    })
}

/// The seconds that a trip of no length would take, on a straight line through the shorter half.
fn kerb(samples: &[Sample], slowness: &[f64; 24]) -> f64 {
    let short = &samples[..samples.len() / 2];
    let mean = |figure: &dyn Fn(f64, f64) -> f64| {
        short
            .iter()
            .map(|sample| figure(sample.km, sample.seconds / slowness[sample.hour]))
            .sum::<f64>()
            / short.len() as f64
    };
    let (km, seconds) = (mean(&|km, _| km), mean(&|_, seconds| seconds));
    let slope =
        mean(&|own, time| (own - km) * (time - seconds)) / mean(&|own, _| (own - km).powi(2));
    if slope > 0.0 {
        (seconds - slope * km).clamp(0.0, LONGEST_KERB)
    } else {
        0.0
    }
}

/// As the files that are written have it, so that they give the same run.
fn tidy(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}

/// One point for each doubling of the length. Those with few trips, or quicker than a shorter one, are merged.
fn by_length(samples: &[Sample], slowness: &[f64; 24]) -> Pace {
    let point = |[km, seconds, trips]: [f64; 3]| {
        (
            tidy(km / trips).max(0.01),
            tidy(3600.0 * km / seconds).clamp(1.0, 200.0),
        )
    };
    let band = |sample: &Sample| sample.km.max(0.5).log2().floor();
    let mut bands: Vec<[f64; 3]> = Vec::new();
    for alike in samples.chunk_by(|a, b| band(a) == band(b)) {
        let sum = |figure: &dyn Fn(&Sample) -> f64| alike.iter().map(figure).sum::<f64>();
        let mut own = [
            sum(&|sample| sample.km),
            sum(&|sample| sample.seconds / slowness[sample.hour]),
            alike.len() as f64,
        ];
        let clashes = |last: [f64; 3], own: [f64; 3]| {
            let ((km0, kmh0), (km1, kmh1)) = (point(last), point(own));
            last[2].min(own[2]) < FEWEST as f64
                || last[1] == 0.0
                || km1 <= km0
                || km1 / kmh1 < km0 / kmh0
        };
        while let Some(last) = bands.pop_if(|last| clashes(*last, own)) {
            own = std::array::from_fn(|part| own[part] + last[part]);
        }
        bands.push(own);
    }
    Pace(bands.into_iter().map(point).collect())
}

/// How much longer than `pace` says the trips of each hour take.
fn by_hour(samples: &[Sample], pace: &Pace) -> [f64; 24] {
    let mut sums = [[0.0; 2]; 24];
    for sample in samples {
        sums[sample.hour][0] += sample.seconds;
        sums[sample.hour][1] += pace.seconds(sample.km);
    }
    let borrowed = BORROWED * sums.iter().map(|sums| sums[1]).sum::<f64>() / samples.len() as f64;
    let drawn = |[recorded, expected]: [f64; 2], toward: f64| {
        (recorded + borrowed * toward) / (expected + borrowed)
    };
    std::array::from_fn(|hour| {
        let around = std::array::from_fn(|part| {
            [23, 0, 1]
                .iter()
                .map(|step| sums[(hour + step) % 24][part])
                .sum()
        });
        drawn(sums[hour], drawn(around, 1.0))
    })
}
