//! What to build, where and for how much: the cost model proposes, and the simulator chooses.

mod baselines;
mod costing;
mod field;
mod finish;
mod lesson;
mod reasons;
mod rounds;

use rayon::prelude::*;

pub(crate) use field::wait_min;
pub(crate) use reasons::Reason;

use super::compare::{self, Comparison, Entry};
use super::contest::Contest;
use super::metrics::YEARLY_COST;
use super::money::DAYS_A_YEAR;
use super::score::Score;
use super::scorer::{self, Scorer};
use super::stress;
use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::siting::cost::{CostProblem, CostSolution};
use crate::siting::{Model, Status};
use crate::study::Layout;
use costing::Costing;
use field::Field;
use lesson::Lesson;

const NAME: &str = "planned";
const OTHER_SPEND: &str = "other-spend";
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
        write(
            &problem,
            [
                lesson
                    .zones
                    .iter()
                    .map(|&zone| region.zones[zone].id.as_str())
                    .collect(),
                region.sites.iter().map(|site| site.id.as_str()).collect(),
            ],
        )?;
        let solution = rounds::prove(&problem, start, scenario, control)?;
        let last = &control.within("measuring the plan").unstopped();
        field.enter(&costing.layout(&problem, &solution.best.choices), last)?;

        let mut found = Found::default();
        let outcome = found.search(&costing, &problem, &solution, &mut field, control);
        let was_stopped = control.is_stopped();
        if !was_stopped {
            outcome?;
        }
        let leader = field.leaders(1)[0];
        if field.waits_too_long(leader) {
            return Err(wait_too_long(&field));
        }
        let planned = scorer.score_one(
            found.chosen.as_ref().unwrap_or(&leader.layout),
            scorer::reported(scenario),
            last,
        )?;
        let baselines = measure(
            [found.baselines, own.to_vec()].concat(),
            &field,
            &scorer,
            last,
        )?;
        let others = Vec::from_iter(found.frontier.iter().chain(&found.least));
        let mut frontier = unless_stopped(
            stress::score_briefly(
                &scorer,
                scenario,
                &others,
                &control.within("measuring other budgets"),
            ),
            control,
        )?;
        // The frontier must not show a better buy than the plan without that being looked into.
        let is_tempting = |score: &&Score| {
            !field.faults(score).contains(&true)
                && planned.minus(score, &YEARLY_COST).mean > planned.margin()
        };
        let tempting = frontier
            .iter()
            .filter(is_tempting)
            .min_by(|a, b| field.order(a, b));
        let second = measure(
            Vec::from_iter(tempting.map(|score| (OTHER_SPEND.to_owned(), score.layout.clone()))),
            &field,
            &scorer,
            last,
        )?;
        frontier.splice(..0, second.iter().map(|(_, score)| score.clone()));
        let mut comparison = contest(
            planned,
            &[&baselines[..], &second].concat(),
            &field,
            &scorer,
            last,
        )?;
        if !was_stopped && !scenario.simulation.no_stress {
            comparison.stresses = unless_stopped(
                stress::run(&scorer, scenario, &comparison.contest.scores, control),
                control,
            )?;
        }

        let best = comparison.contest.recommended();
        frontier.splice(..0, [best, &comparison.contest.scores[0]].map(Score::clone));
        frontier.sort_by(|a, b| a.cost.total_cmp(&b.cost).then(a.layout.cmp(&b.layout)));
        frontier.dedup_by(|a, b| a.layout == b.layout);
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

fn unless_stopped<T>(outcome: Result<Vec<T>>, control: &Control) -> Result<Vec<T>> {
    outcome.or_else(|error| {
        if control.is_stopped() {
            Ok(Vec::new())
        } else {
            Err(error)
        }
    })
}

/// On the reported replications. The existing terminals are left out if some car cannot use them.
fn measure(
    layouts: Vec<(String, Layout)>,
    field: &Field,
    scorer: &Scorer,
    control: &Control,
) -> Result<Vec<(String, Score)>> {
    let score = |(name, layout): (String, Layout)| match scorer.score_one(
        &layout,
        scorer::reported(field.scenario),
        control,
    ) {
        Err(error) if name == EXISTING && error.kind() == ErrorKind::BadInput => None,
        outcome => Some(outcome.map(|score| (name, score))),
    };
    layouts
        .into_par_iter()
        .with_max_len(1)
        .filter_map(score)
        .collect()
}

fn contest(
    planned: Score,
    baselines: &[(String, Score)],
    field: &Field,
    scorer: &Scorer,
    control: &Control,
) -> Result<Comparison> {
    let (mut entries, mut scores): (Vec<Entry>, _) = (Vec::new(), vec![planned]);
    compare::enter(&mut entries, NAME, &scores[0].layout);
    for (name, score) in baselines
        .iter()
        .filter(|(_, score)| field.allows(&score.layout) && !field.waits_too_long(score))
    {
        compare::enter(&mut entries, name, &score.layout);
        scores.push(score.clone());
    }
    let contest = Contest::among(scores, scorer, field.scenario, control)?;
    let (best, siting) = (contest.recommended(), &field.scenario.siting);
    let mut cautions = best.cautions();
    if field.waits_too_long(best) {
        cautions.push(format!("the plan kept --max-wait-min in the search, but on fresh replications the mean wait is {:.1} min; ask for a little less", wait_min(best)));
    }
    if !field.scenario.is_demo() && siting.terminals.or(siting.stations).is_some() {
        cautions.push("plan chooses the numbers of terminals and stations itself, so those that were set are not used; --budget limits the money".to_owned());
    }
    Ok(Comparison {
        entries,
        contest,
        planned: None,
        scorer: scorer.clone(),
        capacity: None,
        refinement: None,
        stresses: Vec::new(),
        binding: None,
        cautions,
    })
}

fn wait_too_long(field: &Field) -> Error {
    let other = if field.scenario.plan.budget.is_some() {
        "--budget"
    } else {
        "the sites' max_terminals and max_kw"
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
