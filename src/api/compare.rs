//! The main job: which layout to build.

use std::path::Path;

use super::files::stage_record;
use super::{Answer, Study};
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::compare::{Comparison, Extras};
use crate::output::files::Outputs;
use crate::output::{comparison, export, layout, report, simulation};

const FILES: [&str; 9] = [
    "report.html",
    "layout.csv",
    "layout.geojson",
    "p-median.csv",
    "demand.csv",
    "metrics.csv",
    "station-figures.csv",
    "results.json",
    "settings.toml",
];

impl Study {
    /// Solves and simulates both models. The answer's layout is the winner's, or in a tie the leader's.
    pub fn compare(&self, control: &Control) -> Result<Answer> {
        let (region, scenario) = (&self.region, &self.scenario);
        let refined = scenario.refine.refine.then_some("refined.csv");
        let mut outputs = self
            .files
            .outputs(scenario, &[&FILES, refined.as_slice()].concat())?;
        let extras = Extras {
            layouts: self.own_layouts.clone(),
            stress: self.files.out.is_some(),
        };
        let result = Comparison::run(region, scenario, extras, control)?;
        let trial = result.headline();
        let score = &trial.scores[trial.verdict.leader];
        if let Some(path) = &self.files.events {
            self.stage_events(
                &result.simulator,
                &score.layout,
                path,
                &mut outputs,
                control,
            )?;
        }
        let mut answer = Answer::new(
            comparison::text(region, scenario, &result),
            comparison::json(region, scenario, &result),
        )
        .with_score(region, score);
        answer.winner = trial
            .verdict
            .winner()
            .map(|index| result.entries[index].name.clone());
        answer.warnings.clone_from(&result.cautions);
        let report = answer
            .report
            .insert(report::of_comparison(region, scenario, &result));
        if let Some(folder) = &self.files.out {
            outputs.add(&folder.join("report.html"), report)?;
            stage_record(&mut outputs, folder, scenario, &answer.json)?;
            self.stage_layouts(&mut outputs, folder, &result)?;
            answer.text += &format!(
                "\nThe report is {}, and the layout is {}.\n",
                folder.join("report.html").display(),
                folder.join("layout.csv").display()
            );
        }
        self.files.commit(outputs, control)?;
        Ok(answer)
    }

    fn stage_layouts(
        &self,
        outputs: &mut Outputs,
        folder: &Path,
        result: &Comparison,
    ) -> Result<()> {
        let region = &self.region;
        outputs.add(
            &folder.join("layout.csv"),
            layout::csv(region, &result.recommended().layout),
        )?;
        // A study without longitudes and latitudes has no GeoJSON.
        if let Ok(geojson) = export::geojson(region, &result.recommended().layout) {
            outputs.add(&folder.join("layout.geojson"), geojson)?;
        }
        for entry in &result.entries[..result.entries.len() - self.own_layouts.len()] {
            outputs.add(
                &folder.join(format!("{}.csv", entry.name)),
                layout::csv(region, &entry.layout),
            )?;
        }
        let names = || result.entries.iter().map(|entry| entry.name.as_str());
        outputs.add(
            &folder.join("metrics.csv"),
            simulation::metrics_csv(
                result
                    .trials
                    .iter()
                    .flat_map(|trial| names().zip(&trial.scores)),
            ),
        )?;
        outputs.add(
            &folder.join("station-figures.csv"),
            simulation::stations_csv(region, names().zip(&result.headline().scores)),
        )
    }
}
