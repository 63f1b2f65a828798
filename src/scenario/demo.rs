//! The synthetic demo, which is built into the binary.

use std::path::Path;
use std::sync::Arc;

use super::Scenario;
use crate::error::{Error, Result};

/// (name, content), with the scenario first.
pub(crate) const FILES: [(&str, &str); 4] = [
    ("scenario.toml", include_str!("../../data/scenario.toml")),
    ("sites.csv", include_str!("../../data/sites.csv")),
    ("zones.csv", include_str!("../../data/zones.csv")),
    ("od.csv", include_str!("../../data/od.csv")),
];

impl Scenario {
    /// A synthetic, Paris-like city with 200 taxis and too few terminals.
    pub fn demo() -> Result<Self> {
        let failed = |cause: std::io::Error| {
            Error::other(format!(
                "cannot unpack the demo into a temporary folder: {cause}"
            ))
        };
        let folder = tempfile::Builder::new()
            .prefix("chargesite-demo-")
            .tempdir()
            .map_err(failed)?;
        for (name, content) in FILES {
            std::fs::write(folder.path().join(name), content).map_err(failed)?;
        }
        let scenario = Self::from_file(folder.path().join(FILES[0].0))?;
        Ok(Self {
            demo: Some(Arc::new(folder)),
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
            .and_then(|folder| path.strip_prefix(folder.path()).ok());
        within.unwrap_or(path)
    }

    /// Whether `path` is one of the demo's own files, which last only as long as this scenario.
    pub(super) fn is_demo_file(&self, path: &str) -> bool {
        self.demo
            .as_ref()
            .is_some_and(|folder| Path::new(path).starts_with(folder.path()))
    }
}
