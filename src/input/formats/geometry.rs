//! A geometry that is written as text.

use geo::Geometry;
use serde::Deserialize;
use serde_json::Value;
use wkt::TryFromWkt;

use super::bytes::guarded;
use super::wkb;
use crate::input::row::number;

/// WKT, WKB in hexadecimal, a GeoJSON geometry, or a bare list of positions. All put the longitude first.
pub(in crate::input) fn parse(text: &str) -> Option<Geometry> {
    if text.starts_with('{') {
        return from_geojson(serde_json::from_str(text).ok()?);
    }
    if text.starts_with(['0', '\\']) {
        return wkb::read(&from_hexadecimal(text)?);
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

/// The EPSG code that PostGIS writes into its text and its binary.
pub(in crate::input) fn srid(text: &str) -> Option<String> {
    match text.strip_prefix("SRID=") {
        Some(rest) => rest.split(';').next().map(str::to_owned),
        None => wkb::srid(&from_hexadecimal(text)?).map(|code| code.to_string()),
    }
}

fn from_hexadecimal(text: &str) -> Option<Vec<u8>> {
    let byte = |pair: &[u8]| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
    text.trim_start_matches("\\x")
        .as_bytes()
        .chunks(2)
        .map(byte)
        .collect()
}

pub(super) fn from_geojson(mut value: Value) -> Option<Geometry> {
    if let Some(coordinates) = value.get_mut("coordinates") {
        unquote(coordinates);
    }
    let geometry = geojson::Geometry::deserialize(value).ok()?;
    // The conversion indexes into positions, which may be too short.
    guarded(|| Ok(Geometry::try_from(&geometry.value).ok())).ok()?
}

fn unquote(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(unquote),
        Value::String(text) => *value = number::decimal(text.trim()).into(),
        _ => {}
    }
}
