//! A position in one cell: a pair of numbers, WKT, GeoJSON, or a track.

use geo::{Centroid, CoordsIter, Geometry, MultiPolygon};
use wkt::TryFromWkt;

use crate::input::table::number::decimal;
use crate::study::Point;

/// One coordinate: a number, or degrees, minutes and seconds with a compass letter.
pub(super) fn coordinate(text: &str) -> Option<f64> {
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
        Some((coordinate(first.trim())?, coordinate(second.trim())?))
    })
}

/// WKT, a GeoJSON geometry, or a bare list of positions. All put the longitude first.
pub(in crate::input) fn geometry(text: &str) -> Option<Geometry> {
    if text.starts_with('{') {
        let geometry: geojson::Geometry = serde_json::from_str(text).ok()?;
        // The conversion indexes into positions, which may be too short.
        return crate::input::table::guarded(|| Ok(Geometry::try_from(&geometry.value).ok()))
            .ok()?;
    }
    if text.starts_with('[') {
        let track: Vec<[f64; 2]> = serde_json::from_str(text).ok()?;
        return Some(geo::LineString::from(track).into());
    }
    let text = text.split_once(';').map_or(text, |(_srid, rest)| rest);
    // Collections nest, and the parser follows them without limit.
    let is_shallow = text
        .bytes()
        .filter(|letter| letter.eq_ignore_ascii_case(&b'c'))
        .count()
        < 64;
    is_shallow.then(|| Geometry::try_from_wkt_str(text).ok())?
}

/// The point that stands for a geometry.
pub(super) fn centre(geometry: &Geometry) -> Option<Point> {
    let is_finite = geometry
        .coords_iter()
        .all(|at| at.x.abs() < 1e12 && at.y.abs() < 1e12);
    is_finite.then(|| geometry.centroid())?
}

pub(super) fn outline(geometry: Geometry) -> Option<MultiPolygon> {
    centre(&geometry)?;
    match geometry {
        Geometry::Polygon(polygon) => Some(polygon.into()),
        Geometry::MultiPolygon(polygons) => Some(polygons),
        Geometry::GeometryCollection(parts) => {
            let polygons: MultiPolygon = parts.into_iter().filter_map(outline).flatten().collect();
            (!polygons.0.is_empty()).then_some(polygons)
        }
        _ => None,
    }
}
