//! The times at which taxis and bookings next need attention.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::study::Seconds;

/// Alarms of the same second ring in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Alarm {
    Taxi(u32),
    Booking(u64),
}

pub(super) struct Alarms {
    heap: BinaryHeap<Reverse<(Seconds, Alarm)>>,
    /// A taxi has one alarm. Any other that it has in the heap is out of date.
    of_taxi: Vec<Option<Seconds>>,
}

impl Alarms {
    /// Every taxi wakes at the start.
    pub fn new(taxis: u32) -> Self {
        Self {
            heap: (0..taxis)
                .map(|taxi| Reverse((Seconds::ZERO, Alarm::Taxi(taxi))))
                .collect(),
            of_taxi: vec![Some(Seconds::ZERO); taxis as usize],
        }
    }

    pub fn set_for_taxi(&mut self, taxi: u32, time: Seconds) {
        if self.of_taxi[taxi as usize].replace(time) != Some(time) {
            self.heap.push(Reverse((time, Alarm::Taxi(taxi))));
        }
    }

    pub fn set_for_booking(&mut self, booking: u64, time: Seconds) {
        self.heap.push(Reverse((time, Alarm::Booking(booking))));
    }

    /// The next alarm, if one rings by `until`.
    pub fn next(&mut self, until: Seconds) -> Option<(Seconds, Alarm)> {
        while let Some(&Reverse((time, alarm))) = self.heap.peek().filter(|next| next.0.0 <= until)
        {
            self.heap.pop();
            let stands = match alarm {
                Alarm::Taxi(taxi) => self.of_taxi[taxi as usize]
                    .take_if(|set| *set == time)
                    .is_some(),
                Alarm::Booking(_) => true,
            };
            if stands {
                return Some((time, alarm));
            }
        }
        None
    }
}
