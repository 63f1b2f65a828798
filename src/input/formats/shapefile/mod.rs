//! A shapefile, with the files of the same name beside it.

mod code_page;
mod dbf;

use std::collections::VecDeque;
use std::io::Cursor;
use std::path::Path;

use code_page::CodePage;
use dbf::Dbf;
use geo::{
    Area, Contains, Geometry, LineString, MultiLineString, MultiPoint, MultiPolygon, Point, Polygon,
};
use shapefile::{Shape, ShapeReader};

use super::bytes::{check_whole, damaged, guarded};
use super::encoding;
use crate::error::{Error, Result};
use crate::input::row::{Opened, Row, Source};
use crate::scenario::InputSettings;
use crate::study::Reading;

pub(super) const COMPANIONS: [&str; 4] = ["dbf", "shx", "prj", "cpg"];

struct Shapes {
    shapes: VecDeque<Option<Geometry>>,
    table: Dbf,
    /// `None` until the header has been given.
    next: Option<usize>,
}

pub(super) fn open(path: &Path, reading: &mut Reading, settings: &InputSettings) -> Result<Opened> {
    let whole = |path: &Path| {
        check_whole(path.metadata().map_or(0, |file| file.len()))?;
        std::fs::read(path).map_err(|cause| Error::unreadable(path, &cause))
    };
    let [dbf, shx, prj, cpg] = COMPANIONS.map(|ending| {
        let mut spellings = [ending.to_owned(), ending.to_uppercase()]
            .map(|ending| path.with_extension(ending))
            .into_iter();
        spellings
            .find(|path| path.is_file())
            .map(|path| whole(&path))
            .transpose()
    });
    let text = |bytes: Vec<u8>| encoding_rs::UTF_8.decode(&bytes).0.trim().to_owned();
    let dbf = dbf?.ok_or_else(|| {
        Error::input(
            "has no .dbf beside it",
            "keep all the files of a shapefile together",
        )
    })?;
    let given = settings.encoding.as_deref().map(|name| {
        CodePage::named(name).map_or_else(|| encoding::by_name(name).map(CodePage::Web), Ok)
    });
    let stated = cpg?.and_then(|page| CodePage::named(&text(page)));
    let table = Dbf::new(dbf, stated.or(given.transpose()?))?;
    let (shp, shx) = (Cursor::new(whole(path)?), shx?);
    let shapes = guarded(|| {
        let mut reader = match shx {
            Some(shx) => ShapeReader::with_shx(shp, Cursor::new(shx)),
            None => ShapeReader::new(shp),
        }
        .map_err(damaged)?;
        reader
            .iter_shapes()
            .map(|shape| shape.map(geometry).map_err(damaged))
            .collect::<Result<VecDeque<_>>>()
    })?;
    if shapes.len() != table.records {
        return Err(damaged(format!(
            "it has {} shapes, and its .dbf has {} records",
            shapes.len(),
            table.records
        )));
    }
    (reading.file_type, reading.encoding) = ("Shapefile".to_owned(), Some(table.page.name()));
    Ok(Opened::new(
        Shapes {
            shapes,
            table,
            next: None,
        },
        prj?.map(text),
    ))
}

fn geometry(shape: Shape) -> Option<Geometry> {
    macro_rules! flat {
        ($points:expr) => {
            $points
                .iter()
                .map(|point| Point::new(point.x, point.y))
                .collect()
        };
    }
    macro_rules! family {
        ($point:ident, $points:ident, $lines:ident, $rings:ident) => {
            match &shape {
                Shape::$point(point) => Some(Point::new(point.x, point.y).into()),
                Shape::$points(many) => Some(MultiPoint(flat!(many.points())).into()),
                Shape::$lines(lines) => Some(
                    MultiLineString(lines.parts().iter().map(|line| flat!(line)).collect()).into(),
                ),
                Shape::$rings(rings) => Some(
                    polygons(
                        rings
                            .rings()
                            .iter()
                            .map(|ring| flat!(ring.points()))
                            .collect(),
                    )
                    .into(),
                ),
                _ => None,
            }
        };
    }
    family!(Point, Multipoint, Polyline, Polygon)
        .or_else(|| family!(PointM, MultipointM, PolylineM, PolygonM))
        .or_else(|| family!(PointZ, MultipointZ, PolylineZ, PolygonZ))
        // A solid, such as a multi-storey car park, stands at the middle of its corners.
        .or_else(|| match &shape {
            Shape::Multipatch(solid) => Some(
                MultiPoint(flat!(Vec::from_iter(
                    solid.patches().iter().flat_map(|patch| patch.points())
                )))
                .into(),
            ),
            _ => None,
        })
}

/// A ring that runs anticlockwise is a hole, if one that runs clockwise holds it.
pub(super) fn polygons(rings: Vec<LineString>) -> MultiPolygon {
    let rings = rings.into_iter().map(|ring| Polygon::new(ring, Vec::new()));
    let (mut outers, holes): (Vec<Polygon>, Vec<Polygon>) =
        rings.partition(|ring| ring.signed_area() <= 0.0);
    for hole in holes {
        let holds = |outer: &&mut Polygon| {
            hole.exterior()
                .coords()
                .take(3)
                .any(|corner| outer.contains(corner))
        };
        match outers.iter_mut().find(holds) {
            Some(outer) => outer.interiors_push(hole.into_inner().0),
            None => outers.push(hole),
        }
    }
    MultiPolygon(outers)
}

impl Source for Shapes {
    fn read(&mut self, row: &mut Row) -> Result<bool> {
        let Some(next) = &mut self.next else {
            row.start(1);
            self.table.push_header(row);
            row.push("geometry");
            self.next = Some(0);
            return Ok(true);
        };
        while let Some(shape) = self.shapes.pop_front() {
            *next += 1;
            row.start(*next as u64);
            if self.table.push_record(*next - 1, row) {
                row.push_geometry(shape);
                return Ok(true);
            }
        }
        Ok(false)
    }
}
