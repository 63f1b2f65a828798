//! Candidate sites from an extract: the places where a taxi can stand that are not private.

use std::collections::BTreeMap;

use geo::Point;
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::element::{Element, Kind};
use super::extract::Extract;
use super::shapes;
use crate::error::{Error, Result};
use crate::input::access::plugs;
use crate::input::access::roads::Tags;
use crate::input::formats::records::Records;
use crate::input::row::Opened;
use crate::study::Reading;

/// The values of `amenity`, and what each is called.
const AMENITIES: [(&str, &str); 4] = [
    ("parking", "car park"),
    ("fuel", "fuel station"),
    ("taxi", "taxi rank"),
    ("charging_station", "charging station"),
];

struct Candidate {
    amenity: &'static str,
    fields: Vec<(&'static str, Value)>,
    ways: Vec<(i64, bool)>,
}

fn candidate(element: &Element<'_>) -> Option<Candidate> {
    let tags = element.tags;
    let amenity = AMENITIES
        .iter()
        .find(|own| tags.get("amenity") == Some(own.0))?
        .1;
    let name = ["name", "brand", "operator"]
        .iter()
        .find_map(|key| tags.get(key));
    let fields = [("name", name.into())]
        .into_iter()
        .chain(shapes::fields(tags))
        .collect();
    plugs::is_open(tags.0.iter().copied()).then(|| Candidate {
        amenity,
        fields,
        ways: element.ways.to_vec(),
    })
}

/// Takes the relations first and the nodes last, so that only what an outline needs is kept.
pub(in crate::input::formats) fn open(
    extract: &Extract<'_>,
    reading: &mut Reading,
) -> Result<Opened> {
    if reading.input != "sites" {
        return Err(Error::input(
            "is an OpenStreetMap extract, which gives sites and roads only",
            "give it as --sites or --roads",
        ));
    }
    let (mut found, mut ways, mut places) =
        (BTreeMap::new(), FxHashMap::default(), FxHashMap::default());
    for kind in [Kind::Relation, Kind::Way, Kind::Node] {
        extract.for_each(kind, reading, &mut |element| {
            let own = candidate(&element);
            let is_needed = own.is_some()
                || if kind == Kind::Way {
                    ways.contains_key(&element.id)
                } else {
                    kind == Kind::Node && places.contains_key(&element.id)
                };
            if is_needed {
                ways.extend(element.ways.iter().map(|way| (way.0, Vec::new())));
                ways.extend((kind == Kind::Way).then(|| {
                    (
                        element.id,
                        Vec::from_iter(element.nodes.iter().map(|node| node.0)),
                    )
                }));
                for &(id, point) in element.nodes {
                    let known = places.entry(id).or_insert(None);
                    *known = point.or(*known);
                }
            }
            // A file of history has each version in turn, and the last counts.
            match own {
                Some(own) => _ = found.insert((kind as u8, element.id), (kind, own)),
                None => _ = found.remove(&(kind as u8, element.id)),
            }
            Ok(())
        })?;
    }
    if found.is_empty() {
        return Err(Error::input(
            "has no car park, fuel station, taxi rank or charging station that is open to the public",
            "give an extract with its amenities, or a table of sites",
        ));
    }
    let points =
        |way: i64| -> Vec<Point> { ways[&way].iter().filter_map(|node| places[node]).collect() };
    let mut records = Records::default();
    reading.kinds = AMENITIES.map(|(_, name)| (name, 0)).into();
    for ((_, id), (kind, own)) in found {
        let shape = match kind {
            Kind::Node => places.get(&id).copied().flatten().map(Into::into),
            Kind::Way => shapes::of_way(points(id), Tags(&[])),
            Kind::Relation => shapes::of_relation(
                own.ways
                    .iter()
                    .map(|&(way, is_inner)| (points(way), is_inner))
                    .collect(),
            ),
        };
        reading
            .kinds
            .iter_mut()
            .filter(|count| count.0 == own.amenity && shape.is_some())
            .for_each(|count| count.1 += 1);
        let id = ("id", format!("{}/{id}", kind.name()).into());
        // A map has few names for its car parks, and "car park" says more than an id does.
        records.add(
            [id].into_iter()
                .chain(
                    own.fields
                        .into_iter()
                        .filter(|field| field != &("name", Value::Null)),
                )
                .chain([("name", own.amenity.into())]),
            shape,
        )?;
    }
    Ok(Opened::new(records, None))
}
