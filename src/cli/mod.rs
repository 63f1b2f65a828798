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
mod refine;
mod simulate;
mod solve;
mod sweep;

use std::io::Write;
use std::process::ExitCode;

use clap::{ArgMatches, Command};

use crate::error::{ErrorKind, Result};

/// A command's flags, and what it does with them.
type Entry = (fn() -> Command, fn(&ArgMatches) -> Result<()>);

const COMMANDS: &[Entry] = &[
    (plan::command, plan::run),
    (compare::command, compare::run),
    (solve::command, solve::run),
    (simulate::command, simulate::run),
    (refine::command, refine::run),
    (sweep::command, sweep::run),
    (capacity::command, capacity::run),
    (check::command, check::run),
    (export::command, export::run),
    (init::command, init::run),
    (completions::command, completions::run),
];

fn command() -> Command {
    Command::new("chargesite")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .after_help("Example:\n  chargesite compare --demo")
        .max_term_width(110)
        .subcommands(COMMANDS.iter().map(|(command, _)| command()))
}

/// Runs the command line, and turns its outcome into an exit status.
pub fn main() -> ExitCode {
    let matches = command().get_matches();
    let outcome = COMMANDS
        .iter()
        .find_map(|(command, run)| matches.subcommand_matches(command().get_name()).map(run));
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
