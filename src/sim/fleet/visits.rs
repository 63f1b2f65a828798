//! A taxi's visit to a station: the drive there, every wait for a terminal, and the charge.

use super::Fleet;
use crate::sim::event::Activity;
use crate::sim::state::State;
use crate::sim::tally::Need;
use crate::study::{Metres, Seconds};

impl Fleet<'_, '_> {
    pub fn drive_to_station(&mut self, taxi: u32, station: u32) {
        let (from, places) = (self.state(taxi), &self.area.places);
        let drive = places.to_station(from.place, station);
        let share = self.drive(
            taxi,
            Activity::ToStation,
            drive,
            places.station_place(station),
        );
        self.tally.km_to_stations += share * drive.length.km();
        self.tally.hours_to_stations += self.hours_on_shift(taxi, from.time, self.state(taxi).time);
        self.taxis[taxi as usize].set_off = from;
    }

    /// The taxi goes over to another kind of terminal at the site where it stands.
    pub fn change_terminals(&mut self, taxi: u32, station: u32) {
        self.taxis[taxi as usize].state.place = self.area.places.station_place(station);
    }

    /// From now until it next drives, the taxi waits where it stands for a terminal of `station`,
    /// or for none. That is queueing, as it would be at the station itself.
    pub fn await_terminal(&mut self, taxi: u32, station: Option<u32>) {
        if self.taxis[taxi as usize].awaits != station {
            self.end_wait(taxi, self.now);
            self.stay(taxi, Activity::Idle, self.now);
            self.taxis[taxi as usize].awaits = station;
        }
    }

    pub(super) fn end_wait(&mut self, taxi: u32, until: Seconds) {
        if let Some(station) = self.taxis[taxi as usize].awaits.take() {
            self.queue(taxi, station, until);
        }
    }

    fn queue(&mut self, taxi: u32, station: u32, until: Seconds) {
        let (setup, site) = (
            &self.area.setup,
            self.area.stations[station as usize].group.site,
        );
        let since = self.taxis[taxi as usize].state.time;
        self.stay(taxi, Activity::Queue { site }, until);
        self.taxis[taxi as usize].waited += until.max(since) - since;
        setup.spread(
            since,
            until,
            &mut self.tally.stations[station as usize].queueing,
        );
        let is_waiting_at = |time: Seconds| i64::from(since < time && time <= until);
        self.tally.queue_growth += is_waiting_at(setup.end) - is_waiting_at(setup.warmup);
    }

    /// The taxi, which is at the station, queues until `start` and then charges.
    pub fn charge(&mut self, taxi: u32, station: u32, start: Seconds, length: Seconds) {
        let (area, arrived) = (self.area, self.state(taxi));
        let (setup, own) = (&area.setup, &area.stations[station as usize]);
        let curve = area
            .car(arrived)
            .curve(station)
            .expect("the car can use the station");
        debug_assert!(arrived.place == area.places.station_place(station) && arrived.time <= start);
        self.queue(taxi, station, start);
        let charged = State {
            time: start + length,
            charge: arrived.charge + curve.gain(arrived.charge, length),
            ..arrived
        };
        debug_assert!(charged.charge <= curve.stop);
        let activity = Activity::Charge {
            site: own.group.site,
            charger: own.group.charger,
            watts: (own.outlet.kw * 1000.0) as u32,
        };
        self.commit(taxi, activity, Metres::ZERO, charged);
        self.count_warmup_gain(
            State {
                time: start,
                ..arrived
            },
            charged,
        );
        self.tally.plugged_hours += self.hours_on_shift(taxi, start, charged.time);
        let kwh = self.meters[own.meter].record(setup, self.now, (start, charged.time), |length| {
            curve.kwh(arrived.charge, length)
        });
        let (number, taxi) = (taxi, &mut self.taxis[taxi as usize]);
        taxi.just_filled = length >= curve.time_to_fill(arrived.charge);
        taxi.charged_at = charged.time;
        let (waited, State { place, time, .. }) = (std::mem::take(&mut taxi.waited), taxi.set_off);
        if setup.records_needs && setup.is_measured(time) {
            self.tally.needs.push(Need {
                time,
                zone: area.places.zone_of(place),
                taxi: number,
                station,
                length,
            });
        }
        let tally = &mut self.tally.stations[station as usize];
        tally.kwh += kwh;
        setup.spread(start, charged.time, &mut tally.charging);
        if setup.is_measured(start) {
            tally.charges += 1;
            tally.longest_queue = tally.longest_queue.max(waited);
        }
    }
}
