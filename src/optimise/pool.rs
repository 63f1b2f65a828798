//! The layouts that a search knows, their runs, and what it believes of them.

use std::sync::Arc;

use rayon::prelude::*;

use super::calibration::{Belief, Observed, calibrate};
use super::objective::{Objective, Rank};
use super::problem::{Breach, Problem};
use super::surrogate::{Depth, Prediction, Surrogate};
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::metrics::{LOST_HOURS, YEARLY_COST, ratio};
use crate::evaluate::{Evaluation, Evaluator, Stream};
use crate::study::{ChargerGroup, Layout};

/// A gain of this share of the margin is not worth another run.
const NEGLIGIBLE: f64 = 0.04;
/// A wait that is still in doubt after so many runs is too near its limit to rely on.
const MOST_RUNS_IN_DOUBT: usize = 12;

#[derive(Default)]
pub(super) struct Candidate {
    pub layout: Layout,
    pub groups: Vec<ChargerGroup>,
    prediction: Arc<Prediction>,
    pub evaluation: Option<Evaluation>,
    /// A limit that it broke on other runs.
    rejected: Option<Breach>,
    /// Whether a descent has started from it, or ended near it.
    pub is_explored: bool,
}

impl Candidate {
    pub fn runs(&self) -> usize {
        self.evaluation.as_ref().map_or(0, Evaluation::replications)
    }

    fn observed(&self, incumbent: &Evaluation, problem: &Problem) -> Observed<'_> {
        let lost = |known: &Evaluation| ratio(known.mean(&LOST_HOURS), incumbent.mean(&LOST_HOURS));
        let known = self.evaluation.as_ref();
        Observed {
            groups: &self.groups,
            prediction: &self.prediction,
            building: problem.prices.of_groups(&self.groups) * problem.prices.annuity,
            runs: known.map_or(Vec::new(), |known| known.values(&YEARLY_COST).collect()),
            noisiness: known.map_or(1.0, lost).max(1.0).sqrt(),
        }
    }

    /// Whether its wait seems to be within the limit, but is not yet shown to be.
    fn is_in_doubt(&self, problem: &Problem) -> bool {
        let wait = self.evaluation.as_ref().map(Evaluation::wait_min);
        wait.zip(problem.max_wait_min).is_some_and(|(wait, most)| {
            wait.mean <= most && wait.ci95.is_none_or(|half| wait.mean + half > most)
        })
    }
}

/// Candidates go by their positions, which never change.
pub(super) struct Pool {
    pub candidates: Vec<Candidate>,
    pub surrogate: Surrogate,
    pub objective: Objective,
    belief: Belief,
}

impl Pool {
    pub fn new(problem: &Problem, demand: &Evaluation) -> Self {
        let mut objective = Objective::prior(demand);
        let needs = demand.cases.iter().map(|case| case.daily_need());
        objective.needed_kwh = needs.fold(0.0, f64::max);
        objective.wait_min = problem.max_wait_min.unwrap_or(f64::INFINITY);
        Self {
            candidates: Vec::new(),
            surrogate: Surrogate::new(&[demand]),
            objective,
            belief: Belief::default(),
        }
    }

    pub fn runs(&self) -> usize {
        self.candidates.iter().map(Candidate::runs).sum()
    }

    /// The positions of those of the layouts that can be simulated.
    pub fn add(&mut self, problem: &Problem, layouts: &[Layout]) -> Vec<usize> {
        let mut positions = Vec::new();
        for layout in layouts {
            let known = self.candidates.iter().position(|own| own.layout == *layout);
            if known.is_none() && problem.breach_by(layout) != Some(Breach::NoTerminal) {
                let mut new = Candidate::default();
                (new.layout, new.groups) = (layout.clone(), layout.groups(problem.sites()));
                positions.push(self.candidates.len());
                self.candidates.push(new);
            }
            positions.extend(known);
        }
        positions
    }

    /// Gives each candidate a run for each time that it is listed.
    pub fn simulate(&mut self, listed: &[usize], runner: &Evaluator, stop: &Control) -> Result<()> {
        let run = |(position, own): (usize, &mut Candidate)| {
            let count = own.runs() + listed.iter().filter(|&&other| other == position).count();
            if own.runs() == 0 && count > 0 {
                let first = Stream::Search.first(count);
                own.evaluation = Some(runner.evaluate(&own.layout, first, stop)?);
            }
            let known = own.evaluation.as_mut();
            known.map_or(Ok(()), |known| known.extend(count, stop))
        };
        let candidates = self.candidates.par_iter_mut().with_max_len(1);
        candidates.enumerate().try_for_each(run)
    }

    fn tried(&self) -> impl Iterator<Item = (usize, &Evaluation)> {
        let candidates = self.candidates.iter().enumerate();
        candidates.filter_map(|(position, own)| Some((position, own.evaluation.as_ref()?)))
    }

    /// Brings the predictions, the objective and the belief up to date. Descents then aim at
    /// `wait_share` of a limit on the wait.
    pub fn calibrate(&mut self, problem: &Problem, wait_share: f64) {
        let predict = |own: &mut Candidate| {
            own.prediction = self.surrogate.predict(&own.groups, Depth::Deep);
        };
        self.candidates.par_iter_mut().for_each(predict);
        let Some(&(incumbent, _)) = self.standings(problem).first() else {
            return;
        };
        let like = self.leaders(problem)[0];
        let observe = |candidate| Candidate::observed(candidate, like, problem);
        let observed = Vec::from_iter(self.candidates.iter().map(observe));
        let mut prior = Objective::prior(like);
        // A layout that proved overloaded shows that the fleet needs more than it could give.
        let shortfalls = self.tried().filter_map(|(_, own)| own.shortfall());
        let supplies = shortfalls.map(|own| if own.is_local { 0.0 } else { own.supplied_kwh });
        prior.needed_kwh = supplies.fold(self.objective.needed_kwh, f64::max);
        let limit = problem.max_wait_min.map(|limit| self.wait_at(limit));
        prior.wait_min = limit.unwrap_or(f64::INFINITY) * wait_share;
        self.belief = calibrate(&mut prior, &observed, incumbent);
        self.objective = prior;
    }

    /// The surrogate's wait at which the simulator's should reach the limit, judged by the layouts
    /// whose waits were nearest to it.
    fn wait_at(&self, limit: f64) -> f64 {
        let (mut sum, mut weights) = (0.0, 1e-9);
        for (position, evaluation) in self.tried() {
            let scaled = |wait: f64| (wait / limit + 0.05).ln();
            let seen = scaled(evaluation.wait_min().mean);
            let expected = scaled(self.candidates[position].prediction.wait_min);
            let weight = evaluation.replications() as f64 / (0.1 + seen.powi(2)).powi(2);
            (sum, weights) = (sum + weight * (expected - seen), weights + weight);
        }
        limit * (sum / weights).exp()
    }

    /// Rules out a layout that broke a limit on other runs.
    pub fn reject(&mut self, position: usize, breach: Breach) {
        let candidate = &mut self.candidates[position];
        candidate.rejected = Some(breach);
        if breach == Breach::Overloaded {
            let capacity = candidate.prediction.capacity_kwh;
            self.objective.needed_kwh = self.objective.needed_kwh.max(capacity);
        }
    }

    /// The limits are judged by the runs where there are any, and else by the surrogate.
    fn rank(&self, position: usize, problem: &Problem) -> Rank {
        let own = &self.candidates[position];
        let mut rank = self.objective.rank(problem, &own.groups, &own.prediction);
        rank.cost = *self.belief.means.get(position).unwrap_or(&f64::MAX);
        if let Some(evaluation) = &own.evaluation {
            let limit = problem.max_wait_min.unwrap_or(f64::INFINITY);
            let late = match evaluation.wait_min().mean / limit {
                share if share > 1.0 => share,
                _ if own.is_in_doubt(problem) || own.rejected == Some(Breach::MaxWaitMin) => 0.5,
                _ => 0.0,
            };
            let is_short = evaluation.is_overloaded() || own.rejected == Some(Breach::Overloaded);
            rank.violations.set(Breach::MaxWaitMin, late);
            rank.violations.set(Breach::Overloaded, is_short.into());
        }
        rank
    }

    /// The best first.
    pub fn ranked(&self, among: &[usize], problem: &Problem) -> Vec<(usize, Rank)> {
        let mut ranked = Vec::from_iter(among.iter().map(|&own| (own, self.rank(own, problem))));
        ranked.sort_by(|a, b| a.1.order(&b.1));
        ranked
    }

    /// The candidates that have been run, the best first.
    pub fn standings(&self, problem: &Problem) -> Vec<(usize, Rank)> {
        self.ranked(&Vec::from_iter(self.tried().map(|own| own.0)), problem)
    }

    pub fn leaders(&self, problem: &Problem) -> Vec<&Evaluation> {
        let standings = self.standings(problem).into_iter();
        Vec::from_iter(standings.flat_map(|own| &self.candidates[own.0].evaluation))
    }

    /// Up to `count` runs that best help to choose among some candidates. There are none if no
    /// choice would gain enough.
    pub fn next_runs(&mut self, among: &[usize], problem: &Problem, count: usize) -> Vec<usize> {
        let (ranked, all) = (self.ranked(among, problem), &self.candidates);
        let Some(&(leader, lead)) = ranked.iter().find(|own| all[own.0].runs() > 0) else {
            return vec![ranked[0].0];
        };
        let evaluation = all[leader].evaluation.as_ref();
        let negligible = NEGLIGIBLE * evaluation.map_or(0.0, Evaluation::margin);
        let (mut listed, mut rivals, mut doubted) = (Vec::new(), Vec::new(), None);
        for (position, rank) in ranked {
            let (own, breach) = (&all[position], rank.violations.gravest());
            let is_ahead = rank.cost < lead.cost - negligible || rank.violations < lead.violations;
            // Only a layout that has been run can be chosen, and only one whose wait is sure.
            if is_ahead && own.runs() == 0 && rank < lead && listed.is_empty() {
                listed.push(position);
            }
            let may_pass = breach == Some(Breach::MaxWaitMin) && own.runs() < MOST_RUNS_IN_DOUBT;
            if may_pass && own.is_in_doubt(problem) && (is_ahead || position == leader) {
                doubted.get_or_insert(position);
            }
            // An untried layout's overload is an amount, so only the limit that is broken is compared.
            if position != leader && (breach.is_none() || breach == lead.violations.gravest()) {
                rivals.push(position);
            }
        }
        listed.extend([doubted, doubted].into_iter().flatten());
        listed.truncate(count);
        if self.belief.regret(leader, &rivals) > negligible {
            for run in 0..count {
                if run == listed.len() {
                    listed.push(self.belief.most_informative(leader, &rivals, among));
                }
                self.belief.expect_run(listed[run]);
            }
        }
        listed
    }
}
