//! Joining each place to its nearest road node.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::network::RoadNetwork;
use crate::travel::straight::{self, Position};

/// How much farther an ordinary street may be than a motorway or a tunnel, and still be chosen.
const STREET_PREFERENCE_KM: f64 = 0.2;
/// A place this close to a node is meant to be on it, whatever kind of road that is.
const SAME_POINT_KM: f64 = 0.001;

/// Where a place joins the roads.
#[derive(Debug, Clone, Copy)]
pub(super) struct Snap {
    pub node: u32,
    /// The straight distance to that node.
    pub km: f64,
}

pub(super) fn snap(network: &RoadNetwork, places: &[Option<Position>]) -> Vec<Option<Snap>> {
    let tree = |can_stop: bool| {
        let nodes = (0..).zip(&network.nodes);
        let entries = nodes
            .filter(|(_, node)| node.can_stop == can_stop)
            .map(|(number, node)| {
                GeomWithData::new(straight::position(network.crs, node.point), number)
            });
        RTree::bulk_load(entries.collect())
    };
    let (streets, through_roads) = rayon::join(|| tree(true), || tree(false));
    let nearest = |tree: &RTree<GeomWithData<Position, u32>>, place: Position| {
        tree.nearest_neighbor(place).map(|found| Snap {
            node: found.data,
            km: straight::km(network.crs, place, *found.geom()),
        })
    };
    let choose = |place: Position| match (nearest(&streets, place), nearest(&through_roads, place))
    {
        (Some(street), Some(road)) => {
            let is_on_it = road.km < SAME_POINT_KM.min(street.km);
            let is_much_nearer = road.km + STREET_PREFERENCE_KM < street.km;
            Some(if is_on_it || is_much_nearer {
                road
            } else {
                street
            })
        }
        (street, road) => street.or(road),
    };
    places.iter().map(|&place| choose(place?)).collect()
}
