//! Recognising the columns that place a row, by name and by content.

use geo::Geometry;

use super::end::{End, examples, mostly};
use super::frame::{are_degrees, guess_unit};
use super::{Clues, Columns, Frame, Header, Place, Reader, Spelling, cell, order};
use crate::error::{Error, Result};
use crate::input::formats;
use crate::input::row::{Cell, Value, number};
use crate::input::table::Table;
use crate::input::vocabulary::{DESTINATION, LATITUDE, LONGITUDE, ORIGIN, POSITION, X, Y};
use crate::scenario::{CoordinateOrder, XyUnit};
use crate::study::Point;

impl Place {
    /// Chooses the columns for one end. `None` if the table has no coordinates for it.
    pub fn find(table: &mut Table, end: End) -> Result<Option<Self>> {
        Self::find_with(table, end, true)
    }

    /// With `consult`, the scenario's other files may settle the order of a pair, or the system.
    pub(super) fn find_with(table: &mut Table, end: End, consult: bool) -> Result<Option<Self>> {
        let outright = [["lat", "lon"].as_slice(), &["x", "y"], &["location"]]
            .map(|roles| end.is_named(table, roles));
        let may = |kind: usize| outright[kind] || !outright.contains(&true);
        let mut found = if may(0) { degrees(table, end)? } else { None };
        if found.is_none() && may(2) {
            found = one_cell(table, end, consult)?;
        }
        if found.is_none() && may(1) {
            found = plane(table, end, consult)?;
        }
        let Some(main) = found else {
            refuse_curves(table)?;
            return Ok(None);
        };
        let mut place = Self {
            crs: main.frame.crs,
            main,
            shape: None,
        };
        if end == End::Only && !matches!(place.main.columns, Columns::Geometry(_)) {
            place.add_shape(table, outright.contains(&true))?;
        }
        Ok(Some(place))
    }

    /// Finds a geometry beside the coordinates. A layer's own point outranks attributes, which are not moved when it is.
    fn add_shape(&mut self, table: &mut Table, is_named: bool) -> Result<()> {
        let is_own = |column: usize| {
            table
                .cells(column)
                .any(|cell| matches!(cell.value, Some(Value::Geometry(_))))
        };
        let is_outline = |column: usize| {
            table.reading.input == "zones"
                && mostly(table, column, |own| cell::outline(&*cell::geometry(own)?))
        };
        let Some(column) = table
            .free()
            .find(|&column| is_own(column) || is_outline(column))
        else {
            return Ok(());
        };
        let (is_point, doubts) = (
            mostly(table, column, |own| {
                cell::geometry(own).filter(|shape| matches!(**shape, Geometry::Point(_)))
            }),
            table.reading.doubts.len(),
        );
        let Some(mut shape) = in_one_cell(table, column, Columns::Geometry(column), false)
            .ok()
            .filter(|shape| shape.frame.crs == self.crs)
        else {
            table.reading.doubts.truncate(doubts);
            return Ok(());
        };
        table.choose(if is_point { "location" } else { "outline" }, column)?;
        if is_point && !is_named {
            std::mem::swap(&mut self.main, &mut shape);
        }
        self.shape = Some(shape);
        Ok(())
    }

    /// The error for a table that needs coordinates and has none, naming the half it lacks.
    pub fn missing(table: &Table, end: End) -> Error {
        let has = |words| !end.columns(table, words).is_empty();
        let role = match () {
            () if has(LATITUDE) => "lon",
            () if has(X) && !has(LONGITUDE) => "y",
            () if has(Y) && !has(LONGITUDE) => "x",
            () => "lat",
        };
        table.missing(&end.role(role))
    }
}

/// Curves are read in binary geometry, but not in text.
fn refuse_curves(table: &Table) -> Result<()> {
    let is_curve = |text: &str| {
        [
            "CURVEPOLYGON",
            "COMPOUNDCURVE",
            "CIRCULARSTRING",
            "MULTISURFACE",
            "MULTICURVE",
        ]
        .iter()
        .any(|kind| {
            text.get(..kind.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(kind))
        })
    };
    match table.sample().first().and_then(|row| {
        Some((
            row,
            table.free().find(|&column| is_curve(row.text(column)))?,
        ))
    }) {
        Some((row, column)) => Err(table.at_cell(
            row,
            column,
            Error::input(
                "has curves in WKT, which are not read",
                "save the layer as a GeoPackage, or turn its curves into straight lines",
            ),
        )),
        None => Ok(()),
    }
}

fn degrees(table: &mut Table, end: End) -> Result<Option<Reader>> {
    let (Some(y), Some(x)) = (
        end.axis(table, "lat", LATITUDE)?,
        end.axis(table, "lon", LONGITUDE)?,
    ) else {
        return Ok(None);
    };
    let [stated, other] = [x, y].map(|column| Header::of(&table.heading(column)));
    let columns = Columns::Apart {
        x,
        y,
        spelling: Spelling::Degrees {
            is_reversed: [stated.is_reversed, other.is_reversed],
        },
    };
    let points = examples(table, columns);
    let is_geometry = |column| mostly(table, column, cell::geometry);
    if (points.is_empty() || !are_degrees(&points))
        && !end.is_named(table, &["lat", "lon"])
        && table.free().any(is_geometry)
    {
        return Ok(None);
    }
    if stated.system.is_some()
        && !are_degrees(&points)
        && points.iter().any(|point| point.x().abs() > 360.0)
    {
        return apart(table, end, [x, y], false).map(Some);
    }
    let swapped: Vec<Point> = points
        .iter()
        .map(|point| Point::new(point.y(), point.x()))
        .collect();
    if !are_degrees(&points) && points.len() > 1 {
        let (input, lat, lon) = (table.reading.input, end.role("lat"), end.role("lon"));
        let remedy = if are_degrees(&swapped) {
            format!(
                "if latitude and longitude are swapped, exchange the headers or use --column {input}.{lat}=HEADER and --column {input}.{lon}=HEADER"
            )
        } else {
            "give degrees with their decimal mark, or head the columns x and y if they are metres"
                .to_owned()
        };
        let (y_value, x_value) = (points[0].y(), points[0].x());
        let message = format!(
            "has no usable row to go by: most coordinates are out of range, such as latitude {y_value}, longitude {x_value}"
        );
        return Err(table.at_cell(&table.sample()[0], y, Error::input(message, remedy)));
    }
    if !order::is_inhabited(&points) && order::is_inhabited(&swapped) {
        let headers = table.listed([y, x]);
        table.warn(format!("the points lie in polar regions; latitude and longitude ({headers}) may be swapped, which --column settles"));
    }
    table.choose(&end.role("lat"), y)?;
    table.choose(&end.role("lon"), x)?;
    // Our own layouts are in WGS 84, whatever the sites were in.
    let is_wgs84 = table.key(y).contains("wgs") || table.reading.input == "layout";
    let given = table.scenario.inputs.xy_crs.clone().filter(|_| !is_wgs84);
    Ok(Some(Reader {
        columns,
        frame: Frame::of_degrees(table, stated.system.or(other.system).or(given)),
    }))
}

fn plane(table: &mut Table, end: End, consult: bool) -> Result<Option<Reader>> {
    let axis = |role, words| -> Result<_> {
        let in_metres = table
            .called(&[&format!("{}m", end.role(role))])
            .first()
            .copied();
        Ok(end.axis(table, role, words)?.or(in_metres))
    };
    let (Some(x), Some(y)) = (axis("x", X)?, axis("y", Y)?) else {
        return Ok(None);
    };
    let inputs = &table.scenario.inputs;
    let is_swapped = (inputs.xy_unit, inputs.coordinate_order)
        == (Some(XyUnit::Degrees), Some(CoordinateOrder::LatLon));
    apart(
        table,
        end,
        if is_swapped { [y, x] } else { [x, y] },
        consult,
    )
    .map(Some)
}

fn apart(table: &mut Table, end: End, [x, y]: [usize; 2], consult: bool) -> Result<Reader> {
    let spelt = |spelling| Columns::Apart { x, y, spelling };
    let mark = table.mark(x).or(table.mark(y));
    let mut columns = spelt(Spelling::Degrees {
        is_reversed: [false; 2],
    });
    let mut points = examples(table, columns);
    if !could_be_degrees(table, &points) {
        let mut cells = table.sample().iter().flat_map(|row| [(row, x), (row, y)]);
        if let Some((row, column)) = cells.find(|&(row, column)| {
            mark.is_none()
                && number::is_doubtful(row.text(column))
                && row.text(column).contains(',')
        }) {
            table.number(row, column)?;
        }
        columns = spelt(Spelling::Lengths(mark));
        points = examples(table, columns);
    }
    let mut stated = Header::of(&table.heading(x));
    // The layouts that we write are in metres, whatever the sites were in.
    if table.reading.input == "layout" && table.keyed("new").is_some() && table.header(x) == "x" {
        stated.unit = Some(XyUnit::Metres);
    }
    let clues = Clues {
        points: &points,
        stated,
        consult,
    };
    let frame = Frame::of(table, clues, |table| guess_unit(table, &points))?;
    let (mut x, mut y) = (x, y);
    if let Columns::Apart { spelling, .. } = columns
        && order::has_northing_first(table, &frame, [x, y], &points, consult)
    {
        (x, y) = (y, x);
        columns = Columns::Apart { x, y, spelling };
    }
    table.choose(&end.role("x"), x)?;
    table.choose(&end.role("y"), y)?;
    Ok(Reader { columns, frame })
}

/// Without a word of it to the user.
fn could_be_degrees(table: &mut Table, points: &[Point]) -> bool {
    let doubts = table.reading.doubts.len();
    let unit = table
        .scenario
        .inputs
        .xy_unit
        .unwrap_or_else(|| guess_unit(table, points));
    table.reading.doubts.truncate(doubts);
    unit == XyUnit::Degrees
}

fn one_cell(table: &mut Table, end: End, consult: bool) -> Result<Option<Reader>> {
    let role = end.role("location");
    let named = table.named(&role)?;
    let mut candidates = end.columns(table, POSITION);
    let by_name = candidates.len();
    match end {
        End::Only => candidates.extend(table.free()),
        End::Origin => candidates.extend(table.spelt(&[ORIGIN])),
        End::Destination => candidates.extend(table.spelt(&[DESTINATION])),
    }
    if let Some(column) = named {
        candidates = vec![column];
    }
    // A decimal comma also splits into two numbers, so a pair needs decimals of its own.
    let is_pair = |Cell { text, .. }| {
        cell::pair(text).filter(|_| {
            text.matches(['.', ',', '°']).count() >= 2 && number::decimal(text).is_none()
        })
    };
    let geometry = candidates
        .iter()
        .find(|&&column| mostly(table, column, cell::geometry));
    let pair = candidates.iter().enumerate().find(|&(rank, &column)| {
        let is_likely = rank < by_name || named.is_some() || order::could_be_degrees(table, column);
        mostly(table, column, is_pair) && is_likely
    });
    let (column, columns) = match (geometry, pair.map(|(_, &column)| column).or(named)) {
        (Some(&column), _) => (column, Columns::Geometry(column)),
        (None, Some(column)) => {
            let latitude_first = order::is_latitude_first(table, column, consult)?;
            (
                column,
                Columns::Pair {
                    column,
                    latitude_first,
                },
            )
        }
        (None, None) => {
            let is_line = |own| {
                cell::geometry(own).filter(|line| match &**line {
                    Geometry::MultiLineString(parts) => parts.0.len() == 1,
                    other => matches!(other, Geometry::LineString(_)),
                })
            };
            let track = (0..table.width())
                .find(|&column| end != End::Only && mostly(table, column, is_line));
            let Some(column) = track else {
                return Ok(None);
            };
            (
                column,
                Columns::Track {
                    column,
                    last: end == End::Destination,
                },
            )
        }
    };
    table.choose(&role, column)?;
    in_one_cell(table, column, columns, consult).map(Some)
}

fn in_one_cell(
    table: &mut Table,
    column: usize,
    columns: Columns,
    consult: bool,
) -> Result<Reader> {
    let own = table
        .file
        .own_systems
        .iter()
        .find(|own| own.0 == table.header(column))
        .map(|own| own.1.clone());
    let srid = own.or_else(|| {
        table
            .examples(column)
            .next()
            .and_then(formats::geometry::srid)
    });
    let frame = Frame::of_shapes(table, &examples(table, columns), srid, consult)?;
    Ok(Reader { columns, frame })
}
