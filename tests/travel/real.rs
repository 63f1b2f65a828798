//! The public road networks.

use std::collections::HashMap;

use rand::{RngExt, SeedableRng};

use crate::SOLVE;
use crate::common::{Workdir, real_data};

fn rows(name: &str) -> Vec<csv::StringRecord> {
    let reader = csv::Reader::from_path(real_data(name)).unwrap();
    reader.into_records().map(Result::unwrap).collect()
}

/// Bellman-Ford: the metres from `start` to each node that it reaches.
fn metres_from<'a>(start: &'a str, edges: &[(&'a str, &'a str, f64)]) -> HashMap<&'a str, f64> {
    let mut best = HashMap::from([(start, 0.0)]);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &(from, to, length) in edges {
            let Some(offer) = best.get(from).map(|metres| metres + length) else {
                continue;
            };
            if best.get(to).is_none_or(|&known| offer < known) {
                best.insert(to, offer);
                changed = true;
            }
        }
    }
    best
}

#[test]
#[ignore = "needs ../shared/data"]
fn manhattans_distances_equal_bellman_ford() {
    let (nodes, edges) = (
        rows("manhattan/road_nodes.csv"),
        rows("manhattan/road_edges.csv"),
    );
    let forward: Vec<_> = edges
        .iter()
        .map(|row| (&row[0], &row[1], row[2].parse().unwrap()))
        .collect();
    let backward: Vec<_> = forward
        .iter()
        .map(|&(from, to, length)| (to, from, length))
        .collect();
    let line = |node: &csv::StringRecord| format!("{},{},{}\n", &node[0], &node[1], &node[2]);
    let folder = Workdir::new();
    for site in nodes.iter().step_by(900) {
        let (onward, back) = (
            metres_from(&site[0], &forward),
            metres_from(&site[0], &backward),
        );
        let zones = nodes
            .iter()
            .filter(|node| onward.contains_key(&node[0]) && back.contains_key(&node[0]));
        let expected: f64 = zones.clone().map(|node| back[&node[0]] / 1000.0).sum();
        assert!(zones.clone().count() > 4000);
        folder.write(
            "zones.csv",
            format!("id,lat,lon\n{}", zones.map(line).collect::<String>()),
        );
        folder.write("sites.csv", format!("id,lat,lon\n{}", line(site)));
        let result = folder.json(&format!("{SOLVE} --roads DATA/manhattan/road_edges.csv"));
        crate::assert_near(result["objective"].as_f64().unwrap(), expected);
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn both_extracts_give_the_routes_that_networkx_finds() {
    // Each figure is networkx's shortest path between the nodes nearest to the two places, on a
    // graph built with pyosmium, plus 1.3 times the straight lines to those nodes.
    for (name, from, to, expected) in [
        ("monaco", "43.7346,7.4214", "43.7396,7.4272", 1.0187),
        ("midtown", "40.7549,-73.9840", "40.7505,-73.9934", 1.9307),
    ] {
        let roads = format!("--roads DATA/osm/{name}.osm.pbf");
        crate::assert_near(crate::km(&Workdir::new(), from, to, &roads), expected);
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn a_damaged_extract_is_refused() {
    let whole = std::fs::read(real_data("osm/monaco.osm.pbf")).unwrap();
    let mut random = rand_pcg::Pcg64::seed_from_u64(3);
    let folder = Workdir::new();
    for _ in 0..10 {
        let mut bytes = whole.clone();
        let at = random.random_range(100..bytes.len());
        folder
            .write("map.pbf", &bytes[..at])
            .fails("check --roads map.pbf", 2, &["map.pbf"]);
        bytes[at] ^= 0xff;
        folder
            .write("map.pbf", bytes)
            .fails("check --roads map.pbf", 2, &["damaged"]);
    }
}
