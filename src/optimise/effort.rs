//! Every count of work that a command spends, in one table.
//!
//! Work is counted in units of about a microsecond on one core, and never read from the clock, so
//! that a result repeats exactly. Each amount was chosen on the benchmarks' cases, as the least
//! that still found the best known layout.

use std::ops::RangeInclusive;
use std::time::Instant;

use crate::evaluate::Evaluator;

/// An amount of work, with the fewest and the most ordinary runs that it may come to. The fewest
/// holds for a large fleet, whose runs are less noisy. The most keeps a small town quick.
pub(crate) struct Work(f64, RangeInclusive<usize>);

/// The searches.
pub(crate) const PLAN: Work = Work(6e6, 48..=1600);
pub(crate) const REFINE: Work = Work(1.6e7, 48..=1600);
pub(crate) const CHALLENGE: Work = Work(2e6, 12..=400);
/// The runs that show where and when taxis need charge, before a search.
pub(crate) const DEMAND: Work = Work(3e5, 2..=128);
/// One layout in a case that only has to be seen roughly, such as a stress or another budget.
pub(crate) const GLANCE: Work = Work(3e5, 4..=20);
/// The same in runs of whole weeks, which are less noisy.
pub(crate) const GLANCE_AT_WEEKS: Work = Work(3e5, 3..=20);
/// The least that a baseline gets, however far behind it is expected to be.
pub(crate) const BASELINE: Work = Work(5e5, 5..=usize::MAX);
/// The stations whose loss is simulated, each in a glance. The rest are estimated.
pub(crate) const LOSSES: Work = Work(1e6, 8..=400);
/// The replications that measure a refinement's gain, unless the user asks for more.
pub(crate) const CHECK: Work = Work(2e6, 2..=96);
/// The most that one layout's replications may come to while a choice is undecided.
pub(crate) const UNDECIDED: Work = Work(4e6, 2..=usize::MAX);
/// The same for a plan, whose choice those replications do not make.
pub(crate) const UNDECIDED_PLAN: Work = Work(1.5e6, 1..=usize::MAX);

/// A search makes about this many runs, each of as many batches as its effort allows. More would
/// spend the effort on warming up, and fewer would leave too few layouts to compare.
const RUNS: usize = 64;
/// One local search may take this share of a search's effort, and at least the second amount.
const DESCENT: (f64, f64) = (0.035, 8e4);
/// A search proposes no more layouts once its local searches have taken the work of so many whole ones.
pub(super) const DESCENTS: f64 = 10.0;

impl Work {
    /// How many replications it pays for, at `each` work for one.
    pub fn runs(&self, each: f64) -> usize {
        ((self.0 / each) as usize).clamp(*self.1.start(), *self.1.end())
    }
}

/// What one search may spend.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// In ordinary runs. A run of several batches counts as that many.
    pub simulations: usize,
    /// What it would be if the user had set nothing.
    pub(super) usual: usize,
    pub(super) batches: u32,
    /// The surrogate's work in one local search.
    pub(super) descent: f64,
    pub deadline: Option<Instant>,
}

impl Effort {
    /// `simulations` is the user's own count, if they gave one.
    pub fn new(work: &Work, evaluator: &Evaluator, simulations: Option<u32>) -> Self {
        let usual = work.runs(evaluator.work());
        let simulations = simulations.map_or(usual, |own| own as usize);
        Self {
            simulations,
            usual,
            batches: simulations.min(16 * usual).div_ceil(RUNS) as u32,
            descent: (DESCENT.0 * usual as f64 * evaluator.work()).max(DESCENT.1),
            deadline: None,
        }
    }
}
