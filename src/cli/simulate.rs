//! `chargesite simulate`.

use clap::{ArgMatches, Command};

use super::context::Context;
use super::flags::{SIMULATING, path_flag, study_command};
use crate::error::Result;

pub(super) fn command() -> Command {
    study_command(
        "simulate",
        "Simulate the fleet on one layout",
        "chargesite simulate --sites sites.csv --trips trips.csv --layout out/layout.csv --dispatcher planner",
        SIMULATING,
    )
    .arg(path_flag("layout", "FILE", "The layout to simulate").required(true))
    .arg(path_flag("events", "FILE", "Write every event, warm-up included"))
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    let context = Context::for_layout(matches)?;
    let study = context.load()?;
    context.finish(study.simulate_stations(&study.layouts()[0], &context.control))
}
