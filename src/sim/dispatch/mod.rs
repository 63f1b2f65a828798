//! Who takes a trip, and what a taxi does between trips.

mod planner;
mod repositioning;
mod rules;

pub(super) use planner::Planner;
pub(super) use rules::Rules;

use super::demand::Request;
use super::fleet::Fleet;

/// Decides what the taxis do. It must bring every request to one outcome, through the fleet.
pub(super) trait Dispatch {
    fn book(&mut self, fleet: &mut Fleet, booking: Request);
    /// `taxi` has been hailed, and may not refuse.
    fn hail(&mut self, fleet: &mut Fleet, taxi: u32, hail: Request);
    fn wake_taxi(&mut self, fleet: &mut Fleet, taxi: u32);
    /// A reminder that the dispatcher set for one of its bookings.
    fn wake_booking(&mut self, _fleet: &mut Fleet, _booking: u64) {}
    /// Panics if the dispatcher's own state is unsound. The simulator's tests call it after every event.
    #[cfg(test)]
    fn check(&self, _fleet: &Fleet) {}
}
