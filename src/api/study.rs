//! Loading a study.

use std::time::Instant;

use super::files::Files;
use crate::control::Control;
use crate::error::Result;
use crate::region::Region;
use crate::scenario::Scenario;
use crate::study::Layout;

/// A scenario with its files read and validated.
pub struct Study {
    pub(super) scenario: Scenario,
    pub(super) region: Region,
    pub(super) files: Files,
    /// The layout files, with their names.
    pub(super) own_layouts: Vec<(String, Layout)>,
    /// When time limits began to run, if that was before the question was put.
    pub(crate) began: Option<Instant>,
}

impl Study {
    /// Reads the files that the scenario names.
    pub fn load(scenario: Scenario, control: &Control) -> Result<Self> {
        Self::load_with(scenario, Files::new(), control)
    }

    /// As [`Study::load`], with layouts to read and places to write the answers to.
    pub fn load_with(scenario: Scenario, files: Files, control: &Control) -> Result<Self> {
        let (scenario, region, layouts) = crate::input::load(&scenario, &files.layouts, control)?;
        Ok(Self {
            own_layouts: files.layout_names().zip(layouts).collect(),
            scenario,
            region,
            files,
            began: None,
        })
    }

    /// What the user should hear about the files, such as the rows that were skipped.
    pub fn warnings(&self) -> &[String] {
        &self.region.warnings
    }
}
