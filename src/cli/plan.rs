//! `chargesite plan`.

use clap::{ArgAction, ArgMatches, Command};

use super::context::Context;
use super::flags::{SIMULATING, path_flag, study_command};
use crate::error::Result;

pub(super) fn command() -> Command {
    let command = study_command(
        "plan",
        "Say what to build, where and for how much: the sites, the kinds of terminal and their numbers",
        "chargesite plan --sites sites.csv --trips trips.csv --from-records --vehicle saloon --chargers chargers.csv --out plan",
        &[SIMULATING, &["plan", "report"]].concat(),
    )
    .arg(path_flag("layout", "FILE", "A layout of your own to hold against the plan. May be repeated").action(ArgAction::Append).num_args(1))
    .arg(path_flag("events", "FILE", "Write every event of the plan's simulation"))
    .arg(path_flag("write-model", "FILE", "Write the whole cost model, as .lp or .mps"));
    let own = [
        (
            "far_km",
            "Every zone needs a terminal within this distance [default: no such rule]",
        ),
        (
            "gap",
            "Stop once the cost model is proven within this share of its best [default: 0.001]",
        ),
        (
            "time_limit",
            "Seconds for the cost model's proof [default: it ends on counted work]",
        ),
        (
            "simulations",
            "Simulations that the last search may run [default: 60 to 499, by the fleet's size]",
        ),
    ];
    own.into_iter().fold(command, |command, (key, help)| {
        command.mut_arg(key, |flag| flag.hide(false).help(help).help_heading("Plan"))
    })
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    let context = Context::with_demo_folder(matches)?;
    context.finish(context.load()?.plan(&context.control))
}
