//! The readers, through the real binary.

#[path = "../common/mod.rs"]
mod common;

mod access;
mod cases;
mod dirty;
mod formats;
mod fuzz;
mod layers;
mod limits;
mod meaning;
mod published;
mod records;
mod refusals;
mod roads;
mod samples;
mod specifications;
mod systems;
mod times;
mod traces;
mod trips;
mod units;
