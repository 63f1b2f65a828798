//! A station's first-come, first-served queue.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::study::Seconds;

/// Nobody overtakes and each charge's length is known, so a taxi's turn is fixed as it arrives.
#[derive(Clone)]
pub(crate) struct Queue {
    /// When each terminal will have served everyone now present.
    free_at: BinaryHeap<Reverse<Seconds>>,
}

impl Queue {
    pub fn new(terminals: u32) -> Self {
        Self {
            free_at: (0..terminals).map(|_| Reverse(Seconds::ZERO)).collect(),
        }
    }

    /// The wait of a taxi that arrived at `now`.
    pub fn wait(&self, now: Seconds) -> Seconds {
        self.free_at
            .peek()
            .map_or(Seconds::ENDLESS, |first| first.0.max(now) - now)
    }

    /// Takes the first terminal to come free, and returns when the charge starts.
    pub fn join(&mut self, now: Seconds, length: Seconds) -> Seconds {
        let start = now + self.wait(now);
        if let Some(mut first) = self.free_at.peek_mut() {
            first.0 = start + length;
        }
        start
    }
}
