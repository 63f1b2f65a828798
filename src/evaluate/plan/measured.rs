//! What the search found, measured on the replications that are reported.

use rayon::prelude::*;

use super::field::{Field, wait_min};
use super::{EXISTING, Found, unless_stopped};
use crate::control::Control;
use crate::error::{ErrorKind, Result};
use crate::evaluate::compare::{self, Comparison, Entry};
use crate::evaluate::contest::Contest;
use crate::evaluate::metrics::YEARLY_COST;
use crate::evaluate::score::Score;
use crate::evaluate::scorer::{self, Scorer};
use crate::evaluate::stress;
use crate::study::Layout;

const NAME: &str = "planned";
const OTHER_SPEND: &str = "other-spend";

/// As in [`super::Plan`].
pub(super) struct Measured {
    pub comparison: Comparison,
    pub baselines: Vec<(String, Score)>,
    pub frontier: Vec<Score>,
}

impl Measured {
    /// After a stop it still measures the plan and its baselines, but nothing else.
    pub fn of(found: Found, field: &Field, scorer: &Scorer, control: &Control) -> Result<Self> {
        let (scenario, last) = (
            field.scenario,
            &control.within("measuring the plan").unstopped(),
        );
        let chosen = found.chosen.as_ref().unwrap_or(&field.leaders(1)[0].layout);
        let planned = scorer.score_one(chosen, scorer::reported(scenario), last)?;
        let baselines = measure(found.baselines, field, scorer, last)?;
        let others = Vec::from_iter(found.frontier.iter().chain(&found.least));
        let mut frontier = unless_stopped(
            stress::score_briefly(
                scorer,
                scenario,
                &others,
                &control.within("measuring other budgets"),
            ),
            control,
        )?;

        // The frontier must not show a better buy than the plan without that being looked into.
        let is_tempting = |score: &&Score| {
            !field.faults(score).contains(&true)
                && planned.minus(score, &YEARLY_COST).mean > planned.margin()
        };
        let tempting = frontier
            .iter()
            .filter(is_tempting)
            .min_by(|a, b| field.order(a, b));
        let second = measure(
            Vec::from_iter(tempting.map(|score| (OTHER_SPEND.to_owned(), score.layout.clone()))),
            field,
            scorer,
            last,
        )?;
        frontier.splice(..0, second.iter().map(|(_, score)| score.clone()));
        let mut comparison = contest(
            planned,
            &[&baselines[..], &second].concat(),
            field,
            scorer,
            last,
        )?;
        if !scenario.simulation.no_stress && !control.is_stopped() {
            comparison.stresses = unless_stopped(
                stress::run(scorer, scenario, &comparison.contest.scores, control),
                control,
            )?;
        }

        let contest = &comparison.contest;
        frontier.splice(
            ..0,
            [contest.recommended(), &contest.scores[0]].map(Score::clone),
        );
        frontier.sort_by(|a, b| a.cost.total_cmp(&b.cost).then(a.layout.cmp(&b.layout)));
        frontier.dedup_by(|a, b| a.layout == b.layout);
        Ok(Self {
            comparison,
            baselines,
            frontier,
        })
    }
}

/// On the reported replications. The existing terminals are left out if some car cannot use them.
fn measure(
    layouts: Vec<(String, Layout)>,
    field: &Field,
    scorer: &Scorer,
    control: &Control,
) -> Result<Vec<(String, Score)>> {
    let score = |(name, layout): (String, Layout)| match scorer.score_one(
        &layout,
        scorer::reported(field.scenario),
        control,
    ) {
        Err(error) if name == EXISTING && error.kind() == ErrorKind::BadInput => None,
        outcome => Some(outcome.map(|score| (name, score))),
    };
    layouts
        .into_par_iter()
        .with_max_len(1)
        .filter_map(score)
        .collect()
}

fn contest(
    planned: Score,
    baselines: &[(String, Score)],
    field: &Field,
    scorer: &Scorer,
    control: &Control,
) -> Result<Comparison> {
    let (mut entries, mut scores): (Vec<Entry>, _) = (Vec::new(), vec![planned]);
    compare::enter(&mut entries, NAME, &scores[0].layout);
    for (name, score) in baselines
        .iter()
        .filter(|(_, score)| field.allows(&score.layout) && !field.waits_too_long(score))
    {
        compare::enter(&mut entries, name, &score.layout);
        scores.push(score.clone());
    }
    let contest = Contest::among(scores, scorer, field.scenario, control)?;
    let (best, siting) = (contest.recommended(), &field.scenario.siting);
    let mut cautions = best.cautions();
    if field.waits_too_long(best) {
        cautions.push(format!("the plan kept --max-wait-min in the search, but on fresh replications the mean wait is {:.1} min; ask for a little less", wait_min(best)));
    }
    if !field.scenario.is_demo() && siting.terminals.or(siting.stations).is_some() {
        cautions.push("plan chooses the numbers of terminals and stations itself, so those that were set are not used; --budget limits the money".to_owned());
    }
    Ok(Comparison {
        entries,
        contest,
        planned: None,
        scorer: scorer.clone(),
        capacity: None,
        refinement: None,
        stresses: Vec::new(),
        binding: None,
        is_plan: true,
        cautions,
    })
}
