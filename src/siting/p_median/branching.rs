//! Choosing the site to branch on, by trying it.
//!
//! Most half-open sites have a neighbour that does as well, so forcing them either way lifts the
//! bound by nothing. Trials find the few that matter. A trial's score is handed down the tree,
//! because what happens in one part of a city hardly changes it in another.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::relaxation::{Context, Effort, Fix, Goal, Relaxation};

/// The least lift that a trial is credited with, as a share of the gap.
const LEAST_LIFT: f64 = 1e-3;

/// The sites tried for the first time at the root and at any other node, and those tried again.
const TRIED_AT_ROOT: usize = 80;
const TRIED: usize = 8;
const RETRIED: usize = 4;
const TRIAL: Effort = Effort {
    rounds: 2,
    patience: usize::MAX,
    progress: 0.0,
    stride: 0.002,
};

/// For each site tried, the product of what its two sides added to the bound.
pub(super) type Scores = BTreeMap<usize, f64>;

/// The two sides of the best site to branch on. The trials' work is added to `node`'s.
pub(super) fn split(
    context: Context,
    node: &mut Relaxation,
    scores: &mut Scores,
    goal: Goal,
) -> [Relaxation; 2] {
    let least = LEAST_LIFT * (goal.cost - node.bound);
    let mut best: Option<(f64, [Relaxation; 2])> = None;
    for sites in candidates(node, scores).chunks(4) {
        let trials: Vec<_> = sites
            .par_iter()
            .map(|&site| trial(context, node, site, goal))
            .collect();
        let mut has_closed_a_side = false;
        for (&site, sides) in sites.iter().zip(trials) {
            node.work += sides[0].work + sides[1].work;
            let lifts = sides
                .iter()
                .map(|side| (side.bound.min(goal.cost) - node.bound).max(least));
            let mut score = lifts.product();
            scores.insert(site, score);
            if sides.iter().any(|side| goal.is_met(side.bound)) {
                has_closed_a_side = true;
                score *= 1.0 / LEAST_LIFT;
            }
            if best.as_ref().is_none_or(|(known, _)| score > *known) {
                best = Some((score, sides));
            }
        }
        if has_closed_a_side || context.clock.is_up() {
            break;
        }
    }
    best.expect("an undecided node has a free site").1
}

/// The two sides of the site that is nearest to half open.
pub(super) fn split_untried(node: &Relaxation) -> [Relaxation; 2] {
    let site = candidates(node, &Scores::new())[0];
    [Fix::Open, Fix::Shut].map(|fix| {
        let mut side = node.clone();
        side.fixes[site] = fix;
        side
    })
}

/// The half-open sites that scored best before, and those never tried that are nearest to half.
fn candidates(node: &Relaxation, scores: &Scores) -> Vec<usize> {
    let doubt = |site: usize| node.shares[site].min(1.0 - node.shares[site]);
    let mut free: Vec<usize> = node.sites(Fix::Free).collect();
    free.sort_by(|&a, &b| doubt(b).total_cmp(&doubt(a)));
    free.truncate(free.partition_point(|&site| doubt(site) > 0.1).max(1));
    let (mut known, fresh): (Vec<usize>, Vec<usize>) =
        free.iter().partition(|site| scores.contains_key(site));
    known.sort_by(|a, b| scores[b].total_cmp(&scores[a]));
    known.truncate(RETRIED);
    known.extend(fresh.iter().take(if scores.is_empty() {
        TRIED_AT_ROOT
    } else {
        TRIED
    }));
    known
}

fn trial(context: Context, node: &Relaxation, site: usize, goal: Goal) -> [Relaxation; 2] {
    [Fix::Open, Fix::Shut].map(|fix| {
        let mut side = Relaxation {
            work: 0,
            ..node.clone()
        };
        side.fixes[site] = fix;
        side.raise(context, goal, TRIAL);
        side
    })
}
