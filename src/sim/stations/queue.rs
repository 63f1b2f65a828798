//! A station's first-come, first-served queue.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::study::{Daily, Seconds};

/// Nobody overtakes and each charge's length is known, so a taxi's start time is known when it arrives.
#[derive(Clone)]
pub(crate) struct Queue {
    /// When each terminal will have served everyone now present.
    free_at: BinaryHeap<Reverse<Seconds>>,
    hours: Option<Daily>,
    plug: Seconds,
}

impl Queue {
    /// `plug` is the part of each session in which no power flows.
    pub fn new(terminals: u32, hours: Option<Daily>, plug: Seconds) -> Self {
        Self {
            free_at: (0..terminals).map(|_| Reverse(Seconds::ZERO)).collect(),
            hours,
            plug,
        }
    }

    /// The wait for a terminal of a taxi that arrived at `now`, whether or not the site is open.
    #[inline]
    pub fn wait(&self, now: Seconds) -> Seconds {
        self.free_at
            .peek()
            .map_or(Seconds::ENDLESS, |first| first.0.max(now) - now)
    }

    /// The start and the length of a session that has its terminal from `time`. Closing time cuts
    /// it short, and one that would get less than half its charge waits for the site to open again.
    #[inline]
    pub fn session(&self, time: Seconds, length: Seconds) -> (Seconds, Seconds) {
        let Some(hours) = self.hours else {
            return (time, length);
        };
        let (opens, closes) = hours.around(time);
        let (start, least) = (
            time.max(opens),
            Seconds(length.0.midpoint(self.plug.0) + 1).min(hours.length),
        );
        if closes - start >= least {
            (start, length.min(closes - start))
        } else {
            (opens + Seconds::DAY, length.min(hours.length))
        }
    }

    /// Takes the first terminal to come free, and returns the session's start and length.
    #[inline]
    pub fn join(&mut self, now: Seconds, length: Seconds) -> (Seconds, Seconds) {
        let (start, length) = self.session(now + self.wait(now), length);
        if let Some(mut first) = self.free_at.peek_mut() {
            first.0 = start + length;
        }
        (start, length)
    }
}
