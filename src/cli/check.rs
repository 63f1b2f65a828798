//! `chargesite check`.

use clap::{ArgMatches, Command};

use super::context::Context;
use super::flags::study_command;
use crate::error::Result;

pub(super) fn command() -> Command {
    study_command(
        "check",
        "",
        "chargesite check --demo",
        &["inputs", "travel"],
    )
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    Context::new(matches)?.load().map(drop)
}
