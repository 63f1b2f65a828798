//! A layout as GeoJSON (RFC 7946).

use serde_json::{Value, json};

use super::{Station, on_earth};
use crate::error::Result;
use crate::region::Region;
use crate::study::Layout;

/// One point for each kind of terminal at each site. Fails for a study with no latitudes and longitudes.
pub(crate) fn geojson(region: &Region, layout: &Layout) -> Result<String> {
    let features: Vec<Value> = on_earth(region, layout, "GeoJSON")?
        .iter()
        .map(feature)
        .collect();
    let collection = json!({"type": "FeatureCollection", "features": features});
    Ok(format!("{collection:#}\n"))
}

fn feature(station: &Station<'_>) -> Value {
    let existing = station.existing;
    json!({
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [station.point.x(), station.point.y()]},
        "properties": {
            "site": station.site.id,
            "name": station.site.name,
            "terminals": station.terminals,
            "existing": existing,
            "new": station.terminals - existing,
            "charger": station.kind.name,
            "charge_kw": station.kind.kw,
        },
    })
}
