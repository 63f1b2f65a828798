//! A synthetic town small enough to simulate in a millisecond.

use serde_json::Value;

use crate::common::Workdir;

pub const TOWN: &str =
    "--sites sites.csv --zones zones.csv --taxis 24 --daily-trips 450 --replications 6";

/// The town with the default replications.
pub const PLAIN_TOWN: &str = "--sites sites.csv --zones zones.csv --taxis 24 --daily-trips 450";

pub fn town() -> Workdir {
    let dir = Workdir::new();
    dir.write("zones.csv", "id,x,y,weight\nz1,0,0,9\nz2,1500,500,7\nz3,3000,0,4\nz4,1000,2500,3\nz5,5000,2000,2\nz6,7000,3000,1\n");
    dir.write(
        "sites.csv",
        "id,x,y\na,200,100\nb,1600,700\nc,3100,300\nd,5200,2100\ne,9000,9000\n",
    );
    dir
}

pub fn mean(result: &Value, metric: &str) -> f64 {
    result["metrics"][metric]["mean"].as_f64().unwrap()
}

/// The terminals at one site of a result's layout.
pub fn terminals_at(result: &Value, site: &str) -> u64 {
    let entry = result["layout"]
        .as_array()
        .unwrap()
        .iter()
        .find(|entry| entry["site"] == site);
    entry.map_or(0, |entry| entry["terminals"].as_u64().unwrap())
}

pub fn total_terminals(result: &Value) -> u64 {
    result["layout"]
        .as_array()
        .unwrap()
        .iter()
        .map(|entry| entry["terminals"].as_u64().unwrap())
        .sum()
}

pub const MIRRORED: &str =
    "--sites sites.csv --zones zones.csv --taxis 12 --terminals 1 --replications 6";

/// A town in which the only two layouts, east.csv and west.csv, are equally good.
pub fn mirrored() -> Workdir {
    let dir = Workdir::new();
    dir.write("zones.csv", "id,x,y\nz1,-2000,0\nz2,2000,0\n")
        .write("sites.csv", "id,x,y\neast,1000,0\nwest,-1000,0\n");
    dir.write("east.csv", "site,terminals\neast,1\n")
        .write("west.csv", "site,terminals\nwest,1\n");
    dir
}
