//! The `chargesite` command. This module serves the binary and is not part of the library's API.

mod capacity;
mod check;
mod compare;
mod completions;
mod context;
mod export;
mod flags;
mod init;
mod plan;
mod python;
mod refine;
mod signals;
mod simulate;
mod solve;
mod sweep;

use std::io::Write;
use std::process::ExitCode;

use clap::error::ContextKind;
use clap::{ArgMatches, Command};

use crate::error::{ErrorKind, Result, are_opposites};

/// A command's flags, what it does with them, and those that its short help shows.
type Entry = (fn() -> Command, fn(&ArgMatches) -> Result<()>, &'static str);

const COMMANDS: &[Entry] = &[
    (
        plan::command,
        plan::run,
        "demo sites trips from-records taxis vehicle chargers charge-kw terminal-cost site-cost hour-value budget out",
    ),
    (
        compare::command,
        compare::run,
        "demo sites trips zones from-records terminals taxis vehicle charge-kw terminal-cost layout out",
    ),
    (
        solve::command,
        solve::run,
        "demo sites zones trips matrix model terminals stations cover-km out json",
    ),
    (
        simulate::command,
        simulate::run,
        "demo sites trips zones layout from-records taxis vehicle charge-kw out json",
    ),
    (
        refine::command,
        refine::run,
        "demo sites trips zones layout terminals from-records taxis vehicle charge-kw time-limit out",
    ),
    (
        sweep::command,
        sweep::run,
        "demo sites trips zones terminals from-records taxis vehicle charge-kw target-served target-lost-hours out",
    ),
    (
        capacity::command,
        capacity::run,
        "demo trips taxis terminals vehicle charge-kw trip-minutes layout json",
    ),
    (
        check::command,
        check::run,
        "demo sites zones trips od matrix roads layout from-records column json",
    ),
    (
        export::command,
        export::run,
        "layout format out sites network crs hive-scenario",
    ),
    (init::command, init::run, "demo out"),
    (completions::command, completions::run, ""),
    (python::command, python::run, ""),
];

fn command() -> Command {
    Command::new("chargesite")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .after_help("Example:\n  chargesite plan --sites sites.csv --trips trips.csv --from-records --vehicle saloon --out plan")
        .max_term_width(110)
        .subcommands(COMMANDS.iter().map(|(command, _, usual)| flags::with_usual(command(), usual)))
}

/// `--min-wait-min` is no misspelling of `--max-wait-min`.
fn without_opposite_hint(mut error: clap::Error) -> clap::Error {
    let [typed, hint] = [ContextKind::InvalidArg, ContextKind::SuggestedArg]
        .map(|kind| error.get(kind).map(ToString::to_string));
    if typed
        .zip(hint)
        .is_some_and(|(typed, hint)| are_opposites(&typed, &hint))
    {
        error.remove(ContextKind::SuggestedArg);
        error.remove(ContextKind::Usage);
    }
    error
}

/// Runs the command line, and turns its outcome into an exit status.
pub fn main() -> ExitCode {
    #[cfg(unix)]
    signals::clean_up_on_termination();
    let (all, arguments) = (
        command(),
        Vec::from_iter(std::env::args_os().map(|word| word.to_string_lossy().into_owned())),
    );
    let matches = all
        .clone()
        .try_get_matches()
        .unwrap_or_else(|error| without_opposite_hint(error).exit());
    if let Some((name, own)) = matches.subcommand()
        && !matches!(own.try_get_one("quiet"), Ok(Some(true)))
    {
        for warning in all
            .find_subcommand(name)
            .iter()
            .flat_map(|command| flags::repeats(command, &arguments))
        {
            let _ = writeln!(std::io::stderr(), "warning: {warning}");
        }
    }
    let outcome = COMMANDS
        .iter()
        .find_map(|(command, run, _)| matches.subcommand_matches(command().get_name()).map(run));
    let Some(Err(error)) = outcome else {
        return ExitCode::SUCCESS;
    };
    let _ = writeln!(std::io::stderr(), "error: {error}");
    ExitCode::from(match error.kind() {
        ErrorKind::BadInput => 2,
        ErrorKind::Infeasible => 3,
        ErrorKind::Other => 1,
    })
}
