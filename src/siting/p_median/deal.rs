//! Dealing the budget of terminals among the P-median's stations.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::super::Problem;
use super::super::problem::stations;

/// Gives each new station one terminal, and the rest in proportion to the demand that each
/// station serves (the Sainte-Laguë rule), as far as the limits allow. Existing terminals count
/// towards their station's share.
pub(in crate::siting) fn terminals(problem: &Problem, opened: &[usize], budget: u32) -> Vec<u32> {
    let mut terminals = problem.existing.clone();
    opened.iter().for_each(|&site| terminals[site] += 1);
    let stations = stations(&terminals);
    let mut served = vec![0.0; problem.sites()];
    for (nearest, weight) in problem
        .assigned(&stations)
        .into_iter()
        .zip(&problem.weights)
    {
        nearest
            .into_iter()
            .for_each(|(site, _)| served[site] += weight);
    }
    // The bits of a number that is not negative sort as the number does.
    let claim = |site: usize, has: u32| {
        (
            (served[site] / (f64::from(has) + 0.5)).to_bits(),
            Reverse(has),
            Reverse(site),
        )
    };
    let mut claims: BinaryHeap<_> = stations
        .iter()
        .map(|&site| claim(site, terminals[site]))
        .collect();
    let mut left = budget - opened.len() as u32;
    while left > 0
        && let Some((_, _, Reverse(site))) = claims.pop()
    {
        if terminals[site] - problem.existing[site] < problem.room(site) {
            terminals[site] += 1;
            left -= 1;
            claims.push(claim(site, terminals[site]));
        }
    }
    terminals
}

/// A note, if the stations could not hold the budget.
pub(in crate::siting) fn shortfall(
    problem: &Problem,
    budget: u32,
    terminals: &[u32],
    has_more_sites: bool,
) -> Option<String> {
    let placed = terminals.iter().sum::<u32>() - problem.existing.iter().sum::<u32>();
    let remedy = if has_more_sites {
        "; raise --stations to place the rest"
    } else {
        ""
    };
    (placed < budget).then(|| format!("Only {placed} of the {budget} terminals fit within the stations' max_terminals or max_kw{remedy}."))
}
