//! The demand model's default radii, and the far radius that a budget can afford.

use super::cover::Cover;
use super::{Options, Problem};

/// About five minutes of driving in a city.
const CLOSE_KM: f64 = 1.5;
/// The default close radius puts a candidate site near at least this share of the demand.
const SHARE_IN_REACH: f64 = 0.5;

/// The radii of the demand model, given or chosen for the study and its budget.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Radii {
    pub close_km: f64,
    pub far_km: f64,
}

impl Radii {
    pub(super) fn choose(problem: &Problem, options: &Options) -> Self {
        let given = &options.settings;
        let close_km = (given.close_km)
            .unwrap_or_else(|| default_close(problem).min(given.far_km.unwrap_or(f64::MAX)));
        let far_km = (given.far_km)
            .unwrap_or_else(|| default_far(problem, close_km, options.terminals as usize));
        Self { close_km, far_km }
    }
}

fn default_close(problem: &Problem) -> f64 {
    let usable = problem.usable();
    let zones = problem
        .nearest(&usable)
        .into_iter()
        .zip(problem.weights.iter().copied());
    let mut zones: Vec<(f64, f64)> = zones.filter(|(km, _)| km.is_finite()).collect();
    zones.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut wanted = SHARE_IN_REACH * zones.iter().map(|(_, weight)| weight).sum::<f64>();
    let enough = zones.iter().find(|(_, weight)| {
        wanted -= weight;
        wanted <= 0.0
    });
    enough.map_or(CLOSE_KM, |&(km, _)| round_up(km.max(CLOSE_KM), 2))
}

/// Twice `close`, widened until the far rule takes at most half of the budget. A rule that took
/// all of it would leave the demand no say. Only a matrix in unconnected pieces needs the rest.
fn default_far(problem: &Problem, close: f64, budget: usize) -> f64 {
    let first = round_up((2.0 * close).max(0.1), 2);
    let narrower = std::iter::successors(Some(first), |&far| {
        (far > 1e-3).then(|| round_up(far * 0.8, 2))
    });
    (widening(problem, first))
        .find(|&far| Cover::new(problem, far).greedy().len() <= budget.div_ceil(2))
        .or_else(|| {
            widening(problem, first)
                .chain(narrower)
                .find(|&far| fits(problem, far, budget))
        })
        .unwrap_or(first)
}

/// A radius above `far`, as small as a quick search finds, that `budget` terminals can keep.
pub(super) fn affordable_far(problem: &Problem, far: f64, budget: usize) -> Option<f64> {
    let mut low = far;
    let mut high = widening(problem, round_up(far.max(0.01) * 1.1, 2)).find(|&wider| {
        let fits = fits(problem, wider, budget);
        low = if fits { low } else { wider };
        fits
    })?;
    for _ in 0..6 {
        let middle = round_up(f64::midpoint(low, high), 3);
        if middle >= high {
            break;
        }
        *(if fits(problem, middle, budget) {
            &mut high
        } else {
            &mut low
        }) = middle;
    }
    Some(high)
}

fn fits(problem: &Problem, far: f64, budget: usize) -> bool {
    let cover = Cover::new(problem, far);
    cover.disjoint_needs() <= budget && cover.search(budget).len() <= budget
}

/// Radii a tenth apart, from `first` until one takes in every reachable pair.
fn widening(problem: &Problem, first: f64) -> impl Iterator<Item = f64> {
    let longest = problem.longest();
    std::iter::successors(Some(first), move |&far| {
        (far < longest).then(|| round_up(far * 1.1, 2))
    })
}

/// Rounds up to a few significant digits, so that the radius printed is the radius used.
fn round_up(value: f64, digits: i32) -> f64 {
    let exponent = value.log10().floor() as i32 + 1 - digits;
    let leading = (value / 10_f64.powi(exponent) - 1e-9).ceil();
    format!("{leading}e{exponent}").parse().unwrap_or(value)
}
