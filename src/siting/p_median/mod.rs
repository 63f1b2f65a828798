//! The P-median: open p sites so that the weighted distance to the nearest is least.

mod ascent;
mod branching;
pub(super) mod deal;
mod exact;
mod primal;
mod reduced;
mod relaxation;
mod sifting;
mod swaps;
mod table;
pub(super) mod textbook;
mod tree;

use super::clock::{Clock, GRACE};
use super::cover::Cover;
use super::formulation::{Formulation, Names, check_size};
use super::problem::stations;
use super::solution::Outcome;
use super::{Method, Options, Problem};
use crate::error::{Error, Result};
use crate::study::words::count;
use swaps::Swaps;
pub(super) use table::FULL_PAIRS;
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
    let (gap, to_open) = (options.gap_for(problem), to_open(problem, options));
    let needed = reach_every_zone(problem, to_open, "P-median", clock)?;
    let whole = |needed| start(problem, problem.candidates(), to_open, needed, clock);
    let Proven { best, bound, proof } = match options.settings.method {
        Method::Auto if sifting::is_called_for(problem, to_open) => {
            sifting::solve(problem, to_open, gap, clock)
        }
        Method::Auto => {
            let (mut table, first) = whole(needed);
            prove(&mut table, first, gap, clock)
        }
        Method::Milp => {
            check_size(problem, f64::MAX)?;
            textbook::solve(problem, whole(needed).1, gap, clock)?
        }
    };
    Ok(dealt(
        problem,
        options,
        &best.sites,
        best.cost,
        bound.min(best.cost),
        proof,
    ))
}

/// The outcome of a model that opened `sites`.
pub(super) fn dealt(
    problem: &Problem,
    options: &Options,
    sites: &[usize],
    objective: f64,
    bound: f64,
    proof: &'static str,
) -> Outcome {
    let terminals = deal::terminals(problem, sites, options.terminals);
    Outcome {
        notes: notes(problem, options, &terminals),
        ..Outcome::new(terminals, objective, bound, proof)
    }
}

/// Maximal covering: the sites, a bound on the weight `in_reach` that they leave farther than `km`, and its proof.
pub(super) fn least_missed(
    problem: &Problem,
    km: f64,
    options: &Options,
    in_reach: f64,
    clock: &Clock,
) -> (Vec<usize>, f64, &'static str) {
    let missed = problem.with_rows(|row| {
        let is_in_reach = (0..row.len()).any(|site| row[site] <= km && problem.is_usable(site));
        row.iter()
            .map(|&own| f64::from(is_in_reach && own > km))
            .collect()
    });
    let candidates = super::cover::unrivalled(&missed);
    let to_open = to_open(problem, options).min(candidates.len());
    let (mut table, first) = start(&missed, candidates, to_open, Vec::new(), clock);
    // The gap is a share of what is covered, not of what is missed.
    let gap =
        options.gap_for(problem) * (in_reach - first.cost) / first.cost.max(f64::MIN_POSITIVE);
    let proven = prove(&mut table, first, gap.min(1.0), clock);
    (proven.best.sites, proven.bound, proven.proof)
}

/// As many sites, moved to shorten the mean distance. Every zone that has a station within `km` still has one.
pub(super) fn shortened(
    problem: &Problem,
    sites: Vec<usize>,
    km: f64,
    clock: &Clock,
) -> Vec<usize> {
    if sites.is_empty() {
        return sites;
    }
    let open = [&stations(&problem.existing)[..], &sites].concat();
    let kept = problem.with_rows(|row| {
        if open.iter().any(|&site| row[site] <= km) {
            return row
                .iter()
                .map(|&own| if own <= km { own } else { f64::INFINITY })
                .collect();
        }
        let longest = row
            .iter()
            .copied()
            .filter(|own| own.is_finite())
            .fold(0.0, f64::max);
        row.iter().map(|own| own.min(2.0 * longest)).collect()
    });
    start(
        &kept,
        problem.candidates(),
        sites.len(),
        sites,
        &clock.with_at_least(GRACE),
    )
    .1
    .sites
}

pub(super) fn solve_heuristic(
    problem: &Problem,
    options: &Options,
    clock: &Clock,
) -> Result<Vec<u32>> {
    let to_open = to_open(problem, options);
    let needed = reach_every_zone(problem, to_open, "P-median", clock)?;
    let (table, first) = start(problem, problem.candidates(), to_open, needed, clock);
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
pub(super) fn to_open(problem: &Problem, options: &Options) -> usize {
    let wanted = options
        .settings
        .stations
        .unwrap_or(u32::MAX)
        .min(options.terminals);
    problem.candidates().len().min(wanted as usize)
}

/// The table of costs, and a feasible choice that no single swap improves, made from the `needed` sites.
fn start(
    problem: &Problem,
    candidates: Vec<usize>,
    to_open: usize,
    needed: Vec<usize>,
    clock: &Clock,
) -> (Table, Choice) {
    let mut table = Table::new(problem, candidates, to_open, clock);
    let mut best = Choice::priced(problem, swaps::scatter(&table, needed));
    let mut sites = best.sites.clone();
    loop {
        let mut swaps = Swaps::new(&table, &sites);
        swaps.descend(clock);
        sites = swaps.choice().sites;
        best = best.or_better(Choice::priced(problem, sites.clone()));
        if clock.is_up() || !table.deepen(&sites, clock) {
            return (table, best);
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
        if clock.is_up() || !table.deepen(&proven.best.sites, clock) {
            return Proven {
                best,
                bound,
                proof: proven.proof,
            };
        }
    }
}

/// At most `to_open` sites that give every zone a station it can reach, or why there are none.
pub(super) fn reach_every_zone(
    problem: &Problem,
    to_open: usize,
    model: &str,
    clock: &Clock,
) -> Result<Vec<usize>> {
    if problem.straight().is_some() && !problem.usable().is_empty() {
        return Ok(Vec::new());
    }
    let cover = Cover::new(problem, f64::MAX);
    if !cover.exempt.is_empty() {
        let message = format!(
            "the {model} is infeasible: {} cannot reach any site that may hold a terminal",
            problem.listed(&cover.exempt)
        );
        return Err(Error::infeasible(
            message,
            "give those zones a distance to a site, or remove them",
        ));
    }
    let smallest = cover.smallest(to_open, clock)?;
    if smallest.sites.len() > to_open {
        return Err(Error::infeasible(
            format!(
                "the {model} is infeasible: with {} some zone reaches none, and it takes {}",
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
    notes.extend(deal::shortfall(
        problem,
        budget,
        terminals,
        to_open(problem, options) < problem.candidates().len(),
    ));
    notes
}
