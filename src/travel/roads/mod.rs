//! Routes along a road network.
//!
//! A drive goes straight (times the detour) to the origin's nearest node, along the roads, and
//! straight again to the destination. [`Router::leg`] has the two exceptions.

mod cost;
mod network;
mod report;
mod search;
mod shrink;
mod snap;

use std::sync::OnceLock;

use cost::Cost;
pub(crate) use network::{Link, RoadNetwork, RoadNode};
use search::Graph;
use snap::Snap;

use super::drive::Leg;
use super::straight::Position;
use super::table::{self, Cell};
use crate::error::{Error, Result};
use crate::scenario::TravelSettings;
use crate::study::Crs;

/// A road network with a study's places joined to it.
pub(super) struct Router {
    network: RoadNetwork,
    settings: TravelSettings,
    snaps: Vec<Option<Snap>>,
    graphs: OnceLock<Graphs>,
}

/// The network made ready for searching, in both directions.
struct Graphs {
    /// Each place's node, in the graphs' own numbering.
    nodes: Vec<Option<u32>>,
    forward: Graph,
    backward: Graph,
}

impl Router {
    pub fn new(
        network: RoadNetwork,
        crs: Crs,
        places: &[Option<Position>],
        settings: &TravelSettings,
    ) -> Result<Self> {
        let in_roads = |error: Error| match &settings.roads {
            Some(path) => error.in_file(path),
            None => error,
        };
        if network.crs != crs && places.iter().any(Option::is_some) {
            return Err(in_roads(Error::input(
                "the roads and the study mix latitude and longitude with planar x and y",
                "give them all in the same coordinates",
            )));
        }
        let snaps = snap::snap(&network, places);
        let nearest = snaps.iter().flatten().map(|snap| snap.km).reduce(f64::min);
        if let Some(km) = nearest.filter(|&km| km > settings.snap_km) {
            return Err(in_roads(Error::input(
                format!("no zone or site lies on these roads: the nearest is {km:.1} km away"),
                "give the roads of the same city, or raise --snap-km",
            )));
        }
        Ok(Self {
            network,
            settings: settings.clone(),
            snaps,
            graphs: OnceLock::new(),
        })
    }

    pub fn streets(&self) -> Vec<geo::Line<f64>> {
        self.network.streets()
    }

    /// One row for each origin and one column for each destination. `direct` is the straight
    /// drive between two places.
    pub fn table<T: Cell>(
        &self,
        origins: &[usize],
        destinations: &[usize],
        direct: impl Fn(usize, usize) -> Leg + Sync,
    ) -> Vec<T> {
        // Building the graphs is sequential, so it may hold the lock.
        let graphs = self.graphs.get_or_init(|| self.graphs());
        let searched = |graph: &Graph, starts: &[usize], ends: &[usize]| {
            table::by_rows(starts.len(), ends.len(), |row, cells: &mut [T]| {
                let start = starts[row];
                let costs = graphs.nodes[start].map(|node| graph.costs_from(node));
                for (cell, &end) in cells.iter_mut().zip(ends) {
                    let cost = costs.as_ref().zip(graphs.nodes[end]);
                    let cost = cost.map(|(costs, node)| costs[node as usize]);
                    *cell = self.leg([start, end], cost, direct(start, end)).into();
                }
            })
        };
        // There is one search for each start, so start from the side with far fewer places.
        if origins.len() <= 2 * destinations.len() {
            return searched(&graphs.forward, origins, destinations);
        }
        let reversed = searched(&graphs.backward, destinations, origins);
        table::by_cells(origins.len(), destinations.len(), |from, to| {
            reversed[to * origins.len() + from]
        })
    }

    /// The whole drive between two places, given the cost between their nodes.
    ///
    /// It goes direct when that is no longer than getting to the roads and off them again, and
    /// when both places are outside the network and the roads are no shorter.
    fn leg(&self, places: [usize; 2], cost: Option<Cost>, direct: Leg) -> Leg {
        let ([Some(from), Some(to)], Some(cost)) = (places.map(|place| self.snaps[place]), cost)
        else {
            return direct;
        };
        let settings = &self.settings;
        let off_road = Leg::at_speed((from.km + to.km) * settings.detour, settings.speed_kmh);
        let on_road = cost::unpack(settings.route, cost);
        let km = off_road.km + on_road.km;
        let are_outside = self.is_outside(from) && self.is_outside(to);
        if direct.km <= off_road.km || (are_outside && direct.km <= km) {
            return direct;
        }
        Leg {
            km,
            seconds: off_road.seconds + on_road.seconds,
        }
    }

    fn is_outside(&self, snap: Snap) -> bool {
        snap.km > self.settings.snap_km
    }

    fn seconds(&self, link: &Link) -> f64 {
        match link.seconds {
            Some(seconds) => seconds / self.settings.road_speed_factor,
            None => Leg::at_speed(link.metres / 1000.0, self.settings.speed_kmh).seconds,
        }
    }

    fn graphs(&self) -> Graphs {
        let mut needed = vec![false; self.network.nodes.len()];
        for snap in self.snaps.iter().flatten() {
            needed[snap.node as usize] = true;
        }
        let arcs = self.network.links.iter().map(|link| {
            let cost = cost::pack(self.settings.route, link.metres, self.seconds(link));
            (link.from, link.to, cost)
        });
        let arcs = shrink::shrink(arcs, &needed);

        // Numbered in order of first mention, so that the places' nodes come first.
        let mut numbers = vec![None; needed.len()];
        let mut count = 0;
        let mut number = |node: u32| {
            *numbers[node as usize].get_or_insert_with(|| {
                count += 1;
                count - 1
            })
        };
        let nodes = (self.snaps.iter())
            .map(|snap| snap.map(|snap| number(snap.node)))
            .collect();
        let arcs: Vec<_> = (arcs.into_iter())
            .map(|(from, to, cost)| (number(from), number(to), cost))
            .collect();
        let ends = needed.iter().filter(|&&needed| needed).count();
        let reversed = arcs.iter().map(|&(from, to, cost)| (to, from, cost));
        Graphs {
            nodes,
            forward: Graph::new(count as usize, ends, arcs.iter().copied()),
            backward: Graph::new(count as usize, ends, reversed),
        }
    }
}
