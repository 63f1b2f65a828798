//! A layout for another tool.

use std::path::PathBuf;

use super::{Answer, Stations, Study};
use crate::error::Result;
use crate::output::export::{self, Target};
use crate::output::files::Outputs;

/// The tool to export a layout to, and which of that tool's files to fit it to.
#[derive(Debug, Clone)]
#[must_use]
pub struct Export {
    format: String,
    folder: PathBuf,
    network: Option<PathBuf>,
    crs: Option<String>,
    hive_scenario: Option<PathBuf>,
}

impl Export {
    /// `format` is `"csv"`, `"geojson"`, `"geopackage"`, `"hive"`, `"sumo"` or `"matsim"`.
    pub fn new(format: &str, folder: impl Into<PathBuf>) -> Self {
        Self {
            format: format.to_lowercase(),
            folder: folder.into(),
            network: None,
            crs: None,
            hive_scenario: None,
        }
    }

    /// SUMO or MATSim: the network to put the stations on.
    pub fn network(mut self, file: impl Into<PathBuf>) -> Self {
        self.network = Some(file.into());
        self
    }

    /// SUMO or MATSim: the network's coordinate system, such as `"EPSG:32632"`.
    pub fn crs(mut self, code: &str) -> Self {
        self.crs = Some(code.to_owned());
        self
    }

    /// HIVE: a scenario to copy, with the layout as its stations.
    pub fn hive_scenario(mut self, file: impl Into<PathBuf>) -> Self {
        self.hive_scenario = Some(file.into());
        self
    }
}

impl Study {
    /// Writes a layout in another tool's format.
    pub fn export(&self, layout: &Stations, to: &Export) -> Result<Answer> {
        let (region, layout) = (&self.region, &self.layout(layout)?);
        let target = Target {
            format: &to.format,
            folder: &to.folder,
            network: to.network.as_deref(),
            crs: to.crs.as_deref(),
            hive_scenario: to.hive_scenario.as_deref(),
        };
        let export = export::Export::new(region, layout, &self.scenario, &target)?;
        let inputs = [
            self.scenario.files(),
            self.files.layouts.clone(),
            export.inputs.clone(),
        ];
        let mut outputs = Outputs::protecting(inputs.concat());
        for (name, content) in &export.files {
            outputs.add(&to.folder.join(name), content)?;
        }
        outputs.commit()?;
        let mut answer = Answer::new(
            export.text(region, layout, &target),
            export.json(region, layout, &target),
        );
        answer.warnings = export.warnings;
        Ok(answer.with_layout(region, layout))
    }
}
