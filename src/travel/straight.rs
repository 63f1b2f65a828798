//! Straight-line distances, with the trigonometry done once for each point.

use crate::study::{Crs, Point};

/// The mean radius of the Earth, as `Crs::straight_km` has it.
const EARTH_METRES: f64 = 6_371_008.8;

/// A point in space, in metres. Nearness here is nearness on the ground, at any latitude and
/// across the date line.
pub(super) type Position = [f64; 3];

pub(super) fn position(crs: Crs, point: Point) -> Position {
    match crs {
        Crs::Planar => [point.x(), point.y(), 0.0],
        Crs::Geographic => {
            let (sin_lon, cos_lon) = point.x().to_radians().sin_cos();
            let (sin_lat, cos_lat) = point.y().to_radians().sin_cos();
            [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat].map(|part| part * EARTH_METRES)
        }
    }
}

/// The same distance as `Crs::straight_km`, at a fraction of the cost.
#[inline]
pub(super) fn km(crs: Crs, from: Position, to: Position) -> f64 {
    let [x, y, z] = [from[0] - to[0], from[1] - to[1], from[2] - to[2]];
    let chord = (x * x + y * y + z * z).sqrt();
    match crs {
        Crs::Planar => chord / 1000.0,
        Crs::Geographic => arcsine(chord * (0.5 / EARTH_METRES)) * (EARTH_METRES / 500.0),
    }
}

/// Within 127 km, three terms of the series are right to a hundredth of a micrometre.
#[inline]
fn arcsine(sine: f64) -> f64 {
    if sine < 0.01 {
        let square = sine * sine;
        sine * (1.0 + square * (1.0 / 6.0 + square * (3.0 / 40.0)))
    } else {
        sine.min(1.0).asin()
    }
}
