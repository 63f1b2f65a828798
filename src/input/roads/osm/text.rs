//! OpenStreetMap's XML format.

use std::path::Path;

use crate::error::Result;
use crate::input::roads::streets::Streets;
use crate::input::roads::tags::Tags;
use crate::input::xml::{self, Element, Piece};
use crate::study::{Point, Reading};

/// A node or a way.
#[derive(Default)]
struct Object {
    id: i64,
    is_deleted: bool,
    tags: Vec<(String, String)>,
    /// A way's nodes, or the node itself, each with its place if the file has it there.
    nodes: Vec<(i64, Option<Point>)>,
}

pub(super) fn read(path: &Path, reading: &mut Reading) -> Result<Streets> {
    let mut extract = Streets::default();
    for name in ["way", "node"] {
        for_each(path, name, reading, |object| {
            let pairs: Vec<_> = object
                .tags
                .iter()
                .filter(|_| !object.is_deleted)
                .map(|(key, value)| (&**key, &**value))
                .collect();
            let mut node_tags = Tags(&pairs);
            if name == "way" {
                extract.add_way(
                    object.id,
                    Tags(&pairs),
                    object.nodes.iter().map(|node| node.0),
                )?;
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

/// Visits each element called `name`.
fn for_each(
    path: &Path,
    name: &str,
    reading: &mut Reading,
    mut visit: impl FnMut(Object) -> Result<()>,
) -> Result<()> {
    let mut current: Option<Object> = None;
    xml::read(path, "osm", "an OpenStreetMap extract", |piece| {
        match (piece, &mut current) {
            (Piece::Open(element), _) if element.name() == name => {
                let object = current.insert(Object {
                    id: element.number("id")?,
                    is_deleted: is_deleted(&element)?,
                    ..Object::default()
                });
                if name == "node" && !object.is_deleted {
                    object.nodes.push((object.id, place(&element)?));
                }
            }
            (Piece::Close("remark", remark), _) => reading.doubt_download(remark),
            (Piece::Open(element), Some(object)) => match element.name() {
                "nd" => object
                    .nodes
                    .push((element.number("ref")?, place(&element)?)),
                "tag" => object
                    .tags
                    .push((element.text("k")?.into(), element.text("v")?.into())),
                _ => {}
            },
            (Piece::Close(closed, _), _) if closed == name => {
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
