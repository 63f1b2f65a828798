//! Makes the synthetic demo in data/: `cargo run --example make_demo -- data`.
//!
//! The city is an oval of Paris's size and position, with homes toward the edge and work and
//! nightlife in a few centres. Trips go to work in the morning and home at night.

use std::collections::BTreeMap;
use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_distr::Distribution;
use rand_distr::weighted::WeightedIndex;
use rand_pcg::Pcg64Mcg;

/// Km east and north of the centre.
type Point = (f64, f64);

const SEED: u64 = 2012;
const HALF_AXES_KM: Point = (7.6, 5.6);
const ZONE_SPACING_KM: f64 = 0.85;
const SITES: usize = 120;
const RECORDED_TAXIS: usize = 40;
const DAILY_TRIPS: f64 = 4400.0;
/// The trips drawn to make the rates.
const DRAWS: u32 = 11_000;
/// (place, pull, spread in km) of each centre of work and nightlife.
const CENTRES: [(Point, f64, f64); 5] = [
    ((-1.5, 1.3), 5.0, 1.3),
    ((0.9, 2.4), 3.0, 0.8),
    ((2.2, -1.2), 2.5, 0.8),
    ((-1.4, -1.9), 2.0, 0.9),
    ((-6.0, 2.6), 3.0, 0.8),
];
const HOURLY: [f64; 24] = [
    6., 4., 3., 2., 2., 3., 6., 11., 15., 14., 11., 10., 11., 11., 11., 11., 12., 14., 16., 15.,
    13., 11., 10., 8.,
];

fn km(a: Point, b: Point) -> f64 {
    (a.0 - b.0).hypot(a.1 - b.1)
}

/// 0 at the centre and 1 on the edge.
fn outward(point: Point) -> f64 {
    (point.0 / HALF_AXES_KM.0).hypot(point.1 / HALF_AXES_KM.1)
}

fn lat_lon(point: Point) -> String {
    format!(
        "{:.5},{:.5}",
        48.858 + point.1 / 111.195,
        2.342 + point.0 / 73.16
    )
}

fn zones(random: &mut Pcg64Mcg) -> Vec<Point> {
    let lattice = (-10..=10).flat_map(|row: i32| {
        (-10..=10).map(move |column: i32| {
            (
                (f64::from(column) + f64::from(row & 1) / 2.0) * ZONE_SPACING_KM,
                f64::from(row) * ZONE_SPACING_KM * 0.866,
            )
        })
    });
    let mut nudge = || random.random_range(-0.06..0.06);
    lattice
        .filter(|&point| outward(point) <= 1.0)
        .map(|(x, y)| (x + nudge(), y + nudge()))
        .collect()
}

fn sites(random: &mut Pcg64Mcg) -> String {
    let mut placed: Vec<Point> = Vec::new();
    let mut csv = String::from("id,name,lat,lon,max_terminals\n");
    while placed.len() < SITES {
        let point = (
            random.random_range(-1.0..1.0) * HALF_AXES_KM.0,
            random.random_range(-1.0..1.0) * HALF_AXES_KM.1,
        );
        if outward(point) <= 1.0 && placed.iter().all(|&other| km(point, other) > 0.55) {
            placed.push(point);
            let (kind, most) =
                [("rank", 4), ("car park", 6), ("depot", 10)][random.random_range(0..3)];
            let _ = writeln!(
                csv,
                "s{0},Synthetic {kind} {0},{1},{most}",
                placed.len(),
                lat_lon(point)
            );
        }
    }
    csv
}

/// How strongly work and nightlife draw trips to a place.
fn pull(place: Point) -> f64 {
    0.15 + CENTRES
        .iter()
        .map(|&(centre, pull, spread)| pull * (-(km(place, centre) / spread).powi(2) / 2.0).exp())
        .sum::<f64>()
}

/// The trips drawn for each (origin, destination, hour).
fn trips(zones: &[Point], random: &mut Pcg64Mcg) -> BTreeMap<(usize, usize, usize), u32> {
    let homes: Vec<f64> = zones
        .iter()
        .map(|&zone| (0.6 + 0.5 * outward(zone)) * random.random_range(0.5..1.5))
        .collect();
    let work: Vec<f64> = zones.iter().copied().map(pull).collect();
    let choose = |weights: &[f64], random: &mut Pcg64Mcg| {
        WeightedIndex::new(weights)
            .expect("the weights are positive")
            .sample(random)
    };
    let mut trips = BTreeMap::new();
    for _ in 0..DRAWS {
        let hour = choose(&HOURLY, random);
        let (from_home, to_home) = match hour {
            5..=10 => (0.7, 0.15),
            11..=16 => (0.3, 0.3),
            _ => (0.2, 0.65),
        };
        let origin = choose(
            if random.random_bool(from_home) {
                &homes
            } else {
                &work
            },
            random,
        );
        let ends = if random.random_bool(to_home) {
            &homes
        } else {
            &work
        };
        let nearer: Vec<f64> = zones
            .iter()
            .zip(ends)
            .map(|(&zone, weight)| weight * (-km(zones[origin], zone) / 5.0).exp())
            .collect();
        *trips
            .entry((origin, choose(&nearer, random), hour))
            .or_default() += 1;
    }
    trips
}

/// A day of a small fleet, as its meters might export it. A few trips have no position.
fn records(zones: &[Point], random: &mut Pcg64Mcg) -> String {
    let clock = |minute: f64| {
        format!(
            "2025-03-12 {:02}:{:02}",
            minute as u32 / 60,
            minute as u32 % 60
        )
    };
    let mut near = |from: Point, reach_km: f64| {
        let weights = zones
            .iter()
            .map(|&zone| pull(zone) * (-km(from, zone) / reach_km).exp());
        let zone = zones[WeightedIndex::new(weights)
            .expect("the weights are positive")
            .sample(random)];
        (
            (
                zone.0 + random.random_range(-0.3..0.3),
                zone.1 + random.random_range(-0.3..0.3),
            ),
            random.random_range(6.0..30.0),
        )
    };
    let mut rows = Vec::new();
    for taxi in 1..=RECORDED_TAXIS {
        let start = 60.0 * f64::from([5, 6, 7, 8, 12, 13, 14][taxi % 7]);
        let (mut minute, mut at) = (start, (0.0, 0.0));
        while minute < start + 8.5 * 60.0 {
            let (from, wait) = near(at, 0.6);
            let (to, _) = near(from, 6.0);
            let driven = 0.4 + 1.3 * km(from, to);
            let (leaves, arrives) = (minute + wait, minute + wait + 2.0 + driven * 2.7);
            let origin = if rows.len() % 150 == 149 {
                ",".to_owned()
            } else {
                lat_lon(from)
            };
            rows.push(format!(
                "{},{},T{taxi:02},{origin},{},{driven:.1}\n",
                clock(leaves),
                clock(arrives),
                lat_lon(to)
            ));
            (minute, at) = (arrives, to);
        }
    }
    rows.sort();
    "Pickup Time,Dropoff Time,Taxi ID,Pickup Latitude,Pickup Longitude,Dropoff Latitude,Dropoff Longitude,Distance (km)\n".to_owned() + &rows.concat()
}

/// (file name, content).
fn files() -> [(&'static str, String); 4] {
    let random = &mut Pcg64Mcg::seed_from_u64(SEED);
    let zones = zones(random);
    let mut od = String::from("origin,destination,trips_per_hour,hour\n");
    let mut kwh = vec![0.0; zones.len()];
    for ((origin, destination, hour), drawn) in trips(&zones, random) {
        let rate = f64::from(drawn) * DAILY_TRIPS / f64::from(DRAWS);
        kwh[destination] += rate * km(zones[origin], zones[destination]) * 1.3 * 0.2;
        let _ = writeln!(od, "z{},z{},{rate:.1},{hour}", origin + 1, destination + 1);
    }
    let mut zones_csv = String::from("id,name,lat,lon,weight\n");
    for (index, (&zone, kwh)) in zones.iter().zip(kwh).enumerate() {
        let _ = writeln!(
            zones_csv,
            "z{0},Synthetic zone {0},{1},{kwh:.1}",
            index + 1,
            lat_lon(zone)
        );
    }
    [
        ("sites.csv", sites(random)),
        ("zones.csv", zones_csv),
        ("od.csv", od),
        ("modern/trips.csv", records(&zones, random)),
    ]
}

fn main() -> std::io::Result<()> {
    let folder = std::path::PathBuf::from(std::env::args_os().nth(1).unwrap_or("data".into()));
    std::fs::create_dir_all(folder.join("modern"))?;
    files()
        .into_iter()
        .try_for_each(|(name, content)| std::fs::write(folder.join(name), content))
}

#[test]
fn the_bundled_demo_is_what_this_makes() {
    for (name, content) in files() {
        let bundled =
            std::fs::read_to_string(format!("{}/data/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert!(bundled == content, "data/{name} is out of date");
    }
}
