//! The streets as read from a file, cut down to the piece in which a car can get everywhere.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::error::{Error, Result};
use crate::study::{Crs, Point};

/// A junction, or a bend in a street.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RoadNode {
    pub point: Point,
    /// False on a motorway or in a tunnel, which may pass a place without serving it.
    pub can_stop: bool,
}

/// A stretch of street, in one direction.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Link {
    pub from: u32,
    pub to: u32,
    pub metres: f64,
    /// At the street's own speed, where the file gives one.
    pub seconds: Option<f64>,
}

/// A directed graph of the streets open to cars, in which every node can reach every other.
pub(crate) struct RoadNetwork {
    pub(super) crs: Crs,
    pub(super) nodes: Vec<RoadNode>,
    pub(super) links: Vec<Link>,
    /// The nodes that were left out, because a car could not get both to them and back.
    pub(super) cut_off: usize,
}

impl RoadNetwork {
    /// The most nodes that a network may have.
    pub const MAX_NODES: usize = 10_000_000;

    /// Keeps the largest piece that is connected both ways. Islands, and one-way streets that
    /// the edge of an extract has cut, would otherwise trap a taxi.
    pub fn new(crs: Crs, nodes: &[RoadNode], links: &[Link]) -> Result<Self> {
        let graph = DiGraph::<(), ()>::from_edges(links.iter().map(|link| (link.from, link.to)));
        let piece = kosaraju_scc(&graph).into_iter().max_by_key(Vec::len);
        let Some(mut piece) = piece.filter(|piece| piece.len() > 1) else {
            return Err(Error::input(
                "has no two points that a car can drive between and back",
                "give a larger network; if each row of a CSV of edges runs both ways, add --two-way",
            ));
        };
        piece.sort_unstable();
        let mut numbers = vec![None; nodes.len()];
        for (number, node) in (0..).zip(&piece) {
            numbers[node.index()] = Some(number);
        }
        let renumber = |link: &Link| {
            Some(Link {
                from: numbers[link.from as usize]?,
                to: numbers[link.to as usize]?,
                ..*link
            })
        };
        let linked = (graph.node_indices())
            .filter(|&node| graph.neighbors_undirected(node).next().is_some());
        Ok(Self {
            crs,
            nodes: piece.iter().map(|node| nodes[node.index()]).collect(),
            links: links.iter().filter_map(renumber).collect(),
            cut_off: linked.count() - piece.len(),
        })
    }

    /// Refuses a network with more than [`Self::MAX_NODES`] nodes.
    pub fn check_size(nodes: usize) -> Result<()> {
        if nodes <= Self::MAX_NODES {
            return Ok(());
        }
        Err(Error::input(
            format!(
                "has more than {} million road nodes",
                Self::MAX_NODES / 1_000_000
            ),
            "cut out the city first, for example with `osmium extract --bbox`",
        ))
    }

    /// The box around the nodes.
    pub fn extent(&self) -> Option<geo::Rect<f64>> {
        let points: geo::MultiPoint = self.nodes.iter().map(|node| node.point).collect();
        geo::BoundingRect::bounding_rect(&points)
    }

    /// Each street once, whichever ways it runs.
    pub(super) fn streets(&self) -> Vec<geo::Line<f64>> {
        let mut ends: Vec<_> = (self.links.iter())
            .map(|link| (link.from.min(link.to), link.from.max(link.to)))
            .collect();
        ends.sort_unstable();
        ends.dedup();
        let point = |node: u32| self.nodes[node as usize].point;
        ends.into_iter()
            .map(|(from, to)| geo::Line::new(point(from), point(to)))
            .collect()
    }
}
