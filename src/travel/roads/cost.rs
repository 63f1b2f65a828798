//! The length and time of a route, packed so that one comparison ranks routes.

use crate::scenario::Route;
use crate::travel::drive::Leg;

/// What the route minimises in the high half, and the other measure, which breaks ties, in the
/// low half. Lengths are in centimetres and times in milliseconds. Whole numbers add up alike
/// in any order, so a search from either end finds the same figures.
pub(super) type Cost = u64;

pub(super) fn pack(route: Route, metres: f64, seconds: f64) -> Cost {
    let length = u64::from((metres * 100.0).round() as u32);
    let time = u64::from((seconds * 1000.0).round() as u32);
    match route {
        Route::Shortest => length << 32 | time,
        Route::Fastest => time << 32 | length,
    }
}

pub(super) fn unpack(route: Route, cost: Cost) -> Leg {
    let (high, low) = (f64::from((cost >> 32) as u32), f64::from(cost as u32));
    let (length, time) = match route {
        Route::Shortest => (high, low),
        Route::Fastest => (low, high),
    };
    Leg {
        km: length / 100_000.0,
        seconds: time / 1000.0,
    }
}
