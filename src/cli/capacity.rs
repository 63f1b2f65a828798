//! `chargesite capacity`.

use clap::{Arg, ArgMatches, Command};

use super::context::Context;
use super::flags::{path_flag, study_command};
use crate::error::Result;
use crate::scenario::section::Value;

pub(super) fn command() -> Command {
    study_command(
        "capacity",
        "The most trips that the fleet and its terminals could sustain, and which of the two binds",
        "chargesite capacity --taxis 200 --terminals 20 --trip-minutes 18",
        &["inputs", "travel", "fleet", "drivers"],
    )
    .mut_arg("terminals", |flag| flag.hide(false))
    .mut_arg("daily_trips", |flag| flag.hide(false))
    .arg(path_flag(
        "layout",
        "FILE",
        "Count the terminals of this layout, instead of --terminals",
    ))
    .arg(
        Arg::new("trip-minutes")
            .long("trip-minutes")
            .value_name("MINUTES")
            .value_parser(|text: &str| {
                f64::parse(text, Some(0.1..=1440.0)).map_err(|expected| format!("give {expected}"))
            })
            .help("Mean duration of a trip [default: from the demand files, or else 15]"),
    )
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    let context = Context::for_layout(matches)?;
    let minutes = matches.get_one::<f64>("trip-minutes").copied();
    context.finish(context.load()?.capacity(minutes, &context.control))
}
