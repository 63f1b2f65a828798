//! `chargesite check`.

use clap::{ArgAction, ArgMatches, Command};

use super::context::Context;
use super::flags::{path_flag, study_command};
use crate::api::Study;
use crate::error::Result;

pub(super) fn command() -> Command {
    study_command(
        "check",
        "Read the inputs and say how they were understood",
        "chargesite check --sites sites.csv --trips trips.csv",
        &["inputs", "travel", "fleet", "drivers"],
    )
    .arg(
        path_flag("layout", "FILE", "A layout to check too. May be repeated")
            .action(ArgAction::Append),
    )
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    let context = Context::for_layout(matches)?;
    context.finish(Study::check(
        &context.scenario,
        &context.files,
        &context.control,
    ))
}
