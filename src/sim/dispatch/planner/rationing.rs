//! Rationing, or admission control: when the fleet is full, a long booking costs several short ones.
//!
//! The aim is to serve as many bookings as possible. The rules get this by accident, because a
//! long trip overlaps more bookings than a short one. A planner that took whatever fitted would
//! fill a peak with the long trips booked ahead, and serve fewer bookings than the rules do.

use super::draft::Plan;
use super::nearby::SMALL_FLEET;
use crate::sim::area::ServiceArea;
use crate::sim::demand::Request;
use crate::study::Seconds;

/// The moving averages cover about this many recent bookings.
const WINDOW: f64 = 100.0;
/// With this share of bookings refused, all the time that one booking takes is lost to others.
const SATURATED: f64 = 0.2;
/// The fleet is not full while one taxi in this many on shift has nothing to do.
const SPARE: usize = 10;

#[derive(Default)]
pub(super) struct Rationing {
    refused_share: f64,
    mean_seconds: f64,
    seen: f64,
}

impl Rationing {
    /// Whether the booking would crowd out more than one other.
    pub fn refuses(
        &self,
        area: &ServiceArea,
        booking: &Request,
        plan: &Plan,
        now: Seconds,
    ) -> bool {
        let crowded_out =
            f64::from(booking.ride.time.0) * (self.refused_share / SATURATED).min(1.0);
        let is_full = || {
            // A large fleet is judged by a sample.
            let sample = plan
                .routes
                .iter()
                .step_by(plan.routes.len().div_ceil(SMALL_FLEET));
            let spare = sample.clone().filter(|route| {
                route.trips.is_empty() && route.start.time <= now && now < route.shift_end
            });
            spare.count() * SPARE * plan.routes.len()
                < area.roster.on_shift(now) as usize * sample.len()
        };
        crowded_out > self.mean_seconds && is_full()
    }

    pub fn record(&mut self, booking: &Request, refused: bool) {
        self.seen = (self.seen + 1.0).min(WINDOW);
        self.mean_seconds += (f64::from(booking.ride.time.0) - self.mean_seconds) / self.seen;
        self.refused_share += (f64::from(refused) - self.refused_share) / WINDOW;
    }
}
