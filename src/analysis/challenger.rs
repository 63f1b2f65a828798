//! A layout to challenge the two models: their budget, on the number of stations that suits the queues.
//!
//! Both models spread terminals one to a site, and single terminals queue badly.

use std::sync::Arc;

use super::Context;
use super::recommendation::Entry;
use crate::error::Result;
use crate::evaluate::Evaluation;
use crate::evaluate::metrics::{CHARGES, YEARLY_COST};
use crate::optimise::{
    Aim, Coverage, Effort, Family, Problem, Search, StandardLayouts, effort, record_needs,
};
use crate::scenario::SitingSettings;
use crate::study::Layout;

pub(super) const NAME: &str = "challenger";
/// How many of the best P-medians enter the search as they are.
const P_MEDIANS: usize = 2;
/// The share of the effort that goes on finding the next best, where a rival is the best of all.
const RUNNER_UP: f64 = 0.25;

/// The best layout that the search finds, other than those of `rivals`, which begin with the
/// P-median's and the demand model's. None of the search's replications is ever reported.
pub(super) fn find(
    context: &Context,
    settings: &SitingSettings,
    rivals: &[Entry],
) -> Result<Option<Layout>> {
    let (region, evaluator) = (context.region, &context.evaluator);
    let [median, demand] = [0, 1].map(|model| &rivals[model].evaluation);
    let control = &context.control.within("searching for a challenger");
    let has_site_costs =
        (0..region.sites.len()).any(|site| evaluator.prices.opening(site, 0) > 0.0);
    let is_unused = median.mean(&CHARGES) + demand.mean(&CHARGES) == 0.0;
    if settings.stations.is_some() || (is_unused && !has_site_costs) {
        return Ok(None);
    }
    let mut problem = Problem::new(region, evaluator).placing(&demand.layout);
    // The P-median knows no far rule, so a challenger keeps only one that the user has set.
    problem.coverage = Arc::new(Coverage::new(region, settings.far_km, None)?);
    let cost = |model: &Evaluation| model.mean(&YEARLY_COST);
    let better = std::cmp::min_by(median, demand, |a, b| cost(a).total_cmp(&cost(b)));
    let needs = record_needs(evaluator, &better.layout, control)?;
    let effort = Effort::new(&effort::CHALLENGE, evaluator, None);
    let mut search = Search::new(&problem, evaluator, effort, &needs);

    let whole = std::slice::from_ref(&demand.layout);
    let mut starts =
        StandardLayouts::new(&problem, settings).shortlist(Family::Pooled, whole, &search, control);
    let descend = |start| search.descend(&problem, start, Aim::Cost(1.0), control);
    let mut edited = descend(starts.first().unwrap_or(&demand.layout));
    if problem.breach_by(&edited).is_some() {
        edited = descend(&demand.layout);
    }
    let taken = Vec::from_iter(rivals.iter().map(|rival| &rival.evaluation.layout));
    let is_new = |layout: &Layout| problem.breach_by(layout).is_none() && !taken.contains(&layout);
    starts.retain(is_new);
    starts.truncate(P_MEDIANS);
    starts.insert(0, edited);
    search.enter(&starts, control)?;
    search.run(0, control)?;
    let leader = search.leaders()[0].layout.clone();
    if is_new(&leader) {
        return Ok(Some(leader));
    }
    let others = Vec::from_iter(search.layouts().filter(|layout| is_new(layout)).cloned());
    search.select(&others, &problem, RUNNER_UP, control)
}
