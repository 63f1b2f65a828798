//! A span that comes back every day, such as a site's opening hours, or every week, as a shift may.

use super::Seconds;

/// Tariffs and loads go by quarters of an hour, as meters do.
pub(crate) const QUARTERS: usize = 96;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Daily {
    /// After midnight: that of Monday morning, in a cycle of a week.
    pub start: Seconds,
    /// Above zero, and up to the cycle.
    pub length: Seconds,
}

impl Daily {
    /// On a clock that shows `origin` at the start of a cycle.
    pub fn on_clock(self, origin: Seconds, cycle: Seconds) -> Self {
        Self {
            start: Seconds((self.start + origin).0.rem_euclid(cycle.0)),
            ..self
        }
    }

    /// The start and the end of the day's span that holds `time`, or else of the next.
    #[inline]
    pub fn around(self, time: Seconds) -> (Seconds, Seconds) {
        self.around_in(Seconds::DAY, time)
    }

    /// The same for a span that comes back after any `cycle`.
    #[inline]
    pub fn around_in(self, cycle: Seconds, time: Seconds) -> (Seconds, Seconds) {
        let since = Seconds((time - self.start).0.rem_euclid(cycle.0));
        let from = time - since + Seconds(cycle.0 * i32::from(since >= self.length));
        (from, from + self.length)
    }

    /// The parts of `from..to` that lie within it.
    pub fn parts(
        self,
        cycle: Seconds,
        (from, to): (Seconds, Seconds),
    ) -> impl Iterator<Item = (Seconds, Seconds)> {
        let next = move |&(start, end): &(Seconds, Seconds)| Some((start + cycle, end + cycle));
        std::iter::successors(Some(self.around_in(cycle, from)), next)
            .map(move |(start, end)| (start.max(from), end.min(to)))
            .take_while(|(start, end)| start < end)
    }
}

/// A time of day, such as `06:30`.
pub(crate) fn clock(time: Seconds) -> String {
    format!("{:02}:{:02}", time.0 / 3600 % 24, time.0 / 60 % 60)
}
