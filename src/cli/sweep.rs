//! `chargesite sweep`.

use clap::{ArgMatches, Command};

use super::context::Context;
use super::flags::{SIMULATING, study_command};
use crate::error::Result;

/// The flags that `sweep` lets take a list, with the settings that hold the lists.
pub(super) const LISTS: [(&str, &str); 4] = [
    ("terminals", "budgets"),
    ("taxis", "fleet_sizes"),
    ("close_km", "close_radii"),
    ("far_km", "far_radii"),
];

pub(super) fn command() -> Command {
    study_command(
        "sweep",
        "Solve and simulate a range of budgets, and find the smallest that meets a target",
        "chargesite sweep --sites sites.csv --trips trips.csv --terminals 10:100:10 --target-served 0.9 --out budgets\n\n\
         Here --terminals, --taxis, --close-km and --far-km also take a list or a range. With --out, each point is\n\
         saved as it finishes, and the same command resumes an interrupted sweep.",
        &[SIMULATING, &["siting", "sweep"]].concat(),
    )
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    let context = Context::with_lists(matches, &LISTS)?;
    context.finish(context.load()?.sweep(&context.control))
}
