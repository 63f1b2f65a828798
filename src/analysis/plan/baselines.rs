//! What a plan is held against: the standard models at their best, what exists, and the planner's own.

use crate::analysis::{Context, Named};
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::metrics::YEARLY_COST;
use crate::evaluate::{Evaluation, Stream};
use crate::optimise::{Aim, Breach, Family, Problem, Search, StandardLayouts, effort};
use crate::scenario::Scenario;
use crate::study::Layout;

/// The baseline of building nothing.
pub(crate) const EXISTING: &str = "existing";

/// Each family with the share of the search's effort that may go on choosing its best. The pooled
/// P-median is the one that comes close to the plan.
const FAMILIES: [(Family, f64); 3] = [
    (Family::PMedian, 0.03),
    (Family::Demand, 0.03),
    (Family::Pooled, 0.08),
];
/// How many pooled P-medians the search starts from, each on another number of stations.
const POOLED_STARTS: usize = 3;
/// A baseline that is far behind gets only the replications that measure that to within this share.
const PRECISION: f64 = 0.1;

pub(super) struct Baselines<'a> {
    standard: StandardLayouts<'a>,
    /// What exists, if every car can use it, and then the planner's own layouts.
    given: Vec<Named>,
}

impl<'a> Baselines<'a> {
    pub fn new(problem: &Problem<'a>, scenario: &'a Scenario, own: &[Named]) -> Self {
        let existing = Layout::existing(problem.sites());
        let is_usable = problem.breach_by(&existing) != Some(Breach::NoTerminal);
        let existing = is_usable.then(|| (EXISTING.to_owned(), existing));
        Self {
            standard: StandardLayouts::new(problem, &scenario.siting),
            given: existing.into_iter().chain(own.iter().cloned()).collect(),
        }
    }

    /// The baselines that the search should start from, made to keep the limits.
    /// `firsts` are the best layouts of each kind alone.
    pub fn starts(&mut self, firsts: &[Layout], search: &Search, control: &Control) -> Vec<Layout> {
        let (problem, like) = (&search.problem, contenders(firsts, search));
        let standard = &mut self.standard;
        let mut starts = standard.shortlist(Family::Pooled, &like, search, control);
        starts.dedup_by_key(|layout| layout.stations().count());
        starts.truncate(POOLED_STARTS);
        for (name, layout) in &self.given {
            // Existing terminals that are far too few would be a long way from any good layout.
            if name != EXISTING || search.seems_to_sustain(layout) {
                starts.push(search.descend(problem, layout, Aim::Repair, control));
            }
        }
        starts
    }

    /// Solves ahead what [`Baselines::choose`] will ask for, if the plan is about the size of `like`.
    pub fn prepare(&mut self, like: &Layout, control: &Control) {
        for family in [Family::PMedian, Family::Demand] {
            self.standard.prepare(family, like, control);
        }
    }

    /// Each baseline with its name, the standard ones chosen by all that the search has learnt.
    pub fn choose(
        mut self,
        firsts: &[Layout],
        search: &mut Search,
        control: &Control,
    ) -> Result<Vec<Named>> {
        let (mut chosen, mut like) = (Vec::<Named>::new(), contenders(firsts, search));
        like.insert(0, search.leaders()[0].layout.clone());
        for (family, share) in FAMILIES {
            let control = &control.within(format!("the best {} layout", family.name()));
            let mut shortlist = self.standard.shortlist(family, &like, search, control);
            // One terminal a site is one way of pooling, so the pooled layout is never the worse.
            for (name, layout) in &chosen {
                if family == Family::Pooled && name == Family::PMedian.name() {
                    shortlist.push(layout.clone());
                }
            }
            let best = search.select(&shortlist, self.standard.problem(), share, control)?;
            chosen.extend(best.map(|layout| (family.name().to_owned(), layout)));
        }
        Ok([chosen, self.given].concat())
    }
}

/// Those of `firsts` whose kind is not hopeless: a standard layout of it could still be the best.
fn contenders(firsts: &[Layout], search: &Search) -> Vec<Layout> {
    let Some(&leader) = search.leaders().first() else {
        return Vec::new();
    };
    let reach = leader.yearly().building + leader.yearly().lost_hours;
    let is_in_reach = |first: &&Layout| search.estimate(first, &leader.layout) <= reach;
    firsts.iter().filter(is_in_reach).cloned().collect()
}

/// A baseline on the reported replications, or on the first of them where runs are dear and it is
/// expected to be far behind.
pub(super) fn measure(
    layout: &Layout,
    planned: &Evaluation,
    search: &Search,
    context: &Context,
    control: &Control,
) -> Result<Evaluation> {
    if *layout == planned.layout {
        return Ok(planned.clone());
    }
    let (evaluator, all) = (&context.evaluator, context.evaluator.replications);
    let behind = search.estimate(layout, &planned.layout).max(0.0);
    // The plan's own interval is about as wide as that of a paired difference from it.
    let noise = planned.estimate(&YEARLY_COST).ci95.unwrap_or(f64::INFINITY);
    let needed = (all as f64 * (noise / (PRECISION * behind)).powi(2)).min(all as f64) as usize;
    let count = needed.max(effort::BASELINE.runs(planned.work()));
    if count >= all || context.scenario.simulation.replications.0.is_some() {
        return evaluator.evaluate(layout, evaluator.reported(), control);
    }
    let runs = Stream::Reported.first(count);
    evaluator.brief().evaluate(layout, runs, control)
}
