//! One layout's simulation.

use super::{Answer, Stations, Study};
use crate::analysis::cautions;
use crate::analysis::require_one_dispatcher;
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::Evaluation;
use crate::evaluate::Evaluator;
use crate::output::events::EventWriter;
use crate::output::files::{Outputs, unwritable};
use crate::output::simulation;

const FILES: [&str; 5] = [
    "station-loads.csv",
    "metrics.csv",
    "station-figures.csv",
    "results.json",
    "settings.toml",
];

impl Study {
    /// Simulates a layout, given as site ids with their terminals, existing ones included.
    pub fn simulate(&self, layout: &[(impl AsRef<str>, u32)], control: &Control) -> Result<Answer> {
        self.simulate_stations(&self.stations(layout)?, control)
    }

    /// Simulates a layout that may have several kinds of terminal.
    pub fn simulate_stations(&self, layout: &Stations, control: &Control) -> Result<Answer> {
        let (region, scenario) = (&self.region, &self.scenario);
        require_one_dispatcher(scenario)?;
        let mut outputs = self.files.outputs(scenario, &FILES)?;
        let layout = &self.layout(layout)?;
        let evaluator = Evaluator::new(region, scenario, Some(layout))?;
        let evaluation = evaluator.evaluate(layout, evaluator.reported(), control)?;
        self.stage_events(&evaluation, &mut outputs, control)?;
        let mut answer = Answer::new(
            simulation::text(region, scenario, &evaluation),
            simulation::json(region, scenario, &evaluation),
        )
        .with_figures(region, &evaluation);
        answer.warnings = cautions::of(&evaluation);
        if let Some(folder) = &self.files.out {
            let own = self.own_layouts.iter().find(|(_, own)| own == layout);
            let named = [(own.map_or("own", |(name, _)| name), &evaluation)];
            self.stage_record(&mut outputs, folder, scenario, &answer.json)?;
            outputs.add(
                &folder.join("station-loads.csv"),
                simulation::loads_csv(region, &evaluation),
            )?;
            outputs.add(&folder.join("metrics.csv"), simulation::metrics_csv(named))?;
            outputs.add(
                &folder.join("station-figures.csv"),
                simulation::stations_csv(region, named),
            )?;
        }
        self.files.deliver(outputs, answer, control)
    }

    /// Stages the events of an evaluation's replications, if they were asked for.
    pub(super) fn stage_events(
        &self,
        evaluation: &Evaluation,
        outputs: &mut Outputs,
        control: &Control,
    ) -> Result<()> {
        let Some(path) = &self.files.events else {
            return Ok(());
        };
        outputs.add_with(path, |file| {
            let mut writer = EventWriter::new(file, &self.region, evaluation);
            evaluation.log(
                &self.region,
                |setup, index, event| writer.write(setup, index, event),
                control,
            )?;
            writer.finish().map_err(|cause| unwritable(path, &cause))
        })
    }
}
