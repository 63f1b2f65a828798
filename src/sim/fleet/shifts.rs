//! The end of a shift: the top-up, the way home, and the time off.

use super::Fleet;
use crate::sim::charging::Rest;
use crate::sim::event::Activity;
use crate::sim::geography::Place;
use crate::sim::state::State;
use crate::study::{Metres, Seconds};
use crate::travel::Drive;

impl Fleet<'_, '_> {
    /// When the taxi's shift ends. It picks nobody up from then on.
    pub fn shift_end(&self, taxi: u32) -> Seconds {
        self.taxis[taxi as usize].shift_end
    }

    /// Whether the taxi's shift has ended, and it has not gone home yet.
    #[inline]
    pub fn is_shift_over(&self, taxi: u32) -> bool {
        self.now >= self.shift_end(taxi)
    }

    #[inline]
    pub(super) fn time_on_shift(&self, taxi: u32, from: Seconds, to: Seconds) -> Seconds {
        let own = &self.taxis[taxi as usize];
        if own.shift_start <= from && to <= own.shift_end {
            return (to - from).max(Seconds::ZERO);
        }
        self.area.roster.posts[taxi as usize].time_on_shift(from, to)
    }

    /// The measured hours of a span: on shift, and off it.
    pub(super) fn hours_by_shift(&self, taxi: u32, from: Seconds, to: Seconds) -> [f64; 2] {
        let (from, to) = (
            from.max(self.area.setup.warmup),
            to.min(self.area.setup.end),
        );
        let on_shift = self.time_on_shift(taxi, from, to);
        [on_shift, (to - from).max(Seconds::ZERO) - on_shift].map(Seconds::hours)
    }

    /// The driver's own time that a session takes, apart from any wait: what the station adds to
    /// the way home, and the time plugged in. A car on AC may be left there and fetched instead.
    pub(super) fn own_time(
        &self,
        taxi: u32,
        arrived: State,
        (start, end): (Seconds, Seconds),
        is_ac: bool,
    ) -> Seconds {
        let (area, own) = (self.area, &self.taxis[taxi as usize]);
        if end <= own.shift_end {
            return Seconds::ZERO;
        }
        let off_shift = |from: Seconds, to: Seconds| to - from - self.time_on_shift(taxi, from, to);
        let way_home = |place: Place, time: Seconds| {
            let arrival = own
                .home
                .map_or(time, |home| area.arrival((place, time), home.0));
            (arrival - time).min(Seconds::DAY)
        };
        let (set_off, home) = (own.set_off, way_home(arrived.place, end));
        let detour =
            off_shift(set_off.time, arrived.time) + home - way_home(set_off.place, set_off.time);
        let plugged = off_shift(start, end);
        let is_left = is_ac && own.home.is_some();
        detour.max(Seconds::ZERO)
            + if is_left {
                plugged.min(home + home)
            } else {
                plugged
            }
    }

    /// `None` while the taxi is on shift.
    pub fn rest(&self, taxi: u32) -> Option<Rest> {
        let home = self.taxis[taxi as usize]
            .home
            .filter(|_| self.is_shift_over(taxi))?
            .0;
        let (until, _) = self.area.roster.posts[taxi as usize].shift(self.now)?;
        Some(Rest { home, until })
    }

    /// The way home, if the charge covers it and the way to a station from there.
    fn way_home(&self, taxi: u32) -> Option<Drive> {
        let (area, state, home) = (self.area, self.state(taxi), self.taxis[taxi as usize].home?);
        let drive = area.places.to_zone(state.place, home.0);
        (state.charge >= drive.length + area.car(state).way_out(home)).then_some(drive)
    }

    /// Whether a taxi whose shift has ended should charge at a station before it goes home.
    pub fn needs_top_up(&self, taxi: u32) -> bool {
        let (area, state, own) = (self.area, self.state(taxi), &self.taxis[taxi as usize]);
        let is_short = !area.roster.posts[taxi as usize].charges_at_home
            && (area.is_low(state)
                || area
                    .car(state)
                    .is_below(state.charge, area.setup.shift_top_up));
        let is_far = own.home.is_some() && self.way_home(taxi).is_none();
        own.charged_at < own.shift_end && (is_short || is_far) && self.could_charge(taxi)
    }

    /// Commits the taxi up to the start of its next shift. False for a car that has no shift.
    /// Where the next driver is due before it could get home, it is handed over where it stands.
    pub fn go_home(&mut self, taxi: u32) -> bool {
        let (area, post) = (self.area, &self.area.roster.posts[taxi as usize]);
        self.mark_reserved(taxi);
        self.end_wait(taxi, self.now);
        self.idle(taxi, self.now);
        let Some((start, end)) = post.shift(self.now) else {
            self.stay(taxi, Activity::OffShift, area.setup.end, Metres::ZERO);
            return false;
        };
        let home = self.taxis[taxi as usize].home;
        if let Some((drive, home)) = self.way_home(taxi).zip(home)
            && area.traffic.arrive(self.now, drive.time) <= start
        {
            self.drive(taxi, Activity::Reposition, drive, home);
            if post.charges_at_home {
                self.charge_at_home(taxi, start);
            }
        }
        self.stay(taxi, Activity::OffShift, start, Metres::ZERO);
        let own = &mut self.taxis[taxi as usize];
        (own.shift_start, own.shift_end) = (start, end);
        (own.just_filled, own.waited) = (false, Seconds::ZERO);
        true
    }

    fn charge_at_home(&mut self, taxi: u32, until: Seconds) {
        let (area, arrived) = (self.area, self.state(taxi));
        let Some(curve) = &area.car(arrived).at_home else {
            return;
        };
        let length = curve.time_to_fill(arrived.charge).min(until - arrived.time);
        let gain = curve.gain(arrived.charge, length);
        let charged = State {
            time: arrived.time + length,
            charge: arrived.charge + gain,
            ..arrived
        };
        self.commit(
            taxi,
            Activity::HomeCharge,
            Metres::ZERO,
            charged,
            Metres::ZERO,
        );
        let kwh = self.home_meter.record(
            &area.setup,
            self.now,
            (arrived.time, charged.time),
            area.setup.home_efficiency,
            |length| curve.kwh(arrived.charge, length),
        );
        self.tally(arrived.time).kwh_home += kwh;
    }
}
