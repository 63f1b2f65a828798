//! OpenStreetMap's XML format.

use std::path::Path;

use super::extract::Extract;
use super::tags::Tags;
use crate::error::Result;
use crate::input::xml::{self, Element, Piece};
use crate::study::Point;

/// A node or a way.
#[derive(Default)]
struct Object {
    tags: Vec<(String, String)>,
    /// A way's nodes, or the node itself, each with its place if the file has it there.
    nodes: Vec<(i64, Option<Point>)>,
}

pub(super) fn read(path: &Path) -> Result<Extract> {
    let mut extract = Extract::default();
    for name in ["way", "node"] {
        for_each(path, name, |object| {
            let pairs: Vec<_> = object
                .tags
                .iter()
                .map(|(key, value)| (&**key, &**value))
                .collect();
            let mut node_tags = Tags(&pairs);
            if name == "way" {
                extract.add_way(Tags(&pairs), object.nodes.iter().map(|node| node.0))?;
                node_tags = Tags(&[]);
            }
            let mut placed = object
                .nodes
                .iter()
                .filter_map(|&(id, point)| Some((id, point?)));
            placed.try_for_each(|(id, point)| extract.add_node(id, point, node_tags))
        })?;
    }
    Ok(extract)
}

/// Visits each element called `name`, but not those that an editor has marked as deleted.
fn for_each(path: &Path, name: &str, mut visit: impl FnMut(Object) -> Result<()>) -> Result<()> {
    let mut current: Option<Object> = None;
    xml::read(path, "osm", "an OpenStreetMap extract", |piece| {
        match (piece, &mut current) {
            (Piece::Open(element), _) if element.name() == name && !is_deleted(&element)? => {
                let object = current.insert(Object::default());
                if name == "node" {
                    object.nodes.push((element.number("id")?, place(&element)?));
                }
            }
            (Piece::Open(element), Some(object)) => match element.name() {
                "nd" => object
                    .nodes
                    .push((element.number("ref")?, place(&element)?)),
                "tag" => object
                    .tags
                    .push((element.text("k")?.into(), element.text("v")?.into())),
                _ => {}
            },
            (Piece::Close(closed), _) if closed == name => {
                return current.take().map_or(Ok(()), &mut visit);
            }
            _ => {}
        }
        Ok(())
    })
}

fn is_deleted(element: &Element<'_>) -> Result<bool> {
    Ok(element.optional("action")?.as_deref() == Some("delete")
        || element.optional("visible")?.as_deref() == Some("false"))
}

fn place(element: &Element<'_>) -> Result<Option<Point>> {
    if element.optional("lat")?.is_none() {
        return Ok(None);
    }
    Ok(Some(Point::new(
        element.number("lon")?,
        element.number("lat")?,
    )))
}
