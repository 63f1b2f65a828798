//! The synthetic demos, which are built into the binary.

use std::path::Path;
use std::sync::Arc;

use super::Scenario;
use super::section::choice;
use crate::error::{Error, Result};

choice! {
    pub(crate) enum Demo {
        Paper = "paper",
        Modern = "modern",
    }
}

macro_rules! files {
    ($folder:literal: $($name:literal)+) => {
        [$(($name, include_str!(concat!("../../data/", $folder, $name)))),+]
    };
}

impl Demo {
    /// (name, content), with the scenario first. Both demos are the same city.
    pub fn files(self) -> Vec<(&'static str, &'static str)> {
        let own: &[_] = match self {
            Self::Paper => &files!("": "scenario.toml"),
            Self::Modern => {
                &files!("modern/": "scenario.toml" "vehicles.csv" "curves.csv" "chargers.csv" "shifts.csv" "speeds.csv" "tariff.csv" "trips.csv")
            }
        };
        [own, &files!("": "sites.csv" "zones.csv" "od.csv")].concat()
    }
}

impl Scenario {
    /// A synthetic, Paris-like city with 200 taxis and too few terminals.
    pub fn demo() -> Result<Self> {
        Self::of_demo(Demo::Paper)
    }

    /// The same city with today's cars, shifts, traffic and prices, all synthetic.
    pub fn modern_demo() -> Result<Self> {
        Self::of_demo(Demo::Modern)
    }

    pub(crate) fn of_demo(demo: Demo) -> Result<Self> {
        let files = demo.files();
        let failed = |cause: std::io::Error| {
            Error::other(format!(
                "cannot unpack the demo into a temporary folder: {cause}"
            ))
        };
        let folder = tempfile::Builder::new()
            .prefix("chargesite-demo-")
            .tempdir()
            .map_err(failed)?;
        for (name, content) in &files {
            std::fs::write(folder.path().join(name), content).map_err(failed)?;
        }
        let scenario = Self::from_file(folder.path().join(files[0].0))?;
        Ok(Self {
            demo: Some((demo, Arc::new(folder))),
            ..scenario
        })
    }

    pub(crate) fn is_demo(&self) -> bool {
        self.demo.is_some()
    }

    /// How results name a file. The demo's go by their names alone, because their folder changes
    /// with every run.
    pub(crate) fn shown_path<'a>(&self, path: &'a Path) -> &'a Path {
        let within = self
            .demo
            .as_ref()
            .and_then(|(_, folder)| path.strip_prefix(folder.path()).ok());
        within.unwrap_or(path)
    }

    /// Whether `path` is one of the demo's own files, which last only as long as this scenario.
    pub(super) fn is_demo_file(&self, path: &str) -> bool {
        self.demo
            .as_ref()
            .is_some_and(|(_, folder)| Path::new(path).starts_with(folder.path()))
    }
}
