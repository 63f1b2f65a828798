//! The one search: propose on the surrogate, run where the choice is close, and correct.

use std::time::{Duration, Instant};

use super::calibration::interval;
use super::effort::{DESCENTS, Effort};
use super::local_search::{Aim, LocalSearch};
use super::moves::Neighbourhood;
use super::objective::Rank;
use super::pool::Pool;
use super::problem::{Breach, Problem};
use super::surrogate::{Depth, Surrogate};
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::{Estimate, Evaluation, Evaluator};
use crate::study::Layout;

/// The runs of the first layout, which show how noisy a run is.
const FIRST_RUNS: usize = 3;
/// A round has one run for every so many before it, and at least the second number.
const ROUND: (usize, usize) = (6, 4);
/// The regression takes time with the cube of the runs, so a search ends at this many.
const MOST_RUNS: usize = 400;
/// The layouts that a descent from the leader proposes.
const PROPOSALS: usize = 6;
/// The rounds that take the needs for charge afresh from the best layouts so far.
const RENEWALS: [u32; 3] = [1, 4, 12];
/// A descent for another spend starts from a good layout, and gets this share of the usual work.
const OTHER_SPEND: f64 = 0.4;
/// The rounds aim in turn at these shares of a limit on the wait, as the surrogate's is not exact.
const WAIT_TARGETS: [f64; 4] = [0.95, 0.8, 1.05, 0.6];

pub(crate) struct Search<'a> {
    pub problem: Problem<'a>,
    evaluator: Evaluator,
    effort: Effort,
    /// The runs that the first surrogate was made from. Later ones fall back on them.
    demand: Evaluation,
    pool: Pool,
    /// The work that the rounds' descents have taken, and the time that the runs have.
    edited: f64,
    spent: Duration,
    pub rounds: u32,
    /// Whether the clock or a stop, rather than a count, ended it.
    pub was_cut_short: bool,
}

impl<'a> Search<'a> {
    /// `demand` has recorded its needs for charge, on any layout that serves the fleet well.
    pub fn new(
        problem: &Problem<'a>,
        runner: &Evaluator,
        effort: Effort,
        demand: &Evaluation,
    ) -> Self {
        let long = runner.in_batches(effort.batches);
        Self {
            problem: problem.clone(),
            evaluator: long.with(|setup| setup.records_needs = true),
            effort,
            demand: demand.clone(),
            pool: Pool::new(problem, demand),
            edited: 0.0,
            spent: Duration::ZERO,
            rounds: 0,
            was_cut_short: false,
        }
    }

    fn batches(&self) -> usize {
        self.evaluator.setup().batches as usize
    }

    /// The ordinary runs that have been spent.
    pub fn simulations(&self) -> usize {
        self.pool.runs() * self.batches()
    }

    /// The layouts that have been run, the best first.
    pub fn leaders(&self) -> Vec<&Evaluation> {
        self.pool.leaders(&self.problem)
    }

    /// Every layout that it knows, whether or not it has been run.
    pub fn layouts(&self) -> impl Iterator<Item = &Layout> {
        self.pool.candidates.iter().map(|own| &own.layout)
    }

    fn calibrate(&mut self) {
        let target = WAIT_TARGETS[self.rounds as usize % WAIT_TARGETS.len()];
        self.pool.calibrate(&self.problem, target);
    }

    fn simulate(&mut self, listed: &[usize], control: &Control) -> Result<()> {
        let began = Instant::now();
        let outcome = self.pool.simulate(listed, &self.evaluator, control);
        self.spent += began.elapsed();
        self.calibrate();
        self.was_cut_short |= control.is_stopped();
        outcome.or_else(|error| control.is_stopped().then_some(()).ok_or(error))
    }

    /// Runs each layout that is new, whatever the effort and even after a stop.
    pub fn enter(&mut self, layouts: &[Layout], control: &Control) -> Result<()> {
        let mut new = self.pool.add(&self.problem, layouts);
        new.retain(|&own| self.pool.candidates[own].runs() == 0);
        if let Some(&first) = new.first().filter(|_| self.pool.runs() == 0) {
            new.extend([first; FIRST_RUNS - 1]);
        }
        self.simulate(&new, &control.clone().unstopped())
    }

    /// Rules out the leader, which broke a limit on other runs, and allows a little effort to replace it.
    pub fn reject_leader(&mut self, breach: Breach) {
        let leader = self.pool.standings(&self.problem)[0].0;
        self.pool.reject(leader, breach);
        let least = self.simulations() + 4 * ROUND.1 * self.batches();
        (self.edited, self.effort.simulations) = (0.0, self.effort.simulations.max(least));
    }

    /// How many ordinary runs would still end before the deadline. Each has its own warm-up, so it
    /// is taken to last up to twice as long as a batch.
    pub fn simulations_in_time(&self) -> usize {
        let each = 2.0 * self.spent.as_secs_f64() / self.simulations() as f64;
        let left = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
        let left = self.effort.deadline.map(left);
        left.map_or(usize::MAX, |left| (left.as_secs_f64() / each) as usize)
    }

    /// The runs of the next round, with time kept for `kept` ordinary ones after the search.
    fn round_size(&mut self, kept: usize, control: &Control) -> usize {
        let runs = self.pool.runs();
        let timed = self.simulations_in_time().saturating_sub(kept);
        let most = (self.effort.simulations / self.batches()).min(MOST_RUNS);
        let counted = most.saturating_sub(runs).min((runs / ROUND.0).max(ROUND.1));
        let timed = timed / self.batches() * usize::from(!control.is_stopped());
        self.was_cut_short |= timed < counted;
        counted.min(timed)
    }

    /// Searches until the effort is spent or nothing could gain. Time is kept for `kept` ordinary runs.
    pub fn run(&mut self, kept: usize, control: &Control) -> Result<()> {
        // Each start gets a descent, and each target for the wait a turn, before the search ends.
        let mut quiet_rounds = 0;
        while let count @ 1.. = self.round_size(kept, control) {
            self.rounds += 1;
            let control = &control.within(format!("searching, round {}", self.rounds));
            // More runs than usual, or a limit that is still broken, are worth more edits too.
            let breach = self.pool.standings(&self.problem)[0].1.violations.gravest();
            let is_late = breach == Some(Breach::MaxWaitMin);
            let is_due = self.simulations() > self.effort.usual || is_late;
            if is_due || self.edited < DESCENTS * self.effort.descent {
                self.propose(control);
            }
            let all = Vec::from_iter(0..self.pool.candidates.len());
            let listed = self.pool.next_runs(&all, &self.problem, count);
            self.simulate(&listed, control)?;
            quiet_rounds = (quiet_rounds + 1) * usize::from(listed.is_empty());
            if quiet_rounds == WAIT_TARGETS.len() {
                break;
            }
        }
        Ok(())
    }

    /// Adds the ends of two descents: one from the leader, with its best neighbours, and one from
    /// the best layout that no descent has started from.
    fn propose(&mut self, control: &Control) {
        let mut leaders = self.leaders();
        leaders.retain(|own| !own.is_overloaded());
        if RENEWALS.contains(&self.rounds) && !leaders.is_empty() {
            leaders.push(&self.demand);
            self.pool.surrogate = Surrogate::new(&leaders);
            self.calibrate();
        }
        let mut standings = self.pool.standings(&self.problem).into_iter();
        let leader = standings.next().map(|own| (own.0, PROPOSALS));
        let fresh = standings.find(|own| !self.pool.candidates[own.0].is_explored);
        let before = self.pool.surrogate.work();
        for (start, count) in leader.into_iter().chain(fresh.map(|own| (own.0, 1))) {
            let layout = &self.pool.candidates[start].layout;
            let mut found = self.descents(&self.problem, layout, Aim::Cost(1.0), control);
            found.truncate(count);
            let added = self.pool.add(&self.problem, &found);
            for position in added.into_iter().chain([start]) {
                self.pool.candidates[position].is_explored = true;
            }
        }
        self.edited += self.pool.surrogate.work() - before;
        self.calibrate();
    }

    /// The best of some layouts under `problem`, after spending up to a `share` of the effort on them.
    pub fn select(
        &mut self,
        layouts: &[Layout],
        problem: &Problem,
        share: f64,
        control: &Control,
    ) -> Result<Option<Layout>> {
        let among = self.pool.add(problem, layouts);
        self.calibrate();
        let allowed = (share * (self.effort.simulations / self.batches()) as f64) as usize;
        let mut left = allowed.min(MOST_RUNS / 8);
        while !among.is_empty() && left > 0 && !control.is_stopped() {
            let listed = self.pool.next_runs(&among, problem, left.min(ROUND.1));
            self.simulate(&listed, control)?;
            left = (left - listed.len()) * usize::from(!listed.is_empty());
        }
        let best = self.pool.ranked(&among, problem).into_iter().next();
        Ok(best.map(|own| self.pool.candidates[own.0].layout.clone()))
    }

    fn descents(&self, problem: &Problem, start: &Layout, aim: Aim, stop: &Control) -> Vec<Layout> {
        stop.progress(|| "editing the layout".to_owned());
        let is_late = || self.effort.deadline.is_some_and(|end| Instant::now() > end);
        let is_discounted = matches!(aim, Aim::Cost(factor) if factor < 1.0);
        let is_aside = problem.budget != self.problem.budget || is_discounted;
        let work = self.effort.descent * if is_aside { OTHER_SPEND } else { 1.0 };
        let pool = &self.pool;
        let local = LocalSearch { problem, pool, aim };
        local.descend(start, work, || stop.is_stopped() || is_late())
    }

    /// The best layout for `problem` that edits of `start` reach on the corrected surrogate.
    pub fn descend(&self, problem: &Problem, start: &Layout, aim: Aim, stop: &Control) -> Layout {
        self.descents(problem, start, aim, stop).swap_remove(0)
    }

    /// How the corrected surrogate ranks any layout under `problem`.
    pub(super) fn judge(&self, problem: &Problem, layout: &Layout, depth: Depth) -> Rank {
        let groups = layout.groups(problem.sites());
        let prediction = self.pool.surrogate.predict(&groups, depth);
        self.pool.objective.rank(problem, &groups, &prediction)
    }

    /// What a layout is estimated to cost in a year, less what `base` is.
    pub fn estimate(&self, layout: &Layout, base: &Layout) -> f64 {
        let cost = |layout: &Layout| self.judge(&self.problem, layout, Depth::Deep).cost;
        cost(layout) - cost(base)
    }

    /// An estimate with an interval that allows for the surrogate's error.
    pub fn with_interval(&self, mean: f64) -> Estimate {
        let ci95 = Some(interval(mean, self.pool.objective.scale));
        Estimate { mean, ci95 }
    }

    /// Whether a layout's terminals are estimated to be enough for the fleet's energy.
    pub fn seems_to_sustain(&self, layout: &Layout) -> bool {
        let groups = layout.groups(self.problem.sites());
        let prediction = self.pool.surrogate.predict(&groups, Depth::Screening);
        prediction.capacity_kwh >= self.pool.objective.needed_kwh
    }

    /// What is known of the taxis that use each of a layout's stations.
    pub fn neighbourhood(&self, layout: &Layout) -> Neighbourhood<'_> {
        let groups = layout.groups(self.problem.sites());
        Neighbourhood::new(&self.problem, &self.pool, groups, 0)
    }
}
