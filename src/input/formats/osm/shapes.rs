//! What a site or a zone takes from an element: its outline, its room and its plugs.

use geo::{Contains, Geometry, LineString, MultiLineString, MultiPolygon, Point, Polygon};
use serde_json::Value;

use crate::input::access::plugs::{self, Plugs};
use crate::input::access::roads::Tags;

/// A closed way is an area, unless it is a road.
pub(super) fn of_way(points: Vec<Point>, tags: Tags<'_>) -> Option<Geometry> {
    let line = LineString::from(points);
    match line.0[..] {
        [] => None,
        [only] => Some(Point(only).into()),
        _ if line.is_closed() && tags.get("highway").is_none() => {
            Some(Polygon::new(line, Vec::new()).into())
        }
        _ => Some(line.into()),
    }
}

/// A relation's ways, each with whether it borders a hole. They come in any order and direction.
pub(super) fn of_relation(ways: Vec<(Vec<Point>, bool)>) -> Option<Geometry> {
    let (inner, outer): (Vec<_>, Vec<_>) = ways
        .into_iter()
        .filter(|way| way.0.len() > 1)
        .partition(|way| way.1);
    let [inner, outer] =
        [inner, outer].map(|ways| rings(ways.into_iter().map(|way| way.0).collect()));
    if outer.is_empty() || outer.iter().any(|ring| !ring.is_closed()) {
        // The extract's edge has cut the outline, so what is left only places it.
        return (!outer.is_empty()).then(|| MultiLineString(outer).into());
    }
    let mut polygons = Vec::from_iter(outer.into_iter().map(|ring| Polygon::new(ring, Vec::new())));
    for hole in inner.into_iter().filter(LineString::is_closed) {
        if let Some(polygon) = polygons
            .iter_mut()
            .find(|polygon| hole.coords().any(|corner| polygon.contains(corner)))
        {
            polygon.interiors_push(hole);
        }
    }
    Some(MultiPolygon(polygons).into())
}

fn rings(mut ways: Vec<Vec<Point>>) -> Vec<LineString> {
    let mut rings = Vec::new();
    while let Some(mut ring) = ways.pop() {
        while ring.first() != ring.last()
            && let Some(next) = ways
                .iter()
                .position(|way| [way.first(), way.last()].contains(&ring.last()))
        {
            let mut way = ways.swap_remove(next);
            if way.first() != ring.last() {
                way.reverse();
            }
            ring.extend(&way[1..]);
        }
        rings.push(ring.into());
    }
    rings
}

/// The fields of a site's row that follow from its tags.
pub(super) fn fields(tags: Tags<'_>) -> Vec<(&'static str, Value)> {
    let whole = |key: &str| tags.get(key)?.trim().parse::<u32>().ok();
    match tags.get("amenity") {
        Some("parking") => Vec::from_iter(
            whole("capacity")
                .filter(|spaces| (1..=1_000_000).contains(spaces))
                .map(|spaces| ("max_terminals", spaces.into())),
        ),
        Some("charging_station") if plugs::is_open(tags.0.iter().copied()) => {
            let kw = |key: &str| {
                tags.get(key)
                    .or(tags.get("charging_station:output"))
                    .and_then(plugs::kw)
            };
            let sockets = tags.0.iter().filter(|(key, value)| {
                key.starts_with("socket:") && key.matches(':').count() == 1 && *value != "no"
            });
            let mut all = Vec::from_iter(sockets.map(|(key, _)| Plugs {
                count: whole(key).unwrap_or(1),
                kw: kw(&format!("{key}:output")),
                is_ac: plugs::is_ac(key),
            }));
            if all.is_empty() {
                all.push(Plugs {
                    count: whole("capacity").unwrap_or(1),
                    kw: kw("charging_station:output"),
                    is_ac: None,
                });
            }
            Plugs::fastest(all)
                .at_most(whole("capacity").map(f64::from))
                .fields()
                .into()
        }
        Some("charging_station") => Plugs::default().fields().into(),
        _ => Vec::new(),
    }
}
