//! The physical world, the same under every dispatcher: taxis, batteries, alarms and the record.
//!
//! An activity is recorded whole when a taxi is committed to it and is never taken back, so a
//! taxi's [`State`] is where, when and with what charge its commitments end.

mod rank;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;
use rand_distr::Distribution;
use rand_distr::weighted::WeightedIndex;

use super::network::Place;
use super::requests::{Draws, Request, random_stream};
use super::{Activity, Event, Need, Network, Outcome, StationTally, Tally};
use crate::study::{Metres, Seconds};
use crate::travel::Drive;
pub(super) use rank::Move;
use rank::Rank;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct State {
    pub place: Place,
    pub time: Seconds,
    pub charge: Metres,
}

impl State {
    pub fn after(self, drive: Drive, place: Place) -> Self {
        Self {
            place,
            time: self.time + drive.time,
            charge: self.charge - drive.length,
        }
    }
}

struct Taxi {
    state: State,
    /// It has carried nobody since its battery was filled, so another charge would achieve nothing.
    just_filled: bool,
    /// Where and when it last set off for a station.
    set_off: State,
    /// A taxi has one alarm. Any other that it has in the heap is out of date.
    alarm: Option<Seconds>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Alarm {
    Taxi(u32),
    Booking(u64),
}

pub(super) struct Floor<'a, 'log> {
    pub network: &'a Network,
    pub now: Seconds,
    pub tally: Tally,
    taxis: Vec<Taxi>,
    rank: Rank,
    alarms: BinaryHeap<Reverse<(Seconds, Alarm)>>,
    unsettled: u64,
    log: Option<&'log mut dyn FnMut(Event)>,
}

impl<'a, 'log> Floor<'a, 'log> {
    /// Taxis start where requests do, with batteries spread evenly between low and full, as they
    /// are in a fleet that has long been running.
    pub fn new(
        network: &'a Network,
        replication: u64,
        log: Option<&'log mut dyn FnMut(Event)>,
    ) -> Self {
        let (city, setup) = (&network.city, &network.setup);
        let mut random = random_stream(setup.seed, replication, Draws::Taxis);
        let zones = WeightedIndex::new(&city.start_shares).expect("a market has requests");
        let taxis = (0..setup.taxis).map(|_| {
            let (zone, fullness) = (
                Place(zones.sample(&mut random) as u32),
                random.random::<f64>(),
            );
            let place = if network.way_out(zone) <= setup.range {
                zone
            } else {
                network.station_place(0)
            };
            let low = network.low(place).min(setup.range);
            let charge = low + Metres::from_km((setup.range - low).km() * fullness);
            let state = State {
                place,
                time: Seconds::ZERO,
                charge,
            };
            Taxi {
                state,
                set_off: state,
                just_filled: false,
                alarm: Some(Seconds::ZERO),
            }
        });
        Self {
            network,
            now: Seconds::ZERO,
            tally: Tally {
                stations: vec![StationTally::default(); network.stations.len()],

                ..Tally::default()
            },
            taxis: taxis.collect(),
            rank: Rank::new(network),
            alarms: (0..setup.taxis)
                .map(|taxi| Reverse((Seconds::ZERO, Alarm::Taxi(taxi))))
                .collect(),
            unsettled: 0,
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
    pub fn has_stood(&self, taxi: u32) -> bool {
        self.taxis[taxi as usize].state.time < self.now
    }

    /// Replaces the taxi's alarm.
    pub fn wake_taxi_at(&mut self, taxi: u32, time: Seconds) {
        debug_assert!(time >= self.now);
        if self.taxis[taxi as usize].alarm.replace(time) != Some(time) {
            self.alarms.push(Reverse((time, Alarm::Taxi(taxi))));
        }
    }

    pub fn wake_booking_at(&mut self, booking: u64, time: Seconds) {
        debug_assert!(time >= self.now);
        self.alarms.push(Reverse((time, Alarm::Booking(booking))));
    }

    /// Moves the clock to the next alarm, if one rings by `until`.
    pub fn next_alarm(&mut self, until: Seconds) -> Option<Alarm> {
        while let Some(&Reverse((time, alarm))) =
            self.alarms.peek().filter(|next| next.0.0 <= until)
        {
            self.alarms.pop();
            let stands = match alarm {
                Alarm::Taxi(taxi) => self.taxis[taxi as usize]
                    .alarm
                    .take_if(|set| *set == time)
                    .is_some(),
                Alarm::Booking(_) => true,
            };
            if stands {
                self.now = time;
                return Some(alarm);
            }
        }
        None
    }

    pub fn closing_time(&self) -> Seconds {
        if self.unsettled > 0 {
            Seconds::ENDLESS
        } else {
            self.network.setup.end
        }
    }

    pub fn close(mut self) -> Tally {
        debug_assert_eq!(self.unsettled, 0, "every request has an outcome");
        for taxi in 0..self.taxis.len() as u32 {
            self.stay(taxi, Activity::Idle, self.network.setup.end);
        }
        self.tally
    }

    pub fn receive(&mut self, request: &Request) {
        self.now = request.made;
        self.unsettled += 1;
        if self.network.setup.is_measured(request.wanted) {
            self.tally.requests += 1;
            self.tally.requests_by_hour[self.network.setup.hour_of_day(request.wanted)] += 1;
        }
    }

    pub fn lose(&mut self, request: &Request, outcome: Outcome) {
        self.unsettled -= 1;
        *match outcome {
            Outcome::Refused => &mut self.tally.bookings_refused,
            Outcome::Cancelled => &mut self.tally.bookings_cancelled,
            Outcome::Unmet => &mut self.tally.hails_unmet,
            Outcome::OutOfRange => &mut self.tally.out_of_range,
        } += u64::from(self.network.setup.is_measured(request.wanted));
        if let Some(log) = &mut self.log {
            log(Event::Lost {
                request: request.id,
                outcome,
                wanted: request.wanted,
            });
        }
    }

    /// Sends the taxi to fetch the customer and make the trip. Returns the pick-up time.
    pub fn serve(&mut self, taxi: u32, request: &Request) -> Seconds {
        let approach = self.network.to_zone(self.state(taxi).place, request.origin);
        self.drive(taxi, Activity::ToPickup, approach, Place(request.origin));
        self.stay(taxi, Activity::Wait, request.wanted);
        let pickup = self.state(taxi).time;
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
        self.unsettled -= 1;

        let (setup, tally) = (&self.network.setup, &mut self.tally);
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
            tally.served_hours += request.ride.time.hours();
            tally.served_km += ride.length.km();
        }
        pickup
    }

    /// Drives the taxi toward demand. It stays on the rank, and can be had from its arrival.
    pub fn reposition(&mut self, taxi: u32, zone: u32) {
        let drive = self.network.to_zone(self.state(taxi).place, zone);
        self.drive(taxi, Activity::Reposition, drive, Place(zone));
        self.stand(taxi);
    }

    pub fn drive_to_station(&mut self, taxi: u32, station: u32) {
        let from = self.state(taxi);
        let drive = self.network.to_station(from.place, station);
        let share = self.drive(
            taxi,
            Activity::ToStation,
            drive,
            self.network.station_place(station),
        );
        self.tally.km_to_stations += share * drive.length.km();
        self.tally.hours_to_stations += share * drive.time.hours();
        self.taxis[taxi as usize].set_off = from;
    }

    /// The taxi, which is at the station, queues until `start` and then charges.
    pub fn charge(&mut self, taxi: u32, station: u32, start: Seconds, length: Seconds) {
        let (setup, site) = (
            &self.network.setup,
            self.network.stations[station as usize].site,
        );
        let arrived = self.state(taxi);
        debug_assert!(
            arrived.place == self.network.station_place(station) && arrived.time <= start
        );
        self.stay(taxi, Activity::Queue { site }, start);
        let charged = State {
            time: start + length,
            charge: arrived.charge + setup.gain(length),
            ..arrived
        };
        debug_assert!(charged.charge <= setup.range);
        self.commit(taxi, Activity::Charge { site }, Metres::ZERO, charged);
        self.taxis[taxi as usize].just_filled = length >= setup.time_to_fill(arrived.charge);

        let State { place, time, .. } = self.taxis[taxi as usize].set_off;
        if setup.records_needs && setup.is_measured(time) {
            self.tally.needs.push(Need {
                time,
                zone: self.network.zone_of(place),
                length,
            });
        }
        let tally = &mut self.tally.stations[station as usize];
        setup.spread(arrived.time, start, &mut tally.queueing);
        setup.spread(start, charged.time, &mut tally.charging);
        if setup.is_measured(start) {
            tally.charges += 1;
            tally.longest_queue = tally.longest_queue.max(start - arrived.time);
        }
    }

    /// Takes the taxi off the rank and drives it. Returns the share of the drive that is measured.
    fn drive(&mut self, taxi: u32, activity: Activity, drive: Drive, to: Place) -> f64 {
        self.rank.leave(taxi);
        self.stay(taxi, Activity::Idle, self.now);
        let from = self.state(taxi);
        let after = from.after(drive, to);
        self.tally.stranded +=
            u64::from(from.charge >= Metres::ZERO && after.charge < Metres::ZERO);
        self.commit(taxi, activity, drive.length, after);
        let share = self.network.setup.measured_share(from.time, after.time);
        self.tally.km += share * drive.length.km();
        share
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
        if let Some(log) = self
            .log
            .as_mut()
            .filter(|_| (before.time, before.charge) != (after.time, after.charge))
        {
            log(Event::Taxi {
                taxi,
                activity,
                start: before.time,
                end: after.time,
                length,
                before: before.charge,
                after: after.charge,
            });
        }
    }
}
