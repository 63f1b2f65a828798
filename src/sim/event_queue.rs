//! The times at which taxis and bookings next need attention.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use crate::study::Seconds;

/// An entry is its time above this many bits that say whose it is. The taxis come before the
/// bookings there, so entries sort as the alarms ring.
const OWNER_BITS: u32 = 33;
const FIRST_BOOKING: u64 = 1 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Alarm {
    Taxi(u32),
    Booking(u64),
}

pub(super) struct EventQueue {
    heap: BinaryHeap<Reverse<u64>>,
    /// Entries that were set in the order in which they ring, as most of an idle fleet's are.
    in_turn: VecDeque<u64>,
    /// A taxi has one alarm. Any other entry of its own is out of date.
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
            in_turn: (0..taxis)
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

    /// As [`EventQueue::set_for_taxi`], and quicker if no alarm that was set in this way rings later.
    #[inline]
    pub fn set_in_turn(&mut self, taxi: u32, time: Seconds) {
        let entry = entry(time, taxi.into());
        if self.in_turn.back().is_some_and(|&last| last > entry) {
            self.set_for_taxi(taxi, time);
        } else if self.of_taxi[taxi as usize].replace(time) != Some(time) {
            self.in_turn.push_back(entry);
        }
    }

    pub fn set_for_booking(&mut self, booking: u64, time: Seconds) {
        self.heap
            .push(Reverse(entry(time, FIRST_BOOKING + booking)));
    }

    /// The next alarm, if one rings by `until`.
    #[inline]
    pub fn next(&mut self, until: Seconds) -> Option<(Seconds, Alarm)> {
        loop {
            let in_turn = self.in_turn.front().copied().unwrap_or(u64::MAX);
            let first = self.heap.peek().map_or(in_turn, |top| top.0.min(in_turn));
            let time = Seconds((first >> OWNER_BITS) as i32);
            if time > until {
                return None;
            }
            if first == in_turn {
                self.in_turn.pop_front();
            } else {
                self.heap.pop();
            }
            let owner = first & ((1 << OWNER_BITS) - 1);
            if owner >= FIRST_BOOKING {
                return Some((time, Alarm::Booking(owner - FIRST_BOOKING)));
            }
            if self.of_taxi[owner as usize]
                .take_if(|set| *set == time)
                .is_some()
            {
                return Some((time, Alarm::Taxi(owner as u32)));
            }
        }
    }
}
