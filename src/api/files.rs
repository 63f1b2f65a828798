//! The files of a run that are no settings: layouts to read, and where results go.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::{Answer, Study};
use crate::control::Control;
use crate::error::{Error, Result, Salvaged};
use crate::input;
use crate::output::files::Outputs;
use crate::output::fit;
use crate::scenario::Scenario;
use crate::study::Fit;

/// The files that one command or another writes to `--out` and that describe a layout or its figures.
const RESULT_FILES: [&str; 18] = [
    "report.html",
    "layout.csv",
    "layout.geojson",
    "p-median.csv",
    "demand.csv",
    "p-centre.csv",
    "set-cover.csv",
    "max-cover.csv",
    "refined.csv",
    "challenger.csv",
    "planned.csv",
    "pooled.csv",
    "existing.csv",
    "metrics.csv",
    "station-figures.csv",
    "station-loads.csv",
    "results.json",
    "sweep.csv",
];

/// The layout files that a study reads, and the files that its answers are written to. By
/// default there are none. Each method stands for the command's flag of the same name.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Files {
    pub(super) layouts: Vec<PathBuf>,
    pub(super) out: Option<PathBuf>,
    pub(super) events: Option<PathBuf>,
    pub(super) model: Option<PathBuf>,
}

impl Files {
    /// Nothing to read, and nothing to write.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a layout of your own, for a comparison to include and a refinement to start from.
    pub fn layout(mut self, file: impl Into<PathBuf>) -> Self {
        self.layouts.push(file.into());
        self
    }

    /// The folder that each answer's files go to. A sweep resumes from it.
    pub fn out(mut self, folder: impl Into<PathBuf>) -> Self {
        self.out = Some(folder.into());
        self
    }

    /// The file for every event of the answer's layout.
    pub fn events(mut self, file: impl Into<PathBuf>) -> Self {
        self.events = Some(file.into());
        self
    }

    /// The `.lp` or `.mps` file for the textbook form of a model that is solved.
    pub fn write_model(mut self, file: impl Into<PathBuf>) -> Self {
        self.model = Some(file.into());
        self
    }

    /// The layout files' names, without their folders and endings. A plain layout.csv is "own".
    pub(super) fn layout_names(&self) -> impl Iterator<Item = String> {
        let stems = self
            .layouts
            .iter()
            .map(|path| path.file_stem().unwrap_or_default().to_string_lossy());
        stems.map(|stem| {
            if stem == "layout" {
                "own".to_owned()
            } else {
                stem.into_owned()
            }
        })
    }

    /// An empty set of outputs that knows the run's inputs. Fails before any long work if the
    /// events file, or one of `names` in the folder, cannot be written.
    pub(super) fn outputs(&self, scenario: &Scenario, names: &[&str]) -> Result<Outputs> {
        let outputs = Outputs::protecting([input::files(scenario), self.layouts.clone()].concat());
        if let Some(folder) = &self.out {
            for name in names {
                outputs.check_writable(&folder.join(name))?;
            }
        }
        if let Some(path) = &self.events {
            outputs.check_writable(path)?;
        }
        Ok(outputs)
    }

    /// Fails before any long work if the model file cannot be written.
    pub(super) fn check_model(&self, outputs: &Outputs) -> Result<()> {
        self.model
            .iter()
            .try_for_each(|path| check_ending(path).and_then(|()| outputs.check_writable(path)))
    }

    /// Writes the model file at once, if one is asked for: it is most wanted when the solve fails.
    pub(super) fn commit_model(
        &self,
        scenario: &Scenario,
        write: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<()> {
        let Some(path) = &self.model else {
            return Ok(());
        };
        let mut outputs = self.outputs(scenario, &[])?;
        outputs.add_with(path, |file| write(file.path()))?;
        outputs.commit()
    }

    /// Commits the outputs, and warns of an earlier run's results that could be taken for this one's.
    /// If the files cannot be written, the error carries the answer, so that the work is not lost.
    pub(super) fn deliver(
        &self,
        outputs: Outputs,
        answer: Answer,
        control: &Control,
    ) -> Result<Answer> {
        let folder = self.out.as_deref();
        let stale: Vec<&str> = (RESULT_FILES.into_iter().chain(fit::FILES))
            .filter(|name| folder.is_some_and(|folder| outputs.leaves(&folder.join(name))))
            .collect();
        if let Err(error) = outputs.commit() {
            return Err(error.salvaging(answer));
        }
        if let Some(folder) = folder.filter(|_| !stale.is_empty()) {
            control.notice(&format!(
                "warning: {} also holds results of an earlier run, which this one does not replace: {}",
                folder.display(),
                stale.join(", ")
            ));
        }
        Ok(answer)
    }
}

impl Salvaged for Answer {}

impl Study {
    /// Stages a result's JSON and the settings that made it.
    pub(super) fn stage_record(
        &self,
        outputs: &mut Outputs,
        folder: &Path,
        scenario: &Scenario,
        json: &Value,
    ) -> Result<()> {
        outputs.add(&folder.join("results.json"), format!("{json:#}\n"))?;
        outputs.add(&folder.join("settings.toml"), scenario.to_toml())?;
        stage_fit(outputs, folder, self.region.operation.fit.as_ref())
    }
}

/// Stages what was fitted to the records, as files to edit.
pub(super) fn stage_fit(outputs: &mut Outputs, folder: &Path, fitted: Option<&Fit>) -> Result<()> {
    fitted
        .into_iter()
        .flat_map(fit::files)
        .try_for_each(|(name, content)| outputs.add(&folder.join(name), content))
}

fn check_ending(path: &Path) -> Result<()> {
    if path
        .extension()
        .is_some_and(|ending| ending == "lp" || ending == "mps")
    {
        return Ok(());
    }
    Err(Error::input("is no name for a model file", "end it in .lp or .mps").in_file(path))
}
