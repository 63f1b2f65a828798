//! `--roads`, through the real binary.

#[path = "../common/mod.rs"]
mod common;
mod edges;
mod osm;
mod real;

use common::Workdir;

const SOLVE: &str = "solve --model p-median --terminals 1 --zones zones.csv --sites sites.csv";

/// The km from one place to another, as the objective of a study with one zone and one site.
/// Each place is "lat,lon".
fn km(folder: &Workdir, from: &str, to: &str, flags: &str) -> f64 {
    folder.write("zones.csv", format!("id,lat,lon\nz,{from}\n"));
    folder.write("sites.csv", format!("id,lat,lon\ns,{to}\n"));
    folder.json(&format!("{SOLVE} {flags}"))["objective"]
        .as_f64()
        .unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-3, "{found} is not {expected}");
}
