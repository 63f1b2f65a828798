//! The streets of an OpenStreetMap extract.

use std::path::Path;

use super::streets::Streets;
use crate::error::Result;
use crate::input::access::roads::Tags;
use crate::input::formats::{Extract, Kind};
use crate::study::Reading;
use crate::travel::RoadNetwork;

/// `None` if the file's content is not OpenStreetMap's, and so may be a table.
pub(super) fn read(path: &Path) -> Result<Option<(RoadNetwork, Reading)>> {
    let mut reading = Reading {
        input: "roads",
        path: path.to_owned(),
        ..Reading::default()
    };
    let Some(extract) = Extract::open(path, &mut reading)? else {
        return Ok(None);
    };
    let mut streets = Streets::default();
    for kind in [Kind::Way, Kind::Node] {
        extract.for_each(kind, &mut reading, &mut |element| {
            let mut node_tags = element.tags;
            if kind == Kind::Way {
                streets.add_way(
                    element.id,
                    element.tags,
                    element.nodes.iter().map(|node| node.0),
                )?;
                node_tags = Tags(&[]);
            }
            let mut placed = element
                .nodes
                .iter()
                .filter_map(|&(id, point)| Some((id, point?)));
            placed.try_for_each(|(id, point)| streets.add_node(id, point, node_tags))
        })?;
    }
    Ok(Some((streets.into_network(&mut reading)?, reading)))
}
