//! One layout's simulation.

use std::path::Path;

use super::files::stage_record;
use super::{Answer, Study};
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::require_one_dispatcher;
use crate::evaluate::score::{self, Score};
use crate::output::events::EventWriter;
use crate::output::files::{Outputs, unwritable};
use crate::output::simulation;
use crate::sim::Simulator;
use crate::study::Layout;

const FILES: [&str; 4] = [
    "metrics.csv",
    "station-figures.csv",
    "results.json",
    "settings.toml",
];

impl Study {
    /// Simulates a layout, given as site ids with their terminals, existing ones included.
    pub fn simulate(&self, layout: &[(impl AsRef<str>, u32)], control: &Control) -> Result<Answer> {
        let (region, scenario) = (&self.region, &self.scenario);
        require_one_dispatcher(scenario)?;
        let mut outputs = self.files.outputs(scenario, &FILES)?;
        let layout = &self.layout(layout)?;
        let simulator = Simulator::new(region, scenario, Some(layout))?;
        let replications = score::reported(scenario.simulation.replications);
        let score = match &self.files.events {
            Some(path) => self.stage_events(&simulator, layout, path, &mut outputs, control)?,
            None => score::simulate(&simulator, &[layout], replications, control)?.remove(0),
        };
        let mut answer = Answer::new(
            simulation::text(region, &score),
            simulation::json(region, &score),
        )
        .with_score(region, &score);
        answer.warnings = score.cautions();
        if let Some(folder) = &self.files.out {
            let own = self.own_layouts.iter().find(|(_, own)| own == layout);
            let named = [(own.map_or("own", |(name, _)| name), &score)];
            stage_record(&mut outputs, folder, scenario, &answer.json)?;
            outputs.add(&folder.join("metrics.csv"), simulation::metrics_csv(named))?;
            outputs.add(
                &folder.join("station-figures.csv"),
                simulation::stations_csv(region, named),
            )?;
        }
        self.files.commit(outputs, control)?;
        Ok(answer)
    }

    /// Simulates a layout, and stages its events at `path`.
    pub(super) fn stage_events(
        &self,
        simulator: &Simulator,
        layout: &Layout,
        path: &Path,
        outputs: &mut Outputs,
        control: &Control,
    ) -> Result<Score> {
        outputs.add_with(path, |file| {
            let mut writer = EventWriter::new(file, &self.region, &simulator.setup);
            let replications = score::reported(self.scenario.simulation.replications);
            let log = |index, event| writer.write(index, event);
            let score = score::simulate_logged(simulator, layout, replications, log, control)?;
            writer.finish().map_err(|cause| unwritable(path, &cause))?;
            Ok(score)
        })
    }
}
