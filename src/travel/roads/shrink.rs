//! Removing the nodes that no route starts or ends at, without changing any route's cost.
//!
//! Most nodes are bends, dead ends and simple junctions. Each is replaced by direct arcs
//! between its neighbours whenever that adds no more arcs than it removes.

use std::collections::VecDeque;

use super::cost::Cost;

/// (from, to, cost).
pub(super) type Arc = (u32, u32, Cost);

/// Nodes with more pairs of a way in and a way out are not worth examining.
const MAX_PAIRS: usize = 36;

struct Adjacency {
    outward: Vec<Vec<(u32, Cost)>>,
    inward: Vec<Vec<u32>>,
}

/// The arcs that are left once nodes not marked `needed` have been bypassed where it pays.
pub(super) fn shrink(arcs: impl Iterator<Item = Arc>, needed: &[bool]) -> Vec<Arc> {
    let mut graph = Adjacency {
        outward: vec![Vec::new(); needed.len()],
        inward: vec![Vec::new(); needed.len()],
    };
    arcs.for_each(|arc| graph.connect(arc));
    let mut waiting: VecDeque<u32> = (0..needed.len() as u32).collect();
    let mut is_waiting = vec![true; needed.len()];
    while let Some(node) = waiting.pop_front() {
        is_waiting[node as usize] = false;
        if needed[node as usize] || !graph.pays_to_bypass(node) {
            continue;
        }
        for neighbour in graph.bypass(node) {
            if !std::mem::replace(&mut is_waiting[neighbour as usize], true) {
                waiting.push_back(neighbour);
            }
        }
    }
    (0..)
        .zip(graph.outward)
        .flat_map(|(from, arcs)| arcs.into_iter().map(move |(to, cost)| (from, to, cost)))
        .collect()
}

impl Adjacency {
    fn find(&self, from: u32, to: u32) -> Option<usize> {
        self.outward[from as usize]
            .iter()
            .position(|arc| arc.0 == to)
    }

    /// Keeps the cheapest arc between two nodes, and no loops.
    fn connect(&mut self, (from, to, cost): Arc) {
        if let Some(index) = self.find(from, to) {
            let known = &mut self.outward[from as usize][index].1;
            *known = cost.min(*known);
        } else if from != to {
            self.outward[from as usize].push((to, cost));
            self.inward[to as usize].push(from);
        }
    }

    fn pays_to_bypass(&self, node: u32) -> bool {
        let (inward, outward) = (&self.inward[node as usize], &self.outward[node as usize]);
        let pairs = (inward.iter()).flat_map(|&from| outward.iter().map(move |arc| (from, arc.0)));
        let added = pairs.filter(|&(from, to)| from != to && self.find(from, to).is_none());
        inward.len() * outward.len() <= MAX_PAIRS && added.count() <= inward.len() + outward.len()
    }

    /// Removes `node`, and returns its neighbours.
    fn bypass(&mut self, node: u32) -> Vec<u32> {
        let mut neighbours = std::mem::take(&mut self.inward[node as usize]);
        let outward = std::mem::take(&mut self.outward[node as usize]);
        for &from in &neighbours {
            let index = self.find(from, node).expect("both lists hold every arc");
            let (_, first) = self.outward[from as usize].swap_remove(index);
            for &(to, second) in &outward {
                self.connect((from, to, first.saturating_add(second)));
            }
        }
        for (to, _) in outward {
            self.inward[to as usize].retain(|&from| from != node);
            neighbours.push(to);
        }
        neighbours
    }
}
