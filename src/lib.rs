//! Places charging terminals for an electric taxi fleet, and tests each layout in a simulator.
//!
//! A [`Scenario`] names the files and holds the settings, under the same names as the command's
//! flags. A [`Study`] is a scenario that has been loaded, and each question put to it gives an
//! [`Answer`]. To solve the models on a distance matrix of your own, see [`siting`].
//!
//! ```
//! use chargesite::siting::Model;
//! use chargesite::{Control, Scenario, Study};
//!
//! let mut scenario = Scenario::demo()?;
//! scenario.set("terminals", 20)?.set("replications", 4)?;
//! let control = Control::new();
//! let study = Study::load(scenario, &control)?;
//!
//! let placed = study.solve(Model::PMedian, &control)?;
//! let simulated = study.simulate(placed.layout(), &control)?;
//! assert!(simulated.metric("served_share").is_some_and(|share| share.mean > 0.5));
//! # Ok::<(), chargesite::Error>(())
//! ```
#![warn(missing_docs)]

mod analysis;
mod api;
#[doc(hidden)]
pub mod cli;
mod control;
mod error;
mod evaluate;
mod input;
mod optimise;
mod output;
mod region;
mod scenario;
mod sim;
pub mod siting;
mod study;
mod travel;

pub use api::{Answer, Export, Files, Stations, Study};
pub use control::Control;
pub use error::{Error, ErrorKind, Result};
pub use evaluate::statistics::Estimate;
pub use scenario::Scenario;
