//! The future event list: a timer for each taxi and booking that awaits a decision.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use crate::study::Seconds;

/// An entry packs its time into the high bits and its owner into this many low bits. Entries thus
/// sort by time, and at equal times taxis come before bookings.
const OWNER_BITS: u32 = 33;
const FIRST_BOOKING: u64 = 1 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Timer {
    Taxi(u32),
    Booking(u64),
}

pub(super) struct EventQueue {
    heap: BinaryHeap<Reverse<u64>>,
    /// Timers that were set in the order in which they expire need no heap. Most of an idle fleet's are.
    in_order: VecDeque<u64>,
    /// A taxi has one timer. Any other entry for it is stale, and is skipped.
    of_taxi: Vec<Option<Seconds>>,
}

fn entry(time: Seconds, owner: u64) -> u64 {
    (time.0 as u64) << OWNER_BITS | owner
}

impl EventQueue {
    /// Every taxi wakes at the start.
    pub fn new(taxis: u32) -> Self {
        Self {
            heap: BinaryHeap::new(),
            in_order: (0..taxis)
                .map(|taxi| entry(Seconds::ZERO, taxi.into()))
                .collect(),
            of_taxi: vec![Some(Seconds::ZERO); taxis as usize],
        }
    }

    pub fn set_for_taxi(&mut self, taxi: u32, time: Seconds) {
        if self.of_taxi[taxi as usize].replace(time) != Some(time) {
            self.heap.push(Reverse(entry(time, taxi.into())));
        }
    }

    /// As [`EventQueue::set_for_taxi`], and quicker if no timer that was set in this way expires later.
    #[inline]
    pub fn set_in_order(&mut self, taxi: u32, time: Seconds) {
        let entry = entry(time, taxi.into());
        if self.in_order.back().is_some_and(|&last| last > entry) {
            self.set_for_taxi(taxi, time);
        } else if self.of_taxi[taxi as usize].replace(time) != Some(time) {
            self.in_order.push_back(entry);
        }
    }

    pub fn set_for_booking(&mut self, booking: u64, time: Seconds) {
        self.heap
            .push(Reverse(entry(time, FIRST_BOOKING + booking)));
    }

    /// The next timer, if one expires by `until`.
    #[inline]
    pub fn next(&mut self, until: Seconds) -> Option<(Seconds, Timer)> {
        loop {
            let in_order = self.in_order.front().copied().unwrap_or(u64::MAX);
            let first = self.heap.peek().map_or(in_order, |top| top.0.min(in_order));
            let time = Seconds((first >> OWNER_BITS) as i32);
            if time > until {
                return None;
            }
            if first == in_order {
                self.in_order.pop_front();
            } else {
                self.heap.pop();
            }
            let owner = first & ((1 << OWNER_BITS) - 1);
            if owner >= FIRST_BOOKING {
                return Some((time, Timer::Booking(owner - FIRST_BOOKING)));
            }
            if self.of_taxi[owner as usize]
                .take_if(|set| *set == time)
                .is_some()
            {
                return Some((time, Timer::Taxi(owner as u32)));
            }
        }
    }
}
