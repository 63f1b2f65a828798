//! Which layout to build: the one with the lowest yearly cost that can sustain the fleet.

use rayon::prelude::*;

use super::metrics::YEARLY_COST;
use super::score::Score;
use super::scorer::Scorer;
use super::standing::{self, Contender, Decision, Standing};
use crate::control::Control;
use crate::error::Result;
use crate::scenario::Scenario;

/// The most looks at an undecided pair, and the most work that one layout's replications may take.
const LOOKS: u32 = 4;
const WORK: f64 = 6e6;

#[derive(Debug, Clone)]
pub(crate) struct Recommendation {
    /// Its positions are those of the scores.
    pub decision: Decision,
    /// How many looks the interval allows for.
    pub looks: u32,
    /// The values of an hour between which no other layout would be chosen instead.
    pub hour_values: (f64, Option<f64>),
}

/// `scores` are on the reported replications, and those that follow are run as needed.
pub(super) fn recommend(
    scorer: &Scorer,
    scenario: &Scenario,
    scores: &[Score],
    control: &Control,
) -> Result<Recommendation> {
    let is_first = |&index: &usize| {
        scores[..index]
            .iter()
            .all(|earlier| earlier.layout != scores[index].layout)
    };
    let distinct: Vec<usize> = (0..scores.len()).filter(is_first).collect();
    let mut field: Vec<Score> = distinct
        .iter()
        .map(|&index| scores[index].clone())
        .collect();
    let serves_nobody = scores.iter().all(Score::serves_nobody);
    let work = scores
        .iter()
        .map(|score| score.setup.work() * score.runs.len() as f64)
        .fold(0.0, f64::max);
    let is_fixed = scenario.simulation.replications.0.is_some() || serves_nobody;
    let looks = if is_fixed {
        1
    } else {
        (((WORK / work).log2() + 1.0) as u32).clamp(2, LOOKS)
    };

    let control = &control.within("too close to call yet");
    let mut contenders: Vec<Contender> = field.iter().map(contender).collect();
    let mut decision =
        standing::decide(&mut contenders, looks, |contenders, open, replications| {
            let concerned = field
                .par_iter_mut()
                .zip(contenders)
                .enumerate()
                .filter(|(index, _)| open.contains(index));
            concerned.try_for_each(|(_, (score, own))| {
                scorer.extend(score, 0, replications, control)?;
                *own = contender(score);
                Ok(())
            })
        })?;
    if serves_nobody {
        decision.standing = Standing::Undecided;
    }
    Ok(Recommendation {
        hour_values: hour_values(&field, &decision),
        decision: Decision {
            choice: distinct[decision.choice],
            rival: decision.rival.map(|rival| distinct[rival]),
            ..decision
        },
        looks,
    })
}

fn contender(score: &Score) -> Contender {
    Contender {
        yearly: score.values(&YEARLY_COST).collect(),
        building: score.cost,
        margin: score.margin(),
        is_overloaded: score.is_overloaded(),
    }
}

/// Each yearly cost is a straight line in the hour's value, so each rival sets one limit.
fn hour_values(field: &[Score], decision: &Decision) -> (f64, Option<f64>) {
    let own = &field[decision.choice];
    let (mut lowest, mut highest) = (0.0_f64, f64::INFINITY);
    for rival in field
        .iter()
        .filter(|rival| rival.is_overloaded() == own.is_overloaded())
    {
        let pairs = rival.runs.len().min(own.runs.len());
        let mean = |score: &Score, value: &dyn Fn(&Score, usize) -> f64| {
            (0..pairs).map(|run| value(score, run)).sum::<f64>() / pairs as f64
        };
        let cost = |score: &Score, run: usize| score.run(&score.runs[run]).yearly().total();
        let hours = |score: &Score, run: usize| score.run(&score.runs[run]).yearly_hours();
        // A layout that was chosen for being cheaper to build stays so while it is within the margin.
        let slack = if decision.standing == Standing::AsGood && own.cost < rival.cost {
            decision.margin
        } else {
            0.0
        };
        let lead = (mean(rival, &cost) - mean(own, &cost) + slack).max(0.0);
        let hours_saved = mean(rival, &hours) - mean(own, &hours);
        if hours_saved > 0.0 {
            lowest = lowest.max(own.prices.hour - lead / hours_saved);
        } else if hours_saved < 0.0 {
            highest = highest.min(own.prices.hour - lead / hours_saved);
        }
    }
    (lowest, highest.is_finite().then_some(highest))
}
