//! Energy that goes with time: the cruising of a free taxi, and the standing load of any on shift.
//!
//! Both stop at the charge that the taxi needs to finish its job and reach a station, so neither
//! strands anybody.

use super::Fleet;
use crate::sim::event::Activity;
use crate::sim::state::State;
use crate::study::{Metres, Seconds};

impl Fleet<'_, '_> {
    /// Brings the battery of a taxi that has been waiting up to date, before it decides anything.
    #[inline]
    pub fn catch_up(&mut self, taxi: u32) {
        let own = &mut self.taxis[taxi as usize];
        if self.area.setup.drains() && own.state.time < self.now {
            own.idled_until = self.now;
            match own.awaits {
                Some(station) => self.queue(taxi, station, self.now),
                None => self.idle(taxi, self.now),
            }
        }
    }

    /// The taxi has nothing to do until then. A free one cruises within its zone.
    #[inline]
    pub(super) fn idle(&mut self, taxi: u32, until: Seconds) {
        let (area, before) = (self.area, self.taxis[taxi as usize].state);
        if until <= before.time {
            return;
        }
        let (reserve, mut length) = (area.car(before).way_out(before.place), Metres::ZERO);
        if area.setup.cruise_kmh > 0.0 && self.free.has(taxi) {
            let km = area.setup.cruise_kmh * self.time_on_shift(taxi, before.time, until).hours();
            length = Metres((1000.0 * km) as i32)
                .min(before.charge - reserve)
                .max(length);
            let km = length.km() * area.setup.measured_share(before.time, until);
            self.tally(before.time).km_cruising += km;
        }
        let activity = if length > Metres::ZERO {
            Activity::Cruise
        } else {
            Activity::Idle
        };
        let after = State {
            time: until,
            charge: before.charge - length,
            ..before
        };
        self.commit(taxi, activity, length, after, reserve);
        self.taxis[taxi as usize].just_filled &= !area.setup.drains();
    }

    /// What the standing load takes in a span, from a battery that has so much to `spare`.
    #[inline]
    pub(super) fn standing_drain(
        &self,
        taxi: u32,
        from: Seconds,
        to: Seconds,
        spare: Metres,
    ) -> Metres {
        let rate = self.area.car(self.taxis[taxi as usize].state).standing_rate;
        if rate == 0.0 {
            return Metres::ZERO;
        }
        let drain = Metres((rate * f64::from(self.time_on_shift(taxi, from, to).0)) as i32);
        drain.min(spare).max(Metres::ZERO)
    }
}
