//! The one [`Study`] that the command line and programs both ask. Each question has a file.

mod answer;
mod capacity;
mod check;
mod compare;
mod export;
mod files;
mod plan;
mod refine;
mod simulate;
mod solve;
mod stations;
mod study;
mod sweep;

pub use answer::Answer;
pub use export::Export;
pub use files::Files;
pub use stations::Stations;
pub use study::Study;
