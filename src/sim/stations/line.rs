//! The taxis that stand at one station, and those on their way to it.

use super::queue::Queue;
use crate::study::Seconds;

pub(in crate::sim) struct Line {
    pub queue: Queue,
    /// In order of arrival.
    pub coming: Vec<Visit>,
}

/// A taxi on its way, and how long it will charge.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::sim) struct Visit {
    pub arrival: Seconds,
    pub taxi: u32,
    pub length: Seconds,
}

impl Line {
    pub fn new(queue: Queue) -> Self {
        Self {
            queue,
            coming: Vec::new(),
        }
    }

    pub fn expect(&mut self, visit: Visit) {
        self.coming
            .insert(self.coming.partition_point(|other| *other < visit), visit);
    }

    /// An expected taxi has come.
    pub fn arrive(&mut self, taxi: u32) {
        let position = self.coming.iter().position(|visit| visit.taxi == taxi);
        self.coming.remove(position.expect("the taxi was expected"));
    }
}
