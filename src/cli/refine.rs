//! `chargesite refine`.

use std::path::PathBuf;

use clap::{ArgMatches, Command};

use super::context::Context;
use super::flags::{SIMULATING, path_flag, study_command};
use super::simulate::simulate_with_events;
use crate::error::Result;
use crate::evaluate::refine::{self, Start};
use crate::output::{layout, refinement};
use crate::sim::Simulator;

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
    let mut outputs = context.outputs();
    outputs.check_folder(
        context.out.as_deref(),
        ["layout.csv", "results.json", "settings.toml"],
    )?;
    let events = matches.get_one::<PathBuf>("events");
    events.map_or(Ok(()), |path| outputs.check(path))?;
    let (region, layouts) = context.load()?;
    let starts = context
        .layout_names()
        .zip(layouts)
        .map(|(name, layout)| Start { name, layout })
        .collect();
    let result = refine::run(
        &region,
        &context.scenario,
        starts,
        context.started,
        &context.control,
    )?;
    context.warn(&result.notes);
    context.warn(&result.result().cautions());
    if let Some(path) = events {
        let layout = &result.result().layout;
        simulate_with_events(
            &context,
            &region,
            &Simulator::new(&region, &context.scenario, Some(layout))?,
            layout,
            path,
            &mut outputs,
        )?;
    }
    let json = refinement::json(&region, &result);
    if let Some(folder) = &context.out {
        context.stage_record(&mut outputs, folder, &json)?;
        outputs.add(
            &folder.join("layout.csv"),
            layout::csv(&region, &result.result().layout),
        )?;
    }
    context.commit(outputs)?;
    context.print(
        &refinement::text(&region, &context.scenario, &result),
        &json,
    )
}
