//! The simulating commands, through the real binary.

#[path = "../common/mod.rs"]
mod common;

mod advice;
mod compare;
mod docs;
mod fleet;
mod intervals;
mod library;
mod outputs;
mod plan;
mod random_towns;
mod real_data;
mod records;
mod refine;
mod released;
mod scenario;
mod simulate;
mod statements;
mod sweep;
mod town;
mod week;
mod year;
