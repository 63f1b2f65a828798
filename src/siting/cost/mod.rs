//! The cost model: which sites get which terminals, so that building, driving and queueing cost least.
//!
//! The whole model is hopeless in HiGHS at city size. So a search finds a layout, a relaxation
//! bounds the whole model, and HiGHS gets the core of offers that the relaxation took most.

mod assignment;
mod check;
mod erlang;
mod mip;
mod problem;
mod relaxation;
mod search;
#[cfg(test)]
mod tests;

use std::path::Path;

pub(crate) use assignment::Assignment;
pub(crate) use erlang::Service;
pub(crate) use problem::{Choice, CostProblem, Level, Piece, StationOption};

use super::Status;
use super::clock::Clock;
use super::formulation::{Names, check_pairs};
use super::gap::{ROUNDING, relative_gap};
use super::highs::{self, Job};
use crate::control::Control;
use crate::error::{Error, Result};
use mip::Core;

/// With up to this many pairs of a zone and an offer, HiGHS gets the whole model.
const SMALL: usize = 1500;
/// The core has this many sites for each station of the best layout, and at least the second number.
const CORE_SITES: (usize, usize) = (2, 16);
/// The offers that the core has at each of its sites, and the sites that each zone may use.
const CORE_OFFERS: usize = 3;
const CORE_NEAREST: usize = 6;
/// HiGHS's work on a core, in simplex iterations times its variables.
const CORE_WORK: f64 = 1.5e7;

#[derive(Debug, Clone)]
pub(crate) struct CostSolution {
    pub best: Assignment,
    /// Of the whole model.
    pub bound: f64,
    pub status: Status,
    pub proof: &'static str,
}

impl CostSolution {
    pub fn gap(&self) -> f64 {
        relative_gap(self.best.cost, self.bound)
    }
}

impl CostProblem {
    /// A good layout with no proof, from a fixed amount of search. It may break the covers or the budget.
    pub fn solve_heuristic(&self, start: Vec<Choice>, control: &Control) -> Assignment {
        Assignment::exact(
            self,
            search::improve(self, start, &Clock::of("cost model", 1e7, control)).choices,
        )
    }

    /// Ends on counted work, unless `seconds` cut in. `None` if no layout was found that keeps the
    /// covers and the budget.
    pub fn solve(
        &self,
        start: Vec<Choice>,
        gap: f64,
        seconds: Option<f64>,
        control: &Control,
    ) -> Result<Option<CostSolution>> {
        let clock = &Clock::of("cost model", seconds.unwrap_or(1e7), control);
        let is_sound = |own: &Assignment| self.breach(&own.choices) == (0, 0.0);
        let better = |own: Assignment, other: Vec<Choice>| {
            let other = Assignment::exact(self, other);
            if (!is_sound(&other), other.cost) < (!is_sound(&own), own.cost) {
                other
            } else {
                own
            }
        };
        let mut best = Assignment::exact(self, search::improve(self, start, clock).choices);
        let is_small = self.zones() * self.offers.iter().map(Vec::len).sum::<usize>() <= SMALL;
        if !is_sound(&best) && !is_small {
            return Ok(None);
        }
        let relaxed = relaxation::ascend(self, &best, gap, clock);
        let (mut bound, mut proof) = (relaxed.bound.max(0.0), "the Lagrangian bound");
        if !is_small {
            best = better(
                best,
                search::improve(self, rounded(&relaxed.taken), clock).choices,
            );
        }
        if !is_sound(&best)
            || relative_gap(best.cost, bound) > if is_small { ROUNDING } else { gap }
        {
            let core = if is_small {
                Core::whole(self)
            } else {
                self.core(&relaxed.taken, &best)
            };
            let (offers, own, start, scale) = (
                core.offers.clone(),
                self.clone(),
                best.clone(),
                1e4 / best.cost.max(1e-9),
            );
            let has_start = is_sound(&best);
            let job = Job::start(
                offers.len(),
                if is_small { 0.0 } else { gap },
                clock,
                move || {
                    let mut model = mip::formulation(&own, &core, &start, scale, None);
                    model.start_objective += if has_start { 0.0 } else { f64::INFINITY };
                    model.most_iterations = Some(
                        (CORE_WORK / model.start.len() as f64) as u64
                            * if is_small { 40 } else { 1 },
                    );
                    model
                },
            );
            let findings = job.wait(clock, |_| false);
            findings
                .failure
                .clone()
                .filter(|_| has_start)
                .map_or(Ok(()), Err)?;
            if let Some(built) = &findings.sites {
                best = better(
                    best,
                    offers
                        .into_iter()
                        .zip(built)
                        .filter(|(_, is_built)| **is_built > 0)
                        .map(|(choice, _)| choice)
                        .collect(),
                );
            }
            if let Some(own) = findings.bound.filter(|own| is_small && own / scale > bound) {
                (bound, proof) = (
                    if findings.proves(best.cost * scale) {
                        best.cost
                    } else {
                        own / scale
                    },
                    "HiGHS on the whole model",
                );
            }
        }
        if !is_sound(&best) {
            return Ok(None);
        }
        let status = match relative_gap(best.cost, bound) {
            // HiGHS's tolerances may put its bound a hair above the optimum, and no more.
            gap if gap <= ROUNDING || (bound > best.cost && gap < 1e-5) => Status::Optimal,
            _ if clock.is_up() => Status::TimeLimit,
            _ => Status::WithinGap,
        };
        let solution = CostSolution {
            bound: if status == Status::Optimal {
                best.cost
            } else {
                bound
            },
            best,
            status,
            proof,
        };
        check::recheck(self, &solution).map_err(|fault| {
            Error::other(format!("the cost model's layout failed its check: {fault}"))
                .remedy("this is a bug in chargesite; please report it with your input files")
        })?;
        Ok(Some(solution))
    }

    fn core(&self, taken: &[Vec<f64>], best: &Assignment) -> Core {
        let mut sites: Vec<(f64, usize)> = taken
            .iter()
            .map(|offers| offers.iter().sum())
            .zip(0..)
            .filter(|site| site.0 > 1e-3)
            .collect();
        sites.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut offers = best.choices.clone();
        for &(_, site) in sites
            .iter()
            .take((CORE_SITES.0 * best.choices.len()).max(CORE_SITES.1))
        {
            let mut own: Vec<usize> = (0..taken[site].len())
                .filter(|&offer| taken[site][offer] > 1e-4)
                .collect();
            own.sort_by(|&a, &b| taken[site][b].total_cmp(&taken[site][a]));
            offers.extend(own.into_iter().take(CORE_OFFERS).map(|offer| (site, offer)));
        }
        offers.sort_unstable();
        offers.dedup();
        Core {
            offers,
            nearest: CORE_NEAREST,
        }
    }

    /// Writes the whole model, as LP or MPS according to the ending of `path`. `ids` are the zones' and the sites'.
    pub fn write(&self, ids: [Vec<&str>; 2], path: &Path) -> Result<()> {
        let pieces = self
            .offers
            .iter()
            .flatten()
            .map(|offer| offer.level.pieces.len())
            .sum::<usize>();
        // Each pair's row names every offer of its site.
        check_pairs(
            self.zones() * self.offers.iter().map(Vec::len).sum::<usize>() / 10
                + self.drives.len()
                + pieces,
        )?;
        let nothing = Assignment::rough(self, Vec::new());
        highs::write(
            mip::formulation(
                self,
                &Core::whole(self),
                &nothing,
                1.0,
                Some(Names::new(ids)),
            ),
            path,
        )
    }
}

/// The offers that the relaxation took most, at as many sites as it opened on average.
fn rounded(taken: &[Vec<f64>]) -> Vec<Choice> {
    let likeliest = |(site, offers): (usize, &Vec<f64>)| {
        let offer = (0..offers.len()).max_by(|&a, &b| offers[a].total_cmp(&offers[b]))?;
        Some((offers.iter().sum::<f64>(), (site, offer)))
    };
    let mut sites: Vec<(f64, Choice)> = taken.iter().enumerate().filter_map(likeliest).collect();
    sites.sort_by(|a, b| b.0.total_cmp(&a.0));
    let open = sites.iter().map(|site| site.0).sum::<f64>().round() as usize;
    sites.into_iter().take(open).map(|site| site.1).collect()
}
