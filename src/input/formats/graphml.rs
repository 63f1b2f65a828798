//! GraphML as OSMnx saves it, with one row an edge, drawn as a line.

use std::path::Path;

use geo::{Geometry, LineString, Point};
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::bytes::check_whole;
use super::geometry;
use super::records::Records;
use super::xml::{self, Element, Piece};
use crate::error::{Error, Result};
use crate::input::access::roads::KEYS;
use crate::input::row::Opened;
use crate::study::Reading;

/// What is kept of an edge besides the tags that say who may use it.
const KEPT: [&str; 5] = ["highway", "maxspeed", "speed_kph", "length", "geometry"];

type Data = FxHashMap<String, String>;

#[derive(Default)]
struct Graph {
    /// The name of each key.
    names: Data,
    is_directed: bool,
    nodes: FxHashMap<String, Point>,
    edges: Vec<([String; 2], Data)>,
    system: Option<String>,
    /// Of the node or edge that is open.
    ids: [String; 2],
    data: Data,
    key: String,
}

pub(super) fn open(path: &Path, reading: &mut Reading) -> Result<Opened> {
    check_whole(path.metadata().map_or(0, |file| file.len()))?;
    let mut graph = Graph::default();
    xml::read(path, "graphml", "a GraphML file", |piece| {
        match piece {
            Piece::Open(element) => graph.open(&element)?,
            Piece::Close(name, text) => graph.close(name, text),
        }
        Ok(())
    })?;
    if graph.nodes.is_empty() {
        return Err(Error::input(
            "has no node with an x and a y",
            "save the graph with osmnx.save_graphml",
        ));
    }
    let mut records = Records::default();
    for (mut ends, mut data) in graph.edges {
        // An undirected graph remembers which way its one-way edges ran.
        let is_one_way = graph.is_directed
            || (data.get("oneway").is_some_and(|text| text == "True") && data.contains_key("from"));
        if !graph.is_directed && data.get("from") == Some(&ends[1]) {
            ends.reverse();
        }
        let ends = graph.nodes.get(&ends[0]).zip(graph.nodes.get(&ends[1]));
        let line = ends.map(|(from, to)| {
            drawn(
                *from,
                *to,
                data.remove("geometry").as_deref().and_then(geometry::parse),
            )
        });
        let field = |&name: &&'static str| {
            Some((
                if name == "length" { "length_m" } else { name },
                Value::from(data.get(name)?.as_str()),
            ))
        };
        records.add(
            [("oneway", is_one_way.into())]
                .into_iter()
                .chain(KEPT.iter().chain(&KEYS).filter_map(field)),
            line,
        )?;
    }
    "GraphML".clone_into(&mut reading.file_type);
    Ok(Opened::new(records, graph.system))
}

/// From node to node exactly, whichever way round the edge's own geometry was stored.
fn drawn(from: Point, to: Point, own: Option<Geometry>) -> Geometry {
    let mut bends = match own {
        Some(Geometry::LineString(line)) => line.into_points(),
        _ => Vec::new(),
    };
    let apart = |a: Point, b: Point| (a - b).dot(a - b);
    if bends
        .first()
        .is_some_and(|&first| apart(first, to) < apart(first, from))
    {
        bends.reverse();
    }
    let between = bends
        .get(1..bends.len().saturating_sub(1))
        .unwrap_or_default();
    LineString::from_iter([&[from], between, &[to]].concat()).into()
}

impl Graph {
    fn open(&mut self, element: &Element<'_>) -> Result<()> {
        match element.name() {
            "key" => {
                _ = self.names.insert(
                    element.text("id")?.into(),
                    element.optional("attr.name")?.unwrap_or_default().into(),
                )
            }
            "graph" => {
                self.is_directed = element.optional("edgedefault")?.as_deref() != Some("undirected")
            }
            "node" => self.ids[0] = element.text("id")?.into(),
            "edge" => {
                self.ids = [
                    element.text("source")?.into(),
                    element.text("target")?.into(),
                ]
            }
            "data" => {
                self.key = self
                    .names
                    .get(&*element.text("key")?)
                    .cloned()
                    .unwrap_or_default()
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &str, text: &str) {
        match (name, self.key.as_str()) {
            ("data", "crs") => self.system = Some(text.to_owned()),
            ("data", key)
                if KEPT.contains(&key)
                    || KEYS.contains(&key)
                    || ["x", "y", "oneway", "from"].contains(&key) =>
            {
                _ = self.data.insert(key.to_owned(), text.trim().to_owned())
            }
            ("node", _) => {
                let data = std::mem::take(&mut self.data);
                let [x, y] = ["x", "y"].map(|axis| data.get(axis)?.parse::<f64>().ok());
                self.nodes.extend(
                    x.zip(y)
                        .map(|at| (std::mem::take(&mut self.ids[0]), at.into())),
                );
            }
            ("edge", _) => self.edges.push((
                std::mem::take(&mut self.ids),
                std::mem::take(&mut self.data),
            )),
            _ => {}
        }
    }
}
