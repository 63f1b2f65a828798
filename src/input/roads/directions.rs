//! Lines that name their from and to nodes, as a transport model's links do.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

/// One line: the ids of its from and to nodes, and the points at which it is drawn to start and end.
pub(super) struct Named {
    pub ids: [String; 2],
    pub drawn: [u32; 2],
}

/// For each line, whether it is drawn from its to node to its from node, as where the two links of a
/// street share one geometry. A node is at the point that most of its lines touch.
pub(super) fn are_drawn_backwards(lines: &[Named]) -> Vec<bool> {
    let mut votes: FxHashMap<(&str, u32), u32> = FxHashMap::default();
    for line in lines {
        for (id, point) in line
            .ids
            .iter()
            .flat_map(|id| line.drawn.map(|point| (id.as_str(), point)))
        {
            *votes.entry((id, point)).or_default() += 1;
        }
    }
    let fit = |line: &Named, [start, end]: [u32; 2]| {
        votes[&(line.ids[0].as_str(), start)] + votes[&(line.ids[1].as_str(), end)]
    };
    lines
        .iter()
        .map(|line| fit(line, [line.drawn[1], line.drawn[0]]) > fit(line, line.drawn))
        .collect()
}

/// Whether links between these points can be one-way each. Some layers name their nodes though
/// they list each street once; then none has a twin, and read as one-way most lead nowhere.
pub(super) fn can_be_one_way(links: &[[u32; 2]]) -> bool {
    let all = FxHashSet::from_iter(links.iter().copied());
    let twinned = links
        .iter()
        .filter(|[from, to]| from != to && all.contains(&[*to, *from]))
        .count();
    let pieces = kosaraju_scc(&DiGraph::<(), ()>::from_edges(
        links.iter().map(|&[from, to]| (from, to)),
    ));
    let points = FxHashSet::from_iter(links.iter().flatten()).len();
    10 * twinned >= links.len() || pieces.iter().any(|piece| 10 * piece.len() >= 9 * points)
}
