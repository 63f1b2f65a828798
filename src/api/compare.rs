//! The main job: which layout to build.

use std::path::Path;

use super::{Answer, Study};
use crate::analysis::compare::Comparison;
use crate::analysis::recommendation::{Entry, Recommendation};
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::Evaluation;
use crate::output::files::Outputs;
use crate::output::recommendation::AdviceView;
use crate::output::{comparison, export, layout, placement, report, simulation};

const CHALLENGER: &str = "challenger.csv";
/// The layouts that every comparison writes.
const LAYOUT_FILES: [&str; 3] = ["p-median.csv", "demand.csv", CHALLENGER];
/// What [`Study::stage_advice`] writes.
pub(super) const ADVICE_FILES: [&str; 8] = [
    "report.html",
    "layout.csv",
    "layout.geojson",
    "metrics.csv",
    "station-figures.csv",
    "station-loads.csv",
    "results.json",
    "settings.toml",
];

impl Study {
    /// Simulates both models, the layout files and a challenger. The answer's layout is the one
    /// that is recommended, and its winner is the best at serving among all but the challenger.
    pub fn compare(&self, control: &Control) -> Result<Answer> {
        let (region, scenario) = (&self.region, &self.scenario);
        let refined = scenario.refine.refine.then_some("refined.csv");
        let further = Vec::from_iter(
            scenario
                .siting
                .further()
                .iter()
                .map(|model| format!("{}.csv", model.name())),
        );
        let further = Vec::from_iter(further.iter().map(String::as_str));
        let mut outputs = self.files.outputs(
            scenario,
            &[
                &ADVICE_FILES[..],
                &LAYOUT_FILES,
                &further,
                refined.as_slice(),
            ]
            .concat(),
        )?;
        let result = Comparison::run(region, scenario, &self.own_layouts, control)?;
        let view = &AdviceView::new(region, scenario, &result.advice);
        let recommendation = view.recommendation;
        self.stage_events(recommendation.best(), &mut outputs, control)?;
        let answer = Answer::new(
            comparison::text(view, &result),
            comparison::json(view, &result),
        );
        let mut answer = answer.with_figures(region, recommendation.best());
        answer.winner = result
            .verdict
            .winner()
            .map(|winner| recommendation.name(winner).to_owned());
        answer.warnings.clone_from(&result.advice.cautions);
        answer.report = Some(report::of_comparison(view, &result));
        answer.proofs = recommendation.solves().map(placement::proof).collect();
        if let Some(folder) = &self.files.out {
            self.stage_advice(
                &mut outputs,
                folder,
                recommendation,
                &result.trials(),
                &mut answer,
            )?;
            let (entries, challengers) = recommendation.entries.split_at(result.entered);
            self.stage_layouts(
                &mut outputs,
                folder,
                &entries[..entries.len() - self.own_layouts.len()],
            )?;
            // Its name has a number if a layout of the user's took the plain one, but its file does not.
            for challenger in challengers {
                outputs.add(
                    &folder.join(CHALLENGER),
                    layout::csv(region, &challenger.evaluation.layout),
                )?;
            }
        }
        self.files.deliver(outputs, answer, control)
    }

    /// Stages each layout under its name.
    pub(super) fn stage_layouts(
        &self,
        outputs: &mut Outputs,
        folder: &Path,
        entries: &[Entry],
    ) -> Result<()> {
        entries.iter().try_for_each(|entry| {
            let file = folder.join(format!("{}.csv", entry.name));
            outputs.add(&file, layout::csv(&self.region, &entry.evaluation.layout))
        })
    }

    /// Stages the report, the recommended layout and the figures, and has the text say where they are.
    pub(super) fn stage_advice(
        &self,
        outputs: &mut Outputs,
        folder: &Path,
        recommendation: &Recommendation,
        trials: &[Vec<&Evaluation>],
        answer: &mut Answer,
    ) -> Result<()> {
        let region = &self.region;
        answer
            .report
            .iter()
            .try_for_each(|report| outputs.add(&folder.join("report.html"), report))?;
        self.stage_record(outputs, folder, &self.scenario, &answer.json)?;
        answer.text += &format!(
            "\nThe report is {}, and the layout is {}.\n",
            folder.join("report.html").display(),
            folder.join("layout.csv").display()
        );
        outputs.add(
            &folder.join("layout.csv"),
            layout::csv(region, &recommendation.best().layout),
        )?;
        // A study without longitudes and latitudes has no GeoJSON.
        if let Ok(geojson) = export::geojson(region, &recommendation.best().layout) {
            outputs.add(&folder.join("layout.geojson"), geojson)?;
        }
        outputs.add(
            &folder.join("station-loads.csv"),
            simulation::loads_csv(region, recommendation.best()),
        )?;
        let names = || {
            recommendation
                .entries
                .iter()
                .map(|entry| entry.name.as_str())
        };
        outputs.add(
            &folder.join("metrics.csv"),
            simulation::metrics_csv(
                trials
                    .iter()
                    .flat_map(|trial| names().zip(trial.iter().copied())),
            ),
        )?;
        outputs.add(
            &folder.join("station-figures.csv"),
            simulation::stations_csv(region, recommendation.named()),
        )
    }
}
