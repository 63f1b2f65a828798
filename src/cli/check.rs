//! `chargesite check`.

use clap::{ArgAction, ArgMatches, Command};

use super::context::Context;
use super::flags::{path_flag, study_command};
use crate::error::Result;
use crate::input;
use crate::output::{FORMAT, check};

pub(super) fn command() -> Command {
    study_command(
        "check",
        "Read the inputs and say how they were understood",
        "chargesite check --sites sites.csv --trips trips.csv",
        &["inputs", "travel"],
    )
    .arg(
        path_flag("layout", "FILE", "A layout to check too. May be repeated")
            .action(ArgAction::Append),
    )
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    let context = Context::new(matches)?;
    let (readings, warnings) =
        input::inspect(&context.scenario, &context.layouts, &context.control)?;
    context.warn(&warnings);
    let json = serde_json::json!({"format": FORMAT, "inputs": check::json(&readings), "warnings": warnings});
    if let Some(folder) = &context.out {
        let mut outputs = context.outputs();
        outputs.add(&folder.join("check.json"), format!("{json:#}\n"))?;
        outputs.commit()?;
    }
    context.print(&check::text(&readings), &json)
}
