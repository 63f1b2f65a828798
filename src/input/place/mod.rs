//! Where a row is: finding the columns that say so, and reading them.

mod cell;
mod end;
mod fence;
mod find;
mod order;

use geo::{CoordsIter, MultiPolygon};

pub(super) use cell::geometry;
pub(super) use end::End;
pub(super) use fence::{Fence, Spread, extend};

use super::table::{Row, is_missing};
use crate::study::{Crs, Point};

/// Planar coordinates beyond this many metres are on no map.
const PLANAR_LIMIT: f64 = 2e7;

#[derive(Debug, Clone, Copy)]
enum Columns {
    /// `scale` turns planar coordinates into metres.
    Apart {
        x: usize,
        y: usize,
        scale: f64,
    },
    Pair {
        column: usize,
        latitude_first: bool,
    },
    Geometry(usize),
    /// One end of a line.
    Track {
        column: usize,
        last: bool,
    },
}

/// How to get a point from a table's rows.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Place {
    pub crs: Crs,
    columns: Columns,
    outline: Option<usize>,
}

impl Place {
    /// The row's point, or the reason to skip the row.
    pub fn point(&self, row: &Row) -> Result<Point, &'static str> {
        let point = self.columns.read(row)?;
        let (x_limit, y_limit) = match self.crs {
            Crs::Geographic => (180.0, 90.0),
            Crs::Planar => (PLANAR_LIMIT, PLANAR_LIMIT),
        };
        let is_inside = point.x().abs() <= x_limit && point.y().abs() <= y_limit;
        is_inside.then_some(point).ok_or("coordinates_out_of_range")
    }

    /// The column, if the point is one end of a track.
    pub fn track(&self) -> Option<usize> {
        match self.columns {
            Columns::Track { column, .. } => Some(column),
            _ => None,
        }
    }

    /// The row's polygon, if it has one.
    pub fn outline(&self, row: &Row) -> Option<MultiPolygon> {
        cell::outline(cell::geometry(row.text(self.outline?))?)
    }
}

impl Columns {
    fn read(self, row: &Row) -> Result<Point, &'static str> {
        let fault = |column| match row.text(column) {
            text if is_missing(text) || text == "[]" => "blank_coordinates",
            _ => "unparsable_coordinates",
        };
        match self {
            Self::Apart { x, y, scale } => {
                let read = |column| cell::coordinate(row.text(column)).ok_or_else(|| fault(column));
                Ok(Point::new(read(x)? * scale, read(y)? * scale))
            }
            Self::Pair {
                column,
                latitude_first,
            } => {
                let (first, second) = cell::pair(row.text(column)).ok_or_else(|| fault(column))?;
                Ok(if latitude_first {
                    (second, first)
                } else {
                    (first, second)
                }
                .into())
            }
            Self::Geometry(column) => (cell::geometry(row.text(column)).as_ref())
                .and_then(cell::centre)
                .ok_or_else(|| fault(column)),
            Self::Track { column, last } => {
                let track = cell::geometry(row.text(column)).ok_or_else(|| fault(column))?;
                let mut points = track.coords_iter();
                let end = if last { points.last() } else { points.next() };
                end.map(Point::from).ok_or_else(|| fault(column))
            }
        }
    }
}

/// Fails unless a file's coordinates mean the same as those read before it.
pub(super) fn agree(
    known: &mut Option<Crs>,
    crs: Crs,
    path: &std::path::Path,
) -> crate::error::Result<()> {
    let describe = |crs| match crs {
        Crs::Geographic => "latitude and longitude",
        Crs::Planar => "planar x and y",
    };
    match *known.get_or_insert(crs) {
        other if other != crs => Err(crate::error::Error::input(
            format!(
                "has {}, but the other files have {}",
                describe(crs),
                describe(other)
            ),
            "give every file the same kind of coordinates; --xy-unit says what x and y hold",
        )
        .in_file(path)),
        _ => Ok(()),
    }
}
