//! The config.csv beside a GMNS network.

use std::path::{Path, PathBuf};

use crate::input::table::Table;
use crate::scenario::Scenario;

/// Its unit of length is left out, since that is often wrong and the nodes' places show it.
#[derive(Default)]
pub(in crate::input) struct Config {
    pub system: Option<String>,
    /// The km/h in its unit of speed.
    pub kmh: Option<f64>,
    pub is_in_feet: bool,
}

pub(super) fn path(edges: &Path) -> PathBuf {
    edges.with_file_name("config.csv")
}

impl Config {
    /// A file of that name that is not such a table says nothing.
    pub fn beside(edges: &Path, scenario: &Scenario) -> Self {
        let Ok(table) = Table::open(&path(edges), "config", scenario) else {
            return Self::default();
        };
        let value = |name: &str| table.examples(*table.called(&[name]).first()?).next();
        Self {
            system: value("crs").map(str::to_owned),
            kmh: value("speed")
                .filter(|unit| unit.eq_ignore_ascii_case("mph"))
                .map(|_| 1.609_344),
            is_in_feet: value("short_length").is_some_and(|unit| unit.starts_with(['f', 'F'])),
        }
    }
}
