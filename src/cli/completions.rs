//! `chargesite completions`.

use clap::{Arg, ArgMatches, Command, value_parser};
use clap_complete::Shell;

use super::context::print;
use crate::error::Result;

pub(super) fn command() -> Command {
    Command::new("completions")
        .about("Print the script that makes a shell complete chargesite's commands and flags")
        .after_help("Example:\n  chargesite completions bash > ~/.local/share/bash-completion/completions/chargesite")
        .arg(Arg::new("shell").value_name("SHELL").required(true).value_parser(value_parser!(Shell)).help("The shell"))
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    let mut script = Vec::new();
    if let Some(&shell) = matches.get_one::<Shell>("shell") {
        clap_complete::generate(shell, &mut super::command(), "chargesite", &mut script);
    }
    print(&String::from_utf8_lossy(&script))
}
