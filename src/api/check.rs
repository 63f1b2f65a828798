//! How the files were understood.

use super::{Answer, Files, Study};
use crate::control::Control;
use crate::error::Result;
use crate::input;
use crate::output::{FORMAT, check};
use crate::scenario::Scenario;

impl Study {
    /// Says how each file was understood. Unlike a study, it needs no more than one file.
    pub fn check(scenario: &Scenario, files: &Files, control: &Control) -> Result<Answer> {
        let (readings, warnings) = input::inspect(scenario, &files.layouts, control)?;
        let json = serde_json::json!({"format": FORMAT, "inputs": check::json(&readings), "warnings": warnings});
        if let Some(folder) = &files.out {
            let mut outputs = files.outputs(scenario, &[])?;
            outputs.add(&folder.join("check.json"), format!("{json:#}\n"))?;
            outputs.commit()?;
        }
        let mut answer = Answer::new(check::text(&readings), json);
        answer.warnings = warnings;
        Ok(answer)
    }
}
