//! Handing a problem to its model's solver, and checking what comes back.

use super::classic::{max_cover, p_centre, set_cover};
use super::clock::Clock;
use super::{Model, Options, Problem, Solution, check, demand, p_median};
use crate::error::Result;

impl Problem {
    /// Places the terminals. Running out of time is a [`Status`](super::Status), not an error.
    pub fn solve(&self, model: Model, options: &Options) -> Result<Solution> {
        options.validate()?;
        if model != Model::SetCover {
            self.require_terminals(options.terminals)?;
        }
        let clock = Clock::start(model, options);
        let outcome = match model {
            Model::PMedian => p_median::solve(self, options, &clock)?,
            Model::Demand => demand::solve(self, options, &clock)?,
            Model::PCentre => p_centre::solve(self, options, &clock)?,
            Model::SetCover => set_cover::solve(self, options, &clock)?,
            Model::MaxCover => max_cover::solve(self, options, &clock)?,
        };
        let solution = Solution::new(self, options, outcome);
        check::verify(self, model, options, &solution)?;
        Ok(solution)
    }
}
