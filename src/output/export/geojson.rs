//! A layout as GeoJSON (RFC 7946).

use serde_json::{Value, json};

use super::station::{Station, on_earth};
use crate::error::Result;
use crate::region::Region;
use crate::study::Layout;

/// One point for each kind of terminal at each site. Fails for a study with no latitudes and longitudes.
pub(crate) fn geojson(region: &Region, layout: &Layout) -> Result<String> {
    let stations = on_earth(region, layout, "GeoJSON")?;
    let features = Vec::from_iter(stations.iter().map(feature));
    let collection = json!({"type": "FeatureCollection", "features": features});
    Ok(format!("{collection:#}\n"))
}

fn feature(station: &Station<'_>) -> Value {
    json!({
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [station.point.x(), station.point.y()]},
        "properties": {
            "site": station.site.id,
            "name": station.site.name,
            "terminals": station.terminals,
            "existing": station.existing,
            "new": station.terminals - station.existing,
            "charger": station.kind.name,
            "charge_kw": station.kind.kw,
        },
    })
}
