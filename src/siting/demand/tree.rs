//! Branch and bound on the Lagrangian, for a wide gap that HiGHS has left.
//!
//! To shut one site changes little, since its neighbour steps in. So a branch takes a whole
//! neighbourhood, which either gets a terminal or gets none.

use rayon::prelude::*;

use super::super::clock::Clock;
use super::Proven;
use super::bound::{Relaxation, target};
use super::flow::Flow;

const BY_TREE: &str = "branch and bound on the Lagrangian";

/// List entries that may be visited: about five seconds on two cores.
const EFFORT: usize = 6_000_000_000;
/// It gives up if this share of the effort closes less than this share of the way.
const HOPELESS: (f64, f64) = (0.25, 0.15);
/// Nodes split at a time. It does not follow the thread count, so that neither does the result.
const BATCH: usize = 3;
/// The rounds of steps that a new node gets.
const ROUNDS: usize = 5;
/// A neighbourhood is grown only round a site with this share of a terminal.
const LEAST_SHARE: f64 = 0.08;

/// Lowers the bound of `best`, and takes any better layout on the way, until the two are within `gap`.
pub(super) fn improve(root: &Relaxation, best: &mut Proven, gap: f64, clock: &Clock) {
    let first = root.bound();
    let (mut open, mut work) = (vec![root.clone()], 0);
    // The highest bound of the nodes that could not be split.
    let mut stuck = 0.0_f64;
    loop {
        open.sort_by(|a, b| a.bound().total_cmp(&b.bound()));
        let bound = open.last().map_or(stuck, |top| top.bound().max(stuck));
        if bound < best.bound {
            (best.bound, best.proof) = (bound, BY_TREE);
        }
        let (met, target) = (best.met, target(best.met, gap));
        clock.report(met, best.bound);
        let closed = open.partition_point(|node| node.bound() <= target.max(stuck));
        let is_hopeless = work as f64 > HOPELESS.0 * EFFORT as f64
            && first - bound < HOPELESS.1 * (first - target);
        if closed == open.len() || work > EFFORT || is_hopeless || clock.is_up() {
            return;
        }
        let mut parts = Vec::new();
        for node in open.split_off(closed.max(open.len().saturating_sub(BATCH))) {
            match neighbourhood(&node) {
                Some(sites) => parts.extend(node.split(&sites)),
                None => stuck = stuck.max(node.bound()),
            }
        }
        let explore = |part: &mut Relaxation| {
            let terminals = part.lower(met, gap, ROUNDS, clock)?;
            Some((Flow::new(root.network, &terminals).met(), terminals))
        };
        let layouts: Vec<_> = parts.par_iter_mut().filter_map(explore).collect();
        for (met, terminals) in layouts {
            if met > best.met {
                (best.met, best.terminals) = (met, terminals);
            }
        }
        work += parts.iter().map(|part| part.work).sum::<usize>();
        open.append(&mut parts);
    }
}

/// Sites that share part of a terminal, chosen so that both to deny it and to insist on it cost most.
fn neighbourhood(node: &Relaxation) -> Option<Vec<usize>> {
    let has_spare = node.cells < node.network.budget as usize;
    let seeds = (0..node.room.len()).filter(|&site| {
        node.room[site] > 0
            && node.shares[site] >= LEAST_SHARE
            && (has_spare || node.cell[site].is_some())
    });
    let mut best: (f64, Option<Vec<usize>>) = (0.0, None);
    for seed in seeds {
        let (alike, mut share) = (alike(node, seed), 0.0);
        for (last, pair) in alike.windows(2).enumerate() {
            share += node.shares[pair[0].1];
            if share >= 1.0 {
                break;
            }
            // To insist draws the rest of a terminal in from the next most alike.
            let (mut lacking, mut drawn) = (1.0 - share, 0.0);
            for &(likeness, site) in &alike[last + 1..] {
                let taken = node.shares[site].min(lacking);
                (lacking, drawn) = (lacking - taken, drawn + taken * (1.0 - likeness));
            }
            let score = share * (1.0 - pair[1].0) * (drawn + lacking) * pair[0].0;
            if score > best.0 {
                best = (
                    score,
                    Some(alike[..=last].iter().map(|own| own.1).collect()),
                );
            }
        }
    }
    best.1
}

/// The sites with room in the seed's cell, with the share of demand that each has in common with
/// it. The seed is first, then the most alike. Of those with nothing in common only one is kept.
fn alike(node: &Relaxation, seed: usize) -> Vec<(f64, usize)> {
    let (network, mut common) = (node.network, vec![0.0; node.room.len()]);
    for &group in &network.reach[seed] {
        let group = &network.groups[group as usize];
        (group.sites.iter()).for_each(|&site| common[site as usize] += group.demand);
    }
    let (near, apart): (Vec<usize>, Vec<usize>) = (0..common.len())
        .filter(|&site| site != seed && node.room[site] > 0 && node.cell[site] == node.cell[seed])
        .partition(|&site| common[site] > 0.0);
    let likeness =
        |site: usize| common[site] / network.demand_near(seed).max(network.demand_near(site));
    let mut alike = vec![(1.0, seed)];
    alike.extend(near.into_iter().map(|site| (likeness(site), site)));
    alike[1..].sort_by(|a, b| b.0.total_cmp(&a.0));
    alike.extend(apart.first().map(|&site| (0.0, site)));
    alike
}
