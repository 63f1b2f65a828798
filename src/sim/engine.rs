//! The event loop, which hands requests and expired timers to a dispatcher in order of time.

use super::demand::{Request, Requests};
use super::dispatch::Dispatch;
use super::event::Outcome;
use super::event_queue::Timer;
use super::fleet::Fleet;
use super::tally::Tally;
use crate::control::Control;
use crate::error::{Error, Result};

pub(super) fn run(
    mut dispatcher: impl Dispatch,
    mut fleet: Fleet,
    requests: Requests,
    control: &Control,
) -> Result<Tally> {
    let mut requests = requests.peekable();
    loop {
        if control.is_stopped() {
            return Err(Error::other("stopped before the simulation was finished"));
        }
        // Past the end, the clock runs on only until every accepted booking has an outcome.
        let until = requests
            .peek()
            .map_or_else(|| fleet.closing_time(), |request| request.made);
        match fleet.next_timer(until) {
            Some(Timer::Taxi(taxi)) => {
                fleet.catch_up(taxi);
                dispatcher.wake_taxi(&mut fleet, taxi);
            }
            Some(Timer::Booking(booking)) => dispatcher.wake_booking(&mut fleet, booking),
            None => match requests.next() {
                Some(request) => receive(&mut dispatcher, &mut fleet, request),
                None => return Ok(fleet.close()),
            },
        }
        #[cfg(test)]
        dispatcher.check(&fleet);
    }
}

fn receive(dispatcher: &mut impl Dispatch, fleet: &mut Fleet, request: Request) {
    fleet.receive(&request);
    if !fleet.area.in_range(&request) {
        fleet.lose(&request, Outcome::OutOfRange);
    } else if !request.is_hail {
        dispatcher.book(fleet, request);
    } else if let Some(taxi) = fleet.hailed_taxi(&request) {
        dispatcher.hail(fleet, taxi, request);
    } else {
        fleet.lose(&request, Outcome::Unmet);
    }
}
