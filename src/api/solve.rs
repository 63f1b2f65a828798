//! One model's placement.

use super::{Answer, Study};
use crate::analysis::capacity::{Capacity, Supply};
use crate::control::Control;
use crate::error::Result;
use crate::output::{capacity, layout, placement};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::sim::Simulator;
use crate::siting::{self, Allowance, Model};
use crate::study::Layout;

const MOST_ZONES_FOR_NEED: usize = 3_000;
const FILES: [&str; 3] = ["layout.csv", "results.json", "settings.toml"];

impl Study {
    /// Places the budget with one model.
    pub fn solve(&self, model: Model, control: &Control) -> Result<Answer> {
        let (region, scenario) = (&self.region, &self.scenario);
        let mut outputs = self.files.outputs(scenario, &FILES)?;
        self.files.check_model(&outputs)?;
        self.files.commit_model(scenario, |path| {
            siting::write_model(region, model, &scenario.siting, path)
        })?;
        let need = (model == Model::Demand)
            .then(|| physical_need(region, scenario))
            .flatten();
        let placed = siting::place(region, model, &scenario.siting, self.time_left(), control)?;
        let mut text = placement::text(region, &placed, |key| scenario.is_given(key));
        let mut json = placement::json(region, &placed);
        if let Some(need) = &need {
            text.extend(capacity::need(need).map(|sentence| format!("\n{sentence}\n")));
            json["terminals_needed"] = need.terminals_needed.into();
        }
        if let Some(folder) = &self.files.out {
            let mut used = scenario.clone();
            if let Some(radii) = placed.radii {
                used.siting.close_km = Some(radii.close_km);
                used.siting.far_km = Some(radii.far_km);
            }
            outputs.add(
                &folder.join("layout.csv"),
                layout::csv(region, &placed.layout),
            )?;
            self.stage_record(&mut outputs, folder, &used, &json)?;
        }
        let mut answer = Answer::new(text, json).with_layout(region, &placed.layout);
        answer.proofs = placement::proof(&placed);
        answer.warnings = placed.notes;
        self.files.deliver(outputs, answer, control)
    }

    /// A command's time limit is for all of it, so reading the inputs counts against it.
    fn time_left(&self) -> Allowance {
        let spent = self
            .began
            .map_or(0.0, |began| began.elapsed().as_secs_f64());
        let left = self
            .scenario
            .siting
            .time_limit
            .unwrap_or(siting::DEFAULT_SECONDS)
            - spent;
        Allowance::of(&self.scenario, left.max(0.0))
    }
}

/// What the requests' energy calls for, to set beside the model's demand total. It needs the trips
/// between all zones, which a bare matrix does not give and a large study cannot afford.
fn physical_need(region: &Region, scenario: &Scenario) -> Option<Capacity> {
    let has_trips =
        !region.demand.flows.is_empty() || region.zones.iter().all(|zone| zone.point.is_some());
    if !has_trips || region.zones.len() > MOST_ZONES_FOR_NEED {
        return None;
    }
    let simulator = Simulator::new(region, scenario, Some(&Layout::default())).ok()?;
    Capacity::of_demand(
        &simulator,
        Supply::unplaced(&simulator.setup, 0, scenario.siting.terminals?),
    )
    .ok()
}
