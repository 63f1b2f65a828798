//! `chargesite simulate`.

use std::path::{Path, PathBuf};

use clap::{ArgMatches, Command};

use super::context::Context;
use super::flags::{SIMULATING, path_flag, study_command};
use crate::error::Result;
use crate::evaluate::require_one_dispatcher;
use crate::evaluate::score::{self, Score};
use crate::output::events::EventWriter;
use crate::output::files::{Outputs, unwritable};
use crate::output::simulation;
use crate::region::Region;
use crate::sim::Simulator;
use crate::study::Layout;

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
    let context = Context::new(matches)?;
    require_one_dispatcher(&context.scenario)?;
    let mut outputs = context.outputs();
    outputs.check_folder(
        context.out.as_deref(),
        [
            "metrics.csv",
            "station-figures.csv",
            "results.json",
            "settings.toml",
        ],
    )?;
    let (region, layouts) = context.load()?;
    let (layout, replications) = (
        &layouts[0],
        score::reported(context.scenario.simulation.replications),
    );
    let simulator = Simulator::new(&region, &context.scenario, Some(layout))?;
    let score = match matches.get_one::<PathBuf>("events") {
        Some(path) => {
            simulate_with_events(&context, &region, &simulator, layout, path, &mut outputs)?
        }
        None => score::simulate(&simulator, &[layout], replications, &context.control)?.remove(0),
    };
    context.warn(&score.cautions());
    let json = simulation::json(&region, &score);
    if let Some(folder) = &context.out {
        let name = context.layout_names().next().unwrap_or_default();
        context.stage_record(&mut outputs, folder, &json)?;
        outputs.add(
            &folder.join("metrics.csv"),
            simulation::metrics_csv([(name.as_str(), &score)]),
        )?;
        outputs.add(
            &folder.join("station-figures.csv"),
            simulation::stations_csv(&region, [(name.as_str(), &score)]),
        )?;
    }
    context.commit(outputs)?;
    context.print(&simulation::text(&region, &score), &json)
}

/// Simulates a layout, and stages its events at `path`.
pub(super) fn simulate_with_events(
    context: &Context,
    region: &Region,
    simulator: &Simulator,
    layout: &Layout,
    path: &Path,
    outputs: &mut Outputs,
) -> Result<Score> {
    outputs.add_with(path, |file| {
        let mut writer = EventWriter::new(file, region, &simulator.setup);
        let replications = score::reported(context.scenario.simulation.replications);
        let score = score::simulate_logged(
            simulator,
            layout,
            replications,
            |index, event| writer.write(index, event),
            &context.control,
        )?;
        writer.finish().map_err(|cause| unwritable(path, &cause))?;
        Ok(score)
    })
}
