//! The P-centre: the p sites that make the longest distance from a zone to its station least.
//!
//! A radius can be kept if p sites cover every zone within it. Each pass narrows the radii by
//! halves, and leaves to a later one, with more work, those that it could not settle.

use good_lp::{ObjectiveDirection, variable};

use super::super::clock::Clock;
use super::super::cover::{Aim, Cover};
use super::super::formulation::{Formulation, Name, Names, check_size};
use super::super::problem::stations;
use super::super::solution::Outcome;
use super::super::{Method, Options, Problem, p_median};
use crate::error::Result;

/// The nominal seconds that one radius gets in the first pass, and how that grows.
const FIRST_WORK: f64 = 0.02;
const GROWTH: f64 = 5.0;

/// The best sites with their radius, and a radius that none can beat.
struct Bracket<'a> {
    problem: &'a Problem,
    to_open: usize,
    sites: Vec<usize>,
    radius: f64,
    bound: f64,
}

pub(in crate::siting) fn solve(
    problem: &Problem,
    options: &Options,
    clock: &Clock,
) -> Result<Outcome> {
    let to_open = p_median::to_open(problem, options);
    let needed = p_median::reach_every_zone(problem, to_open, "P-centre", clock)?;
    let bound = problem
        .nearest(&problem.usable())
        .into_iter()
        .fold(0.0, f64::max);
    let mut bracket = Bracket {
        problem,
        to_open,
        sites: Vec::new(),
        radius: f64::INFINITY,
        bound,
    };
    bracket.offer(super::fill(problem, needed, to_open));
    let proof = match options.settings.method {
        Method::Auto => bracket
            .close(options.gap_for(problem), clock)
            .map(|()| "set covering at the next shorter radius")?,
        Method::Milp => {
            check_size(problem, f64::MAX)?;
            let (own, scale) = (problem.clone(), super::textbook::scale(1e3, bracket.radius));
            let (sites, bound) = super::textbook::solve(
                problem,
                bracket.sites.clone(),
                options,
                clock,
                move |start| formulation(&own, to_open, start, scale, None),
            )?;
            bracket.offer(sites);
            bracket.bound = bracket.next_from(
                bound
                    .map_or(0.0, |bound| (bound - 1e-3) / scale)
                    .max(bracket.bound),
            );
            super::textbook::PROOF
        }
    };
    let sites = p_median::shortened(
        problem,
        super::fill(problem, bracket.sites.clone(), to_open),
        bracket.radius,
        clock,
    );
    bracket.offer(sites.clone());
    Ok(p_median::dealt(
        problem,
        options,
        &sites,
        bracket.radius,
        bracket.bound.min(bracket.radius),
        proof,
    ))
}

impl Bracket<'_> {
    fn offer(&mut self, sites: Vec<usize>) {
        let radius = self
            .problem
            .nearest(&[stations(&self.problem.existing), sites.clone()].concat())
            .into_iter()
            .fold(0.0, f64::max);
        if radius < self.radius {
            (self.sites, self.radius) = (sites, radius);
        }
    }

    /// The distances from `least` to below the best radius, in order.
    fn radii(&self, least: f64) -> Vec<f64> {
        let mut radii = Vec::new();
        (0..self.problem.zones()).for_each(|zone| {
            radii.extend(
                self.problem
                    .row(zone)
                    .iter()
                    .filter(|km| (least..self.radius).contains(*km))
                    .map(|km| km.abs().to_bits()),
            )
        });
        radii.sort_unstable();
        radii.dedup();
        radii.into_iter().map(f64::from_bits).collect()
    }

    /// The best radius is one of the distances, so a bound can rise to the next of them.
    fn next_from(&self, least: f64) -> f64 {
        self.radii(least).first().copied().unwrap_or(self.radius)
    }

    fn close(&mut self, gap: f64, clock: &Clock) -> Result<()> {
        let (radii, mut work) = (self.radii(self.bound), FIRST_WORK);
        let position = |km: f64| radii.partition_point(|&own| own < km);
        self.bound = radii.first().copied().unwrap_or(self.radius);
        let is_open = |own: &Self| own.radius - own.bound > gap * own.radius && !clock.is_up();
        while is_open(self) {
            // The radii that this pass could not settle, which it searches on both sides of.
            let mut unsettled: Option<(usize, usize)> = None;
            while is_open(self) {
                let (low, high) = (position(self.bound), position(self.radius));
                unsettled = unsettled
                    .map(|(first, last)| (first.max(low), last.min(high - 1)))
                    .filter(|(first, last)| first <= last);
                let is_wide = |from: f64, to: f64| to - from > 0.1 * (self.radius - self.bound);
                let at = match unsettled {
                    None => low.midpoint(high - 1),
                    Some((_, last)) if last + 1 < high && is_wide(radii[last], self.radius) => {
                        (last + 1).midpoint(high)
                    }
                    Some((first, _)) if low < first && is_wide(radii[low], radii[first]) => {
                        low.midpoint(first - 1)
                    }
                    Some(_) => break,
                }
                .min(high - 1);
                let mut start = self.sites.clone();
                let cover = Cover::new(self.problem, radii[at]).reduced(&mut start);
                let found = cover.fewest(Aim::Within(self.to_open), &start, Some(work), clock)?;
                if found.sites.len() <= self.to_open {
                    self.offer(found.sites);
                } else if found.at_least > self.to_open {
                    self.bound = radii
                        .get(at + 1)
                        .map_or(self.radius, |next| next.min(self.radius));
                } else {
                    unsettled = Some(
                        unsettled.map_or((at, at), |(first, last)| (first.min(at), last.max(at))),
                    );
                }
                clock.report(self.radius, self.bound);
            }
            work *= GROWTH;
        }
        Ok(())
    }
}

/// As models/p-centre.md states it. The distances are multiplied by `scale`.
pub(in crate::siting) fn formulation(
    problem: &Problem,
    to_open: usize,
    start: &[usize],
    scale: f64,
    names: Option<Names>,
) -> Formulation {
    let mut model = Formulation::new(ObjectiveDirection::Minimisation, names);
    let open = model.stations(problem, start, 0.0);
    let at_start = [&stations(&problem.existing), start].concat();
    let longest = model.variable(
        Name::Plain("longest"),
        variable().min(0),
        1.0,
        scale * problem.nearest(&at_start).into_iter().fold(0.0, f64::max),
    );
    for zone in 0..problem.zones() {
        let assignments =
            p_median::textbook::assign(&mut model, problem, zone, &open, &at_start, 0.0);
        let distance: good_lp::Expression = assignments
            .into_iter()
            .map(|(site, serve)| scale * problem.km(zone, site) * serve)
            .sum();
        model.require(Name::Zone("within_longest", zone), distance.leq(longest));
    }
    model.open_at_most(problem, &open, to_open);
    model
}
