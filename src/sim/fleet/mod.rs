//! The fleet, which is the same under every dispatcher: it moves taxis, drains batteries and keeps the tally.
//!
//! An activity is recorded whole when a taxi is committed to it and is never taken back, so a
//! taxi's [`State`] is where, when and with what charge its commitments end.

mod free;
mod shifts;
mod taxi;
mod visits;

use super::area::ServiceArea;
use super::demand::Request;
use super::event::{Activity, Event, Outcome, Spot};
use super::event_queue::{EventQueue, Timer};
use super::geography::Place;
use super::state::State;
use super::stations::Meter;
use super::tally::{StationTally, Tally};
use crate::study::{Metres, Seconds};
use crate::travel::Drive;
use free::FreeTaxis;
use taxi::Taxi;

pub(super) struct Fleet<'a, 'log> {
    pub area: &'a ServiceArea,
    pub now: Seconds,
    pub tally: Tally,
    taxis: Vec<Taxi>,
    free: FreeTaxis,
    timers: EventQueue,
    /// One for each site.
    meters: Vec<Meter>,
    home_meter: Meter,
    /// The requests that have no outcome yet.
    open_requests: u64,
    log: Option<&'log mut dyn FnMut(Event)>,
}

impl<'a, 'log> Fleet<'a, 'log> {
    pub fn new(
        area: &'a ServiceArea,
        replication: u64,
        log: Option<&'log mut dyn FnMut(Event)>,
    ) -> Self {
        Self {
            area,
            now: Seconds::ZERO,
            tally: Tally {
                stations: vec![StationTally::default(); area.stations.len()],
                ..Tally::default()
            },
            taxis: taxi::initial_taxis(area, replication),
            free: FreeTaxis::new(area),
            timers: EventQueue::new(area.setup.taxis),
            meters: vec![Meter::default(); area.stations.last().map_or(0, |last| last.meter + 1)],
            home_meter: Meter::default(),
            open_requests: 0,
            log,
        }
    }

    /// Where, when and with what charge the taxi could start something new.
    pub fn state(&self, taxi: u32) -> State {
        let state = self.taxis[taxi as usize].state;
        State {
            time: state.time.max(self.now),
            ..state
        }
    }

    /// Whether the taxi's last activity ended before now.
    pub fn has_idled(&self, taxi: u32) -> bool {
        self.taxis[taxi as usize].state.time < self.now
    }

    /// Replaces the taxi's timer.
    pub fn wake_taxi_at(&mut self, taxi: u32, time: Seconds) {
        debug_assert!(time >= self.now);
        self.timers.set_for_taxi(taxi, time);
    }

    /// Replaces the taxi's timer with one that expires `pause` after it comes free, or as its shift ends.
    pub fn wake_taxi_after(&mut self, taxi: u32, pause: Seconds) {
        let end = self.shift_end(taxi);
        match self.state(taxi).time {
            time if time + pause > end => self.timers.set_for_taxi(taxi, time.max(end)),
            time if time == self.now => self.timers.set_in_order(taxi, time + pause),
            time => self.timers.set_for_taxi(taxi, time + pause),
        }
    }

    pub fn wake_booking_at(&mut self, booking: u64, time: Seconds) {
        debug_assert!(time >= self.now);
        self.timers.set_for_booking(booking, time);
    }

    /// Moves the clock to the next timer, if one expires by `until`.
    pub fn next_timer(&mut self, until: Seconds) -> Option<Timer> {
        let (time, timer) = self.timers.next(until)?;
        self.now = time;
        Some(timer)
    }

    pub fn closing_time(&self) -> Seconds {
        if self.open_requests > 0 {
            Seconds::ENDLESS
        } else {
            self.area.setup.end
        }
    }

    pub fn close(mut self) -> Tally {
        debug_assert_eq!(self.open_requests, 0, "every request has an outcome");
        for taxi in 0..self.taxis.len() as u32 {
            self.end_wait(taxi, self.area.setup.end);
            self.stay(taxi, Activity::Idle, self.area.setup.end);
            self.tally.shift_hours += self.hours_on_shift(taxi, Seconds::ZERO, self.area.setup.end);
        }
        let close = |meter: Meter| meter.close(&self.area.setup);
        self.tally.loads = self.meters.into_iter().map(close).collect();
        self.tally.home_load = close(self.home_meter);
        self.tally
    }

    pub fn receive(&mut self, request: &Request) {
        self.now = request.made;
        self.open_requests += 1;
        if self.area.setup.is_measured(request.wanted) {
            self.tally.requests += 1;
            self.tally.requests_by_hour[self.area.setup.hour_of_day(request.wanted)] += 1;
        }
    }

    pub fn lose(&mut self, request: &Request, outcome: Outcome) {
        self.open_requests -= 1;
        *match outcome {
            Outcome::Refused => &mut self.tally.bookings_refused,
            Outcome::Cancelled => &mut self.tally.bookings_cancelled,
            Outcome::Unmet => &mut self.tally.hails_unmet,
            Outcome::OutOfRange => &mut self.tally.out_of_range,
        } += u64::from(self.area.setup.is_measured(request.wanted));
        if let Some(log) = &mut self.log {
            log(Event::Lost {
                request: request.id,
                outcome,
                wanted: request.wanted,
                from: Spot::Zone(request.origin as usize),
                to: Spot::Zone(request.destination as usize),
            });
        }
    }

    /// Sends the taxi to fetch the customer and make the trip. Returns the pick-up time.
    pub fn serve(&mut self, taxi: u32, request: &Request) -> Seconds {
        let approach = self
            .area
            .places
            .to_zone(self.state(taxi).place, request.origin);
        self.drive(taxi, Activity::ToPickup, approach, Place(request.origin));
        self.stay(taxi, Activity::Wait, request.wanted);
        let pickup = self.state(taxi).time;
        debug_assert!(pickup < self.shift_end(taxi));
        let ride = Drive {
            time: request.duration,
            ..request.ride
        };
        let share = self.drive(
            taxi,
            Activity::Trip {
                request: request.id,
            },
            ride,
            Place(request.destination),
        );
        self.taxis[taxi as usize].just_filled = false;
        self.taxis[taxi as usize].waited = Seconds::ZERO;
        self.open_requests -= 1;

        self.tally.hours_with_customer += share * (self.state(taxi).time - pickup).hours();
        let (setup, tally) = (&self.area.setup, &mut self.tally);
        debug_assert!(
            pickup - request.wanted
                <= if request.is_hail {
                    setup.hail_reach
                } else {
                    setup.max_delay
                }
        );
        tally.km_with_customer += share * ride.length.km();
        if setup.is_measured(request.wanted) {
            *if request.is_hail {
                &mut tally.hails_served
            } else {
                &mut tally.bookings_served
            } += 1;
            tally.served_by_hour[setup.hour_of_day(request.wanted)] += 1;
            tally.wait_hours += (pickup - request.wanted).hours();
            tally.served_hours +=
                (self.area.traffic.arrive(pickup, request.ride.time) - pickup).hours();
            tally.served_km += ride.length.km();
        }
        pickup
    }

    /// Drives the taxi toward demand. It stays free, and can be hired once it arrives.
    pub fn reposition(&mut self, taxi: u32, zone: u32) {
        let drive = self.area.places.to_zone(self.state(taxi).place, zone);
        self.drive(taxi, Activity::Reposition, drive, Place(zone));
        self.mark_free(taxi);
    }

    /// Drives the taxi, which is then no longer free. Returns the share of the drive that is measured.
    fn drive(&mut self, taxi: u32, activity: Activity, drive: Drive, to: Place) -> f64 {
        self.free.leave(taxi);
        self.end_wait(taxi, self.now);
        self.stay(taxi, Activity::Idle, self.now);
        let from = self.state(taxi);
        let after = self.area.after(from, drive, to);
        self.tally.stranded +=
            u64::from(from.charge >= Metres::ZERO && after.charge < Metres::ZERO);
        self.commit(taxi, activity, drive.length, after);
        let share = self.area.setup.measured_share(from.time, after.time);
        self.tally.km += share * drive.length.km();
        self.tally.kwh_used += share * self.area.setup.cars[from.car as usize].kwh(drive.length);
        self.count_warmup_gain(from, after);
        share
    }

    fn count_warmup_gain(&mut self, before: State, after: State) {
        let setup = &self.area.setup;
        if before.time < setup.warmup {
            let kwh = setup.cars[before.car as usize].kwh(after.charge - before.charge);
            self.tally.warmup_kwh_gained += setup.warmup_share(before.time, after.time) * kwh;
        }
    }

    fn stay(&mut self, taxi: u32, activity: Activity, until: Seconds) {
        let state = self.taxis[taxi as usize].state;
        self.commit(
            taxi,
            activity,
            Metres::ZERO,
            State {
                time: until.max(state.time),
                ..state
            },
        );
    }

    #[inline]
    fn commit(&mut self, taxi: u32, activity: Activity, length: Metres, after: State) {
        let before = std::mem::replace(&mut self.taxis[taxi as usize].state, after);
        let places = &self.area.places;
        if let Some(log) = self.log.as_mut().filter(|_| {
            (before.time, before.charge, places.spot(before.place))
                != (after.time, after.charge, places.spot(after.place))
        }) {
            log(Event::Taxi {
                taxi,
                activity,
                start: before.time,
                end: after.time,
                length,
                before: before.charge,
                after: after.charge,
                from: places.spot(before.place),
                to: places.spot(after.place),
            });
        }
    }
}
