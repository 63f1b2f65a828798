//! `chargesite init`.

use std::path::PathBuf;

use clap::{Arg, ArgMatches, Command, ValueHint, value_parser};

use super::context::print;
use super::flags::{demo_flag, path_flag};
use crate::error::{Error, Result};
use crate::output::files::Outputs;
use crate::scenario::demo::Demo;

pub(super) fn command() -> Command {
    let folder = Arg::new("folder")
        .value_name("DIR")
        .value_parser(value_parser!(PathBuf))
        .value_hint(ValueHint::DirPath);
    Command::new("init")
        .about("Write the synthetic demo's scenario and files, as a starting point for your own")
        .after_help(
            "Example:\n  chargesite init city && chargesite compare city/scenario.toml --out out",
        )
        .arg(folder.help("The folder to write to [default: the current one]"))
        .arg(path_flag("out", "DIR", "The same, as a flag").conflicts_with("folder"))
        .arg(demo_flag(
            "The fleet to write out: the paper's, or a modern one with cars, shifts, prices and a day of trip records",
        ))
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    let folder = matches
        .get_one::<PathBuf>("folder")
        .or(matches.get_one("out"))
        .cloned()
        .unwrap_or_default();
    let files = matches.get_one("demo").unwrap_or(&Demo::Paper).files();
    let paths: Vec<PathBuf> = files.iter().map(|(name, _)| folder.join(name)).collect();
    if let Some(taken) = paths.iter().find(|path| path.exists()) {
        return Err(Error::input(
            "is already there, and init replaces nothing",
            "name a new folder",
        )
        .in_file(taken));
    }
    let mut outputs = Outputs::protecting([]);
    for (path, (_, content)) in paths.iter().zip(files) {
        outputs.add(path, content)?;
    }
    outputs.commit()?;
    print(&format!(
        "Wrote the synthetic demo. Try it with:\n  chargesite compare {} --out out\n",
        paths[0].display()
    ))
}
