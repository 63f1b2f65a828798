//! The readers, through the real binary.

#[path = "../common/mod.rs"]
mod common;

mod dirty;
mod formats;
mod fuzz;
mod published;
mod refusals;
mod samples;
mod trips;
