//! A layout improved by simulation.

use std::time::Instant;

use super::{Answer, Study};
use crate::analysis::{cautions, refine};
use crate::control::Control;
use crate::error::Result;
use crate::output::{layout, refinement};

const FILES: [&str; 3] = ["layout.csv", "results.json", "settings.toml"];

impl Study {
    /// Improves by simulation on the layout files, or on both models' layouts if there are none.
    pub fn refine(&self, control: &Control) -> Result<Answer> {
        let (region, scenario) = (&self.region, &self.scenario);
        let mut outputs = self.files.outputs(scenario, &FILES)?;
        let began = self.began.unwrap_or_else(Instant::now);
        let result = refine::run(region, scenario, &self.own_layouts, began, control)?;
        let evaluation = result.result();
        self.stage_events(evaluation, &mut outputs, &control.clone().unstopped())?;
        let mut answer = Answer::new(
            refinement::text(region, scenario, &result),
            refinement::json(region, scenario, &result),
        )
        .with_figures(region, evaluation);
        answer.winner = result.improved.then(|| "refined".to_owned());
        answer.warnings = [result.notes.clone(), cautions::of(evaluation)].concat();
        if let Some(folder) = &self.files.out {
            self.stage_record(&mut outputs, folder, scenario, &answer.json)?;
            outputs.add(
                &folder.join("layout.csv"),
                layout::csv(region, &evaluation.layout),
            )?;
        }
        self.files.deliver(outputs, answer, control)
    }
}
