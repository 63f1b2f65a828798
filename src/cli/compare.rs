//! `chargesite compare`.

use std::path::{Path, PathBuf};

use clap::{ArgAction, ArgMatches, Command};

use super::context::Context;
use super::flags::{SIMULATING, path_flag, study_command};
use super::simulate::simulate_with_events;
use crate::error::Result;
use crate::evaluate::compare::{Comparison, Extras};
use crate::output::files::Outputs;
use crate::output::{comparison, export, layout, report, simulation};
use crate::region::Region;

/// Where the demo's results go without `--out`.
const DEMO_FOLDER: &str = "chargesite-demo";
const FILES: [&str; 9] = [
    "report.html",
    "layout.csv",
    "layout.geojson",
    "p-median.csv",
    "demand.csv",
    "metrics.csv",
    "station-figures.csv",
    "results.json",
    "settings.toml",
];

pub(super) fn command() -> Command {
    study_command(
        "compare",
        "Place a budget of terminals with both models, simulate both, and say which to build",
        "chargesite compare --sites sites.csv --trips trips.csv --terminals 30 --taxis 200 --out out",
        &[SIMULATING, &["siting", "refine"]].concat(),
    )
    .arg(path_flag("layout", "FILE", "A layout of your own to compare too. May be repeated").action(ArgAction::Append).num_args(1))
    .arg(path_flag("events", "FILE", "Write every event of the recommended layout's simulation"))
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    let mut context = Context::new(matches)?;
    if matches.get_flag("demo") {
        context.out.get_or_insert(DEMO_FOLDER.into());
    }
    let out = context.out.as_deref();
    let (refine, events) = (
        context.scenario.refine.refine,
        matches.get_one::<PathBuf>("events"),
    );
    let mut outputs = context.outputs();
    outputs.check_folder(
        out,
        FILES.into_iter().chain(refine.then_some("refined.csv")),
    )?;
    events.map_or(Ok(()), |path| outputs.check(path))?;

    let (region, layouts) = context.load()?;
    let layouts = context.layout_names().zip(layouts).collect();
    let result = Comparison::run(
        &region,
        &context.scenario,
        Extras {
            layouts,
            stress: out.is_some(),
        },
        &context.control,
    )?;
    context.warn(&result.cautions);
    if let Some(path) = events {
        simulate_with_events(
            &context,
            &region,
            &result.simulator,
            &result.recommended().layout,
            path,
            &mut outputs,
        )?;
    }
    let (mut text, json) = (
        comparison::text(&region, &context.scenario, &result),
        comparison::json(&region, &context.scenario, &result),
    );
    if let Some(folder) = out {
        context.stage_record(&mut outputs, folder, &json)?;
        stage(&mut outputs, folder, &context, &region, &result)?;
        text += &format!(
            "\nThe report is {}, and the layout is {}.\n",
            folder.join("report.html").display(),
            folder.join("layout.csv").display()
        );
    }
    context.commit(outputs)?;
    context.print(&text, &json)
}

fn stage(
    outputs: &mut Outputs,
    folder: &Path,
    context: &Context,
    region: &Region,
    result: &Comparison,
) -> Result<()> {
    outputs.add(
        &folder.join("report.html"),
        report::of_comparison(region, &context.scenario, result),
    )?;
    outputs.add(
        &folder.join("layout.csv"),
        layout::csv(region, &result.recommended().layout),
    )?;
    // A study without longitudes and latitudes has no GeoJSON.
    if let Ok(geojson) = export::geojson(region, &result.recommended().layout) {
        outputs.add(&folder.join("layout.geojson"), geojson)?;
    }
    for entry in &result.entries[..result.entries.len() - context.layouts.len()] {
        outputs.add(
            &folder.join(format!("{}.csv", entry.name)),
            layout::csv(region, &entry.layout),
        )?;
    }
    let names = || result.entries.iter().map(|entry| entry.name.as_str());
    outputs.add(
        &folder.join("metrics.csv"),
        simulation::metrics_csv(
            result
                .trials
                .iter()
                .flat_map(|trial| names().zip(&trial.scores)),
        ),
    )?;
    outputs.add(
        &folder.join("station-figures.csv"),
        simulation::stations_csv(region, names().zip(&result.headline().scores)),
    )
}
