//! `chargesite refine`.

use clap::{ArgMatches, Command};

use super::context::Context;
use super::flags::{SIMULATING, path_flag, study_command};
use crate::error::Result;
use crate::evaluate::refine::{self, Start};
use crate::output::{layout, refinement};

pub(super) fn command() -> Command {
    study_command(
        "refine",
        "Improve a layout by simulation, and measure the gain on fresh replications",
        "chargesite refine --sites sites.csv --trips trips.csv --terminals 30 --time-limit 60 --out refined",
        &[SIMULATING, &["siting", "refine"]].concat(),
    )
    .arg(path_flag("layout", "FILE", "The layout to start from [default: both models' layouts]"))
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    let context = Context::new(matches)?;
    let mut outputs = context.outputs();
    outputs.check_folder(
        context.out.as_deref(),
        ["layout.csv", "results.json", "settings.toml"],
    )?;
    let (study, layouts) = context.load()?;
    let starts = context
        .layout_names()
        .zip(layouts)
        .map(|(name, layout)| Start { name, layout })
        .collect();
    let result = refine::run(
        &study,
        &context.scenario,
        starts,
        context.started,
        &context.control,
    )?;
    context.warn(&result.notes);
    context.warn(&result.result().cautions());
    let json = refinement::json(&study, &result);
    if let Some(folder) = &context.out {
        context.stage_record(&mut outputs, folder, &json)?;
        outputs.add(
            &folder.join("layout.csv"),
            layout::csv(&study, &result.result().layout),
        )?;
    }
    outputs.commit()?;
    context.print(&refinement::text(&study, &context.scenario, &result), &json)
}
