//! OpenStreetMap's XML format.

use std::path::Path;

use super::element::{self, Kind, Visit};
use crate::error::Result;
use crate::input::access::roads::Tags;
use crate::input::formats::xml::{self, Element, Piece};
use crate::study::{Point, Reading};

#[derive(Default)]
struct Object {
    id: i64,
    is_deleted: bool,
    tags: Vec<(String, String)>,
    nodes: Vec<(i64, Option<Point>)>,
    ways: Vec<(i64, bool)>,
}

pub(super) fn for_each(path: &Path, kind: Kind, reading: &mut Reading, visit: Visit) -> Result<()> {
    let mut current: Option<Object> = None;
    xml::read(path, "osm", "an OpenStreetMap extract", |piece| {
        match (piece, &mut current) {
            (Piece::Open(element), _) if element.name() == kind.name() => {
                let object = current.insert(Object {
                    id: element.number("id")?,
                    is_deleted: is_deleted(&element)?,
                    ..Object::default()
                });
                if kind == Kind::Node && !object.is_deleted {
                    object.nodes.push((object.id, place(&element)?));
                }
            }
            (Piece::Close("remark", remark), _) => reading.doubt_download(remark),
            (Piece::Open(element), Some(object)) => match element.name() {
                "nd" if kind == Kind::Way => object
                    .nodes
                    .push((element.number("ref")?, place(&element)?)),
                "tag" if !object.is_deleted => object
                    .tags
                    .push((element.text("k")?.into(), element.text("v")?.into())),
                "member" if element.text("type")? == "way" => {
                    object.ways.push((
                        element.number("ref")?,
                        element.optional("role")?.as_deref() == Some("inner"),
                    ));
                }
                _ => {}
            },
            (
                Piece::Close(closed, _),
                Some(Object {
                    id,
                    tags,
                    nodes,
                    ways,
                    ..
                }),
            ) if closed == kind.name() => {
                let tags = Vec::from_iter(
                    tags.iter()
                        .map(|(key, value)| (key.as_str(), value.as_str())),
                );
                visit(element::Element {
                    id: *id,
                    tags: Tags(&tags),
                    nodes,
                    ways,
                })?;
                current = None;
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
