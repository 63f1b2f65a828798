//! Runs our own search beside HiGHS, and names a winner that does not depend on the machine.
//!
//! Each is strong where the other is weak, and the size of a model does not tell which will be
//! first. Both count their work in nominal seconds. The winner is the one that finishes on the
//! lower count, even if a busy core made it the later one.

use super::clock::Clock;
use super::highs::{Findings, Job};

/// A search that advances in short steps.
pub(super) trait Runner {
    /// Does a little more, and tells the user how things stand, given HiGHS's findings so far.
    fn step(&mut self, rival: &Findings);
    /// The work so far in nominal seconds, from counts alone.
    fn work(&self) -> f64;
    fn is_done(&self) -> bool;
}

pub(super) enum Finish {
    /// Our search finished first. HiGHS's findings must be ignored.
    Own,
    /// HiGHS finished first. What our search found meanwhile must be ignored.
    Highs(Findings),
    /// The clock or the work ended the race, so the best of both may be used.
    Neither(Findings),
}

/// `nonzeros` is the size of HiGHS's model, which sets the price of its set-up and its iterations.
/// Each side stops after `work`, if that is given, and `start` is told how many iterations that makes.
pub(super) fn race<R: Runner>(
    runner: &mut R,
    nonzeros: usize,
    work: Option<f64>,
    clock: &Clock,
    start: impl FnOnce(Option<u64>) -> Job,
) -> Finish {
    let set_up = 0.01 + 5e-5 * nonzeros as f64;
    let iteration = 1.5e-4 + 1e-8 * nonzeros as f64;
    let work_of = |findings: &Findings| set_up + findings.iterations as f64 * iteration;
    while runner.work() < set_up / 3.0 && !runner.is_done() && !clock.is_up() {
        runner.step(&Findings::default());
    }
    if runner.is_done() {
        return Finish::Own;
    }
    if clock.is_up() {
        return Finish::Neither(Findings::default());
    }
    let job = start(work.map(|work| ((work - set_up) / iteration) as u64));
    loop {
        let is_spent = work.is_some_and(|work| runner.work() >= work);
        let findings = match runner.is_done() {
            true => job.wait(clock, |findings| work_of(findings) >= runner.work()),
            false if is_spent => job.wait(clock, |_| false),
            false => job.findings(),
        };
        if findings.is_complete && work_of(&findings) < runner.work() {
            return Finish::Highs(findings);
        }
        if runner.is_done() {
            return Finish::Own;
        }
        if clock.is_up() || is_spent {
            return Finish::Neither(findings);
        }
        runner.step(&findings);
    }
}
