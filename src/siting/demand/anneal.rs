//! Simulated annealing on the demand met, in cycles that each cool twice as slowly as the last.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::super::SEED;
use super::super::clock::Clock;
use super::super::gap::ROUNDING;
use super::super::highs::Findings;
use super::super::race::Runner;
use super::moves::Plan;

/// The temperatures at the start and the end of a cycle, as shares of a terminal's worth.
const HOT: f64 = 0.04;
const COLD: f64 = 0.0003;
const MOVES_A_STEP: usize = 100;
/// List entries in a nominal second.
const ENTRIES_A_SECOND: f64 = 3e8;
/// The work of the first cycle, at most, and of any.
const FIRST_CYCLE: usize = 30_000_000;
const LONGEST_CYCLE: usize = 2_000_000_000;

pub(super) struct Annealer<'a> {
    plan: Plan<'a>,
    clock: &'a Clock,
    random: Pcg64Mcg,
    gap: f64,
    pub best: Vec<u32>,
    best_units: i64,
    /// The demand that the best layout meets, and a bound on that.
    pub met: f64,
    pub bound: f64,
    /// The work at which this cycle began, and the work that it takes.
    cycle: (usize, usize),
}

impl<'a> Annealer<'a> {
    pub fn new(plan: Plan<'a>, gap: f64, clock: &'a Clock) -> Self {
        let moves = plan.network.budget as usize * plan.network.roomy.len();
        Self {
            clock,
            random: Pcg64Mcg::seed_from_u64(SEED),
            gap: (0.999 * gap).max(ROUNDING / 2.0),
            best: plan.terminals.clone(),
            best_units: plan.flow.total,
            met: plan.flow.met(),
            bound: plan.network.most(),
            cycle: (plan.flow.work, (3_000 * (moves + 1)).min(FIRST_CYCLE)),
            plan,
        }
    }

    pub fn finish_cycle(&mut self) {
        let cycle = self.cycle;
        while self.cycle == cycle && !self.is_done() && !self.clock.is_up() {
            self.step(&Findings::default());
        }
    }

    /// Anneals until it is done, or its work in all reaches `work`, in nominal seconds.
    pub fn run_until(&mut self, work: Option<f64>) {
        while !self.is_done() && !self.clock.is_up() && work.is_none_or(|work| self.work() < work) {
            self.step(&Findings::default());
        }
    }

    pub fn report(&self, rival: &Findings) {
        let scale = self.plan.network.mip_scale();
        let met = rival
            .objective
            .map_or(self.met, |met| self.met.max(met / scale));
        self.clock.report(
            met,
            rival
                .bound
                .map_or(self.bound, |bound| self.bound.min(bound / scale)),
        );
    }

    fn try_one(&mut self, temperature: f64) {
        self.plan.flow.work += 100;
        let Some(step) = self.plan.propose(&mut self.random) else {
            return;
        };
        let allowance = self
            .plan
            .flow
            .units(-temperature * self.random.random::<f64>().ln());
        if self.plan.attempt(step, self.plan.flow.total - allowance)
            && self.plan.flow.total > self.best_units
        {
            self.best.clone_from(&self.plan.terminals);
            (self.best_units, self.met) = (self.plan.flow.total, self.plan.flow.met());
        }
    }
}

impl Runner for Annealer<'_> {
    fn step(&mut self, rival: &Findings) {
        let (began, length) = self.cycle;
        let progress = (self.plan.flow.work - began) as f64 / length as f64;
        let temperature = self.plan.network.terminal_worth() * HOT * (COLD / HOT).powf(progress);
        (0..MOVES_A_STEP).for_each(|_| self.try_one(temperature));
        if self.plan.flow.work >= began + length {
            debug_assert_eq!(
                self.plan.flow.total,
                Plan::new(self.plan.network, &self.plan.terminals)
                    .flow
                    .total
            );
            self.cycle = (self.plan.flow.work, (2 * length).min(LONGEST_CYCLE));
        }
        self.report(rival);
    }

    fn work(&self) -> f64 {
        self.plan.flow.work as f64 / ENTRIES_A_SECOND
    }

    fn is_done(&self) -> bool {
        self.bound - self.met <= self.gap * self.met
    }
}
