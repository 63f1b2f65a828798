//! How the files were understood.

use super::files::stage_fit;
use super::{Answer, Files, Study};
use crate::control::Control;
use crate::error::Result;
use crate::input;
use crate::output::figures::FORMAT;
use crate::output::{check, fit};
use crate::scenario::Scenario;

impl Study {
    /// Says how each file was understood. Unlike a study, it needs no more than one file.
    pub fn check(scenario: &Scenario, files: &Files, control: &Control) -> Result<Answer> {
        let (readings, warnings, fitted) = input::inspect(scenario, &files.layouts, control)?;
        let json = serde_json::json!({"format": FORMAT, "inputs": check::json(&readings), "warnings": warnings, "fitted": fit::json(fitted.as_ref(), None)});
        if let Some(folder) = &files.out {
            let mut outputs = files.outputs(scenario, &[])?;
            outputs.add(&folder.join("check.json"), format!("{json:#}\n"))?;
            stage_fit(&mut outputs, folder, fitted.as_ref())?;
            outputs.commit()?;
        }
        let mut answer = Answer::new(check::text(&readings, fitted.as_ref()), json);
        answer.warnings = warnings;
        Ok(answer)
    }
}
