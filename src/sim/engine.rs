//! The clock: it hands requests and alarms to a dispatcher in order of time.

use super::floor::{Alarm, Floor};
use super::requests::{Request, Requests};
use super::{Outcome, Tally};
use crate::control::Control;
use crate::error::{Error, Result};

/// Decides what the taxis do. It must bring every request to one outcome, through the floor.
pub(super) trait Dispatch {
    fn book(&mut self, floor: &mut Floor, booking: Request);
    /// `taxi` has been hailed, and may not refuse.
    fn hail(&mut self, floor: &mut Floor, taxi: u32, hail: Request);
    fn wake_taxi(&mut self, floor: &mut Floor, taxi: u32);
    /// A reminder that the dispatcher set for one of its bookings.
    fn wake_booking(&mut self, _floor: &mut Floor, _booking: u64) {}
    /// Panics if the dispatcher's own state is unsound. The simulator's tests call it after every event.
    #[cfg(test)]
    fn check(&self, _floor: &Floor) {}
}

pub(super) fn run(
    mut dispatcher: impl Dispatch,
    mut floor: Floor,
    requests: Requests,
    control: &Control,
) -> Result<Tally> {
    let mut requests = requests.peekable();
    loop {
        if control.is_stopped() {
            return Err(Error::other("stopped before the simulation was finished"));
        }
        // Past the end, the clock runs on only until the accepted bookings are settled.
        let until = requests
            .peek()
            .map_or_else(|| floor.closing_time(), |request| request.made);
        match floor.next_alarm(until) {
            Some(Alarm::Taxi(taxi)) => dispatcher.wake_taxi(&mut floor, taxi),
            Some(Alarm::Booking(booking)) => dispatcher.wake_booking(&mut floor, booking),
            None => match requests.next() {
                Some(request) => receive(&mut dispatcher, &mut floor, request),
                None => return Ok(floor.close()),
            },
        }
        #[cfg(test)]
        dispatcher.check(&floor);
    }
}

fn receive(dispatcher: &mut impl Dispatch, floor: &mut Floor, request: Request) {
    floor.receive(&request);
    if !floor
        .network
        .in_range(request.origin, request.destination, request.ride.length)
    {
        floor.lose(&request, Outcome::OutOfRange);
    } else if !request.is_hail {
        dispatcher.book(floor, request);
    } else if let Some(taxi) = floor.hailed_taxi(&request) {
        dispatcher.hail(floor, taxi, request);
    } else {
        floor.lose(&request, Outcome::Unmet);
    }
}
