//! A station's first-come, first-served queue.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::outages::Outages;
use crate::study::{Daily, Seconds};

/// Nobody overtakes and each charge's length is known, so a taxi's start time is known when it arrives.
#[derive(Clone)]
pub(crate) struct Queue {
    terminals: BinaryHeap<Reverse<Terminal>>,
    hours: Option<Daily>,
    plug: Seconds,
    outages: Option<Outages>,
}

/// When a terminal will have served everyone now present, and below that its number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Terminal(i64);

impl Terminal {
    fn new(number: u32, free_at: Seconds) -> Self {
        Self(i64::from(free_at.0) << 32 | i64::from(number))
    }

    fn number(self) -> u32 {
        self.0 as u32
    }

    fn free_at(self) -> Seconds {
        Seconds((self.0 >> 32) as i32)
    }
}

impl Queue {
    /// `plug` is the part of each session in which no power flows.
    pub fn new(
        terminals: u32,
        hours: Option<Daily>,
        plug: Seconds,
        outages: Option<Outages>,
    ) -> Self {
        let idle = |number: u32| Reverse(Terminal::new(number, Seconds::ZERO));
        Self {
            terminals: (0..terminals).map(idle).collect(),
            hours,
            plug,
            outages,
        }
    }

    /// The wait for a working terminal of a taxi that arrived at `now`, whether or not the site is open.
    #[inline]
    pub fn wait(&self, now: Seconds) -> Seconds {
        self.first_working(|terminal| terminal.free_at().max(now)) - now
    }

    /// When a terminal that works next comes free, which may have been before `now`.
    #[inline]
    pub fn next_free(&self, now: Seconds) -> Seconds {
        match (self.outages, self.terminals.peek()) {
            (None, Some(first)) => first.0.free_at(),
            _ => Some(now + self.wait(now))
                .filter(|&time| time > now)
                .unwrap_or_default(),
        }
    }

    /// The first moment at which some terminal works, of those at which each is `ready`. The one
    /// that comes free first is ready no later than any other.
    #[inline]
    fn first_working(&self, ready: impl Fn(Terminal) -> Seconds) -> Seconds {
        let Some(&Reverse(first)) = self.terminals.peek() else {
            return Seconds::ENDLESS;
        };
        let Some(outages) = &self.outages else {
            return ready(first);
        };
        let mut least = Seconds(i32::MAX);
        for &Reverse(terminal) in &self.terminals {
            if ready(terminal) < least {
                least = least.min(outages.repaired(terminal.number(), ready(terminal)));
            }
            if least == ready(first) {
                break;
            }
        }
        least
    }

    /// The start and the length of a session that has its turn from `time`. Every driver knows
    /// when a station is shut, or has no terminal that works.
    #[inline]
    pub fn session(&self, time: Seconds, length: Seconds) -> (Seconds, Seconds) {
        self.while_open(self.first_working(|_| time), length)
    }

    /// Closing time cuts a session short, and one that would get less than half its charge waits
    /// for the site to open again.
    #[inline]
    fn while_open(&self, time: Seconds, length: Seconds) -> (Seconds, Seconds) {
        let Some(hours) = self.hours else {
            return (time, length);
        };
        let (opens, closes) = hours.around(time);
        let start = time.max(opens);
        let least = Seconds(length.0.midpoint(self.plug.0) + 1).min(hours.length);
        if closes - start >= least {
            (start, length.min(closes - start))
        } else {
            (opens + Seconds::DAY, length.min(hours.length))
        }
    }

    /// Takes the first working terminal to come free, and returns the session's start and length.
    /// A session that is under way when its terminal breaks ends first.
    #[inline]
    pub fn join(&mut self, now: Seconds, length: Seconds) -> (Seconds, Seconds) {
        loop {
            let Reverse(first) = *self.terminals.peek().expect("a station has a terminal");
            let (start, length) = self.while_open(first.free_at().max(now), length);
            let works = (self.outages).map_or(start, |own| own.repaired(first.number(), start));
            let free_at = if works == start {
                start + length
            } else {
                works
            };
            if let Some(mut top) = self.terminals.peek_mut() {
                top.0 = Terminal::new(first.number(), free_at);
            }
            if works == start {
                return (start, length);
            }
        }
    }
}
