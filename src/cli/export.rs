//! `chargesite export`.

use std::path::PathBuf;

use clap::{Arg, ArgMatches, Command};

use super::context::Context;
use super::flags::{path_flag, study_command};
use crate::error::Result;
use crate::output::export::{Export, FORMATS, Target};
use crate::output::files::Outputs;

pub(super) fn command() -> Command {
    let shown = |flag: Arg| flag.hide(false).help_heading(None);
    study_command(
        "export",
        "Write a layout for a map, a spreadsheet or another simulator",
        "chargesite export --layout out/layout.csv --format sumo --network city.net.xml --out sumo",
        &[],
    )
    .arg(
        path_flag(
            "layout",
            "FILE",
            "The layout. With coordinates in it, no other input is needed",
        )
        .required(true),
    )
    .arg(
        Arg::new("format")
            .long("format")
            .value_name("FORMAT")
            .value_parser(FORMATS)
            .ignore_case(true)
            .required(true)
            .help("The tool to write for"),
    )
    .arg(path_flag(
        "network",
        "FILE",
        "SUMO or MATSim: the network to put the stations on",
    ))
    .arg(Arg::new("crs").long("crs").value_name("CODE").help(
        "SUMO or MATSim: the network's coordinate system, such as EPSG:32632 [default: its own]",
    ))
    .arg(path_flag(
        "hive-scenario",
        "FILE",
        "HIVE: a scenario (.yaml) to copy, with the layout as its stations",
    ))
    .mut_arg("out", |flag| flag.required(true))
    .mut_arg("sites", |flag| {
        shown(flag).help("The sites, for a layout that has no coordinates")
    })
    .mut_arg("charge_kw", shown)
    .mut_arg("snap_km", |flag| {
        shown(flag).help("The farthest that a station may move to reach the network [default: 0.5]")
    })
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    let context = Context::new(matches)?;
    let path = |name| matches.get_one::<PathBuf>(name).map(PathBuf::as_path);
    let format = matches
        .get_one::<String>("format")
        .expect("the flag is required");
    let target = Target {
        format: &format.to_lowercase(),
        folder: path("out").expect("the flag is required"),
        network: path("network"),
        crs: matches.get_one::<String>("crs").map(String::as_str),
        hive_scenario: path("hive-scenario"),
    };
    let (region, layouts) = context.load()?;
    let layout = &layouts[0];
    let export = Export::new(&region, layout, &context.scenario, &target)?;
    context.warn(&export.warnings);
    let inputs = [
        context.scenario.files(),
        context.layouts.clone(),
        export.inputs.clone(),
    ];
    let mut outputs = Outputs::protecting(inputs.concat());
    for (name, content) in &export.files {
        outputs.add(&target.folder.join(name), content)?;
    }
    outputs.commit()?;
    context.print(
        &export.text(&region, layout, &target),
        &export.json(&region, layout, &target),
    )
}
