//! A recommendation with all that qualifies it. A plan and a comparison each give one.

use super::bottleneck::{self, Bottleneck};
use super::cautions;
use super::recommendation::Recommendation;
use super::stress::{self, Finding, Stress};
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::Evaluator;
use crate::optimise::Breach;
use crate::scenario::Scenario;

pub(crate) struct Advice {
    pub recommendation: Recommendation,
    pub stresses: Vec<Stress>,
    pub bottleneck: Option<Bottleneck>,
    pub cautions: Vec<String>,
}

impl Advice {
    /// With no stress and no bottleneck, which take further runs.
    pub(super) fn new(recommendation: Recommendation) -> Self {
        let mut cautions = cautions::of(recommendation.best());
        let refused = recommendation
            .entries
            .iter()
            .filter(|entry| entry.breach == Some(Breach::MaxTerminals));
        cautions.extend(refused.map(|entry| {
            format!("\"{}\" has more terminals at a site than its max_terminals, so it is not recommended", entry.name)
        }));
        Self {
            recommendation,
            stresses: Vec::new(),
            bottleneck: None,
            cautions,
        }
    }

    /// Finds what holds service back, and tries the other assumptions.
    pub(super) fn probe(
        &mut self,
        evaluator: &Evaluator,
        scenario: &Scenario,
        control: &Control,
    ) -> Result<()> {
        self.bottleneck = bottleneck::find(evaluator, self.recommendation.best(), control)?;
        if !scenario.simulation.no_stress {
            self.stresses = stress::run(evaluator, scenario, &self.recommendation, control)?;
        }
        Ok(())
    }

    /// The cases in which another layout is clearly better than the recommended one.
    pub fn reversals(&self) -> impl Iterator<Item = &Stress> {
        self.stresses
            .iter()
            .filter(|stress| matches!(stress.finding, Finding::Reversed { .. }))
    }
}
