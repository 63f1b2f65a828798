//! OpenStreetMap's elements as the Overpass API gives them: one row for each that has tags.

use geo::{Geometry, LineString, MultiLineString, MultiPoint, Point};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::shapes;
use crate::error::Result;
use crate::input::access::roads::Tags;
use crate::input::formats::records::Records;
use crate::input::formats::values::{list, point};

/// What the elements say of each other.
#[derive(Default)]
struct Index {
    places: FxHashMap<i64, Point>,
    barriers: FxHashSet<i64>,
    /// The nodes of every way.
    ways: FxHashMap<i64, Vec<i64>>,
}

/// The elements are parsed twice, since all of them at once would be ten times the file's size.
pub(in crate::input::formats) fn read(
    elements: impl Iterator<Item = Result<Value>> + Clone,
    records: &mut Records,
) -> Result<()> {
    let mut index = Index::default();
    for element in elements.clone() {
        let element = element?;
        let id = element["id"].as_i64().unwrap_or_default();
        if element["type"] == "way" {
            index.ways.insert(
                id,
                list(&element["nodes"])
                    .iter()
                    .filter_map(Value::as_i64)
                    .collect(),
            );
        }
        index
            .places
            .extend(place(&element).map(|point| (id, point)));
        index.barriers.extend(
            (element["type"] == "node" && Tags(&tags(&element)).blocks_cars()).then_some(id),
        );
    }
    let parts = FxHashSet::from_iter(index.ways.values().flatten().copied());
    for element in elements {
        let element = element?;
        let (pairs, id) = (tags(&element), element["id"].as_i64().unwrap_or_default());
        // A car park's gate comes with its outline, and is no site of its own.
        if pairs.is_empty()
            || (element["type"] == "node"
                && parts.contains(&id)
                && Tags(&pairs).get("amenity").is_none())
        {
            continue;
        }
        let id = (
            "id",
            format!(
                "{}/{}",
                element["type"].as_str().unwrap_or_default(),
                element["id"]
            )
            .into(),
        );
        let own = [id]
            .into_iter()
            .chain(shapes::fields(Tags(&pairs)))
            .map(|(key, value)| (key.to_owned(), value));
        records.has_geometry = true;
        records.add(
            own.chain(element["tags"].as_object().cloned().unwrap_or_default()),
            index.geometry(&element, Tags(&pairs)),
        )?;
    }
    Ok(())
}

fn tags(element: &Value) -> Vec<(&str, &str)> {
    let tags = element["tags"].as_object().into_iter().flatten();
    tags.map(|(key, value)| (key.as_str(), value.as_str().unwrap_or_default()))
        .collect()
}

fn place(at: &Value) -> Option<Point> {
    point(&at["lon"], &at["lat"])
}

impl Index {
    /// A way's points, with whether each blocks cars: from `out geom`, or else from its nodes.
    fn points(&self, way: &Value, id: &Value) -> Vec<(Point, bool)> {
        let nodes = id
            .as_i64()
            .and_then(|id| self.ways.get(&id))
            .map_or(&[][..], Vec::as_slice);
        let blocks = |at: usize| {
            nodes
                .get(at)
                .is_some_and(|node| self.barriers.contains(node))
        };
        let places: Option<Vec<Option<Point>>> = match list(&way["geometry"]) {
            [] => nodes
                .iter()
                .map(|node| self.places.get(node).copied().map(Some))
                .collect(),
            own => Some(own.iter().map(place).collect()),
        };
        places
            .into_iter()
            .flatten()
            .enumerate()
            .filter_map(|(at, point)| Some((point?, blocks(at))))
            .collect()
    }

    fn geometry(&self, element: &Value, tags: Tags<'_>) -> Option<Geometry> {
        let plain = |points: &[(Point, bool)]| Vec::from_iter(points.iter().map(|own| own.0));
        let drawn = match element["type"].as_str() {
            Some("way") => match self.points(element, &element["id"]) {
                points if tags.get("highway").is_some() && points.iter().any(|own| own.1) => Some(
                    MultiLineString(
                        points
                            .split(|own| own.1)
                            .map(|stretch| LineString::from(plain(stretch)))
                            .collect(),
                    )
                    .into(),
                ),
                points => shapes::of_way(plain(&points), tags),
            },
            Some("relation") => {
                let ways = list(&element["members"])
                    .iter()
                    .filter(|member| member["type"] == "way");
                shapes::of_relation(
                    ways.map(|way| {
                        (
                            plain(&self.points(way, &way["ref"])),
                            way["role"] == "inner",
                        )
                    })
                    .collect(),
                )
            }
            _ => None,
        };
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
        drawn
            .or_else(|| {
                place(element)
                    .or(place(&element["center"]))
                    .map(Geometry::from)
            })
            .or_else(corners)
    }
}
