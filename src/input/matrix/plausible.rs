//! Holding a matrix against the coordinates of its zones and sites.

use super::Whereabouts;
use crate::input::measures::median;
use crate::scenario::MatrixUnit;
use crate::study::{Crs, Point};

/// With no coordinates, a mean distance above this is more likely to be in metres.
const SUSPECT_KM: f64 = 500.0;
const MOST_PAIRS: usize = 100_000;
/// What roads make of a straight line, for the typical pair.
const ROADS: std::ops::Range<f64> = 0.95..2.3;
/// Below each ratio to the straight km, the likely cause.
const CAUSES: [(f64, &str); 7] = [
    (
        0.02,
        "degrees, as a GIS gives between latitudes and longitudes; measure them in a flat system",
    ),
    (0.25, "hours; give distances instead"),
    (ROADS.start, "miles; if so, set --matrix-unit mi"),
    (
        15.0,
        "minutes; give distances instead, unless the roads are that roundabout",
    ),
    (700.0, "seconds; give distances instead"),
    (2600.0, "metres; if so, set --matrix-unit m"),
    (f64::INFINITY, "feet; turn them into metres"),
];

pub(super) fn doubt(
    km: &[f64],
    width: usize,
    places: &Whereabouts,
    stated: Option<MatrixUnit>,
) -> Option<String> {
    // The step shares no factor with any likely width, so that every site has its turn.
    let step = if km.len() > MOST_PAIRS {
        [101, 10_007][usize::from(km.len() > 200 * MOST_PAIRS)]
    } else {
        1
    };
    let given = || {
        km.iter()
            .copied()
            .enumerate()
            .step_by(step)
            .filter(|pair| pair.1.is_finite())
    };
    let ratios = |moved: fn(Point) -> Point| {
        let ratio = |(cell, km): (usize, f64)| {
            let [zone, site] = [(0, cell / width), (1, cell % width)]
                .map(|(kind, at)| places.points[kind].get(at).copied().flatten());
            Some(places.crs.straight_km(zone?, moved(site?)))
                .filter(|straight| *straight > 0.0)
                .map(|straight| (km / straight, straight))
        };
        let all = Vec::from_iter(given().filter_map(ratio));
        // Over a short way, the drive to the road counts for too much.
        let usual = median(all.iter().map(|pair| pair.1)).unwrap_or(0.0);
        Vec::from_iter(
            all.into_iter()
                .filter(|pair| pair.1 >= usual / 2.0)
                .map(|pair| pair.0),
        )
    };
    let own = ratios(|site| site);
    if given().count() > width.max(2) && given().all(|pair| pair.1 == 0.0) {
        return Some("every distance is 0, so any layout is as good as any other".to_owned());
    }
    let Some(ratio) = median(own.iter().copied()).filter(|_| own.len() >= 6) else {
        let mean = given().map(|pair| pair.1).sum::<f64>() / given().count() as f64;
        return (stated.is_none() && mean > SUSPECT_KM).then(|| format!("distances average {mean:.0} and are read as km; if they are metres, set --matrix-unit m"));
    };
    let short = own.iter().filter(|own| **own < 0.75).count() as f64 / own.len() as f64;
    if ROADS.contains(&ratio) {
        return (short > 0.15).then(|| format!("{:.0}% of the distances are well short of the straight line between their coordinates; check that zones and sites are not transposed, and that the ids are those of their files", 100.0 * short));
    }
    let is_swapped = median(ratios(|site| Point::new(site.y(), site.x())).into_iter())
        .is_some_and(|ratio| ROADS.contains(&ratio));
    let (read_as, per_km) = match stated {
        Some(MatrixUnit::Metres) => ("metres", 1000.0),
        Some(MatrixUnit::Miles) => ("miles", 1.0 / 1.609_344),
        _ => ("km", 1.0),
    };
    let cause = match ratio * per_km {
        _ if is_swapped => "right, with the axes of the zones or the sites swapped",
        _ if places.crs == Crs::Planar && (0.29..0.5).contains(&ratio) => {
            "right, with x and y in feet; if so, set --xy-unit ft"
        }
        written if ROADS.contains(&written) => "km; if so, set --matrix-unit km",
        written => CAUSES.iter().find(|cause| written < cause.0)?.1,
    };
    Some(format!(
        "read as {read_as}, the typical distance is {ratio:.3} times the straight line between its coordinates, so they may be {cause}"
    ))
}
