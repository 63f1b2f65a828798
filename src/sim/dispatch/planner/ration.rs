//! Rationing: when the fleet is full, a long booking costs several short ones.
//!
//! The aim is to serve as many bookings as possible. The rules get this by accident, because a
//! long trip overlaps more bookings than a short one. A planner that took whatever fitted would
//! fill a peak with the long trips booked ahead, and serve fewer bookings than the rules do.

use super::draft::Plan;
use crate::sim::demand::Request;
use crate::study::Seconds;

/// About how many recent bookings the averages cover.
const MEMORY: f64 = 100.0;
/// With this share of bookings refused, all the time that one booking takes is lost to others.
const SATURATED: f64 = 0.2;
/// The fleet is not full while one taxi in this many has nothing to do.
const SPARE: usize = 10;

#[derive(Default)]
pub(super) struct Ration {
    refused_share: f64,
    mean_seconds: f64,
    seen: f64,
}

impl Ration {
    /// Whether the booking would crowd out more than one other.
    pub fn refuses(&self, booking: &Request, plan: &Plan, now: Seconds) -> bool {
        let crowded_out =
            f64::from(booking.ride.time.0) * (self.refused_share / SATURATED).min(1.0);
        let spare = || {
            plan.routes
                .iter()
                .filter(|route| route.trips.is_empty() && route.start.time <= now)
                .count()
        };
        crowded_out > self.mean_seconds && spare() * SPARE < plan.routes.len()
    }

    pub fn learn(&mut self, booking: &Request, refused: bool) {
        self.seen = (self.seen + 1.0).min(MEMORY);
        self.mean_seconds += (f64::from(booking.ride.time.0) - self.mean_seconds) / self.seen;
        self.refused_share += (f64::from(refused) - self.refused_share) / MEMORY;
    }
}
