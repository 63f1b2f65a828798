//! Where a row is: finding the columns that say so, and reading them.

mod cell;
mod end;
mod fence;
mod find;
mod frame;
mod header;
mod order;
mod others;

use geo::{CoordsIter, MapCoords, MultiPolygon};

pub(super) use cell::geometry;
pub(super) use end::{End, mostly};
pub(super) use fence::{Fence, Spread, extend};
pub(super) use frame::{Clues, Frame, stated_system};
pub(super) use header::Header;

use super::row::{Row, is_missing, number};
use crate::scenario::DecimalMark;
use crate::study::{Crs, Point};

#[derive(Debug, Clone, Copy)]
enum Columns {
    Apart {
        x: usize,
        y: usize,
        spelling: Spelling,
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

/// How coordinates in two columns are written.
#[derive(Debug, Clone, Copy)]
enum Spelling {
    /// A lone comma marks decimals. An axis may count to the west or the south.
    Degrees { is_reversed: [bool; 2] },
    /// Large enough to have their thousands grouped.
    Lengths(Option<DecimalMark>),
}

#[derive(Clone)]
struct Reader {
    columns: Columns,
    frame: Frame,
}

/// How to get a point from a table's rows.
#[derive(Clone)]
pub(crate) struct Place {
    pub crs: Crs,
    main: Reader,
    /// A second way to place a row, which serves where the first is blank, and may give an outline.
    shape: Option<Reader>,
}

impl Place {
    /// The row's point, or the reason to skip the row.
    pub fn point(&self, row: &Row) -> Result<Point, &'static str> {
        self.main.point(row).or_else(|fault| {
            self.shape
                .as_ref()
                .and_then(|shape| shape.point(row).ok())
                .ok_or(fault)
        })
    }

    /// The column, if the point is one end of a track.
    pub fn track(&self) -> Option<(usize, Frame)> {
        match self.main.columns {
            Columns::Track { column, .. } => Some((column, self.main.frame.clone())),
            _ => None,
        }
    }

    /// The row's polygon, if it has one.
    pub fn outline(&self, row: &Row) -> Option<MultiPolygon> {
        [&self.main]
            .into_iter()
            .chain(&self.shape)
            .find_map(|reader| {
                let Columns::Geometry(column) = reader.columns else {
                    return None;
                };
                let outline = cell::outline(&*geometry(row.cell(column))?)?;
                outline
                    .try_map_coords(|at| reader.frame.point(at.into()).map(Into::into).ok_or(()))
                    .ok()
            })
    }
}

impl Reader {
    fn point(&self, row: &Row) -> Result<Point, &'static str> {
        self.frame
            .point(self.columns.read(row)?)
            .ok_or("coordinates_out_of_range")
    }
}

impl Columns {
    fn read(self, row: &Row) -> Result<Point, &'static str> {
        let fault = |column| match row.text(column) {
            text if is_missing(text) || text == "[]" => "blank_coordinates",
            _ => "unparsable_coordinates",
        };
        match self {
            Self::Apart { x, y, spelling } => {
                let read = |column, axis: usize| match (spelling, row.cell(column)) {
                    (Spelling::Lengths(mark), own)
                        if own.value.is_none() && number::is_doubtful(own.text) =>
                    {
                        number::parse(own.text, mark).ok()
                    }
                    (Spelling::Degrees { is_reversed }, own) if is_reversed[axis] => {
                        cell::coordinate(own).map(|value| -value.abs())
                    }
                    (_, own) => cell::coordinate(own),
                };
                Ok(Point::new(
                    read(x, 0).ok_or_else(|| fault(x))?,
                    read(y, 1).ok_or_else(|| fault(y))?,
                ))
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
            Self::Geometry(column) => (geometry(row.cell(column)).as_deref())
                .and_then(cell::centre)
                .ok_or_else(|| fault(column)),
            Self::Track { column, last } => {
                let track = geometry(row.cell(column)).ok_or_else(|| fault(column))?;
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
            "say which coordinate system the x and y are in, with a .prj beside a shapefile or as in --xy-crs EPSG:2263; if they are degrees, set --xy-unit degrees",
        )
        .in_file(path)),
        _ => Ok(()),
    }
}
