//! KML, with one row a placemark. Links to other files are never followed.

use std::path::Path;

use geo::{Geometry, GeometryCollection, LineString, Point, Polygon};
use serde_json::Value;

use super::bytes::check_whole;
use super::records::Records;
use crate::error::{Error, Result};
use crate::input::table::Opened;
use crate::input::xml::{self, Piece};
use crate::study::Reading;

#[derive(Default)]
struct Placemark {
    fields: Vec<(String, Value)>,
    /// The name of the datum that is open.
    field: Option<String>,
    line: Option<LineString>,
    rings: Vec<LineString>,
    shapes: Vec<Geometry>,
    is_garbled: bool,
}

pub(super) fn open(path: &Path, reading: &mut Reading) -> Result<Opened> {
    check_whole(path.metadata().map_or(0, |file| file.len()))?;
    let (mut records, mut current, mut has_links) = (Records::default(), None::<Placemark>, false);
    xml::read(path, "kml", "a KML file", |piece| {
        match (piece, &mut current) {
            (Piece::Open(element), None) => {
                has_links |= element.name() == "NetworkLink";
                current = (element.name() == "Placemark").then(Placemark::default);
            }
            (Piece::Open(element), Some(placemark))
                if ["Data", "SimpleData"].contains(&element.name()) =>
            {
                placemark.field = element.optional("name")?.map(Into::into)
            }
            (Piece::Close("Placemark", _), Some(_)) => {
                let Placemark {
                    mut fields,
                    shapes,
                    is_garbled,
                    ..
                } = current.take().unwrap_or_default();
                fields.retain(|field| field.1 != "");
                records.has_geometry = true;
                records.add(fields, whole(shapes).filter(|_| !is_garbled))?;
            }
            (Piece::Close(name, text), Some(placemark)) => placemark.close(name, text),
            _ => {}
        }
        Ok(())
    })?;
    match (has_links, records.has_geometry) {
        (true, false) => {
            return Err(Error::input(
                "only links to its places, and links are not followed",
                "export the data itself as KML, not a network link",
            ));
        }
        (true, true) => reading
            .doubts
            .push("its network links are not followed, so places may be missing".to_owned()),
        _ => {}
    }
    "KML".clone_into(&mut reading.file_type);
    Ok(Opened::new(records, None))
}

fn whole(mut shapes: Vec<Geometry>) -> Option<Geometry> {
    match shapes.len() {
        0 | 1 => shapes.pop(),
        _ => Some(Geometry::GeometryCollection(GeometryCollection(shapes))),
    }
}

impl Placemark {
    fn close(&mut self, name: &str, text: &str) {
        match name {
            "name" | "address" => self.fields.push((name.to_owned(), text.trim().into())),
            "value" | "SimpleData" => self
                .fields
                .extend(self.field.take().map(|field| (field, text.trim().into()))),
            "coordinates" => {
                self.line = positions(text);
                self.is_garbled |= self.line.is_none();
            }
            "Point" => self.shapes.extend(
                self.line
                    .take()
                    .and_then(|line| line.points().next())
                    .map(Geometry::from),
            ),
            "LineString" => self.shapes.extend(self.line.take().map(Geometry::from)),
            "LinearRing" => self.rings.extend(self.line.take()),
            "outerBoundaryIs" => {
                let outer = self.rings.pop();
                self.rings.splice(..0, outer);
            }
            "Polygon" if !self.rings.is_empty() => {
                let outer = self.rings.remove(0);
                self.shapes
                    .push(Polygon::new(outer, std::mem::take(&mut self.rings)).into());
            }
            _ => {}
        }
    }
}

/// Tuples of longitude, latitude and perhaps height. Some files put spaces after the commas.
fn positions(text: &str) -> Option<LineString> {
    let tidy = Vec::from_iter(text.split(',').map(str::trim)).join(",");
    let position = |tuple: &str| {
        let mut numbers = tuple.split(',').map(|part| part.parse().ok());
        Some(Point::new(numbers.next()??, numbers.next()??))
    };
    tidy.split_whitespace().map(position).collect()
}
