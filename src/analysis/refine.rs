//! Improving a layout by simulation: the search, with the numbers of terminals fixed. Its gain is
//! then measured on replications that it never saw.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::verdict::Verdict;
use super::{Context, Named, least_by, named};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::evaluate::metrics::YEARLY_COST;
use crate::evaluate::{Evaluation, Stream};
use crate::optimise::{Aim, Breach, Coverage, Effort, Problem, Search, effort, record_needs};
use crate::region::Region;
use crate::scenario::{Scenario, SitingSettings};
use crate::siting::{self, DEFAULT_SECONDS, Model, Status};

/// The share of the time limit that each starting solve may take.
const SOLVE_SHARE: f64 = 0.1;

pub(crate) struct Refinement {
    pub start_name: String,
    /// The best start, and the search's best, both on fresh replications.
    pub start: Evaluation,
    pub found: Evaluation,
    /// Whether the search's best beat the start by more than noise.
    pub improved: bool,
    pub simulations: usize,
    pub rounds: u32,
    pub far_km: f64,
    /// Whether the clock, rather than a count, ended a solve or the search.
    pub was_timed: bool,
    pub notes: Vec<String>,
}

impl Refinement {
    /// What to build: the search's best, or the start if the gain is within noise.
    pub fn result(&self) -> &Evaluation {
        if self.improved {
            &self.found
        } else {
            &self.start
        }
    }
}

/// Refines the given layouts, or both models' if there are none. The time limit runs from `began`.
pub(crate) fn run(
    region: &Region,
    scenario: &Scenario,
    own: &[Named],
    began: Instant,
    control: &Control,
) -> Result<Refinement> {
    super::require_one_dispatcher(scenario)?;
    let context = &Context::new(region, scenario, control)?;
    let (mut starts, mut was_timed) = (own.to_vec(), false);
    if own.is_empty() {
        let seconds = scenario.siting.time_limit.unwrap_or(DEFAULT_SECONDS) * SOLVE_SHARE;
        for placed in context.place_both(&scenario.siting, seconds)? {
            starts.push(named(&placed));
            was_timed |= placed.status == Status::TimeLimit;
        }
    }
    for (name, layout) in own {
        let new = layout.new_terminals(&region.sites);
        if let Some(budget) = scenario.siting.terminals.filter(|&budget| budget != new) {
            return Err(Error::input(
                format!(
                    "the layout \"{name}\" has {new} new terminals, and the budget is {budget}"
                ),
                format!(
                    "refine keeps a layout's budget: give --terminals {new}, or a layout of {budget}"
                ),
            ));
        }
    }
    let mut refinement = improve(context, starts, Stream::Reported, began)?;
    refinement.was_timed |= was_timed;
    Ok(refinement)
}

/// Searches from `starts`, and measures the gain on the replications of `fresh`.
pub(super) fn improve(
    context: &Context,
    mut starts: Vec<Named>,
    fresh: Stream,
    began: Instant,
) -> Result<Refinement> {
    let (region, scenario, evaluator) = (context.region, context.scenario, &context.evaluator);
    if evaluator.replications < 2 {
        return Err(Error::input(
            "one replication cannot tell a gain from noise",
            "give refine --replications 2 or more",
        ));
    }
    // Site limits can leave a P-median on few stations short of the budget, and then it is no start.
    let new = |(_, layout): &Named| layout.new_terminals(&region.sites);
    let budget = starts.iter().map(new).max().unwrap_or(0);
    starts.retain(|start| new(start) == budget);
    if budget == 0 {
        return Err(Error::input(
            "the layout has no new terminal to move",
            "add terminals to it, or leave out --layout and give --terminals",
        ));
    }
    let mut settings = scenario.siting.clone();
    settings.terminals = Some(budget);
    let by_default = || siting::radii(region, &settings).map(|radii| radii.far_km);
    let far_km = settings.far_km.map_or_else(by_default, Ok)?;

    let first = &context.control.within("scoring the start").unstopped();
    let record = |(_, layout): &Named| record_needs(evaluator, layout, first);
    let recorded: Vec<Evaluation> = starts.iter().map(record).collect::<Result<_>>()?;
    let best = least_by(recorded.iter(), |start| start.mean(&YEARLY_COST));
    let best = best.expect("there is a start");
    // A far radius that the user set binds the starts too, and a default one does not.
    let excused = settings.far_km.is_none().then_some(&best.layout);
    let mut problem = Problem::new(region, evaluator).placing(&best.layout);
    problem.coverage = Arc::new(Coverage::new(region, Some(far_km), excused)?);
    let mut notes = Vec::from_iter((problem.coverage.excused > 0).then(|| {
        format!("the start leaves {} zones beyond the default far radius; none of them is left farther than it was", problem.coverage.excused)
    }));
    let mut search = Search::new(&problem, evaluator, effort_from(context, began), best);
    for start in &mut starts {
        notes.extend(mend(context, start, &search, &settings)?);
    }

    let usual = evaluator.replications;
    let is_fixed = scenario.simulation.replications.0.is_some();
    let checks = effort::CHECK.runs(evaluator.work());
    let wanted = if is_fixed { usual } else { usual.max(checks) };
    let mut layouts = Vec::from_iter(starts.iter().map(|(_, layout)| layout.clone()));
    search.enter(&layouts, first)?;
    let control = &context.control.within("refining");
    let kept = ((starts.len() + 1) * wanted).min(search.simulations_in_time() / 2);
    search.run(kept, control)?;
    layouts.push(search.leaders()[0].layout.clone());

    let replications = (search.simulations_in_time() / layouts.len()).clamp(2, wanted);
    if replications < usual {
        notes.push(format!("the time limit left room for {replications} of the {wanted} replications that measure the gain"));
    }
    let last = &control.within("measuring the gain").unstopped();
    let runs = fresh.first(replications);
    let mut measured = evaluator.evaluate_all(&Vec::from_iter(&layouts), runs, last)?;
    let found = measured.remove(starts.len());
    // The gain is taken over whichever start does best on those runs.
    let leader = least_by(0..starts.len(), |&start| measured[start].mean(&YEARLY_COST));
    let leader = leader.expect("there is a start");
    let start = measured.swap_remove(leader);
    Ok(Refinement {
        start_name: starts.swap_remove(leader).0,
        improved: is_better(&found, &start),
        start,
        found,
        simulations: search.simulations(),
        rounds: search.rounds,
        far_km,
        was_timed: search.was_cut_short || replications < wanted,
        notes,
    })
}

fn effort_from(context: &Context, began: Instant) -> Effort {
    let given = context.scenario.refine.simulations;
    let mut effort = Effort::new(&effort::REFINE, &context.evaluator, given);
    if let Some(seconds) = context.scenario.siting.time_limit {
        effort.deadline = Some(began + Duration::from_secs_f64(seconds));
        effort.simulations = given.unwrap_or(u32::MAX) as usize;
    }
    effort
}

/// Makes a start keep the sites' limits, and a far radius that the user set. Says so if it had to.
fn mend(
    context: &Context,
    (name, layout): &mut Named,
    search: &Search,
    settings: &SitingSettings,
) -> Result<Option<String>> {
    let (region, control) = (context.region, context.control);
    let mut problem = Problem::new(region, &context.evaluator).placing(layout);
    if settings.far_km.is_some() {
        problem.coverage = search.problem.coverage.clone();
    }
    let fault = match problem.breach_by(layout) {
        Some(Breach::MaxTerminals) => "had more terminals at a site than its max_terminals",
        Some(_) => "left zones beyond the far radius",
        None => return Ok(None),
    };
    *layout = search.descend(&problem, layout, Aim::Repair, control);
    if problem.breach_by(layout).is_some() {
        *layout = siting::solve_heuristic(region, Model::Demand, settings, control)?;
    }
    let note = format!("\"{name}\" {fault}, so it was mended before the search");
    *name += ", mended";
    Ok(Some(note))
}

/// Whether a layout clearly costs less a year. Trips and lost hours are less noisy than that cost,
/// so it also counts if it clearly serves better and seems to cost no more.
fn is_better(found: &Evaluation, start: &Evaluation) -> bool {
    let more = found.minus(start, &YEARLY_COST);
    let serves_better = Verdict::of(&[start, found]).winner() == Some(1);
    more.is_negative() || (serves_better && (found.cost <= start.cost || more.mean < 0.0))
}
