//! What to build, where and for how much: the cost model proposes, and the simulator chooses.

mod baselines;
mod cautions;
mod costing;
mod field;
mod finish;
mod lesson;
mod measured;
mod reasons;
mod rounds;
#[cfg(test)]
mod tests;

pub(crate) use field::wait_min;
pub(crate) use reasons::Reason;

use super::binding::{Binding, binding};
use super::compare::Comparison;
use super::metrics::YEARLY_COST;
use super::money::DAYS_A_YEAR;
use super::score::Score;
use super::scorer::Scorer;
use super::standing::Standing;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::siting::cost::{CostProblem, CostSolution};
use crate::siting::{Model, Status};
use crate::study::Layout;
use costing::Costing;
use field::Field;
use lesson::Lesson;
use measured::Measured;

/// The baseline of building nothing.
pub(crate) const EXISTING: &str = "existing";

pub(crate) struct Plan {
    /// The planned layout, and then the baselines that keep the planner's limits.
    pub comparison: Comparison,
    pub baselines: Vec<(String, Score)>,
    /// In order of price, with the recommended layout among them.
    pub frontier: Vec<Score>,
    pub proof: Proof,
    pub reasons: Vec<Reason>,
    /// Where the budget cannot sustain the fleet: the price of the cheapest layout found that does.
    pub least_budget: Option<f64>,
    pub was_cut_short: bool,
}

/// What the cost model says, in money a year.
pub(crate) struct Proof {
    pub objective: f64,
    pub bound: f64,
    pub gap: f64,
    pub status: Status,
    pub method: &'static str,
    pub queue_factors: Vec<f64>,
    pub hour_value: f64,
    /// Of the recommended layout, which need not be the model's best. The hours are a day's.
    pub own_objective: f64,
    pub own_lost_hours: f64,
}

/// What has been found so far, which is kept if the search is stopped.
#[derive(Default)]
struct Found {
    frontier: Vec<Layout>,
    baselines: Vec<(String, Layout)>,
    least: Option<Layout>,
    chosen: Option<Layout>,
}

/// Is shown the model before its last solve, with the ids of its zones and its sites.
pub(crate) type ModelWriter<'a> = &'a dyn Fn(&CostProblem, [Vec<&str>; 2]) -> Result<()>;

impl Plan {
    /// `own` are the planner's own layouts, with their names.
    pub fn run(
        region: &Region,
        scenario: &Scenario,
        own: &[(String, Layout)],
        write: ModelWriter,
        control: &Control,
    ) -> Result<Self> {
        super::require_one_dispatcher(scenario)?;
        let scorer = Scorer::new(region, scenario, None)?;
        let lesson = Lesson::learn(
            region,
            &scorer,
            &control.within("learning where taxis need charge"),
        )?;
        let (mut costing, mut field) = (
            Costing::new(region, scenario, &lesson)?,
            Field::new(region, scenario, &scorer)?,
        );
        let start = rounds::fit(&mut costing, &mut field, control)?;
        let problem = costing.problem();
        let zones = lesson
            .zones
            .iter()
            .map(|&zone| region.zones[zone].id.as_str());
        write(
            &problem,
            [
                zones.collect(),
                region.sites.iter().map(|site| site.id.as_str()).collect(),
            ],
        )?;
        let solution = rounds::prove(&problem, start, scenario, control)?;
        let last = &control.within("measuring the plan").unstopped();
        field.enter(&costing.layout(&problem, &solution.best.choices), last)?;

        let mut found = Found::default();
        unless_stopped(
            found.search(&costing, &problem, &solution, &mut field, control),
            control,
        )?;
        if field.waits_too_long(field.leaders(1)[0]) {
            return Err(wait_too_long(&field));
        }
        found.baselines.extend_from_slice(own);
        let Measured {
            mut comparison,
            baselines,
            frontier,
        } = Measured::of(found, &field, &scorer, control)?;
        let more = cautions::of(comparison.contest.recommended(), &lesson, &field);
        comparison.cautions.extend(more);
        if !control.is_stopped() {
            let found = binding(
                &scorer,
                scenario,
                comparison.contest.recommended(),
                &control.clone().unstopped(),
            )?;
            // Where the terminals bind, the plan says what more money would buy.
            comparison.binding = found.filter(|binding| !matches!(binding, Binding::Terminals));
        }

        let best = comparison.contest.recommended();
        let judged = costing.judge(&problem, &best.layout);
        Ok(Self {
            proof: Proof {
                objective: solution.best.cost * DAYS_A_YEAR,
                bound: solution.bound * DAYS_A_YEAR,
                gap: solution.gap(),
                status: solution.status,
                method: solution.proof,
                queue_factors: costing.queue_factors.clone(),
                hour_value: costing.hour,
                own_objective: judged.assignment.cost * DAYS_A_YEAR,
                own_lost_hours: judged.drive_hours + judged.queue_hours,
            },
            reasons: reasons::of(
                best,
                &costing,
                &problem,
                &field,
                &last.within("losing each station"),
            )?,
            least_budget: frontier
                .iter()
                .find(|score| best.is_overloaded() && !score.is_overloaded())
                .map(|score| score.cost),
            was_cut_short: control.is_stopped() || solution.status == Status::TimeLimit,
            comparison,
            baselines,
            frontier,
        })
    }

    /// The least and the most that the frontier spends on a layout which is not clearly better or worse than the plan.
    pub fn spends_as_good(&self) -> (f64, f64) {
        let best = self.comparison.contest.recommended();
        let is_alike = |score: &&Score| {
            !score.is_overloaded() && !is_better(best, score) && !is_better(score, best)
        };
        self.frontier
            .iter()
            .filter(is_alike)
            .fold((best.cost, best.cost), |(least, most), score| {
                (least.min(score.cost), most.max(score.cost))
            })
    }

    /// The frontier's best layout, if it is clearly better than the plan, which had to keep the planner's limits.
    pub fn beyond_the_limits(&self) -> Option<&Score> {
        let best = self.comparison.contest.recommended();
        let better = self.frontier.iter().filter(|score| {
            !score.is_overloaded() && score.cost > best.cost && is_better(score, best)
        });
        better.min_by(|a, b| {
            a.minus(best, &YEARLY_COST)
                .mean
                .total_cmp(&b.minus(best, &YEARLY_COST).mean)
        })
    }
}

fn is_better(own: &Score, other: &Score) -> bool {
    Standing::of(other.minus(own, &YEARLY_COST), own.margin()) == Standing::Better
}

impl Found {
    fn search(
        &mut self,
        costing: &Costing,
        problem: &CostProblem,
        solution: &CostSolution,
        field: &mut Field,
        control: &Control,
    ) -> Result<()> {
        let kinds = &costing.kinds;
        if field.leaders(1)[0].is_overloaded() {
            self.least = rounds::least_that_sustains(costing, field, control)?;
        }
        self.frontier = rounds::frontier(costing, field.leaders(1)[0], control);
        for layout in &self.frontier {
            if field.allows(layout)
                && costing.judge(problem, layout).assignment.unmet() <= solution.best.unmet() + 1e-6
            {
                field.enter(layout, &control.within("trying other budgets"))?;
            }
        }

        for model in [Model::PMedian, Model::Demand] {
            let best = baselines::at_its_best(model, kinds, field, control)?;
            self.baselines
                .extend(best.map(|layout| (model.name().to_owned(), layout)));
        }
        if field.region.existing_terminals() > 0 {
            self.baselines.push((
                EXISTING.to_owned(),
                Layout::new(
                    field
                        .region
                        .sites
                        .iter()
                        .map(|site| site.existing)
                        .collect(),
                ),
            ));
        }
        self.chosen = Some(finish::choose(field, kinds, control)?);
        Ok(())
    }
}

/// A stop is no failure: the step then has nothing to give.
fn unless_stopped<T: Default>(outcome: Result<T>, control: &Control) -> Result<T> {
    outcome.or_else(|error| control.is_stopped().then(T::default).ok_or(error))
}

fn wait_too_long(field: &Field) -> Error {
    let closes = field.leaders(1)[0]
        .layout
        .stations()
        .any(|(site, _)| field.region.sites[site].hours.is_some());
    let others = [
        (field.scenario.plan.budget.is_some(), "--budget"),
        (closes, "the hours for which sites are open"),
    ];
    let other = Vec::from_iter(
        others
            .into_iter()
            .filter_map(|(applies, name)| applies.then_some(name)),
    );
    let other = if other.is_empty() {
        "the sites' max_terminals and max_kw".to_owned()
    } else {
        other.join(", or ")
    };
    Error::infeasible(
        format!(
            "no layout was found with a mean wait of at most {} min: the shortest was {:.1} min",
            field.scenario.plan.max_wait_min.unwrap_or(0.0),
            field.shortest_wait_min()
        ),
        format!("raise --max-wait-min, or {other}"),
    )
}
