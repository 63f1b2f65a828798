//! The readers, through the real binary.

#[path = "../common/mod.rs"]
mod common;

mod cases;
mod dirty;
mod formats;
mod fuzz;
mod limits;
mod meaning;
mod published;
mod refusals;
mod roads;
mod samples;
mod specifications;
mod systems;
mod traces;
mod trips;
