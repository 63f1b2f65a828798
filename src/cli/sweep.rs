//! `chargesite sweep`.

use std::path::Path;

use clap::{ArgMatches, Command};

use super::context::Context;
use super::flags::{SIMULATING, study_command};
use crate::error::{Error, Result};
use crate::evaluate::sweep::{Answer, Point, Sweep};
use crate::output::files::Outputs;
use crate::output::{report, sweep};
use crate::region::Region;

const RESULTS: &str = "sweep.json";

/// The flags that `sweep` lets take a list, with the settings that hold the lists.
const LISTS: [(&str, &str); 4] = [
    ("terminals", "budgets"),
    ("taxis", "fleet_sizes"),
    ("close_km", "close_radii"),
    ("far_km", "far_radii"),
];

pub(super) fn command() -> Command {
    study_command(
        "sweep",
        "Solve and simulate a range of budgets, and find the smallest that meets a target",
        "chargesite sweep --sites sites.csv --trips trips.csv --terminals 10:100:10 --target-served 0.9 --out budgets\n\n\
         Here --terminals, --taxis, --close-km and --far-km also take a list or a range. With --out, each point is\n\
         saved as it finishes, and the same command resumes an interrupted sweep.",
        &[SIMULATING, &["siting", "sweep"]].concat(),
    )
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    let context = Context::with_lists(matches, &LISTS)?;
    let (scenario, folder) = (&context.scenario, context.out.as_deref());
    context.outputs().check_folder(
        folder,
        [RESULTS, "sweep.csv", "report.html", "settings.toml"],
    )?;
    let (region, _) = context.load()?;
    let fingerprint = scenario.fingerprint(&crate::input::files(scenario))?;
    let earlier = folder
        .map(|folder| finished_points(&context, &folder.join(RESULTS), &fingerprint))
        .unwrap_or_default();
    let mut sweep = Sweep::new(&region, scenario, earlier)?;
    if !sweep.points.is_empty() {
        context.note(&format!(
            "resuming: {} of {} points are already finished",
            sweep.points.len(),
            sweep.cases.len()
        ));
    }
    let saver = Saver {
        context: &context,
        region: &region,
        fingerprint: &fingerprint,
    };
    let resumable = |error: Error| match folder {
        Some(_) if context.control.is_stopped() => {
            error.remedy("the finished points are saved: run the same command to resume")
        }
        _ => error,
    };
    while sweep.advance(&context.control).map_err(resumable)? {
        saver.stage(&sweep, &[])?.commit()?;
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
    let answers = sweep.answers(&context.control).map_err(resumable)?;
    let mut outputs = saver.stage(&sweep, &answers)?;
    let mut text = sweep::text(&region, scenario, &sweep, &answers);
    if let Some(folder) = folder {
        outputs.add(
            &folder.join("report.html"),
            report::of_sweep(&region, scenario, &sweep, &answers),
        )?;
        text += &format!(
            "The curves are in {}, and the figures in {}.\n",
            folder.join("report.html").display(),
            folder.join("sweep.csv").display()
        );
    }
    context.commit(outputs)?;
    context.print(
        &text,
        &sweep::json(&region, scenario, &sweep, &answers, &fingerprint),
    )
}

struct Saver<'a> {
    context: &'a Context,
    region: &'a Region,
    fingerprint: &'a str,
}

impl Saver<'_> {
    /// The sweep so far, ready to commit. Empty without `--out`.
    fn stage(&self, sweep: &Sweep, answers: &[Answer]) -> Result<Outputs> {
        let (mut outputs, scenario) = (self.context.outputs(), &self.context.scenario);
        if let Some(folder) = &self.context.out {
            outputs.add(
                &folder.join(RESULTS),
                format!(
                    "{:#}\n",
                    sweep::json(self.region, scenario, sweep, answers, self.fingerprint)
                ),
            )?;
            outputs.add(&folder.join("sweep.csv"), sweep::csv(sweep))?;
            outputs.add(&folder.join("settings.toml"), scenario.to_toml())?;
        }
        Ok(outputs)
    }
}

/// The points that an earlier run saved, if it had the same inputs and settings.
fn finished_points(context: &Context, path: &Path, fingerprint: &str) -> Vec<Point> {
    #[derive(serde::Deserialize)]
    struct Saved {
        fingerprint: String,
        points: Vec<Point>,
        other_points: Vec<Point>,
    }
    let Ok(bytes) = std::fs::read(path) else {
        return Vec::new();
    };
    match serde_json::from_slice::<Saved>(&bytes) {
        Ok(saved) if saved.fingerprint == fingerprint => {
            [saved.points, saved.other_points].concat()
        }
        _ => {
            context.warn(&[format!(
                "{} is from other inputs or settings, so the sweep starts afresh and replaces it",
                path.display()
            )]);
            Vec::new()
        }
    }
}
