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
        let [on_shift, _] = self.hours_by_shift(taxi, from.time, self.state(taxi).time);
        let tally = self.tally(from.time);
        tally.km_to_stations += share * drive.length.km();
        tally.hours_to_stations += on_shift;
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
            self.idle(taxi, self.now);
            self.taxis[taxi as usize].awaits = station;
        }
    }

    pub(super) fn end_wait(&mut self, taxi: u32, until: Seconds) {
        if let Some(station) = self.taxis[taxi as usize].awaits.take() {
            self.queue(taxi, station, until);
        }
    }

    pub(super) fn queue(&mut self, taxi: u32, station: u32, until: Seconds) {
        let (area, state) = (self.area, self.taxis[taxi as usize].state);
        let (setup, since) = (&area.setup, state.time);
        if until <= since {
            return;
        }
        let site = area.stations[station as usize].group.site;
        self.stay(
            taxi,
            Activity::Queue { site },
            until,
            area.car(state).way_out(state.place),
        );
        self.taxis[taxi as usize].waited += until - since;
        let [_, off_shift] = self.hours_by_shift(taxi, since, until);
        let tally = self.tally(since);
        setup.spread(since, until, &mut tally.stations[station as usize].queueing);
        tally.off_shift_hours += off_shift;
        tally.off_shift_queue_hours += off_shift;
        let is_waiting_at = |time: Seconds| i64::from(since < time && time <= until);
        tally.queue_growth += is_waiting_at(setup.end) - is_waiting_at(setup.warmup);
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
        let (from, end) = (self.state(taxi).charge, start + length);
        let charged = State {
            time: end,
            charge: from + curve.gain(from, length),
            ..arrived
        };
        debug_assert!(charged.charge <= curve.stop);
        let activity = Activity::Charge {
            site: own.group.site,
            charger: own.group.charger,
            watts: (own.outlet.kw * 1000.0) as u32,
        };
        self.commit(taxi, activity, Metres::ZERO, charged, Metres::ZERO);
        let [plugged, _] = self.hours_by_shift(taxi, start, end);
        let own_time = self.own_time(taxi, arrived, (start, end), own.outlet.is_ac);
        let efficiency = setup.chargers[own.group.charger].efficiency;
        let charged = |length: Seconds| curve.kwh(from, length);
        let kwh = self.meters[own.meter].record(setup, self.now, (start, end), efficiency, charged);
        let (number, taxi) = (taxi, &mut self.taxis[taxi as usize]);
        taxi.just_filled = length >= curve.time_to_fill(arrived.charge);
        taxi.charged_at = end;
        let (waited, State { place, time, .. }) = (std::mem::take(&mut taxi.waited), taxi.set_off);
        let tally = self.tally(start);
        if setup.records_needs && setup.is_measured(time) {
            tally.needs.push(Need {
                time,
                zone: area.places.zone_of(place),
                taxi: number,
                station,
                length,
            });
        }
        tally.plugged_hours += plugged;
        let at_station = &mut tally.stations[station as usize];
        at_station.kwh += kwh;
        setup.spread(start, end, &mut at_station.charging);
        if setup.is_measured(start) {
            at_station.charges += 1;
            at_station.longest_queue = at_station.longest_queue.max(waited);
            tally.off_shift_hours += own_time.hours();
        }
    }
}
