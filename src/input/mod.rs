//! From the planner's files to a validated, immutable study.

use std::path::PathBuf;

use crate::control::Control;
use crate::error::{Error, Result};
use crate::scenario::Scenario;
use crate::study::{Layout, Study};

mod roads;

/// Reads the scenario's files, and the layout files against its sites.
pub(crate) fn load(
    _scenario: &Scenario,
    _layouts: &[PathBuf],
    _control: &Control,
) -> Result<(Study, Vec<Layout>)> {
    Err(Error::other("no loader yet"))
}
