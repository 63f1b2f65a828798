//! KML, with one row a placemark. Links to other files are never followed.

use std::path::Path;

use geo::{Geometry, GeometryCollection, LineString, Point, Polygon};
use serde_json::Value;

use super::bytes::check_whole;
use super::layer;
use super::records::Records;
use super::xml::{self, Piece};
use crate::error::{Error, Result};
use crate::input::row::Opened;
use crate::scenario::InputSettings;
use crate::study::Reading;

#[derive(Default)]
struct Placemark {
    fields: Vec<(String, Value)>,
    description: String,
    /// The folders that it is in, as positions among the file's.
    folders: Vec<usize>,
    /// The name of the datum that is open.
    field: Option<String>,
    line: Option<LineString>,
    rings: Vec<LineString>,
    shapes: Vec<Geometry>,
    is_garbled: bool,
}

pub(super) fn open(path: &Path, reading: &mut Reading, settings: &InputSettings) -> Result<Opened> {
    check_whole(path.metadata().map_or(0, |file| file.len()))?;
    let (mut placemarks, mut current, mut has_links) = (Vec::new(), None::<Placemark>, false);
    let (mut folders, mut within) = (Vec::<String>::new(), Vec::new());
    xml::read(path, "kml", "a KML file", |piece| {
        match (piece, &mut current) {
            (Piece::Open(element), None) => match element.name() {
                "NetworkLink" => has_links = true,
                "Placemark" => {
                    current = Some(Placemark {
                        folders: within.clone(),
                        ..Placemark::default()
                    })
                }
                "Folder" | "Document" => {
                    within.push(folders.len());
                    folders.push(String::new());
                }
                _ => {}
            },
            (Piece::Close("Folder" | "Document", _), None) => _ = within.pop(),
            (Piece::Close("name", name), None)
                if let Some(&last) = within.last()
                    && folders[last].is_empty() =>
            {
                name.trim().clone_into(&mut folders[last])
            }
            (Piece::Open(element), Some(placemark))
                if ["Data", "SimpleData"].contains(&element.name()) =>
            {
                placemark.field = element.optional("name")?.map(Into::into)
            }
            (Piece::Close("Placemark", _), Some(_)) => placemarks.extend(current.take()),
            (Piece::Close(name, text), Some(placemark)) => placemark.close(name, text),
            _ => {}
        }
        Ok(())
    })?;
    let mut records = Records::default();
    records.has_geometry = !placemarks.is_empty();
    keep_one_folder(&mut placemarks, &folders, reading, settings);
    for Placemark {
        mut fields,
        description,
        shapes,
        is_garbled,
        ..
    } in placemarks
    {
        fields.extend(tabled(&description));
        fields.retain(|field| field.1 != "");
        records.add(fields, whole(shapes).filter(|_| !is_garbled))?;
    }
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

/// Folders are layers to a GIS, but people also sort one list into them, so with none chosen all are read.
fn keep_one_folder(
    placemarks: &mut Vec<Placemark>,
    folders: &[String],
    reading: &mut Reading,
    settings: &InputSettings,
) {
    let filled = std::collections::BTreeSet::from_iter(
        placemarks
            .iter()
            .filter_map(|own| own.folders.last().copied()),
    );
    reading
        .layers
        .extend(folders.iter().filter(|name| !name.is_empty()).cloned());
    // A document is often called like the first of its folders, which is then the one that is meant.
    let is_named_again = |at: usize| folders[at + 1..].contains(&folders[at]);
    let distinct = Vec::from_iter((0..folders.len()).map(|at| {
        if at == 0 && is_named_again(at) {
            String::new()
        } else {
            folders[at].clone()
        }
    }));
    match layer::find(&distinct, reading.input, settings)
        .filter(|&folder| folder > 0 || filled.len() < 2)
    {
        Some(folder) => placemarks.retain(|own| own.folders.contains(&folder)),
        None if filled.len() > 1 && !layer::is_settled(&[], reading.input, settings) => {
            reading.doubts.push(format!(
                "its folders ({}) are all read together; to read one alone, add --layer {}=NAME",
                layer::listed(&Vec::from_iter(
                    filled.iter().map(|&at| folders[at].clone())
                )),
                reading.input
            ))
        }
        None => {}
    }
}

/// The rows of two cells in a description's HTML, where ArcGIS writes a feature's attributes.
fn tabled(description: &str) -> Vec<(String, Value)> {
    let text = |cell: &str| {
        let outside_tags = String::from_iter(
            cell.split('<')
                .filter_map(|piece| Some(piece.split_once('>')?.1)),
        );
        let plain = outside_tags
            .replace("&nbsp;", " ")
            .replace("&lt;Null&gt;", "");
        quick_xml::escape::unescape(&plain)
            .map_or(plain.clone(), Into::into)
            .trim()
            .to_owned()
    };
    let html = description
        .replace("<TR", "<tr")
        .replace("<TD", "<td")
        .replace("<TH", "<td")
        .replace("<th", "<td");
    let pair = |row: &str| match Vec::from_iter(row.split("<td").skip(1))[..] {
        [name, value] => Some((text(name), text(value).into())),
        _ => None,
    };
    html.split("<tr").skip(1).filter_map(pair).collect()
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
            "description" => text.clone_into(&mut self.description),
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
