//! Results over a range of budgets, saved as they finish.

use std::path::Path;

use serde::de::IgnoredAny;

use super::files::stage_fit;
use super::{Answer, Study};
use crate::analysis::sweep::{self, Point, Sweep};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::output::files::Outputs;
use crate::output::{report, sweep as words};

const RESULTS: &str = "sweep.json";
const FILES: [&str; 4] = [RESULTS, "sweep.csv", "report.html", "settings.toml"];

impl Study {
    /// Compares layouts on each of the scenario's `budgets`, and finds the smallest that meets its targets.
    pub fn sweep(&self, control: &Control) -> Result<Answer> {
        let (region, scenario, folder) = (&self.region, &self.scenario, self.files.out.as_deref());
        self.files.outputs(scenario, &FILES)?;
        let mut sweep = Sweep::new(region, scenario)?;
        let daily_trips = sweep.evaluator.setup().daily_trips;
        let fingerprint = scenario.fingerprint(&crate::input::files(scenario), daily_trips)?;
        if let Some(folder) = folder {
            sweep.resume(self.finished_points(folder, &fingerprint, control)?);
        }
        if !sweep.points.is_empty() {
            control.notice(&format!(
                "resuming: {} of {} points are already finished",
                sweep.points.len(),
                sweep.cases.len()
            ));
        }
        let resumable = |error: Error| match folder {
            Some(_) if control.is_stopped() => {
                error.remedy("the finished points are saved: run the same command to resume")
            }
            _ => error,
        };
        while sweep.advance(control).map_err(resumable)? {
            // A folder that cannot be written must not cost the answer, so it is reported at the end.
            _ = self.stage_sweep(&sweep, &[], &fingerprint)?.commit();
        }
        if let Some(reason) = sweep
            .points
            .iter()
            .map(|point| point.infeasible.as_ref())
            .collect::<Option<Vec<_>>>()
            .and_then(|mut all| all.pop())
        {
            return Err(Error::infeasible(
                format!("every point is infeasible; at the last, {reason}"),
                "raise the budgets or the far radius",
            ));
        }
        let answers = sweep.answers(control).map_err(resumable)?;
        let mut outputs = self.stage_sweep(&sweep, &answers, &fingerprint)?;
        let mut answer = Answer::new(
            words::text(region, scenario, &sweep, &answers),
            words::json(region, scenario, &sweep, &answers, &fingerprint),
        );
        let report = answer
            .report
            .insert(report::of_sweep(region, scenario, &sweep, &answers));
        if let Some(folder) = folder {
            outputs.add(&folder.join("report.html"), report)?;
            answer.text += &format!(
                "The curves are in {}, and the figures in {}.\n",
                folder.join("report.html").display(),
                folder.join("sweep.csv").display()
            );
        }
        self.files.deliver(outputs, answer, control)
    }

    /// The sweep so far, ready to commit. Empty where there is no folder.
    fn stage_sweep(
        &self,
        sweep: &Sweep,
        answers: &[sweep::Answer],
        fingerprint: &str,
    ) -> Result<Outputs> {
        let scenario = &self.scenario;
        let mut outputs = self.files.outputs(scenario, &[])?;
        if let Some(folder) = &self.files.out {
            let json = words::json(&self.region, scenario, sweep, answers, fingerprint);
            outputs.add(&folder.join(RESULTS), format!("{json:#}\n"))?;
            outputs.add(&folder.join("sweep.csv"), words::csv(sweep))?;
            outputs.add(&folder.join("settings.toml"), scenario.to_toml())?;
            stage_fit(&mut outputs, folder, self.region.operation.fit.as_ref())?;
        }
        Ok(outputs)
    }

    /// The points that an earlier run saved, if it had the same inputs and settings.
    fn finished_points(
        &self,
        folder: &Path,
        fingerprint: &str,
        control: &Control,
    ) -> Result<Vec<Point>> {
        #[derive(serde::Deserialize)]
        struct Saved<P> {
            fingerprint: String,
            release: Option<String>,
            points: Vec<P>,
            #[serde(default = "Vec::new")]
            other_points: Vec<P>,
        }
        let path = folder.join(RESULTS);
        let Ok(bytes) = std::fs::read(&path) else {
            return Ok(Vec::new());
        };
        let is_earlier =
            |saved: Saved<IgnoredAny>| saved.release.as_deref() != Some(env!("CARGO_PKG_VERSION"));
        let fate = match serde_json::from_slice::<Saved<Point>>(&bytes) {
            Ok(saved) if saved.fingerprint == fingerprint => {
                return Ok([saved.points, saved.other_points].concat());
            }
            // This release cannot make an earlier one's points again, so they are kept.
            _ if serde_json::from_slice(&bytes).is_ok_and(is_earlier) => {
                let mut copies =
                    (1..).map(|number| folder.join(format!("sweep-earlier-{number}.json")));
                let copy = copies.find(|copy| !copy.exists()).unwrap_or_default();
                let mut outputs = self.files.outputs(&self.scenario, &[])?;
                outputs.add(&copy, &bytes)?;
                outputs.commit()?;
                format!(
                    "an earlier release, so the sweep starts afresh and keeps it as {}",
                    copy.display()
                )
            }
            _ => "other inputs or settings, so the sweep starts afresh and replaces it".to_owned(),
        };
        control.notice(&format!("warning: {} is from {fate}", path.display()));
        Ok(Vec::new())
    }
}
