//! The fleet, which is the same under every dispatcher: it moves taxis, drains batteries and keeps the tally.
//!
//! An activity is recorded whole when a taxi is committed to it and is never taken back, so a
//! taxi's [`State`] is where, when and with what charge its commitments end.

mod drain;
mod free;
mod shifts;
mod taxi;
mod visits;

use super::area::ServiceArea;
use super::demand::Request;
use super::event::{Activity, Event, Outcome, Spot};
use super::event_queue::{EventQueue, Timer};
use super::geography::Place;
use super::roster::Post;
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
    pub replication: u64,
    /// One for each kind of day.
    tallies: Vec<Tally>,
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
            replication,
            tallies: vec![
                Tally {
                    stations: vec![StationTally::default(); area.stations.len()],
                    ..Tally::default()
                };
                area.setup.kinds_of_day()
            ],
            taxis: taxi::initial_taxis(area, replication),
            free: FreeTaxis::new(area),
            timers: EventQueue::new(area.setup.taxis),
            meters: vec![
                Meter::new(&area.setup);
                area.stations.last().map_or(0, |last| last.meter + 1)
            ],
            home_meter: Meter::new(&area.setup),
            open_requests: 0,
            log,
        }
    }

    /// The tally of the measured day that is nearest to `time`.
    #[inline]
    pub fn tally(&mut self, time: Seconds) -> &mut Tally {
        let setup = &self.area.setup;
        &mut self.tallies[setup.kind_of_day(time.min(setup.end - Seconds(1)).max(setup.warmup))]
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
        let own = &self.taxis[taxi as usize];
        own.state.time < self.now || own.idled_until == self.now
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
        let (area, setup) = (self.area, &self.area.setup);
        for taxi in 0..self.taxis.len() as u32 {
            self.end_wait(taxi, setup.end);
            self.idle(taxi, setup.end);
        }
        for (start, end) in setup.each_day() {
            let hours = |post: &Post| post.time_on_shift(start, end).hours();
            self.tally(start).shift_hours += area.roster.posts.iter().map(hours).sum::<f64>();
        }
        let mut tally = Tally::of_days(self.tallies);
        for meter in self.meters {
            let (whole, days) = meter.close(setup);
            tally.loads.push(whole);
            tally
                .days
                .iter_mut()
                .zip(days)
                .for_each(|(day, load)| day.loads.push(load));
        }
        let days;
        (tally.home_load, days) = self.home_meter.close(setup);
        tally
            .days
            .iter_mut()
            .zip(days)
            .for_each(|(day, load)| day.home_load = load);
        tally
    }

    pub fn receive(&mut self, request: &Request) {
        self.now = request.made;
        self.open_requests += 1;
        if self.area.setup.is_measured(request.wanted) {
            let (hour, tally) = (
                self.area.setup.hour_of_day(request.wanted),
                self.tally(request.wanted),
            );
            tally.requests += 1;
            tally.requests_by_hour[hour] += 1;
        }
    }

    pub fn lose(&mut self, request: &Request, outcome: Outcome) {
        self.open_requests -= 1;
        let (is_measured, tally) = (
            self.area.setup.is_measured(request.wanted),
            self.tally(request.wanted),
        );
        *match outcome {
            Outcome::Refused => &mut tally.bookings_refused,
            Outcome::Cancelled => &mut tally.bookings_cancelled,
            Outcome::Unmet => &mut tally.hails_unmet,
            Outcome::OutOfRange => &mut tally.out_of_range,
        } += u64::from(is_measured);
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
        let (area, state) = (self.area, self.state(taxi));
        let approach = area.places.to_zone(state.place, request.origin);
        let needed = area.car(state).for_trip(request);
        self.drive_keeping(
            taxi,
            Activity::ToPickup,
            approach,
            Place(request.origin),
            needed,
        );
        self.stay(taxi, Activity::Wait, request.wanted, needed);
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

        let (setup, dropoff) = (&area.setup, self.state(taxi).time);
        self.tally(pickup).hours_with_customer += share * (dropoff - pickup).hours();
        self.tally(pickup).km_with_customer += share * ride.length.km();
        let tally = self.tally(request.wanted);
        debug_assert!(
            pickup - request.wanted
                <= if request.is_hail {
                    setup.hail_reach
                } else {
                    setup.max_delay
                }
        );
        if setup.is_measured(request.wanted) {
            *if request.is_hail {
                &mut tally.hails_served
            } else {
                &mut tally.bookings_served
            } += 1;
            tally.served_by_hour[setup.hour_of_day(request.wanted)] += 1;
            tally.wait_hours += (pickup - request.wanted).hours();
            tally.served_hours += (area.traffic.arrive(pickup, request.ride.time) - pickup).hours();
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
        let reserve = self.area.car(self.state(taxi)).way_out(to);
        self.drive_keeping(taxi, activity, drive, to, reserve)
    }

    /// The same for a taxi that needs `reserve` for what it does next.
    fn drive_keeping(
        &mut self,
        taxi: u32,
        activity: Activity,
        drive: Drive,
        to: Place,
        reserve: Metres,
    ) -> f64 {
        self.end_wait(taxi, self.now);
        self.idle(taxi, self.now);
        self.free.leave(taxi);
        let from = self.state(taxi);
        let after = self.area.after(from, drive, to);
        if from.charge >= Metres::ZERO && after.charge < Metres::ZERO {
            self.tally(from.time).stranded += 1;
        }
        self.commit(taxi, activity, drive.length, after, reserve);
        self.area.setup.measured_share(from.time, after.time)
    }

    fn stay(&mut self, taxi: u32, activity: Activity, until: Seconds, reserve: Metres) {
        let state = self.taxis[taxi as usize].state;
        if until > state.time {
            let after = State {
                time: until,
                ..state
            };
            self.commit(taxi, activity, Metres::ZERO, after, reserve);
        }
    }

    /// Records an activity. The standing load comes off `after`, down to `reserve` at the least.
    #[inline]
    fn commit(
        &mut self,
        taxi: u32,
        activity: Activity,
        length: Metres,
        mut after: State,
        reserve: Metres,
    ) {
        let (setup, before) = (&self.area.setup, self.taxis[taxi as usize].state);
        let drain = self.standing_drain(taxi, before.time, after.time, after.charge - reserve);
        after.charge = if setup.never_charges {
            before.charge
        } else {
            after.charge - drain
        };
        self.taxis[taxi as usize].state = after;
        let car = &setup.cars[before.car as usize];
        if length + drain > Metres::ZERO {
            let (share, tally) = (
                setup.measured_share(before.time, after.time),
                self.tally(before.time),
            );
            tally.km += share * length.km();
            tally.kwh_used += share * car.kwh(length + drain);
        }
        if before.time < setup.warmup {
            let gained =
                setup.warmup_share(before.time, after.time) * car.kwh(after.charge - before.charge);
            self.tally(before.time).warmup_kwh_gained += gained;
        }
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
