//! A span that comes back every day, such as a shift or a site's opening hours.

use super::Seconds;

/// Tariffs and loads go by quarters of an hour, as meters do.
pub(crate) const QUARTERS: usize = 96;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Daily {
    /// After midnight.
    pub start: Seconds,
    /// Above zero, and up to a day.
    pub length: Seconds,
}

impl Daily {
    /// On a clock that shows `midnight` at midnight.
    pub fn on_clock(self, midnight: Seconds) -> Self {
        Self {
            start: Seconds((self.start + midnight).0.rem_euclid(Seconds::DAY.0)),
            ..self
        }
    }

    /// The start and the end of the span that holds `time`, or else of the next.
    pub fn around(self, time: Seconds) -> (Seconds, Seconds) {
        let since = Seconds((time - self.start).0.rem_euclid(Seconds::DAY.0));
        let from = time - since
            + if since < self.length {
                Seconds::ZERO
            } else {
                Seconds::DAY
            };
        (from, from + self.length)
    }

    /// The parts of `from..to` that lie within it.
    pub fn parts(self, from: Seconds, to: Seconds) -> impl Iterator<Item = (Seconds, Seconds)> {
        std::iter::successors(Some(self.around(from)), |&(start, end)| {
            Some((start + Seconds::DAY, end + Seconds::DAY))
        })
        .map(move |(start, end)| (start.max(from), end.min(to)))
        .take_while(|(start, end)| start < end)
    }
}

/// A time of day, such as `06:30`.
pub(crate) fn clock(time: Seconds) -> String {
    format!("{:02}:{:02}", time.0 / 3600 % 24, time.0 / 60 % 60)
}
