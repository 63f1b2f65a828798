//! OpenStreetMap's elements as the Overpass API gives them: one row for each that has tags.

use geo::{Geometry, LineString, MultiPoint, Point, Polygon};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;
use serde_json::value::RawValue;

use super::{Members, list, member, parse, point, registries};
use crate::error::Result;
use crate::input::formats::records::Records;
use crate::study::Reading;

pub(super) fn read(
    members: &Members,
    elements: &[&RawValue],
    records: &mut Records,
    reading: &mut Reading,
) -> Result<()> {
    "Overpass JSON".clone_into(&mut reading.file_type);
    if let Some(remark) = member(members, "remark").as_str() {
        reading.doubt_download(remark);
    }
    let (mut nodes, mut parts) = (FxHashMap::default(), FxHashSet::default());
    for element in elements {
        let element: Value = parse(element)?;
        nodes.extend(element["id"].as_i64().zip(place(&element)));
        parts.extend(list(&element["nodes"]).iter().filter_map(Value::as_i64));
    }
    for element in elements {
        let element: Value = parse(element)?;
        let Some(tags) = element["tags"].as_object() else {
            continue;
        };
        // A car park's gate comes with its outline, and is no site of its own.
        if element["type"] == "node"
            && element["id"].as_i64().is_some_and(|id| parts.contains(&id))
            && !tags.contains_key("amenity")
        {
            continue;
        }
        let id = format!(
            "{}/{}",
            element["type"].as_str().unwrap_or_default(),
            element["id"]
        );
        let plugs = if element["tags"]["amenity"] == "charging_station" {
            registries::tagged(tags)
        } else {
            Vec::new()
        };
        let own = [("id", id.into())]
            .into_iter()
            .chain(plugs)
            .map(|(key, value)| (key.to_owned(), value));
        records.has_geometry = true;
        records.add(own.chain(tags.clone()), geometry(&element, &nodes))?;
    }
    Ok(())
}

fn place(at: &Value) -> Option<Point> {
    point(&at["lon"], &at["lat"])
}

fn geometry(element: &Value, nodes: &FxHashMap<i64, Point>) -> Option<Geometry> {
    let own = list(&element["geometry"]).iter().filter_map(place);
    let named = || {
        list(&element["nodes"])
            .iter()
            .map(|id| nodes.get(&id.as_i64()?).copied())
            .collect::<Option<LineString>>()
    };
    let is_line = |line: &LineString| line.0.len() > 1;
    let way = Some(LineString::from_iter(own))
        .filter(is_line)
        .or_else(named)
        .filter(is_line)
        .map(
            |line| match line.is_closed() && element["tags"]["highway"].is_null() {
                true => Polygon::new(line, Vec::new()).into(),
                false => line.into(),
            },
        );
    let bounds = &element["bounds"];
    let corners = || {
        Some(
            MultiPoint(vec![
                point(&bounds["minlon"], &bounds["minlat"])?,
                point(&bounds["maxlon"], &bounds["maxlat"])?,
            ])
            .into(),
        )
    };
    way.or_else(|| {
        place(element)
            .or(place(&element["center"]))
            .map(Geometry::from)
    })
    .or_else(corners)
}
