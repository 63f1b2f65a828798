//! `--method auto`: bound, search and fix sites in turn, then finish what is left exactly.

use super::super::clock::Clock;
use super::super::highs::{Findings, Job};
use super::super::race::{Finish, Runner, race};
use super::primal::{dive, mix};
use super::reduced::Reduced;
use super::relaxation::{Context, Effort, Fix, Goal, Relaxation};
use super::swaps::Swaps;
use super::table::{Row, Table};
use super::tree::Tree;
use super::{Choice, Proven};

pub(super) const BY_BOUND: &str = "the Lagrangian bound";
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
            rounds: 25 + 25 * stage.min(2),
            patience: 10,
            progress: 0.01,
            stride: if stage < 2 { 0.1 } else { 0.01 },
        };
        let context = Context {
            table,
            scales: &scales,
            clock,
        };
        root.work = 0;
        root.raise(context, goal, effort);
        if !goal.is_met(root.bound) && !clock.is_up() {
            let has_settled = best.cost - root.bound > 0.7 * before;
            best = improve(context, &root, best, goal, has_settled.then_some(stage));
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
        thinned = thin(table, &root, &best).or(thinned);
        if best.cost - root.bound > 0.9 * before {
            break;
        }
    }
    finish(
        Context {
            table: thinned.as_ref().unwrap_or(full),
            scales: &scales,
            clock,
        },
        root,
        best,
        goal,
    )
}

/// The table without the sites fixed shut, once those are a tenth of it. The best choice may use
/// sites that no better choice does, and the search still needs those.
fn thin(table: &Table, root: &Relaxation, best: &Choice) -> Option<Table> {
    let in_best = table.marks(&best.sites);
    let keep = |site: usize| root.fixes[site] != Fix::Shut || in_best[site];
    let shut = table.candidates.iter().filter(|&&site| !keep(site)).count();
    (10 * shut > table.candidates.len()).then(|| table.keeping(keep))
}

/// Each zone's price starts between what it pays and what it would pay at its next station.
pub(super) fn first_prices(table: &Table, best: &Choice) -> (Vec<f64>, Vec<f64>) {
    let is_open = table.marks(&best.sites);
    let mean = best.cost / table.rows.len() as f64;
    let start = |row: &Row| {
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

/// Searches from the relaxation's favourite sites and from the best choice so far, or, given a
/// seed, by diving. Dives cost more, and pay only once the bound has settled.
pub(super) fn improve(
    context: Context,
    root: &Relaxation,
    best: Choice,
    goal: Goal,
    seed: Option<usize>,
) -> Choice {
    let (table, tempting) = (context.table, root.contenders());
    let search = |side: usize| {
        if let Some(seed) = seed {
            return dive(context, root, goal, 2 * seed + side).0;
        }
        let mut swaps = Swaps::new(
            table,
            &if side == 0 {
                best.sites.clone()
            } else {
                root.favourites(table)
            },
        );
        swaps.explore(&tempting, tempting.len(), root.work / 3, context.clock);
        swaps.choice()
    };
    let (first, second) = rayon::join(|| search(0), || search(1));
    if context.clock.is_up() {
        return best.or_better(first).or_better(second);
    }
    mix(table, mix(table, best, first), second)
}

fn finish(context: Context, mut root: Relaxation, best: Choice, goal: Goal) -> Proven {
    let Context { table, clock, .. } = context;
    let reduced = Reduced::new(table, &mut root, &best, goal, MOST_NONZEROS);
    let mut tree = Tree::new(context, root, best.clone(), goal);
    let by_tree = |mut tree: Tree| {
        while !tree.is_done() && !clock.is_up() {
            tree.step(&Findings::default());
        }
        Proven {
            bound: tree.bound(),
            best: tree.best,
            proof: BY_TREE,
        }
    };
    let Some(reduced) = reduced else {
        return by_tree(tree);
    };
    let model = reduced.clone();
    let start = |_| {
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
    match race(&mut tree, reduced.nonzeros(), None, clock, start) {
        Finish::Own => by_tree(tree),
        Finish::Highs(findings) => {
            // If our own pricing of its layout does not bear out its proof, the tree goes on.
            let theirs = by_highs(&findings, best);
            let reached = Goal {
                cost: theirs.best.cost,
                ..goal
            };
            if reached.is_met(theirs.bound) {
                theirs
            } else {
                by_tree(tree)
            }
        }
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
