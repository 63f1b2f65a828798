//! Dijkstra's search over a compact graph.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cost::Cost;
use super::shrink::Arc;

/// Arcs grouped by the node that they leave. The nodes that routes end at are numbered first.
pub(super) struct Graph {
    ends: usize,
    first_arc: Vec<usize>,
    arcs: Vec<(u32, Cost)>,
}

impl Graph {
    pub fn new(nodes: usize, ends: usize, arcs: impl Iterator<Item = Arc>) -> Self {
        let mut arcs: Vec<Arc> = arcs.collect();
        arcs.sort_unstable();
        Self {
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
        // One number for the cost and the node keeps the heap's comparisons free of branches.
        let entry = |cost: Cost, node: u32| Reverse(u128::from(cost) << 32 | u128::from(node));
        let mut costs = vec![Cost::MAX; self.first_arc.len() - 1];
        let mut heap = BinaryHeap::from([entry(0, start)]);
        let mut ends_left = self.ends;
        costs[start as usize] = 0;
        while let Some(Reverse(next)) = heap.pop().filter(|_| ends_left > 0) {
            let (cost, node) = ((next >> 32) as Cost, next as u32 as usize);
            if cost > costs[node] {
                continue;
            }
            ends_left -= usize::from(node < self.ends);
            for &(to, step) in &self.arcs[self.first_arc[node]..self.first_arc[node + 1]] {
                let total = cost.saturating_add(step);
                if total < costs[to as usize] {
                    costs[to as usize] = total;
                    heap.push(entry(total, to));
                }
            }
        }
        costs.truncate(self.ends);
        costs
    }
}
