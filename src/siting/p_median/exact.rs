//! `--method auto`: bound, search and fix sites in turn, then finish what is left exactly.

use super::super::clock::Clock;
use super::super::highs::{Findings, Job};
use super::super::race::{Finish, Runner, race};
use super::reduced::Reduced;
use super::relaxation::{Effort, Fix, Goal, Relaxation};
use super::swaps::Swaps;
use super::table::Table;
use super::tree::Tree;
use super::{Choice, Proven};

const BY_BOUND: &str = "the Lagrangian bound";
const BY_TREE: &str = "branch and bound on Lagrangian bounds";
const BY_HIGHS: &str = "HiGHS on the model reduced by Lagrangian fixing";

/// Beyond this size, HiGHS would only take a core from the tree.
const MOST_NONZEROS: usize = 150_000;
const MOST_STAGES: usize = 40;

pub(super) fn solve(full: &Table, start: &[usize], gap: f64, clock: &Clock) -> Proven {
    let mut best = full.price(start.to_vec());
    let mut goal = Goal {
        cost: best.cost,
        gap,
        is_whole: full.is_whole,
    };
    let (prices, scales) = first_prices(full, &best);
    let mut root = Relaxation::new(full, prices);
    let mut thinned: Option<Table> = None;
    for stage in 0..MOST_STAGES {
        let table = thinned.as_ref().unwrap_or(full);
        let before = best.cost - root.bound;
        let effort = Effort {
            rounds: 10 + 10 * stage.min(4),
            patience: 10,
            progress: 0.01,
        };
        root.stride = root.stride.max(0.02);
        root.raise(table, &scales, goal, effort, clock);
        if !goal.is_met(root.bound) {
            best = improve(table, &root, best, stage, clock);
            goal.cost = best.cost;
        }
        let lowest = if root.is_decided(table) {
            root.dropped
        } else {
            root.dropped.min(root.bound)
        };
        let bound = goal.rounded(lowest).min(best.cost);
        clock.report(best.cost, bound);
        if goal.is_met(bound) || clock.is_up() {
            return Proven {
                best,
                bound,
                proof: BY_BOUND,
            };
        }
        // The best choice may use sites that no better choice does. The search still needs them.
        let in_best = table.marks(&best.sites);
        if 10
            * root
                .sites(Fix::Shut)
                .filter(|site| table.candidates.binary_search(site).is_ok())
                .count()
            > table.candidates.len()
        {
            thinned = Some(table.keeping(|site| root.fixes[site] != Fix::Shut || in_best[site]));
        }
        if best.cost - root.bound > 0.9 * before {
            break;
        }
    }
    finish(
        thinned.as_ref().unwrap_or(full),
        &scales,
        root,
        best,
        goal,
        clock,
    )
}

/// Each zone's price starts between what it pays and what it would pay at its next station.
fn first_prices(table: &Table, best: &Choice) -> (Vec<f64>, Vec<f64>) {
    let is_open = table.marks(&best.sites);
    let mean = best.cost / table.rows.len() as f64;
    let start = |row: &super::table::Row| {
        let mut open = row
            .entries()
            .filter(|&(site, _)| is_open[site])
            .map(|(_, cost)| cost);
        let [first, second] = [(); 2].map(|()| open.next().unwrap_or(row.ceiling));
        let second = if second < table.penalty {
            second
        } else {
            2.0 * first.max(mean)
        };
        (first + 0.25 * (second - first), second.max(0.01 * mean))
    };
    table.rows.iter().map(start).unzip()
}

/// Searches from the relaxation's favourite sites, and from the best choice so far.
fn improve(table: &Table, root: &Relaxation, best: Choice, stage: usize, clock: &Clock) -> Choice {
    let tempting: Vec<usize> = root
        .sites(Fix::Free)
        .filter(|&site| root.shares[site] > 0.02)
        .collect();
    let kicks = tempting.len() * stage.min(3) / 2;
    let search = |sites: &[usize]| {
        let mut swaps = Swaps::new(table, sites);
        swaps.explore(&tempting, kicks, clock);
        swaps.choice()
    };
    let (rounded, kept) = rayon::join(|| search(&root.favourites(table)), || search(&best.sites));
    best.or_better(kept).or_better(rounded)
}

fn finish(
    table: &Table,
    scales: &[f64],
    mut root: Relaxation,
    best: Choice,
    goal: Goal,
    clock: &Clock,
) -> Proven {
    let reduced = Reduced::new(table, &mut root, &best, goal, MOST_NONZEROS);
    let mut tree = Tree::new(table, scales, root, best.clone(), goal, clock);
    let by_tree = |tree: Tree| Proven {
        bound: tree.bound(),
        best: tree.best,
        proof: BY_TREE,
    };
    let Some(reduced) = reduced else {
        while !tree.is_done() && !clock.is_up() {
            tree.step(&Findings::default());
        }
        return by_tree(tree);
    };
    let model = reduced.clone();
    let start = |_: &Tree| {
        Job::start(table.problem.sites(), goal.gap, clock, move || {
            model.formulation()
        })
    };
    let by_highs = |findings: &Findings, best: Choice| {
        let (best, bound) = reduced.conclude(table, findings, best, goal);
        Proven {
            best,
            bound,
            proof: BY_HIGHS,
        }
    };
    match race(&mut tree, reduced.nonzeros(), clock, start) {
        Finish::Own => by_tree(tree),
        Finish::Highs(findings) => by_highs(&findings, best),
        Finish::Neither(findings) => {
            let theirs = by_highs(&findings, tree.best.clone());
            if theirs.bound > tree.bound() {
                theirs
            } else {
                Proven {
                    best: theirs.best,
                    ..by_tree(tree)
                }
            }
        }
    }
}
