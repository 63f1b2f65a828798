//! From the field's leaders to one plan: the search that `refine` has, and a last choice.

use std::sync::Arc;

use super::field::Field;
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::metrics::{YEARLY_COST, ratio};
use crate::evaluate::score::Score;
use crate::evaluate::scorer::INNER_CHECK;
use crate::evaluate::search::{FIELD, Proposal, Proposer, Race};
use crate::evaluate::stress;
use crate::scenario::SitingSettings;
use crate::sim::Tally;
use crate::study::Layout;

/// The work of the search, unless the user sets its simulations.
const WORK: f64 = 1.6e7;
const FINALISTS: usize = 4;

/// `kinds` are those that may be built.
pub(super) fn choose(field: &Field, kinds: &[usize], control: &Control) -> Result<Layout> {
    let leaders = field.leaders(FINALISTS);
    if field.faults(leaders[0]).contains(&true) {
        return Ok(leaders[0].layout.clone());
    }
    let refined = refine(field, leaders[0], kinds, control)?;
    let mut finalists = Vec::from_iter(
        leaders
            .iter()
            .map(|score| &score.layout)
            .filter(|layout| **layout != refined),
    );
    finalists.insert(0, &refined);
    let control = &control.within("choosing among the best");
    let mut scores = field.scorer.score(
        &finalists,
        INNER_CHECK..INNER_CHECK + 3 * field.depth,
        control,
    )?;
    scores.sort_by(|a, b| field.order(a, b));
    let (best, margin) = (&scores[0], scores[0].margin());
    let is_near = |score: &&Score| {
        field.faults(score) == field.faults(best) && score.minus(best, &YEARLY_COST).mean <= margin
    };
    let near = Vec::from_iter(scores.iter().filter(is_near).map(|score| &score.layout));

    // The most that each would lose to another of them, if drivers chose their stations otherwise.
    let mut regrets = vec![0.0_f64; near.len()];
    for scorer in stress::other_ways(&field.scorer.like(best)).filter(|_| near.len() > 1) {
        let costs = Vec::from_iter(
            scorer
                .run(&near, INNER_CHECK..INNER_CHECK + field.depth, control)?
                .iter()
                .map(|score| score.mean(&YEARLY_COST)),
        );
        let least = costs.iter().copied().fold(f64::INFINITY, f64::min);
        regrets
            .iter_mut()
            .zip(costs)
            .for_each(|(regret, cost)| *regret = regret.max(cost - least));
    }
    let least = regrets.iter().copied().fold(f64::INFINITY, f64::min);
    Ok(near[regrets
        .iter()
        .position(|&regret| regret <= least + margin)
        .unwrap_or(0)]
    .clone())
}

fn refine(field: &Field, start: &Score, kinds: &[usize], control: &Control) -> Result<Layout> {
    let (region, scenario) = (field.region, field.scenario);
    let new = start.layout.new_terminals(&region.sites);
    if new == 0 {
        return Ok(start.layout.clone());
    }
    let (most_wait, building) = (scenario.plan.max_wait_min, start.yearly().building);
    let worth = move |score: &Score, tally: &Tally| {
        let charges: u64 = tally.stations.iter().map(|station| station.charges).sum();
        let over = most_wait.map_or(0.0, |most| {
            (60.0 * ratio(tally.queue_hours(), charges as f64) / most - 1.0).max(0.0)
        });
        -score.run(tally).yearly().total() - over * building
    };
    let simulations = scenario
        .refine
        .simulations
        .unwrap_or(((WORK / start.setup.work()) as u32).clamp(60, 499));
    let mut race = Race::new(
        field.scorer.with(|setup| setup.records_needs = true),
        Some(simulations),
        None,
        control,
    )
    .for_the_sake_of(Arc::new(worth));
    let (_, best) = race.open(&[&start.layout])?;
    let settings = SitingSettings {
        terminals: Some(new),
        ..scenario.siting.clone()
    };
    let mut proposer = Proposer::new(region, &settings, &field.scorer, &field.limits);
    let best = race.pursue(best, |best, is_late| {
        let mut proposals = proposer.propose(best, FIELD - 2, is_late, control);
        proposals.extend(resized(field, best, kinds).map(|layout| Proposal { layout, promise: 0 }));
        proposals.retain(|proposal| field.allows(&proposal.layout));
        proposals
    })?;
    Ok(best.layout)
}

/// With a terminal more where the queue is longest, and with one less where they are least used.
fn resized(field: &Field, best: &Score, kinds: &[usize]) -> impl Iterator<Item = Layout> + use<> {
    let sites = &field.region.sites;
    let (groups, figures) = (best.layout.groups(sites), best.groups());
    let can_grow = |&group: &usize| {
        kinds.contains(&groups[group].charger)
            && field
                .limits
                .room(&groups, groups[group].site, groups[group].charger)
                > 0
    };
    let crowded = (0..groups.len())
        .filter(can_grow)
        .max_by(|&a, &b| figures[a].queue_hours.total_cmp(&figures[b].queue_hours));
    let can_shrink = |&group: &usize| {
        best.layout.new_terminals(sites) > 1 && groups[group].new_terminals(sites) > 0
    };
    let idle = (0..groups.len())
        .filter(can_shrink)
        .min_by(|&a, &b| figures[a].utilisation.total_cmp(&figures[b].utilisation));
    let changed = |(group, change): (Option<usize>, i32)| {
        let mut groups = groups.clone();
        groups[group?].terminals = groups[group?].terminals.saturating_add_signed(change);
        Some(Layout::of_groups(sites, &groups))
    };
    [(crowded, 1), (idle, -1)]
        .map(changed)
        .into_iter()
        .flatten()
}
