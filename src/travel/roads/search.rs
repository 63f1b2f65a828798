//! Dijkstra's search over a compact graph, with buckets of cost in place of a heap.

use super::cost::Cost;
use super::shrink::Arc;

/// A bucket is about this many times narrower than the median arc, and no route passes more than `MOST_BUCKETS`.
const NARROWER: Cost = 4;
const MOST_BUCKETS: u128 = 1 << 20;
const NONE: u32 = u32::MAX;

/// Arcs grouped by the node that they leave. The nodes that routes end at are numbered first.
pub(super) struct Graph {
    ends: usize,
    first_arc: Vec<usize>,
    arcs: Vec<(u32, Cost)>,
    /// A cost without this many of its low bits is its bucket.
    shift: u32,
}

impl Graph {
    pub fn new(nodes: usize, ends: usize, arcs: impl Iterator<Item = Arc>) -> Self {
        let mut arcs: Vec<Arc> = arcs.collect();
        arcs.sort_unstable();
        let mut steps: Vec<Cost> = arcs.iter().map(|arc| arc.2).collect();
        steps.sort_unstable();
        let all: u128 = steps.iter().copied().map(u128::from).sum();
        let median = steps.get(steps.len() / 2).copied().unwrap_or(0);
        let width = (median / NARROWER).max((all.min(Cost::MAX.into()) * 2 / MOST_BUCKETS) as Cost);
        Self {
            shift: width.max(1).ilog2(),
            ends,
            first_arc: (0..=nodes)
                .map(|node| arcs.partition_point(|arc| (arc.0 as usize) < node))
                .collect(),
            arcs: arcs.into_iter().map(|(_, to, cost)| (to, cost)).collect(),
        }
    }

    /// The least cost from `start` to each end. The search stops at the last of them, so streets
    /// far beyond the study cost nothing.
    pub fn costs_from(&self, start: u32) -> Vec<Cost> {
        let mut costs = vec![Cost::MAX; self.first_arc.len() - 1];
        costs[start as usize] = 0;
        // Each bucket is a chain of (cost, node, the entry before). Within one, a node may be visited twice.
        let (mut entries, mut last) = (Vec::with_capacity(2 * costs.len()), vec![0]);
        entries.push((0, start, NONE));
        let (mut bucket, mut ends_done) = (0, 0);
        while bucket < last.len() && ends_done < self.ends {
            while let Some(&(cost, node, before)) = entries.get(last[bucket] as usize) {
                last[bucket] = before;
                if cost > costs[node as usize] {
                    continue;
                }
                for &(to, step) in
                    &self.arcs[self.first_arc[node as usize]..self.first_arc[node as usize + 1]]
                {
                    let total = cost.saturating_add(step);
                    if total < costs[to as usize] {
                        costs[to as usize] = total;
                        let own = (total >> self.shift) as usize;
                        if own >= last.len() {
                            last.resize(own + 64, NONE);
                        }
                        entries.push((total, to, last[own]));
                        last[own] = entries.len() as u32 - 1;
                    }
                }
            }
            bucket += 1;
            while ends_done < self.ends && costs[ends_done] >> self.shift < bucket as Cost {
                ends_done += 1;
            }
        }
        costs.truncate(self.ends);
        costs
    }
}
