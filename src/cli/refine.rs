//! `chargesite refine`.

use clap::{ArgMatches, Command};

use super::context::Context;
use super::flags::{SIMULATING, path_flag, study_command};
use crate::error::Result;

pub(super) fn command() -> Command {
    study_command(
        "refine",
        "Improve a layout by simulation, and measure the gain on fresh replications",
        "chargesite refine --sites sites.csv --trips trips.csv --terminals 30 --time-limit 60 --out refined",
        &[SIMULATING, &["siting", "refine"]].concat(),
    )
    .arg(path_flag("layout", "FILE", "The layout to start from [default: both models' layouts]"))
    .arg(path_flag("events", "FILE", "Write every event of the resulting layout's simulation"))
    .mut_arg("refine", |flag| flag.hide(true))
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    let context = Context::new(matches)?;
    context.finish(context.load()?.refine(&context.control))
}
