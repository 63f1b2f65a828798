//! `chargesite export`.

use std::path::PathBuf;

use clap::{Arg, ArgMatches, Command};

use super::context::Context;
use super::flags::{path_flag, study_command};
use crate::api::Export;
use crate::error::Result;
use crate::output::export::FORMATS;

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
    .mut_arg("chargers", shown)
    .mut_arg("snap_km", |flag| {
        shown(flag).help("The farthest that a station may move to reach the network [default: 0.5]")
    })
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    let context = Context::for_layout(matches)?;
    let (path, text) = (
        |name| matches.get_one::<PathBuf>(name),
        |name| matches.get_one::<String>(name),
    );
    let (format, folder) = text("format")
        .zip(path("out"))
        .expect("the flags are required");
    let mut to = Export::new(format, folder);
    if let Some(file) = path("network") {
        to = to.network(file);
    }
    if let Some(code) = text("crs") {
        to = to.crs(code);
    }
    if let Some(file) = path("hive-scenario") {
        to = to.hive_scenario(file);
    }
    let study = context.load()?;
    context.finish(study.export(&study.layouts()[0], &to))
}
