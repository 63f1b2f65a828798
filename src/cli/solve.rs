//! `chargesite solve`.

use clap::{Arg, ArgMatches, Command};

use super::context::Context;
use super::flags::{path_flag, study_command};
use crate::error::Result;
use crate::siting::Model;

const MODELS: [Model; 2] = [Model::PMedian, Model::Demand];

pub(super) fn command() -> Command {
    study_command(
        "solve",
        "Place terminals with one model, and prove how good the layout is",
        "chargesite solve --model p-median --sites sites.csv --zones zones.csv --terminals 20 --out out",
        &["inputs", "travel", "siting"],
    )
    .arg(
        Arg::new("model")
            .long("model")
            .value_name("MODEL")
            .value_parser(MODELS.map(Model::name))
            .ignore_case(true)
            .default_value(Model::PMedian.name())
            .help("p-median: least distance to a station. demand: most demand met close by"),
    )
    .arg(path_flag("write-model", "FILE", "Also write the textbook model, to a file ending in .lp or .mps"))
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    let context = Context::new(matches)?;
    let name = matches
        .get_one::<String>("model")
        .expect("it has a default");
    let model = MODELS
        .into_iter()
        .find(|model| model.name().eq_ignore_ascii_case(name))
        .expect("clap checked it");
    context.print(&context.load()?.solve(model, &context.control)?)
}
