//! The simulating commands, through the real binary.

#[path = "../common/mod.rs"]
mod common;

mod advice;
mod compare;
mod docs;
mod fleet;
mod library;
mod outputs;
mod plan;
mod real_data;
mod records;
mod refine;
mod released;
mod scenario;
mod simulate;
mod sweep;
mod town;
