//! The taxis that stand at one station, and those on their way to it.

use super::queue::Queue;
use crate::study::Seconds;

pub(in crate::sim) struct Occupancy {
    pub queue: Queue,
    /// In order of arrival.
    pub inbound: Vec<Visit>,
}

/// A taxi on its way, and how long it will charge.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::sim) struct Visit {
    pub arrival: Seconds,
    pub taxi: u32,
    pub length: Seconds,
}

impl Occupancy {
    pub fn new(queue: Queue) -> Self {
        Self {
            queue,
            inbound: Vec::new(),
        }
    }

    pub fn expect(&mut self, visit: Visit) {
        self.inbound
            .insert(self.inbound.partition_point(|other| *other < visit), visit);
    }

    /// Takes a taxi that has arrived off the inbound list.
    pub fn arrive(&mut self, taxi: u32) {
        let position = self.inbound.iter().position(|visit| visit.taxi == taxi);
        self.inbound
            .remove(position.expect("the taxi was expected"));
    }
}
