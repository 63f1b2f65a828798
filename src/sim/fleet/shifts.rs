//! The end of a shift: the top-up, the way home, and the time off.

use super::Fleet;
use crate::sim::event::Activity;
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

    /// The measured part of a span in which the taxi is on shift.
    pub(super) fn hours_on_shift(&self, taxi: u32, from: Seconds, to: Seconds) -> f64 {
        let setup = &self.area.setup;
        self.area.roster.posts[taxi as usize]
            .hours_on_shift(from.max(setup.warmup), to.min(setup.end))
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
        self.stay(taxi, Activity::Idle, self.now);
        let Some((start, end)) = post.shift(self.now) else {
            self.stay(taxi, Activity::OffShift, area.setup.end);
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
        self.stay(taxi, Activity::OffShift, start);
        let own = &mut self.taxis[taxi as usize];
        (own.shift_end, own.just_filled, own.waited) = (end, false, Seconds::ZERO);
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
        self.commit(taxi, Activity::HomeCharge, Metres::ZERO, charged);
        self.count_warmup_gain(arrived, charged);
        self.home_meter.record(
            &area.setup,
            self.now,
            (arrived.time, charged.time),
            |length| curve.kwh(arrived.charge, length),
        );
    }
}
