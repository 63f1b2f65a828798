//! The main job: which layout to build.

use std::path::Path;

use super::{Answer, Study};
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::compare::Comparison;
use crate::output::files::Outputs;
use crate::output::recommendation::Advice;
use crate::output::{comparison, export, layout, placement, report, simulation};

const CHALLENGER: &str = "challenger.csv";
/// What [`Study::stage_layouts`] writes, apart from a refined layout.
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
        let (score, advice) = (
            result.contest.recommended(),
            Advice {
                region,
                scenario,
                comparison: &result,
            },
        );
        self.stage_events(&result.scorer, score, &mut outputs, control)?;
        let mut answer = Answer::new(comparison::text(&advice), comparison::json(&advice))
            .with_score(region, score);
        answer.winner = result
            .contest
            .verdict
            .winner()
            .map(|index| result.name(index).to_owned());
        answer.warnings.clone_from(&result.cautions);
        answer.report = Some(report::of_comparison(&advice));
        answer.proofs = result
            .entries
            .iter()
            .filter_map(|entry| entry.placed.as_ref())
            .map(placement::proof)
            .collect();
        if let Some(folder) = &self.files.out {
            self.stage_advice(&mut outputs, folder, &result, &mut answer)?;
            self.stage_layouts(&mut outputs, folder, &result)?;
        }
        self.files.deliver(outputs, answer, control)
    }

    fn stage_layouts(
        &self,
        outputs: &mut Outputs,
        folder: &Path,
        result: &Comparison,
    ) -> Result<()> {
        let region = &self.region;
        let (entries, challengers) = result.entries.split_at(result.contest.entries);
        for entry in &entries[..entries.len() - self.own_layouts.len()] {
            outputs.add(
                &folder.join(format!("{}.csv", entry.name)),
                layout::csv(region, &entry.layout),
            )?;
        }
        if let Some(challenger) = challengers.first() {
            outputs.add(
                &folder.join(CHALLENGER),
                layout::csv(region, &challenger.layout),
            )?;
        }
        Ok(())
    }

    /// Stages the report, the recommended layout and the figures, and has the text say where they are.
    pub(super) fn stage_advice(
        &self,
        outputs: &mut Outputs,
        folder: &Path,
        result: &Comparison,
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
            layout::csv(region, &result.contest.recommended().layout),
        )?;
        // A study without longitudes and latitudes has no GeoJSON.
        if let Ok(geojson) = export::geojson(region, &result.contest.recommended().layout) {
            outputs.add(&folder.join("layout.geojson"), geojson)?;
        }
        outputs.add(
            &folder.join("station-loads.csv"),
            simulation::loads_csv(region, result.contest.recommended()),
        )?;
        let names = || result.entries.iter().map(|entry| entry.name.as_str());
        outputs.add(
            &folder.join("metrics.csv"),
            simulation::metrics_csv(result.trials().flat_map(|scores| names().zip(scores))),
        )?;
        outputs.add(
            &folder.join("station-figures.csv"),
            simulation::stations_csv(region, result.named_scores()),
        )
    }
}
