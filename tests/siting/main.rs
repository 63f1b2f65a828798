//! The placement models, against brute force, each other and published optima.

mod agreement;
mod behaviour;
mod brute_force;
mod case;
mod command;
#[path = "../common/mod.rs"]
mod common;
#[path = "../../benches/siting/instances.rs"]
mod instances;
mod published;
