//! Better choices where swaps alone stall: diving through the relaxation, and mixing two choices.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::super::SEED;
use super::Choice;
use super::relaxation::{Context, Effort, Fix, Goal, Relaxation};
use super::swaps::Swaps;
use super::table::Table;

/// Opens the likeliest sites a few at a time, letting the prices adapt in between, then swaps.
/// Returns the choice and the work that it took.
pub(super) fn dive(
    context: Context,
    from: &Relaxation,
    goal: Goal,
    seed: usize,
) -> (Choice, usize) {
    let Context { table, clock, .. } = context;
    let mut random = Pcg64Mcg::seed_from_u64(SEED + seed as u64);
    let mut node = Relaxation {
        work: 0,
        ..from.clone()
    };
    let tempting = from.contenders();
    let room = (goal.cost - from.bound).max(1e-6 * goal.cost);
    while !node.is_decided(table) && !clock.is_up() {
        let is_unsure = |&site: &usize| node.shares[site] < 0.95;
        let mut unsure: Vec<(f32, usize)> = (node.contenders().into_iter().filter(is_unsure))
            .map(|site| (node.shares[site] + 0.3 * random.random::<f32>(), site))
            .collect();
        let doubt: f32 = unsure.iter().map(|&(_, site)| node.shares[site]).sum();
        if doubt < 0.5 {
            break;
        }
        unsure.sort_by(|a, b| b.0.total_cmp(&a.0));
        let count = (1 + doubt as usize / 25).min(node.wanted(table));
        unsure
            .iter()
            .take(count)
            .for_each(|&(_, site)| node.fixes[site] = Fix::Open);
        // A goal that stays out of reach, so that the dive goes on to the end.
        let ahead = Goal {
            cost: node.bound + 2.0 * room,
            gap: 0.0,
            is_whole: false,
        };
        node.raise(
            context,
            ahead,
            Effort {
                rounds: 5,
                patience: 3,
                progress: 0.01,
                stride: 0.1,
            },
        );
    }
    let mut swaps = Swaps::new(table, &node.favourites(table));
    swaps.explore(&tempting, tempting.len(), node.work / 2, clock);
    (swaps.choice(), node.work + swaps.work)
}

/// Takes each region from whichever choice does better there, keeping the number of stations.
/// The result is no worse than either, and is `ours` unless it is better.
pub(super) fn mix(table: &Table, ours: Choice, theirs: Choice) -> Choice {
    let open = [table.marks(&ours.sites), table.marks(&theirs.sites)];
    let differs = |&site: &usize| open[0][site] != open[1][site];
    let mut regions = UnionFind::new(open[0].len());
    let mut changes = Vec::new();
    for row in &table.rows {
        let [before, after] = open
            .each_ref()
            .map(|open| row.entries().find(|&(site, _)| open[site]));
        let cost = |entry: Option<(usize, f64)>| entry.map_or(row.ceiling, |(_, cost)| cost);
        let mut sites = before
            .into_iter()
            .chain(after)
            .map(|(site, _)| site)
            .filter(differs);
        if let Some(site) = sites.next() {
            sites.for_each(|other| _ = regions.union(site, other));
            changes.push((site, cost(after) - cost(before)));
        }
    }
    // For each region, what taking it from `theirs` adds in stations and in cost.
    let mut effects: BTreeMap<usize, (i32, f64)> = BTreeMap::new();
    for site in (0..open[0].len()).filter(differs) {
        effects.entry(regions.find(site)).or_default().0 += if open[1][site] { 1 } else { -1 };
    }
    for (site, change) in changes {
        effects.entry(regions.find(site)).or_default().1 += change;
    }
    let taken = cheapest_balanced(&effects);
    let is_open =
        |&site: &usize| open[usize::from(taken.binary_search(&regions.find(site)).is_ok())][site];
    let mixed = table.price((0..open[0].len()).filter(is_open).collect());
    ours.or_better(theirs).or_better(mixed)
}

/// The regions, in order, whose stations sum to zero at the least cost: a small knapsack.
fn cheapest_balanced(effects: &BTreeMap<usize, (i32, f64)>) -> Vec<usize> {
    const MOST_IMBALANCE: i32 = 16;
    let mut best = BTreeMap::from([(0, (0.0, Vec::new()))]);
    for (&region, &(stations, change)) in effects {
        for (balance, (cost, mut taken)) in best.clone() {
            let (balance, cost) = (balance + stations, cost + change);
            if balance.abs() <= MOST_IMBALANCE
                && best.get(&balance).is_none_or(|known| cost < known.0)
            {
                taken.push(region);
                best.insert(balance, (cost, taken));
            }
        }
    }
    best.remove(&0).unwrap_or_default().1
}
