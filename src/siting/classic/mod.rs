//! The classic covering models. Each chooses sites, among which the terminals are dealt as in the P-median.

pub(super) mod max_cover;
pub(super) mod p_centre;
pub(super) mod set_cover;
mod textbook;

use super::formulation::{Formulation, Names, check_size};
use super::problem::stations;
use super::{Model, Options, Problem, p_median};
use crate::error::{Error, Result};

fn radius(options: &Options) -> Result<f64> {
    options.settings.cover_km.ok_or_else(|| {
        Error::input(
            "a covering model needs its radius",
            "say how near a station must be, as in --cover-km 2",
        )
    })
}

/// Opens sites until there are `count`, each for the zone whose weight times distance is then the greatest.
fn fill(problem: &Problem, mut sites: Vec<usize>, count: usize) -> Vec<usize> {
    let mut nearest = problem.nearest(&[stations(&problem.existing), sites.clone()].concat());
    let (mut spare, mut is_helped) = (problem.candidates(), vec![false; nearest.len()]);
    spare.retain(|site| !sites.contains(site));
    while sites.len() < count {
        let burden = |zone: usize| {
            if is_helped[zone] {
                -1.0
            } else {
                nearest[zone].min(f64::MAX) * problem.weights[zone]
            }
        };
        let zone = (0..nearest.len())
            .max_by(|&a, &b| burden(a).total_cmp(&burden(b)))
            .unwrap_or(0);
        let at = (0..spare.len())
            .min_by(|&a, &b| {
                problem
                    .km(zone, spare[a])
                    .total_cmp(&problem.km(zone, spare[b]))
            })
            .expect("there are enough candidates");
        if !std::mem::replace(&mut is_helped[zone], true)
            && problem.km(zone, spare[at]) >= nearest[zone]
        {
            continue;
        }
        let site = spare.remove(at);
        nearest
            .iter_mut()
            .enumerate()
            .for_each(|(zone, km)| *km = km.min(problem.km(zone, site)));
        sites.push(site);
    }
    sites
}

/// The textbook formulation, with its names.
pub(super) fn named_formulation(
    problem: &Problem,
    model: Model,
    options: &Options,
) -> Result<Formulation> {
    let (names, to_open) = (
        Some(Names::of(problem)),
        p_median::to_open(problem, options),
    );
    let km = if model == Model::PCentre {
        f64::MAX
    } else {
        radius(options)?
    };
    check_size(problem, km)?;
    Ok(match model {
        Model::SetCover => set_cover::formulation(problem, km, &[], names),
        Model::MaxCover => max_cover::formulation(problem, km, to_open, &[], 1.0, names),
        _ => p_centre::formulation(problem, to_open, &[], 1.0, names),
    })
}
