//! Gathering streets and then their nodes, and joining them into a graph.

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::input::access::roads::{Street, Tags};
use crate::study::{Crs, Point, Reading};
use crate::travel::{Link, RoadNetwork, RoadNode};

/// Long straight stretches get a node this often, so that a place joins them where it stands.
const NODE_SPACING_METRES: f64 = 100.0;

#[derive(Clone, Copy)]
enum Node {
    /// Named by a street, but not in the extract.
    Missing,
    Barrier,
    Numbered(u32),
}

/// Takes all the ways first, so that only the nodes of streets need be kept.
#[derive(Default)]
pub(super) struct Streets {
    streets: Vec<(Street, Vec<i64>)>,
    by_id: FxHashMap<i64, Node>,
    nodes: Vec<RoadNode>,
    other_ways: u64,
    /// The id of the last way, and whether it was a street.
    last_way: Option<(i64, bool)>,
}

impl Streets {
    /// A file of history has each version of a way in turn, and the last counts.
    pub fn add_way(
        &mut self,
        id: i64,
        tags: Tags<'_>,
        ids: impl Iterator<Item = i64>,
    ) -> Result<()> {
        let street = tags.street();
        if self.last_way.replace((id, street.is_some())) == Some((id, true)) {
            self.streets.pop();
        }
        self.other_ways += u64::from(street.is_none());
        street.map_or(Ok(()), |street| self.add_street(street, ids.collect()))
    }

    fn add_street(&mut self, street: Street, ids: Vec<i64>) -> Result<()> {
        for &id in &ids {
            self.by_id.entry(id).or_insert(Node::Missing);
        }
        self.streets.push((street, ids));
        RoadNetwork::check_size(self.by_id.len())
    }

    /// Places a node, if a street uses it.
    pub fn add_node(&mut self, id: i64, point: Point, tags: Tags<'_>) -> Result<()> {
        let Some(node) = self.by_id.get_mut(&id) else {
            return Ok(());
        };
        if !(point.x().abs() <= 180.0 && point.y().abs() <= 90.0) {
            return Err(Error::input(
                format!(
                    "node {id} is at latitude {} and longitude {}",
                    point.y(),
                    point.x()
                ),
                "download or export the file again",
            ));
        }
        match *node {
            _ if tags.blocks_cars() => *node = Node::Barrier,
            Node::Numbered(number) => self.nodes[number as usize].point = point,
            Node::Missing => {
                *node = Node::Numbered(self.nodes.len() as u32);
                self.nodes.push(RoadNode {
                    point,
                    can_stop: false,
                });
            }
            Node::Barrier => {}
        }
        Ok(())
    }

    /// Counts streets as the reading's rows. A street keeps whatever stretches have both ends.
    pub fn into_network(mut self, reading: &mut Reading) -> Result<RoadNetwork> {
        let (mut links, mut cut) = (Vec::new(), 0);
        let streets = std::mem::take(&mut self.streets);
        for (street, ids) in &streets {
            let nodes: Vec<Node> = ids.iter().map(|id| self.by_id[id]).collect();
            cut += usize::from(nodes.iter().any(|node| matches!(node, Node::Missing)));
            for pair in nodes.windows(2) {
                if let [Node::Numbered(from), Node::Numbered(to)] = *pair {
                    add_stretch(
                        Crs::Geographic,
                        street,
                        [from, to],
                        1.0,
                        &mut self.nodes,
                        &mut links,
                    );
                }
            }
            RoadNetwork::check_size(self.nodes.len())?;
        }
        if links.is_empty() {
            return Err(Error::input(
                "has no street that is open to cars",
                "export the ways tagged highway together with their nodes",
            ));
        }
        let barriers = self
            .by_id
            .values()
            .filter(|node| matches!(node, Node::Barrier));
        reading.used = streets.len() as u64;
        reading.notes.push(format!(
            "Rows are the ways open to cars. Other ways: {}. Ways cut at the extract's edge: {cut}. Barriers: {}.",
            self.other_ways,
            barriers.count()
        ));
        RoadNetwork::new(Crs::Geographic, &self.nodes, &links)
    }
}

/// Links two nodes of a street. `winding` is its length as a multiple of the straight line.
pub(super) fn add_stretch(
    crs: Crs,
    street: &Street,
    [first, last]: [u32; 2],
    winding: f64,
    nodes: &mut Vec<RoadNode>,
    links: &mut Vec<Link>,
) {
    let [start, end] = [first, last].map(|node| {
        let node = &mut nodes[node as usize];
        node.can_stop |= street.can_stop;
        node.point
    });
    let length = 1000.0 * winding * crs.straight_km(start, end);
    let parts = (length / NODE_SPACING_METRES).ceil().clamp(1.0, 100.0);
    let metres = length / parts;
    let mut chain = vec![first];
    for part in 1..parts as u32 {
        let share = f64::from(part) / parts;
        let point = match crs {
            Crs::Geographic => {
                geo::InterpolatePoint::point_at_ratio_between(&geo::Haversine, start, end, share)
            }
            Crs::Planar => start + (end - start) * share,
        };
        chain.push(nodes.len() as u32);
        nodes.push(RoadNode {
            point,
            can_stop: street.can_stop,
        });
    }
    chain.push(last);
    let link = |from, to, kmh: f64| Link {
        from,
        to,
        metres,
        seconds: (kmh > 0.0).then(|| 3.6 * metres / kmh),
    };
    for pair in chain.windows(2) {
        links.extend(street.forward.map(|kmh| link(pair[0], pair[1], kmh)));
        links.extend(street.backward.map(|kmh| link(pair[1], pair[0], kmh)));
    }
}
