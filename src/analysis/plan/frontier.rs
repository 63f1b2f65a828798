//! What other budgets buy, whatever the planner's own budget and limit on the wait.

use super::unless_stopped;
use crate::analysis::{Context, glance, in_parallel, least_by};
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::metrics::YEARLY_COST;
use crate::evaluate::selection::Standing;
use crate::evaluate::{Estimate, Evaluation};
use crate::optimise::{Aim, Problem, Search};
use crate::study::Layout;

/// These shares of the plan's spend are tried as budgets, and the second ones if a budget binds.
const SMALLER: [f64; 3] = [0.9, 0.8, 0.7];
const LARGER: [f64; 2] = [2.25, 1.5];
/// A search spends no more than pays, so it is also given building at these shares of its price.
const DISCOUNTS: [f64; 2] = [0.55, 0.25];
/// With building at this multiple of its price, nothing else counts.
const THRIFT: f64 = 1e4;
/// How many ever larger layouts are tried for the least that sustains the fleet.
const TRIES: usize = 6;
const STEP: f64 = 0.03;

pub(crate) struct Spend {
    /// On the first of the reported replications.
    pub evaluation: Evaluation,
    /// Its yearly cost less the plan's: on those replications, and as the search estimates it from
    /// all of its own. The estimate is the smoother.
    pub simulated: Estimate,
    pub estimated: f64,
}

pub(crate) struct Frontier {
    /// In order of price, with the recommended layout among them.
    pub spends: Vec<Spend>,
    /// The least and the most that is spent within the limits, on a layout estimated to be within the margin.
    pub as_good: (f64, f64),
    /// The position of a dearer layout that the search prefers, and that the runs show to be better.
    pub better: Option<usize>,
    /// Where the budget cannot sustain the fleet: the price of the cheapest layout found that does.
    pub least_budget: Option<f64>,
}

/// Edits of the search's leader for less money and for more.
pub(super) fn layouts(search: &mut Search, control: &Control) -> Result<Vec<Layout>> {
    let control = &control.within("trying other budgets");
    let (leader, mut free) = (search.leaders()[0].clone(), search.problem.clone());
    let is_limited = free.budget.or(free.max_wait_min).is_some();
    (free.budget, free.max_wait_min) = (None, None);
    // Without a limit the search has weighed the other kinds already, and they only slow the edits.
    let built = free.new_by_kind(&leader.layout.groups(free.sites()));
    free.kinds
        .retain(|&kind| is_limited || leader.cost == 0.0 || built[kind] > 0);
    let mut layouts: Vec<Layout> = Vec::new();
    let mut chain = |from: &Layout, steps: &[(Option<f64>, f64)]| {
        let mut found = from.clone();
        for &(share, factor) in steps {
            let mut problem = free.clone();
            problem.budget = share.map(|share| share * leader.cost);
            found = search.descend(&problem, &found, Aim::Cost(factor), control);
            let is_sound = problem.breach_by(&found).is_none() && search.seems_to_sustain(&found);
            // A layout that is far worse tells nothing that a nearer one does not, and is slow to settle.
            let is_hopeless = share.is_some_and(|share| share < 1.0)
                && layouts.len() > 1
                && search.estimate(&found, &leader.layout) > leader.yearly().building;
            layouts.extend((is_sound && !is_hopeless).then(|| found.clone()));
        }
        found
    };
    chain(&leader.layout, &SMALLER.map(|share| (Some(share), 1.0)));
    let mut unlimited = leader.layout.clone();
    if is_limited {
        unlimited = chain(&leader.layout, &[(None, 1.0)]);
        chain(&unlimited, &LARGER.map(|share| (Some(share), 1.0)));
    }
    chain(&unlimited, &DISCOUNTS.map(|factor| (None, factor)));
    // The surrogate is least sure of stations that jam, so the plan's own are also tried larger.
    for factor in LARGER.into_iter().filter(|_| leader.is_overloaded()) {
        layouts.push(enlarged(&leader.layout, factor, &free));
    }

    // Each layout that proves overloaded raises what the search takes the fleet to need.
    let needed = leader
        .shortfall()
        .map(|own| own.needed_kwh / own.supplied_kwh);
    let (mut thrifty, mut larger) = (None, None);
    for (step, needed) in (0..TRIES).zip(needed.into_iter().cycle()) {
        for (found, is_edited) in [(&mut thrifty, true), (&mut larger, false)] {
            let least = match is_edited {
                _ if found.is_some() => continue,
                true => search.descend(&free, &unlimited, Aim::Cost(THRIFT), control),
                false => enlarged(&leader.layout, needed * (1.0 + STEP * step as f64), &free),
            };
            search.enter(std::slice::from_ref(&least), control)?;
            let sustains = |tried: &Evaluation| tried.layout == least && !tried.is_overloaded();
            *found = search.leaders().into_iter().any(sustains).then_some(least);
        }
    }
    layouts.extend(thrifty.into_iter().chain(larger));
    layouts.sort();
    layouts.dedup();
    Ok(layouts)
}

/// The same stations with so many times their terminals, as far as their sites have room.
fn enlarged(layout: &Layout, factor: f64, problem: &Problem) -> Layout {
    let mut groups = layout.groups(problem.sites());
    for position in 0..groups.len() {
        let own = groups[position];
        if problem.kinds.contains(&own.charger) {
            let more = (f64::from(own.terminals) * (factor - 1.0)).ceil() as u32;
            groups[position].terminals += more.min(problem.room(&groups, own.site, own.charger));
        }
    }
    Layout::of_groups(problem.sites(), &groups)
}

impl Frontier {
    pub(super) fn measure(
        layouts: &[Layout],
        best: &Evaluation,
        search: &Search,
        context: &Context,
    ) -> Result<Self> {
        let evaluator = &context.evaluator;
        let control = &context.control.within("measuring other budgets");
        let estimate = |layout: &Layout| search.estimate(layout, &best.layout);
        // Only the search's estimate picks the layout that may be called better, and then it has
        // all the reported replications to prove it on.
        let is_dearer = |layout: &&Layout| best.prices.building(layout) > best.cost;
        let tempting = least_by(layouts.iter().filter(is_dearer), |layout| estimate(layout));
        let tempting = tempting.filter(|layout| estimate(layout) < -best.margin());
        let evaluate = |layout: &Layout| match tempting == Some(layout) {
            true => evaluator.evaluate(layout, evaluator.reported(), control),
            false => glance(evaluator, layout, control),
        };
        let others = Vec::from_iter(layouts.iter().filter(|layout| **layout != best.layout));
        let others = unless_stopped(in_parallel(others, evaluate), control)?;
        let spend = |evaluation: Evaluation| Spend {
            simulated: evaluation.minus(best, &YEARLY_COST),
            estimated: estimate(&evaluation.layout),
            evaluation,
        };
        let mut spends = Vec::from_iter([best.clone()].into_iter().chain(others).map(spend));
        spends.sort_by(|a, b| a.evaluation.cost.total_cmp(&b.evaluation.cost));

        let sustains = |spend: &&Spend| !spend.evaluation.is_overloaded();
        // Where the surrogate is unsure, as it is of overloads, a layout may prove worse than a cheaper one.
        let mut lowest = f64::INFINITY;
        spends.retain(|own| {
            let is_sure = sustains(&own) && !best.is_overloaded();
            let is_beaten = own.simulated.mean > lowest && own.evaluation.layout != best.layout;
            if sustains(&own) {
                lowest = lowest.min(own.simulated.mean);
            }
            is_sure || !is_beaten
        });
        let (mut least, mut most) = (best.cost, best.cost);
        for spend in spends.iter().filter(sustains) {
            let is_allowed = search.problem.breach(&spend.evaluation).is_none();
            if is_allowed && spend.estimated.abs() <= best.margin() {
                least = least.min(spend.evaluation.cost);
                most = most.max(spend.evaluation.cost);
            }
        }
        let is_better = |spend: &Spend| {
            let standing = Standing::of(spend.simulated.scaled(-1.0), best.margin());
            tempting == Some(&spend.evaluation.layout)
                && sustains(&spend)
                && standing == Standing::Better
        };
        let cheapest = spends.iter().find(sustains);
        let needed = cheapest.filter(|_| best.is_overloaded());
        Ok(Self {
            as_good: (least, most),
            better: spends.iter().position(is_better),
            least_budget: needed.map(|spend| spend.evaluation.cost),
            spends,
        })
    }
}
