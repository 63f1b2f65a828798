//! `chargesite solve`.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgMatches, Command};

use super::context::Context;
use super::flags::{path_flag, study_command};
use crate::error::Result;
use crate::siting::Model;

fn names() -> [PossibleValue; 5] {
    [
        Model::PMedian,
        Model::Demand,
        Model::PCentre,
        Model::SetCover,
        Model::MaxCover,
    ]
    .map(|model| {
        PossibleValue::new(model.name()).aliases((model == Model::PCentre).then_some("p-center"))
    })
}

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
            .value_parser(PossibleValuesParser::new(names()).try_map(|name| Model::named(&name)))
.ignore_case(true).hide_possible_values(true)
            .default_value(Model::PMedian.name())
            .help("p-median: least mean distance. demand: most demand met close by. p-centre: least longest distance. set-cover: fewest sites that cover every zone. max-cover: most demand covered"),
    )
    .arg(path_flag("write-model", "FILE", "Also write the textbook model, to a file ending in .lp or .mps"))
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    let context = Context::new(matches)?;
    let model = *matches.get_one::<Model>("model").expect("it has a default");
    context.finish(context.load()?.solve(model, &context.control))
}
