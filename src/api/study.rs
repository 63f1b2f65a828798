//! Loading a study.

use std::time::Instant;

use super::answer::by_id;
use super::files::Files;
use crate::control::Control;
use crate::error::{Error, Result};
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
        let (region, layouts) = crate::input::load(&scenario, &files.layouts, control)?;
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

    /// The layouts that were read from files, in the form that [`Study::simulate`] takes.
    pub fn layouts(&self) -> Vec<Vec<(String, u32)>> {
        self.own_layouts
            .iter()
            .map(|(_, layout)| by_id(&self.region, layout))
            .collect()
    }

    pub(super) fn layout(&self, entries: &[(impl AsRef<str>, u32)]) -> Result<Layout> {
        let sites = &self.region.sites;
        let mut terminals = vec![None; sites.len()];
        for (id, count) in entries {
            let id = id.as_ref();
            let site = sites.iter().position(|site| site.id == id);
            let site = site.ok_or_else(|| {
                Error::input(
                    format!("there is no site \"{id}\""),
                    "use the ids of the study's sites",
                )
            })?;
            if terminals[site].replace(*count).is_some() || *count > 100_000 {
                return Err(Error::input(
                    format!("site \"{id}\" is repeated, or has over 100,000 terminals"),
                    "give each site once",
                ));
            }
        }
        Ok(Layout {
            terminals: terminals
                .iter()
                .zip(sites)
                .map(|(count, site)| count.unwrap_or(0).max(site.existing))
                .collect(),
        })
    }
}
