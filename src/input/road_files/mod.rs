//! Finding a road network's files from the one path that the user gave.

mod config;

use std::path::{Path, PathBuf};

pub(super) use config::Config;

use super::table::Table;
use crate::scenario::Scenario;

use crate::error::{Error, Result};

/// What a file of edges may be called, and what its file of nodes may be called instead.
const EDGE_WORDS: [&str; 7] = ["edges", "links", "arcs", "edge", "link", "roads", "_net."];
const NODE_WORDS: [&str; 5] = ["nodes", "node", "vertices", "junctions", "_node."];
const NETWORK_ENDINGS: [&str; 5] = [".pbf", ".osm", ".osm.gz", ".osm.bz2", ".graphml"];
const LINE_ENDINGS: [&str; 3] = [".shp", ".gpkg", ".geojson"];
const TABLE_ENDINGS: [&str; 7] = [".csv", ".tsv", ".txt", ".gz", ".xlsx", ".parquet", ".tntp"];

/// The files that `--roads` may stand for.
pub(super) fn all(path: &Path) -> Vec<PathBuf> {
    let network = network(path).ok();
    let nodes = network.as_deref().and_then(|edges| nodes(edges).ok());
    let config = network
        .as_deref()
        .map(config::path)
        .filter(|path| path.is_file());
    network.into_iter().chain(nodes).chain(config).collect()
}

/// The coordinate system that the roads' files name, if they name one.
pub(super) fn stated_system(scenario: &Scenario) -> Option<String> {
    let path = network(scenario.travel.roads.as_ref()?)
        .ok()
        .filter(|path| path.is_file())?;
    let own = Table::open(&path, "roads", scenario).ok()?.file.system;
    own.or_else(|| Config::beside(&path, scenario).system)
}

/// The extract or the file of edges: `path` itself, or the only one in that folder.
pub(super) fn network(path: &Path) -> Result<PathBuf> {
    if !path.is_dir() {
        return Ok(path.to_owned());
    }
    let is_network = |name: &str| {
        ends_with_any(name, &NETWORK_ENDINGS)
            || (is_table(name)
                && !contains_any(name, &NODE_WORDS)
                && contains_any(name, &EDGE_WORDS))
    };
    let mut found = files_in(path, is_network);
    if found.is_empty() {
        found = files_in(path, |name| {
            ends_with_any(name, &LINE_ENDINGS) && contains_any(name, &EDGE_WORDS)
        });
    }
    match found.as_slice() {
        [only] => Ok(only.clone()),
        found => Err(Error::input(
            format!(
                "holds {} files that are named like a road network",
                found.len()
            ),
            "give --roads the extract or the file of edges itself",
        )
        .in_file(path)),
    }
}

/// The nodes beside `edges`: the file named alike, or else plain `nodes` or `road_nodes`.
pub(super) fn nodes(edges: &Path) -> Result<PathBuf> {
    let folder = edges
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    let own = lower_name(edges);
    let alike = (EDGE_WORDS.iter().filter(|word| own.contains(*word)))
        .flat_map(|edge| NODE_WORDS.map(|node| own.replace(edge, node)));
    let plain = [
        format!("{}_nodes", stem(&own)),
        "nodes".into(),
        "road_nodes".into(),
    ];
    let tables = files_in(folder.unwrap_or(Path::new(".")), |name| {
        is_table(name) && name != own
    });
    let named = |wanted: String| {
        let exact = tables.iter().find(|path| lower_name(path) == wanted);
        exact.or_else(|| {
            tables
                .iter()
                .find(|path| stem(&lower_name(path)) == stem(&wanted))
        })
    };
    let found = alike
        .chain(plain)
        .find_map(named)
        .and_then(|path| path.file_name());
    found.map(|name| edges.with_file_name(name)).ok_or_else(|| {
        Error::input(
            "has no file of nodes beside it",
            "name the two alike, as in road_edges.csv and road_nodes.csv, or give --road-nodes",
        )
    })
}

/// In order of name, so that the choice is the same on every system.
fn files_in(folder: &Path, wanted: impl Fn(&str) -> bool) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
    paths.retain(|path| path.is_file() && wanted(&lower_name(path)));
    paths.sort();
    paths
}

fn lower_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

fn stem(name: &str) -> &str {
    let name = name.trim_end_matches(".gz");
    (TABLE_ENDINGS
        .iter()
        .find_map(|ending| name.strip_suffix(ending)))
    .unwrap_or(name)
}

fn is_table(name: &str) -> bool {
    ends_with_any(name, &TABLE_ENDINGS) && !name.starts_with(['.', '~'])
}

fn ends_with_any(name: &str, endings: &[&str]) -> bool {
    endings.iter().any(|ending| name.ends_with(ending))
}

fn contains_any(name: &str, words: &[&str]) -> bool {
    words.iter().any(|word| name.contains(word))
}
