//! What the user asked to export.

use std::path::Path;

use crate::error::{Error, Result};

/// What to write, and which of the other tool's files to fit it to.
pub(crate) struct Target<'a> {
    /// One of the names that `--format` takes.
    pub format: &'a str,
    pub folder: &'a Path,
    pub network: Option<&'a Path>,
    pub crs: Option<&'a str>,
    pub hive_scenario: Option<&'a Path>,
}

impl Target<'_> {
    /// Refuses a flag that the format would silently ignore.
    pub(super) fn check(&self) -> Result<()> {
        let format = self.format;
        let snaps = ["sumo", "matsim"].contains(&format);
        let flag = if self.network.is_some() && !snaps {
            "--network"
        } else if self.crs.is_some() && !snaps {
            "--crs"
        } else if self.hive_scenario.is_some() && format != "hive" {
            "--hive-scenario"
        } else {
            return Ok(());
        };
        let problem = format!("{flag} has no use with --format {format}");
        let remedy = "leave it out, or choose the format that it belongs to";
        Err(Error::input(problem, remedy))
    }

    pub(super) fn network(&self, example: &str) -> Result<&Path> {
        let format = self.format;
        let problem = format!("--format {format} puts stations on a network, and none was given");
        let remedy = format!("name yours, as in --network {example}");
        self.network.ok_or_else(|| Error::input(problem, remedy))
    }
}
