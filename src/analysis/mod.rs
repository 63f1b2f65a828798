//! The questions that planners ask. Each is a setting of the one evaluator and the one search, and
//! gives a typed result from which all its outputs are made.

pub(crate) mod advice;
pub(crate) mod bottleneck;
pub(crate) mod capacity;
pub(crate) mod cautions;
mod challenger;
pub(crate) mod compare;
pub(crate) mod plan;
pub(crate) mod recommendation;
pub(crate) mod refine;
pub(crate) mod stress;
pub(crate) mod sweep;
pub(crate) mod verdict;

use rayon::prelude::*;

use crate::control::Control;
use crate::error::{Error, Result};
use crate::evaluate::{Evaluation, Evaluator, Stream};
use crate::optimise::effort;
use crate::region::Region;
use crate::scenario::{DispatcherChoice, Scenario, SitingSettings};
use crate::siting::{self, Allowance, Model, Placed};
use crate::study::Layout;

/// A layout with its name.
type Named = (String, Layout);

fn named(placed: &Placed) -> Named {
    (placed.model.name().to_owned(), placed.layout.clone())
}

/// What every step of an analysis works with.
struct Context<'a> {
    region: &'a Region,
    scenario: &'a Scenario,
    evaluator: Evaluator,
    control: &'a Control,
}

impl<'a> Context<'a> {
    fn new(region: &'a Region, scenario: &'a Scenario, control: &'a Control) -> Result<Self> {
        Ok(Self {
            region,
            scenario,
            evaluator: Evaluator::new(region, scenario, None)?,
            control,
        })
    }

    /// Both models' layouts on one budget. Each has the whole allowance of `seconds`.
    fn place_both(&self, settings: &SitingSettings, seconds: f64) -> Result<[Placed; 2]> {
        let allowance = Allowance::of(self.scenario, seconds);
        let place = |model| siting::place(self.region, model, settings, allowance, self.control);
        // The demand model goes first, because it is the one that radii can make infeasible.
        let demand = place(Model::Demand)?;
        Ok([place(Model::PMedian)?, demand])
    }
}

pub(crate) fn require_one_dispatcher(scenario: &Scenario) -> Result<()> {
    if scenario.dispatch.dispatcher == DispatcherChoice::Both {
        return Err(Error::input(
            "only compare can run both dispatchers at once",
            "give --dispatcher rules or --dispatcher planner",
        ));
    }
    Ok(())
}

/// A layout on the first few of the reported replications: as many as a little work allows, once
/// its warm-up is known.
fn glance(evaluator: &Evaluator, layout: &Layout, control: &Control) -> Result<Evaluation> {
    let least = match evaluator.setup().calendar.is_weekly {
        true => &effort::GLANCE_AT_WEEKS,
        false => &effort::GLANCE,
    };
    let count = |work: f64| least.runs(work).min(evaluator.replications);
    let fewest = Stream::Reported.first(count(f64::INFINITY));
    let mut evaluation = evaluator.brief().evaluate(layout, fewest, control)?;
    evaluation.extend(count(evaluation.work()), control)?;
    Ok(evaluation)
}

/// Makes each item a task of its own, because their runs differ widely in length.
fn in_parallel<Item, Output: Send>(
    items: impl IntoParallelIterator<Item = Item, Iter: IndexedParallelIterator>,
    task: impl Fn(Item) -> Result<Output> + Send + Sync,
) -> Result<Vec<Output>> {
    items.into_par_iter().with_max_len(1).map(task).collect()
}

/// The first of the items with the lowest key.
fn least_by<T>(items: impl Iterator<Item = T>, key: impl Fn(&T) -> f64) -> Option<T> {
    items.min_by(|a, b| key(a).total_cmp(&key(b)))
}
