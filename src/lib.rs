//! Places charging terminals for an electric taxi fleet, and tests each layout in a simulator.

#[doc(hidden)]
pub mod cli;
mod control;
mod error;
mod evaluate;
mod input;
mod output;
mod scenario;
mod sim;
pub mod siting;
mod study;
mod travel;

pub use control::Control;
pub use error::{Error, ErrorKind, Result};
pub use scenario::Scenario;
pub use study::Study;
