//! One budget's layouts and their challenger, measured on the same requests and judged.

use super::challenger;
use super::recommend::{Recommendation, recommend};
use super::score::Score;
use super::scorer::{self, Scorer};
use super::verdict::Verdict;
use crate::control::Control;
use crate::error::Result;
use crate::region::Region;
use crate::scenario::{Scenario, SitingSettings};
use crate::study::Layout;

pub(crate) struct Contest {
    /// The entries' in their order, and then the challenger's if there is one.
    pub scores: Vec<Score>,
    /// How many of the scores are entries'.
    pub entries: usize,
    /// The paper's question, among the entries alone.
    pub verdict: Verdict,
    pub recommendation: Recommendation,
}

impl Contest {
    /// `entries` begin with the P-median's layout and the demand model's, as `settings` gave them.
    pub(super) fn run(
        region: &Region,
        scenario: &Scenario,
        settings: &SitingSettings,
        scorer: &Scorer,
        entries: &[&Layout],
        control: &Control,
    ) -> Result<Self> {
        let mut scores = scorer.score(entries, scorer::reported(scenario), control)?;
        let verdict = Verdict::of(&Vec::from_iter(&scores));
        if let Some(layout) = challenger::find(region, settings, scorer, &scores, control)? {
            scores.push(scorer.score_one(&layout, scorer::reported(scenario), control)?);
        }
        Ok(Self {
            recommendation: recommend(scorer, scenario, &scores, control)?,
            entries: entries.len(),
            scores,
            verdict,
        })
    }

    /// With no challenger. `scores` are on the reported replications.
    pub(super) fn among(
        scores: Vec<Score>,
        scorer: &Scorer,
        scenario: &Scenario,
        control: &Control,
    ) -> Result<Self> {
        Ok(Self {
            recommendation: recommend(scorer, scenario, &scores, control)?,
            verdict: Verdict::of(&Vec::from_iter(&scores)),
            entries: scores.len(),
            scores,
        })
    }

    /// The position of the recommended layout.
    pub fn choice(&self) -> usize {
        self.recommendation.decision.choice
    }

    pub fn recommended(&self) -> &Score {
        &self.scores[self.choice()]
    }
}
