//! A position in one cell: a pair of numbers, WKT, GeoJSON, or a track.

use std::borrow::Cow;

use geo::{BoundingRect, Centroid, CoordsIter, Geometry, MapCoords, MultiPolygon};

use crate::input::formats;
use crate::input::row::number::{decimal, plain};
use crate::input::row::{Cell, Value};
use crate::study::Point;

#[inline]
pub(super) fn coordinate(cell: Cell<'_>) -> Option<f64> {
    match cell.value {
        None => plain(cell.text).or_else(|| written(cell.text)),
        Some(_) => cell.decimal(),
    }
}

/// One coordinate: a number, or degrees, minutes and seconds with a compass letter.
fn written(text: &str) -> Option<f64> {
    decimal(text).or_else(|| {
        let digits = text.trim_matches(['N', 'S', 'E', 'W', ' ']);
        let is_negative = text.contains(['S', 'W']) || digits.starts_with('-');
        let parts = digits.split(['°', 'º', '\'', '′', '"', '″']).map(str::trim);
        let parts: Vec<f64> = parts
            .filter(|part| !part.is_empty())
            .map(decimal)
            .collect::<Option<_>>()?;
        let degrees: f64 = parts
            .iter()
            .zip([1.0, 60.0, 3600.0])
            .map(|(part, share)| part.abs() / share)
            .sum();
        (1..=3)
            .contains(&parts.len())
            .then_some(if is_negative { -degrees } else { degrees })
    })
}

/// Two numbers in the cell's own order. An address may stand before them if they are in brackets.
pub(super) fn pair(text: &str) -> Option<(f64, f64)> {
    let inside = text.rsplit_once('(').map_or(text, |(_, inside)| inside);
    let inside = inside.trim_matches([')', '[', ']', ' ']);
    [";", ", ", " ", ","].into_iter().find_map(|separator| {
        let (first, second) = inside.split_once(separator)?;
        Some((written(first.trim())?, written(second.trim())?))
    })
}

pub(in crate::input) fn geometry(cell: Cell<'_>) -> Option<Cow<'_, Geometry>> {
    match cell.value {
        None => formats::geometry::parse(cell.text).map(Cow::Owned),
        Some(Value::Geometry(geometry)) => Some(Cow::Borrowed(geometry)),
        Some(_) => None,
    }
}

/// The point that stands for a geometry.
pub(super) fn centre(geometry: &Geometry) -> Option<Point> {
    let is_finite = geometry
        .coords_iter()
        .all(|at| at.x.abs() < 1e12 && at.y.abs() < 1e12);
    let bounds = geometry.bounding_rect().filter(|_| is_finite)?;
    if bounds.width() < 350.0 || bounds.min().x < -180.0 || bounds.max().x > 180.0 {
        return geometry.centroid();
    }
    // It is in degrees, and lies on both sides of the 180th meridian.
    let centre = geometry
        .map_coords(|at| (at.x.rem_euclid(360.0), at.y).into())
        .centroid()?;
    Some(Point::new(
        (centre.x() + 180.0).rem_euclid(360.0) - 180.0,
        centre.y(),
    ))
}

pub(super) fn outline(geometry: &Geometry) -> Option<MultiPolygon> {
    centre(geometry)?;
    match geometry {
        Geometry::Polygon(polygon) => Some(polygon.clone().into()),
        Geometry::MultiPolygon(polygons) => Some(polygons.clone()),
        Geometry::GeometryCollection(parts) => {
            let polygons: MultiPolygon = parts.iter().filter_map(outline).flatten().collect();
            (!polygons.0.is_empty()).then_some(polygons)
        }
        _ => None,
    }
}
