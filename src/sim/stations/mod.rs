//! Stations: their terminals, and the taxis that wait for one.

mod line;
mod queue;

pub(super) use line::{Line, Visit};
pub(crate) use queue::Queue;

pub(super) struct Station {
    pub site: usize,
    pub terminals: u32,
}
