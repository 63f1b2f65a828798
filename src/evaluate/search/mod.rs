//! Searching for better layouts by simulation.
//!
//! The search learns from a layout's runs where and when taxis needed charge, proposes layouts
//! that would have served those needs better, and races them.

mod estimate;
mod heats;
mod limits;
mod moves;
mod proposals;
mod race;
mod replay;
mod survey;

pub(super) use heats::{Heat, run_heats};
pub(super) use limits::Limits;
pub(super) use proposals::{Proposal, Proposer};
pub(super) use race::{FIELD, Race};
pub(super) use survey::Survey;
