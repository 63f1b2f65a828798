//! The library's face: a loaded study, and the four things to ask of it.

use std::fmt;
use std::time::Instant;

use serde_json::Value;

use crate::control::Control;
use crate::error::{Error, Result};
use crate::evaluate::compare::{Comparison, Extras};
use crate::evaluate::score::{self, Score};
use crate::evaluate::statistics::Estimate;
use crate::evaluate::{refine, require_one_dispatcher};
use crate::output::{comparison, placement, refinement, simulation};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::sim::Simulator;
use crate::siting::{self, Model};
use crate::study::Layout;

/// A scenario with its files read and validated.
pub struct Study {
    scenario: Scenario,
    data: Region,
}

/// The result of a solve, a simulation, a comparison or a refinement. It displays as the
/// command of the same name prints it.
#[derive(Debug, Clone)]
pub struct Answer {
    layout: Vec<(String, u32)>,
    metrics: Vec<(&'static str, Estimate)>,
    winner: Option<String>,
    text: String,
    json: Value,
}

impl Study {
    /// Reads the files that the scenario names.
    pub fn load(scenario: Scenario, control: &Control) -> Result<Self> {
        let (data, _) = crate::input::load(&scenario, &[], control)?;
        Ok(Self { scenario, data })
    }

    /// What the user should hear about the files, such as the rows that were skipped.
    pub fn warnings(&self) -> &[String] {
        &self.data.warnings
    }

    /// Places the budget with one model.
    pub fn solve(&self, model: Model, control: &Control) -> Result<Answer> {
        let placed = siting::place(&self.data, model, &self.scenario.siting, None, control)?;
        Ok(self.answer(
            &placed.layout,
            None,
            placement::text(&self.data, &placed, |key| self.scenario.is_given(key)),
            placement::json(&self.data, &placed),
        ))
    }

    /// Simulates a layout, given as site ids with their terminals, existing ones included.
    pub fn simulate(&self, layout: &[(impl AsRef<str>, u32)], control: &Control) -> Result<Answer> {
        require_one_dispatcher(&self.scenario)?;
        let layout = self.layout(layout)?;
        let simulator = Simulator::new(&self.data, &self.scenario, Some(&layout))?;
        let score = score::simulate(
            &simulator,
            &[&layout],
            score::reported(self.scenario.simulation.replications),
            control,
        )?
        .remove(0);
        Ok(self.answer(
            &layout,
            Some(&score),
            simulation::text(&self.data, &score),
            simulation::json(&self.data, &score),
        ))
    }

    /// Solves and simulates both models. The answer's layout is the winner's, or in a tie the leader's.
    pub fn compare(&self, control: &Control) -> Result<Answer> {
        let (data, scenario) = (&self.data, &self.scenario);
        let result = Comparison::run(data, scenario, Extras::default(), control)?;
        let trial = result.headline();
        let score = &trial.scores[trial.verdict.leader];
        let answer = self.answer(
            &score.layout,
            Some(score),
            comparison::text(data, scenario, &result),
            comparison::json(data, scenario, &result),
        );
        Ok(Answer {
            winner: trial
                .verdict
                .winner()
                .map(|index| result.entries[index].name.clone()),
            ..answer
        })
    }

    /// Improves on both models' layouts by simulation.
    pub fn refine(&self, control: &Control) -> Result<Answer> {
        let (data, scenario) = (&self.data, &self.scenario);
        let result = refine::run(data, scenario, Vec::new(), Instant::now(), control)?;
        let score = result.result();
        let answer = self.answer(
            &score.layout,
            Some(score),
            refinement::text(data, scenario, &result),
            refinement::json(data, &result),
        );
        Ok(Answer {
            winner: result.improved.then(|| "refined".to_owned()),
            ..answer
        })
    }

    fn layout(&self, entries: &[(impl AsRef<str>, u32)]) -> Result<Layout> {
        let sites = &self.data.sites;
        let mut terminals = vec![None; sites.len()];
        for (id, count) in entries {
            let id = id.as_ref();
            let site = sites.iter().position(|site| site.id == id);
            let site = site.ok_or_else(|| {
                Error::input(
                    format!("there is no site \"{id}\""),
                    "use the ids of the study's sites",
                )
            })?;
            if terminals[site].replace(*count).is_some() || *count > 100_000 {
                return Err(Error::input(
                    format!("site \"{id}\" is repeated, or has over 100,000 terminals"),
                    "give each site once",
                ));
            }
        }
        Ok(Layout {
            terminals: terminals
                .iter()
                .zip(sites)
                .map(|(count, site)| count.unwrap_or(0).max(site.existing))
                .collect(),
        })
    }

    fn answer(&self, layout: &Layout, score: Option<&Score>, text: String, json: Value) -> Answer {
        Answer {
            layout: layout
                .stations()
                .map(|(site, terminals)| (self.data.sites[site].id.clone(), terminals))
                .collect(),
            metrics: score
                .into_iter()
                .flat_map(Score::estimates)
                .map(|(metric, estimate)| (metric.key, estimate))
                .collect(),
            winner: None,
            text,
            json,
        }
    }
}

impl Answer {
    /// The sites that have terminals, with their totals.
    pub fn layout(&self) -> &[(String, u32)] {
        &self.layout
    }

    /// One of the layout's simulated figures by its JSON name, such as `"lost_hours"`. A solve has none.
    pub fn metric(&self, name: &str) -> Option<Estimate> {
        self.metrics
            .iter()
            .find(|(key, _)| *key == name)
            .map(|&(_, estimate)| estimate)
    }

    /// The layout that beat the others by more than noise, in a comparison or a refinement.
    pub fn winner(&self) -> Option<&str> {
        self.winner.as_deref()
    }

    /// Everything, as the command prints it with `--json`.
    pub fn to_json(&self) -> String {
        format!("{:#}", self.json)
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
