//! Why each site of a plan is there.

use rayon::prelude::*;

use super::costing::{Costing, Judgement};
use super::field::Field;
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::metrics::YEARLY_COST;
use crate::evaluate::money::DAYS_A_YEAR;
use crate::evaluate::score::Score;
use crate::evaluate::statistics::Estimate;
use crate::evaluate::stress;
use crate::siting::cost::CostProblem;
use crate::study::{ChargerGroup, Layout};

const NAMED_ZONES: usize = 3;
/// How many of the sites nearest to a station's taxis are tried in its place.
const SUBSTITUTES: usize = 5;

pub(crate) struct Reason {
    pub site: usize,
    /// The zones that send it most taxis, with their sessions a day.
    pub zones: Vec<(usize, f64)>,
    /// What a year without it adds, in the simulator. `None` where the rest are overloaded.
    pub loss: Option<Estimate>,
    /// The best other site for its new terminals, and what that adds in a year: by the cost
    /// model, or by the simulator where a site closes.
    pub substitute: Option<(usize, f64)>,
}

/// In the order of the layout's sites.
pub(super) fn of(
    best: &Score,
    costing: &Costing,
    problem: &CostProblem,
    field: &Field,
    control: &Control,
) -> Result<Vec<Reason>> {
    let layout = &best.layout;
    let (sites, own) = (&field.region.sites, costing.judge(problem, layout));
    let added = |other: &Judgement| (other.assignment.cost - own.assignment.cost) * DAYS_A_YEAR;
    let reason = |(place, &(site, _)): (usize, &(usize, usize))| {
        let mut sent = Vec::from_iter(
            (0..problem.zones())
                .map(|zone| (zone, own.assignment.of_zone(zone)[place]))
                .filter(|sent| sent.1 > 1e-9),
        );
        sent.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (here, rest): (Vec<ChargerGroup>, Vec<ChargerGroup>) = layout
            .groups(sites)
            .into_iter()
            .partition(|group| group.site == site);

        let moved =
            |to: usize| {
                let mut groups =
                    Vec::from_iter(rest.iter().copied().chain(here.iter().map(|group| {
                        ChargerGroup {
                            terminals: group.existing(sites),
                            ..*group
                        }
                    })));
                for group in &here {
                    let terminals = group.new_terminals(sites);
                    (terminals <= field.limits.room(&groups, to, group.charger)).then(|| {
                        groups.push(ChargerGroup {
                            site: to,
                            terminals,
                            ..*group
                        })
                    })?;
                }
                Some((to, Layout::of_groups(sites, &groups)))
                    .filter(|(to, moved)| moved.terminals[*to] > 0 && field.allows(moved))
            };
        let burden = |to: usize| {
            let opening = problem.offers[to]
                .first()
                .map_or(f64::INFINITY, |offer| offer.daily);
            (
                opening
                    + sent
                        .iter()
                        .map(|&(zone, sessions)| sessions * problem.row(zone)[to])
                        .sum::<f64>(),
                to,
            )
        };
        let mut free = Vec::from_iter(
            (0..sites.len())
                .filter(|&to| layout.terminals[to] == 0)
                .map(burden)
                .filter(|free| free.0.is_finite()),
        );
        free.sort_by(|a, b| a.0.total_cmp(&b.0));
        // The model knows little of what closing costs, so a site with the same hours or none goes first.
        let closes_otherwise =
            |to: usize| sites[to].hours.is_some() && sites[to].hours != sites[site].hours;
        free.sort_by_key(|free| closes_otherwise(free.1));
        let tried = free
            .iter()
            .filter_map(|free| moved(free.1))
            .take(SUBSTITUTES);
        let substitutes =
            tried.map(|(to, moved)| (to, added(&costing.judge(problem, &moved)), moved));
        let substitute = match substitutes.min_by(|a, b| {
            closes_otherwise(a.0)
                .cmp(&closes_otherwise(b.0))
                .then(a.1.total_cmp(&b.1))
        }) {
            Some((to, _, moved)) if sites[to].hours != sites[site].hours => {
                let score =
                    stress::score_briefly(&field.scorer, field.scenario, &[&moved], control)?
                        .remove(0);
                Some((to, score.minus(best, &YEARLY_COST).mean))
            }
            found => found.map(|(to, added, _)| (to, added)),
        };
        Ok(Reason {
            site,
            zones: sent
                .iter()
                .take(NAMED_ZONES)
                .map(|&(zone, sessions)| (costing.lesson.zones[zone], sessions))
                .collect(),
            loss: loss(best, site, field, control)?,
            substitute,
        })
    };
    own.assignment
        .choices
        .par_iter()
        .enumerate()
        .map(reason)
        .collect()
}

fn loss(best: &Score, site: usize, field: &Field, control: &Control) -> Result<Option<Estimate>> {
    let rest = stress::without(best, site);
    if rest.total() == 0 || best.is_overloaded() {
        return Ok(None);
    }
    let score = stress::score_briefly(&field.scorer, field.scenario, &[&rest], control)?.remove(0);
    // A station that is lost has still been paid for.
    Ok((!score.is_overloaded()).then(|| {
        Score {
            cost: best.cost,
            ..score
        }
        .minus(best, &YEARLY_COST)
    }))
}
