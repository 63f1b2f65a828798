//! GeoJSON.

use serde_json::Value;

use super::{Members, Object, member, number};
use crate::error::Result;
use crate::input::formats::geometry::from_geojson;
use crate::input::formats::records::Records;

/// The `crs` member of the 2008 specification, which GIS software still writes.
pub(super) fn system(members: &Members) -> Option<String> {
    let properties = &member(members, "crs")["properties"];
    let code = || Some(format!("EPSG:{}", number(&properties["code"])?));
    properties["name"].as_str().map(str::to_owned).or_else(code)
}

/// A feature, or a bare geometry.
pub(super) fn is_feature(item: &Object) -> bool {
    let has = |key: &str| item.contains_key(key);
    let is_geometry = has("type")
        && item.get("coordinates").is_some_and(Value::is_array)
        && item
            .keys()
            .all(|key| ["type", "coordinates", "bbox", "crs"].contains(&key.as_str()));
    (has("properties") && has("geometry"))
        || item.get("type").is_some_and(|kind| kind == "Feature")
        || is_geometry
}

/// A feature's properties, with its own id as one more.
pub(super) fn add(mut feature: Object, records: &mut Records) -> Result<&'static str> {
    let mut fields = match feature.remove("properties") {
        Some(Value::Object(properties)) => properties,
        _ => Object::new(),
    };
    fields.shift_remove("geometry");
    fields.extend(feature.remove("id").map(|id| ("feature id".to_owned(), id)));
    let shape = feature.remove("geometry").unwrap_or(Value::Object(feature));
    records.has_geometry = true;
    records.add(fields, from_geojson(shape)).map(|()| "GeoJSON")
}
