//! The P-median: open p sites so that the weighted distance to the nearest is least.

mod ascent;
mod branching;
mod deal;
mod exact;
mod primal;
mod reduced;
mod relaxation;
mod swaps;
mod table;
mod textbook;
mod tree;

use super::clock::Clock;
use super::cover::Cover;
use super::formulation::{Formulation, Names, check_size};
use super::problem::stations;
use super::solution::Outcome;
use super::{Method, Options, Problem, SMALL_PAIRS};
use crate::error::{Error, Result};
use crate::study::words::count;
use swaps::Swaps;
use table::Table;

/// New sites to open, and what they cost together with the existing stations.
#[derive(Debug, Clone)]
struct Choice {
    sites: Vec<usize>,
    cost: f64,
}

/// The best choice found, and what is known of the best possible.
struct Proven {
    best: Choice,
    bound: f64,
    proof: &'static str,
}

pub(super) fn solve(problem: &Problem, options: &Options, clock: &Clock) -> Result<Outcome> {
    let (mut table, first) = start(problem, options, clock)?;
    let is_small = problem.zones() * problem.sites() <= SMALL_PAIRS;
    let gap = if is_small { 0.0 } else { options.settings.gap };
    let proven = match options.settings.method {
        Method::Auto => prove(&mut table, first, gap, clock),
        Method::Milp => textbook::solve(problem, first, options.settings.gap, clock)?,
    };
    let terminals = deal::terminals(problem, &proven.best.sites, options.terminals);
    Ok(Outcome {
        notes: notes(problem, options, &terminals),
        terminals,
        objective: proven.best.cost,
        bound: proven.bound.min(proven.best.cost),
        proof: proven.proof,
        radii: None,
        demand_total: None,
        exempt_zones: Vec::new(),
    })
}

pub(super) fn sketch(problem: &Problem, options: &Options, clock: &Clock) -> Result<Vec<u32>> {
    let (table, first) = start(problem, options, clock)?;
    let mut swaps = Swaps::new(&table, &first.sites);
    swaps.explore(&problem.candidates(), 300, 100_000_000, clock);
    let best = first.or_better(Choice::priced(problem, swaps.choice().sites));
    Ok(deal::terminals(problem, &best.sites, options.terminals))
}

pub(super) fn named_formulation(problem: &Problem, options: &Options) -> Result<Formulation> {
    check_size(problem, f64::MAX)?;
    Ok(textbook::formulation(
        problem,
        to_open(problem, options),
        &[],
        1.0,
        Some(Names::of(problem)),
    ))
}

impl Choice {
    /// With its cost from the matrix itself, which is infinite if a zone reaches no station.
    fn priced(problem: &Problem, sites: Vec<usize>) -> Self {
        let nearest = problem.nearest(&[stations(&problem.existing), sites.clone()].concat());
        let cost = |(&km, weight): (&f64, &f64)| if km.is_finite() { km * weight } else { km };
        Self {
            cost: nearest.iter().zip(&problem.weights).map(cost).sum(),
            sites,
        }
    }

    fn or_better(self, other: Self) -> Self {
        if other.cost < self.cost { other } else { self }
    }
}

/// Each new station needs a terminal and a site.
fn to_open(problem: &Problem, options: &Options) -> usize {
    let wanted = options
        .settings
        .stations
        .unwrap_or(u32::MAX)
        .min(options.terminals);
    problem.candidates().len().min(wanted as usize)
}

/// The table of costs, and a feasible choice that no single swap improves.
fn start(problem: &Problem, options: &Options, clock: &Clock) -> Result<(Table, Choice)> {
    let to_open = to_open(problem, options);
    let needed = reach_every_zone(problem, to_open, clock)?;
    let mut table = Table::new(problem, to_open, clock);
    let mut best = Choice::priced(problem, swaps::scatter(&table, needed));
    let mut sites = best.sites.clone();
    loop {
        let mut swaps = Swaps::new(&table, &sites);
        swaps.descend(clock);
        sites = swaps.choice().sites;
        best = best.or_better(Choice::priced(problem, sites.clone()));
        if clock.is_up() || !table.deepen(&sites) {
            return Ok((table, best));
        }
    }
}

/// A bound from shortened lists holds for the full ones. Where the best choice leans on the
/// shortening, those lists are restored and the search runs again.
fn prove(table: &mut Table, mut best: Choice, gap: f64, clock: &Clock) -> Proven {
    let mut bound = 0.0_f64;
    loop {
        let proven = exact::solve(table, &best.sites, gap, clock);
        let found = Choice::priced(&table.problem, proven.best.sites.clone());
        best = best.or_better(found);
        bound = bound.max(proven.bound);
        if clock.is_up() || !table.deepen(&proven.best.sites) {
            return Proven {
                best,
                bound,
                proof: proven.proof,
            };
        }
    }
}

/// At most `to_open` sites that give every zone a station it can reach, or why there are none.
fn reach_every_zone(problem: &Problem, to_open: usize, clock: &Clock) -> Result<Vec<usize>> {
    let cover = Cover::new(problem, f64::MAX);
    if !cover.exempt.is_empty() {
        let ids: Vec<String> = cover
            .exempt
            .iter()
            .take(5)
            .map(|&zone| problem.zone_id(zone))
            .collect();
        return Err(Error::infeasible(
            format!(
                "the P-median is infeasible: {} cannot reach any site that may hold a terminal ({}{})",
                count(cover.exempt.len(), "zone"),
                ids.join(", "),
                if cover.exempt.len() > ids.len() {
                    ", ..."
                } else {
                    ""
                }
            ),
            "give those zones a distance to a site, or remove them",
        ));
    }
    let smallest = cover.smallest(to_open, clock)?;
    if smallest.sites.len() > to_open {
        return Err(Error::infeasible(
            format!(
                "the P-median is infeasible: with {} some zone reaches none, and it takes {}",
                count(to_open, "new station"),
                smallest.describe()
            ),
            format!(
                "raise --terminals (and --stations, if set) to {}",
                smallest.sites.len()
            ),
        ));
    }
    Ok(smallest.sites)
}

fn notes(problem: &Problem, options: &Options, terminals: &[u32]) -> Vec<String> {
    let budget = options.terminals;
    let placed = terminals.iter().sum::<u32>() - problem.existing.iter().sum::<u32>();
    let mut notes = Vec::new();
    if let Some(stations) = options
        .settings
        .stations
        .filter(|&stations| stations > budget)
    {
        notes.push(format!(
            "A station needs a terminal, so at most {budget} of the {stations} stations can open."
        ));
    }
    if placed < budget {
        let has_more_sites = to_open(problem, options) < problem.candidates().len();
        notes.push(format!(
            "Only {placed} of the {budget} terminals fit within the stations' max_terminals or max_kw{}.",
            if has_more_sites {
                "; raise --stations to place the rest"
            } else {
                ""
            }
        ));
    }
    notes
}
