//! `chargesite compare`.

use clap::{ArgAction, ArgMatches, Command};

use super::context::Context;
use super::flags::{SIMULATING, path_flag, study_command};
use crate::error::Result;

pub(super) fn command() -> Command {
    study_command(
        "compare",
        "Place a budget of terminals with both models, simulate both, and say which to build",
        "chargesite compare --sites sites.csv --trips trips.csv --terminals 30 --taxis 200 --out out",
        &[SIMULATING, &["siting", "refine", "report"]].concat(),
    )
    .arg(path_flag("layout", "FILE", "A layout of your own to compare too. May be repeated").action(ArgAction::Append).num_args(1))
    .arg(path_flag("events", "FILE", "Write every event of the recommended layout's simulation"))
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    let context = Context::with_demo_folder(matches)?;
    context.finish(context.load()?.compare(&context.control))
}
