//! The one search: propose on the surrogate, run where the choice is close, and correct.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::calibration::{Belief, Observed, calibrate, interval};
use super::effort::{DESCENTS, Effort};
use super::local_search::{Aim, LocalSearch};
use super::moves::Neighbourhood;
use super::objective::{Objective, Rank};
use super::problem::{Breach, Problem};
use super::surrogate::{Depth, Prediction, Surrogate};
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::metrics::{LOST_HOURS, YEARLY_COST, ratio};
use crate::evaluate::{Estimate, Evaluation, Evaluator, Stream};
use crate::study::{ChargerGroup, Layout};

/// The runs of the first layout, which show how noisy a run is.
const FIRST_RUNS: usize = 3;
/// A round has one run for every so many before it, and at least the second number.
const ROUND: (usize, usize) = (6, 4);
/// The regression takes time with the cube of the runs, so a search ends at this many.
const MOST_RUNS: usize = 400;
/// The neighbours that one descent proposes, and the most candidates that wait for a first run.
const PROPOSALS: usize = 8;
const MOST_UNTRIED: usize = 40;
/// The rounds that take the needs for charge afresh from the best layouts so far.
const RENEWALS: [u32; 3] = [1, 4, 12];
/// A descent for another spend starts from a good layout, and gets this share of the usual work.
const OTHER_SPEND: f64 = 0.4;
/// A gain of this share of the margin is not worth another round.
const NEGLIGIBLE: f64 = 0.05;
/// The rounds aim in turn at these shares of a limit on the wait, as the surrogate's is not exact.
const WAIT_TARGETS: [f64; 4] = [0.95, 0.8, 1.05, 0.6];
/// A wait that is this many runs in doubt is too near its limit to rely on.
const MOST_RUNS_IN_DOUBT: usize = 12;

struct Candidate {
    layout: Layout,
    groups: Vec<ChargerGroup>,
    prediction: Arc<Prediction>,
    evaluation: Option<Evaluation>,
    /// A limit that it broke on other runs.
    rejected: Option<Breach>,
    /// Whether a descent has started from it.
    is_explored: bool,
}

impl Candidate {
    fn runs(&self) -> usize {
        self.evaluation.as_ref().map_or(0, Evaluation::replications)
    }
}

/// The taxis that use one group of terminals.
pub(crate) struct Catchment {
    /// The zones that they set off from, with their charges a day.
    pub flows: Vec<(usize, f64)>,
    /// The best other sites for them.
    pub substitutes: Vec<usize>,
}

pub(crate) struct Search<'a> {
    pub problem: Problem<'a>,
    evaluator: Evaluator,
    effort: Effort,
    /// The runs that the first surrogate was made from. Later ones fall back on them.
    demand: Evaluation,
    surrogate: Surrogate,
    /// The work that the rounds' descents have taken.
    edited: f64,
    objective: Objective,
    candidates: Vec<Candidate>,
    /// `None` until a layout has been entered.
    belief: Option<Belief>,
    /// The time that the runs have taken.
    spent: Duration,
    pub rounds: u32,
    /// Whether the clock or a stop, rather than a count, ended it.
    pub was_cut_short: bool,
}

impl<'a> Search<'a> {
    /// `demand` has recorded its needs for charge, on any layout that serves the fleet well.
    pub fn new(
        problem: Problem<'a>,
        evaluator: &Evaluator,
        effort: Effort,
        demand: &Evaluation,
    ) -> Self {
        let needs = demand.cases.iter().map(|case| case.daily_need());
        Self {
            evaluator: (evaluator.in_batches(effort.batches))
                .with(|setup| setup.records_needs = true),
            surrogate: Surrogate::new(&[demand]),
            demand: demand.clone(),
            edited: 0.0,
            objective: Objective {
                needed_kwh: needs.fold(0.0, f64::max),
                wait_min: problem.max_wait_min.unwrap_or(f64::INFINITY),
                ..Objective::prior(demand)
            },
            problem,
            effort,
            candidates: Vec::new(),
            belief: None,
            spent: Duration::ZERO,
            rounds: 0,
            was_cut_short: false,
        }
    }

    fn runs(&self) -> usize {
        self.candidates.iter().map(Candidate::runs).sum()
    }

    /// The ordinary runs that have been spent.
    pub fn simulations(&self) -> u32 {
        self.runs() as u32 * self.evaluator.setup().batches
    }

    fn groups(&self, layout: &Layout) -> Vec<ChargerGroup> {
        layout.groups(self.problem.sites())
    }

    /// Its position, unless it cannot be simulated.
    fn add(&mut self, groups: Vec<ChargerGroup>) -> Option<usize> {
        if self.problem.violations(&groups).gravest() == Some(Breach::NoTerminal) {
            return None;
        }
        let known = self.candidates.iter().position(|own| own.groups == groups);
        known.or_else(|| {
            self.candidates.push(Candidate {
                layout: Layout::of_groups(self.problem.sites(), &groups),
                prediction: self.surrogate.predict(&groups, Depth::Full),
                groups,
                evaluation: None,
                rejected: None,
                is_explored: false,
            });
            Some(self.candidates.len() - 1)
        })
    }

    /// Runs each layout that is new, whatever the effort and even after a stop.
    pub fn enter(&mut self, layouts: &[Layout], control: &Control) -> Result<()> {
        let mut new = Vec::from_iter(layouts.iter().filter_map(|own| self.add(self.groups(own))));
        new.retain(|&own| self.candidates[own].runs() == 0);
        if self.belief.is_none() {
            new.extend(
                new.first()
                    .map_or(Vec::new(), |&first| vec![first; FIRST_RUNS - 1]),
            );
        }
        self.simulate(&new, &control.clone().unstopped())
    }

    /// Gives each candidate a run for each time that it is listed.
    fn simulate(&mut self, listed: &[usize], control: &Control) -> Result<()> {
        let (evaluator, began) = (&self.evaluator, Instant::now());
        let run = |(position, own): (usize, &mut Candidate)| {
            let more = listed.iter().filter(|&&other| other == position).count();
            match &mut own.evaluation {
                Some(known) => known.extend(known.replications() + more, control),
                None if more == 0 => Ok(()),
                None => (evaluator.evaluate(&own.layout, Stream::Search.first(more), control))
                    .map(|evaluation| own.evaluation = Some(evaluation)),
            }
        };
        let outcome = self
            .candidates
            .par_iter_mut()
            .with_max_len(1)
            .enumerate()
            .try_for_each(run);
        self.spent += began.elapsed();
        self.calibrate();
        self.was_cut_short |= control.is_stopped();
        outcome.or_else(|error| control.is_stopped().then_some(()).ok_or(error))
    }

    fn tried(&self) -> impl Iterator<Item = (usize, &Evaluation)> {
        let candidates = self.candidates.iter().enumerate();
        candidates.filter_map(|(position, own)| Some((position, own.evaluation.as_ref()?)))
    }

    fn calibrate(&mut self) {
        // The last belief knows nothing of the newest candidates, but it may choose the incumbent.
        let known = self.belief.as_ref().map_or(0, |belief| belief.means.len());
        let seen = |own: &(usize, &Evaluation)| Rank {
            violations: self.rank(own.0, &self.problem).violations,
            cost: if own.0 < known {
                self.mean(own.0)
            } else {
                f64::MAX / 4.0
            },
        };
        let Some((incumbent, like)) = self.tried().min_by(|a, b| seen(a).order(&seen(b))) else {
            return;
        };
        let lost = like.mean(&LOST_HOURS);
        let observe = |own: &'_ Candidate| {
            (
                own.evaluation
                    .iter()
                    .flat_map(|known| known.values(&YEARLY_COST))
                    .collect(),
                own.evaluation.as_ref().map_or(1.0, |known| {
                    ratio(known.mean(&LOST_HOURS), lost).max(1.0).sqrt()
                }),
            )
        };
        let prices = &self.problem.prices;
        let observed = Vec::from_iter(self.candidates.iter().map(|own| {
            let (runs, noisiness) = observe(own);
            let building = prices.of_groups(&own.groups) * prices.annuity;
            Observed {
                groups: &own.groups,
                prediction: &own.prediction,
                building,
                runs,
                noisiness,
            }
        }));
        let shortfalls = self
            .tried()
            .filter_map(|(_, own)| own.shortfall().filter(|own| !own.is_local));
        let prior = Objective {
            // A layout that proved overloaded shows that the fleet needs more than it could give.
            needed_kwh: shortfalls.fold(self.objective.needed_kwh, |most, own| {
                most.max(own.supplied_kwh)
            }),
            wait_min: self.wait_target(),
            ..Objective::prior(like)
        };
        let (objective, belief) = calibrate(&prior, &observed, incumbent);
        (self.objective, self.belief) = (objective, Some(belief));
    }

    /// The surrogate's wait at which the simulator's should reach this round's share of the limit,
    /// judged by the layouts whose waits were nearest to it.
    fn wait_target(&self) -> f64 {
        let limit = self.problem.max_wait_min.unwrap_or(f64::INFINITY);
        let (mut sum, mut weights) = (0.0, 1e-9);
        for (position, evaluation) in self.tried().filter(|_| limit.is_finite()) {
            let [seen, expected] = [
                evaluation.wait_min().mean,
                self.candidates[position].prediction.wait_min,
            ]
            .map(|wait| (wait / limit + 0.05).ln());
            let weight = evaluation.replications() as f64 / (0.1 + seen.powi(2)).powi(2);
            (sum, weights) = (sum + weight * (expected - seen), weights + weight);
        }
        limit * (sum / weights).exp() * WAIT_TARGETS[self.rounds as usize % WAIT_TARGETS.len()]
    }

    fn mean(&self, position: usize) -> f64 {
        let belief = self.belief.as_ref().and_then(|own| own.means.get(position));
        belief.copied().unwrap_or(0.0)
    }

    /// Whether a candidate's wait seems to be within the limit, but is not yet shown to be.
    fn is_in_doubt(&self, position: usize) -> bool {
        let wait = self.candidates[position]
            .evaluation
            .as_ref()
            .map(Evaluation::wait_min);
        (wait.zip(self.problem.max_wait_min)).is_some_and(|(wait, most)| {
            wait.mean <= most && wait.ci95.is_none_or(|half| wait.mean + half > most)
        })
    }

    /// The limits are judged by the runs where there are any, and else by the surrogate.
    fn rank(&self, position: usize, problem: &Problem) -> Rank {
        let own = &self.candidates[position];
        let mut violations = self
            .objective
            .rank(problem, &own.groups, &own.prediction)
            .violations;
        if let Some(evaluation) = &own.evaluation {
            let late =
                problem
                    .max_wait_min
                    .map_or(0.0, |most| match evaluation.wait_min().mean / most {
                        share if share > 1.0 => share,
                        _ if self.is_in_doubt(position)
                            || own.rejected == Some(Breach::MaxWaitMin) =>
                        {
                            0.5
                        }
                        _ => 0.0,
                    });
            let is_overloaded =
                evaluation.is_overloaded() || own.rejected == Some(Breach::Overloaded);
            violations = violations
                .with(Breach::MaxWaitMin, late)
                .with(Breach::Overloaded, is_overloaded.into());
        }
        Rank {
            violations,
            cost: self.mean(position),
        }
    }

    /// The best first.
    fn ranked(
        &self,
        positions: impl Iterator<Item = usize>,
        problem: &Problem,
    ) -> Vec<(usize, Rank)> {
        let mut ranked = Vec::from_iter(positions.map(|own| (own, self.rank(own, problem))));
        ranked.sort_by(|a, b| a.1.order(&b.1));
        ranked
    }

    fn standings(&self) -> Vec<(usize, Rank)> {
        self.ranked(self.tried().map(|own| own.0), &self.problem)
    }

    /// Every layout that it knows, whether or not it has been run.
    pub fn layouts(&self) -> impl Iterator<Item = &Layout> {
        self.candidates.iter().map(|own| &own.layout)
    }

    /// The layouts that have been run, the best first.
    pub fn leaders(&self) -> Vec<&Evaluation> {
        let evaluation =
            |(position, _): (usize, Rank)| self.candidates[position].evaluation.as_ref();
        self.standings()
            .into_iter()
            .filter_map(evaluation)
            .collect()
    }

    /// Rules out a layout that broke a limit on other runs, and allows a little effort to replace it.
    pub fn reject(&mut self, layout: &Layout, breach: Breach) {
        if let Some(own) = self.candidates.iter_mut().find(|own| own.layout == *layout) {
            own.rejected = Some(breach);
            if breach == Breach::Overloaded {
                self.objective.needed_kwh =
                    self.objective.needed_kwh.max(own.prediction.capacity_kwh);
            }
        }
        self.edited = 0.0;
        let more = 4 * ROUND.1 as u32 * self.evaluator.setup().batches;
        self.effort.simulations = self.effort.simulations.max(self.simulations() + more);
    }

    /// The runs that the effort still allows, after `kept` ordinary ones for what follows.
    fn runs_left(&mut self, kept: usize, control: &Control) -> usize {
        let batches = self.evaluator.setup().batches;
        let counted =
            (self.effort.simulations.saturating_sub(self.simulations()) / batches) as usize;
        let counted = counted.min(MOST_RUNS.saturating_sub(self.runs()));
        let timed = if control.is_stopped() {
            0
        } else {
            self.simulations_in_time().saturating_sub(kept) / batches as usize
        };
        self.was_cut_short |= timed < counted.min(ROUND.1);
        counted.min(timed)
    }

    /// How many ordinary runs would still end before the deadline. Each has its own warm-up, so it
    /// is taken to last up to twice as long as a batch.
    pub fn simulations_in_time(&self) -> usize {
        self.effort.deadline.map_or(usize::MAX, |deadline| {
            let each = 2.0 * self.spent.as_secs_f64() / f64::from(self.simulations());
            (deadline
                .saturating_duration_since(Instant::now())
                .as_secs_f64()
                / each) as usize
        })
    }

    /// Searches until the effort is spent or nothing could gain. Time is kept for `kept` ordinary runs.
    pub fn run(&mut self, kept: usize, control: &Control) -> Result<()> {
        let mut quiet_rounds = 0;
        // With a limit on the wait, each of its targets gets a turn before the search ends.
        let patience = if self.problem.max_wait_min.is_some() {
            WAIT_TARGETS.len()
        } else {
            2
        };
        while quiet_rounds < patience
            && let left @ 1.. = self.runs_left(kept, control)
        {
            self.rounds += 1;
            let control = &control.within(format!("searching, round {}", self.rounds));
            // More runs than usual, or a limit that is still broken, are worth more edits too.
            let is_needed = self.simulations() > self.effort.usual
                || self.standings()[0].1.violations.gravest() == Some(Breach::MaxWaitMin);
            if self.edited < DESCENTS * self.effort.descent || is_needed {
                if RENEWALS.contains(&self.rounds) {
                    self.renew_surrogate();
                }
                let before = self.surrogate.work();
                self.propose(control);
                self.edited += self.surrogate.work() - before;
            }
            let all = Vec::from_iter(0..self.candidates.len());
            let listed = self.next_runs(&all, &self.problem.clone(), left);
            quiet_rounds = if listed.is_empty() {
                quiet_rounds + 1
            } else {
                0
            };
            self.simulate(&listed, control)?;
        }
        Ok(())
    }

    /// The best of some layouts under `problem`, after spending up to a `share` of the effort on them.
    pub fn select(
        &mut self,
        layouts: &[Layout],
        problem: &Problem,
        share: f64,
        control: &Control,
    ) -> Result<Option<Layout>> {
        let among = Vec::from_iter(layouts.iter().filter_map(|own| self.add(self.groups(own))));
        self.calibrate();
        let allowed = share * f64::from(self.effort.simulations / self.evaluator.setup().batches);
        let end = self.runs() + (allowed as usize).min(MOST_RUNS / 8);
        while !among.is_empty() && self.runs() < end && !control.is_stopped() {
            let listed = self.next_runs(&among, problem, (end - self.runs()).min(ROUND.1));
            if listed.is_empty() {
                break;
            }
            self.simulate(&listed, control)?;
        }
        let best = self.ranked(among.into_iter(), problem);
        Ok(best
            .first()
            .map(|own| self.candidates[own.0].layout.clone()))
    }

    /// Takes the needs for charge from the best layouts so far, unless they are all overloaded.
    fn renew_surrogate(&mut self) {
        let mut leaders = self.leaders();
        leaders.retain(|own| !own.is_overloaded());
        if !leaders.is_empty() {
            leaders.push(&self.demand);
            self.surrogate = Surrogate::new(&leaders);
            let predict = |own: &mut Candidate| {
                own.prediction = self.surrogate.predict(&own.groups, Depth::Full)
            };
            self.candidates.par_iter_mut().for_each(predict);
            self.calibrate();
        }
    }

    /// Adds the ends of two descents and their neighbours: one from the leader, and one from the
    /// best layout that no descent has started from.
    fn propose(&mut self, control: &Control) {
        let standings = self.standings();
        let leader = standings[0].0;
        let fresh = standings[1..]
            .iter()
            .map(|own| own.0)
            .filter(|&own| !self.candidates[own].is_explored);
        for start in [leader]
            .into_iter()
            .chain(fresh.take(1))
            .collect::<Vec<_>>()
        {
            let found = self.descents(
                &self.problem,
                self.candidates[start].groups.clone(),
                Aim::Cost(1.0),
                control,
            );
            self.candidates[start].is_explored = true;
            let known = self.candidates.len();
            found
                .into_iter()
                .take(if start == leader { PROPOSALS } else { 1 })
                .for_each(|own| _ = self.add(own));
            self.candidates[known..]
                .iter_mut()
                .for_each(|own| own.is_explored = true);
        }
        self.calibrate();
        let untried = (0..self.candidates.len()).filter(|&own| self.candidates[own].runs() == 0);
        let mut spare = Vec::from_iter(
            self.ranked(untried, &self.problem)
                .into_iter()
                .skip(MOST_UNTRIED)
                .map(|own| own.0),
        );
        if !spare.is_empty() {
            spare.sort_unstable();
            let belief = self.belief.as_mut().expect("a layout has been entered");
            for &position in spare.iter().rev() {
                self.candidates.remove(position);
                belief.means.remove(position);
            }
            self.calibrate();
        }
    }

    /// The runs of the next round, up to `most`, that best help to choose among some candidates.
    /// There are none if no choice would gain enough.
    fn next_runs(&mut self, among: &[usize], problem: &Problem, most: usize) -> Vec<usize> {
        let ranked = self.ranked(among.iter().copied(), problem);
        let has_runs = |own: &&(usize, Rank)| self.candidates[own.0].runs() > 0;
        let Some(&(leader, lead)) = ranked.iter().find(has_runs) else {
            return vec![ranked[0].0];
        };
        let margin = self.candidates[leader]
            .evaluation
            .as_ref()
            .map_or(0.0, Evaluation::margin);
        let count = (self.runs() / ROUND.0).max(ROUND.1).min(most);
        // Only a layout that has been run can be chosen, and only one whose wait is sure.
        let is_ahead = |own: &Rank| own.cost < lead.cost - NEGLIGIBLE * margin;
        let untried = ranked.iter().take_while(|own| own.0 != leader);
        let untried = untried
            .filter(|own| own.1.violations < lead.violations || is_ahead(&own.1))
            .take(1);
        let doubted = ranked.iter().filter(|own| {
            own.1.violations.gravest() >= Some(Breach::MaxWaitMin)
                && (is_ahead(&own.1) || own.0 == leader)
                && self.is_in_doubt(own.0)
                && self.candidates[own.0].runs() < MOST_RUNS_IN_DOUBT
        });
        let doubted = doubted
            .filter(|_| problem.max_wait_min.is_some())
            .take(1)
            .flat_map(|own| [own, own]);
        let mut listed = Vec::from_iter(untried.chain(doubted).map(|own| own.0).take(count));
        // An untried layout's overload is an amount, so only the limit that is broken is compared.
        let is_rival = |own: &&(usize, Rank)| {
            own.0 != leader
                && own
                    .1
                    .violations
                    .gravest()
                    .is_none_or(|breach| lead.violations.gravest() == Some(breach))
        };
        let rivals = Vec::from_iter(ranked.iter().filter(is_rival).map(|own| own.0));
        let belief = self.belief.as_mut().expect("a layout has been entered");
        if belief.regret(leader, &rivals) > NEGLIGIBLE * margin {
            listed.iter().for_each(|&own| belief.expect_run(own));
            while listed.len() < count {
                let horizon = (most as f64 / 4.0).max(2.0);
                listed.push(belief.most_informative(leader, &rivals, among, horizon));
                belief.expect_run(listed[listed.len() - 1]);
            }
        }
        listed
    }

    fn descents(
        &self,
        problem: &Problem,
        start: Vec<ChargerGroup>,
        aim: Aim,
        control: &Control,
    ) -> Vec<Vec<ChargerGroup>> {
        control.progress(|| "editing the layout".to_owned());
        let is_late = || {
            self.effort
                .deadline
                .is_some_and(|deadline| Instant::now() > deadline)
        };
        let (surrogate, objective) = (&self.surrogate, &self.objective);
        let is_aside = problem.budget != self.problem.budget
            || matches!(aim, Aim::Cost(factor) if factor < 1.0);
        let work = self.effort.descent * if is_aside { OTHER_SPEND } else { 1.0 };
        LocalSearch {
            problem,
            surrogate,
            objective,
            aim,
        }
        .descend(start, work, || control.is_stopped() || is_late())
    }

    /// The best layout for `problem` that edits of `start` reach on the corrected surrogate.
    pub fn descend(
        &self,
        problem: &Problem,
        start: &Layout,
        aim: Aim,
        control: &Control,
    ) -> Layout {
        Layout::of_groups(
            problem.sites(),
            &self.descents(problem, self.groups(start), aim, control)[0],
        )
    }

    /// How the corrected surrogate ranks any layout under `problem`.
    pub(super) fn judge(&self, problem: &Problem, layout: &Layout, depth: Depth) -> Rank {
        let groups = self.groups(layout);
        self.objective
            .rank(problem, &groups, &self.surrogate.predict(&groups, depth))
    }

    /// What a layout is estimated to cost in a year, less what `base` is.
    pub fn estimate(&self, layout: &Layout, base: &Layout) -> f64 {
        let cost = |layout: &Layout| self.judge(&self.problem, layout, Depth::Full).cost;
        cost(layout) - cost(base)
    }

    /// The same plus `offset`, with an interval that allows for the surrogate's error.
    pub fn estimate_with_interval(&self, layout: &Layout, base: &Layout, offset: f64) -> Estimate {
        let mean = self.estimate(layout, base) + offset;
        Estimate {
            mean,
            ci95: Some(interval(mean, self.objective.scale)),
        }
    }

    /// Whether a layout's terminals are estimated to be enough for the fleet's energy.
    pub fn seems_to_sustain(&self, layout: &Layout) -> bool {
        self.surrogate
            .predict(&self.groups(layout), Depth::Full)
            .capacity_kwh
            >= self.objective.needed_kwh
    }

    /// One for each of a layout's groups.
    pub fn catchments(&self, layout: &Layout) -> Vec<Catchment> {
        let groups = self.groups(layout);
        let near = Neighbourhood::new(&self.problem, &self.surrogate, &self.objective, &groups, 0);
        let substitutes = |(position, group): (usize, &ChargerGroup)| Catchment {
            flows: Vec::new(),
            substitutes: near
                .substitutes(position, group.new_terminals(self.problem.sites()).max(1)),
        };
        let mut catchments = Vec::from_iter(groups.iter().enumerate().map(substitutes));
        for flow in self.surrogate.flows(&groups) {
            catchments[flow.group].flows.push((flow.zone, flow.charges));
        }
        catchments
    }
}
