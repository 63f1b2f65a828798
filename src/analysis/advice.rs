//! A recommendation with all that qualifies it. A plan and a comparison each give one.

use super::bottleneck::{self, Bottleneck};
use super::recommendation::Recommendation;
use super::stress::{self, Finding, Stress};
use super::{Context, cautions};
use crate::error::Result;
use crate::optimise::Breach;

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
        for entry in &recommendation.entries {
            if entry.breach == Some(Breach::MaxTerminals) {
                cautions.push(format!("\"{}\" has more terminals at a site than its max_terminals, so it is not recommended", entry.name));
            }
        }
        Self {
            recommendation,
            stresses: Vec::new(),
            bottleneck: None,
            cautions,
        }
    }

    /// Finds what holds service back, and tries the other assumptions.
    pub(super) fn probe(&mut self, context: &Context) -> Result<()> {
        self.bottleneck = bottleneck::find(context, self.recommendation.best())?;
        if !context.scenario.simulation.no_stress {
            self.stresses = stress::run(context, &self.recommendation)?;
        }
        Ok(())
    }

    /// The cases in which another layout is clearly better than the recommended one.
    pub fn reversals(&self) -> impl Iterator<Item = &Stress> {
        let is_reversal = |stress: &&Stress| matches!(stress.finding, Finding::Reversed { .. });
        self.stresses.iter().filter(is_reversal)
    }
}
