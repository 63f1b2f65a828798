//! The placement models, for callers with their own distance matrix.
//!
//! ```
//! use chargesite::siting::{Model, Options, Problem, Status};
//!
//! // Three zones down, two sites across.
//! let problem = Problem::new(vec![1.0, 4.0, 2.0, 2.0, 5.0, 1.0], 2)?;
//! let solution = problem.solve(Model::PMedian, &Options::new(1))?;
//! assert_eq!(solution.terminals(), [0, 1]);
//! assert_eq!((solution.objective(), solution.status()), (7.0, Status::Optimal));
//! # Ok::<(), chargesite::Error>(())
//! ```

mod check;
mod classic;
mod clock;
pub(crate) mod cost;
mod cover;
mod demand;
mod formulation;
mod gap;
mod highs;
mod options;
mod p_median;
mod placed;
mod problem;
mod race;
mod radii;
mod solution;
mod solve;

pub(crate) use clock::DEFAULT_SECONDS;
pub use options::Options;
pub(crate) use placed::{
    Allowance, Placed, deal_terminals, place, radii, solve_heuristic, write_model,
};
pub use problem::Problem;
pub(crate) use radii::Radii;
pub use solution::{Solution, Status};

pub use crate::scenario::{Method, Model};

/// Every search starts from this seed, so that a placement depends on its inputs alone.
const SEED: u64 = 2012;

/// Up to this many zone-site pairs an exact proof takes moments, so none is left at a gap.
const SMALL_PAIRS: usize = 2_500;
