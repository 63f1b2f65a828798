//! No bytes make a reader panic: each file is read or refused.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::common::Workdir;
use crate::samples::{ALL, SQUARES, gzip, parquet, xlsx};

const SNIPPETS: [&str; 14] = [
    "\"",
    ",",
    ";",
    "\n",
    "\r",
    "1e308",
    "-",
    "NaN",
    "é",
    "\0",
    "[]",
    "99999999999",
    "POINT EMPTY",
    ":",
];

fn damage(bytes: &mut Vec<u8>, random: &mut Pcg64) {
    let at = random.random_range(0..bytes.len());
    let end = bytes.len().min(at + random.random_range(0..8));
    match random.random_range(0..8) {
        0 => bytes.truncate(at + 1),
        1..4 => bytes[at] = random.random(),
        _ => drop(bytes.splice(
            at..end,
            SNIPPETS[random.random_range(0..SNIPPETS.len())].bytes(),
        )),
    }
}

#[test]
fn damaged_files_are_read_or_refused() {
    let tables = ALL.into_iter().flat_map(|(input, csv)| {
        [
            csv.into(),
            csv.into(),
            csv.into(),
            gzip(csv),
            xlsx(csv),
            parquet(csv),
        ]
        .map(|bytes| (input, bytes))
    });
    let (dir, mut random) = (Workdir::new(), Pcg64::seed_from_u64(5));
    for (input, clean) in tables.chain(vec![("zones", SQUARES.into()); 4]) {
        for _ in 0..20 {
            let mut bytes = clean.clone();
            for _ in 0..random.random_range(1..4) {
                damage(&mut bytes, &mut random);
            }
            let ran = dir
                .write("file", &bytes)
                .run(&format!("check --{input} file"));
            assert!(
                [0, 2].contains(&ran.code) && !ran.stderr.contains("panicked"),
                "{}: {}",
                bytes.escape_ascii(),
                ran.stderr
            );
        }
    }
}

/// A case, the input and the file to name, and the file to damage if that is another.
const FORMATS: [(&str, &str, &str); 22] = [
    ("shp-polygons-british-grid", "zones zones.shp", "zones.shp"),
    ("shp-polygons-british-grid", "zones zones.shp", "zones.dbf"),
    ("shp-polygons-british-grid", "zones zones.shp", "zones.shx"),
    ("shp-polygons-british-grid", "zones zones.shp", "zones.prj"),
    ("shp-zip-polygons-2263", "zones zones.zip", ""),
    ("gpkg-one-layer-polygons-utm", "zones zones.gpkg", ""),
    ("kml-polygons-weights", "zones zones.kml", ""),
    ("kmz-points", "sites sites.kmz", ""),
    ("geoparquet-polygons-2263", "zones zones.parquet", ""),
    ("geojson-crs-2263-feet", "zones zones.geojson", ""),
    ("overpass-json", "sites sites.json", ""),
    ("ocm-json", "sites poi.json --use-plugs", ""),
    (
        "ocpi-locations-list",
        "sites locations.json --use-plugs",
        "",
    ),
    (
        "matrix-osrm-table",
        "matrix table.json --zones zones.csv --sites sites.csv",
        "",
    ),
    ("od-omx", "od demand.omx --od-hours 24", ""),
    ("od-tntp", "od town_trips.tntp --od-hours 24", ""),
    ("od-wide-totals", "od od.csv --od-hours 24", ""),
    ("gps-traces-status", "trips pings.csv", ""),
    ("roads-osmnx-graphml-projected", "roads streets.graphml", ""),
    ("roads-lines-shp-utm", "roads streets.shp", ""),
    ("roads-osm-bz2", "roads town.osm.bz2", ""),
    ("against-specs", "trips trips_time.ods", ""),
];

#[test]
fn damaged_copies_of_each_format_never_panic_and_half_a_file_is_refused() {
    let mut random = Pcg64::seed_from_u64(6);
    for (case, flags, other) in FORMATS {
        let name = if other.is_empty() {
            flags.split(' ').nth(1).unwrap()
        } else {
            other
        };
        let (dir, line) = (Workdir::of_case(case), format!("check --{flags}"));
        let clean = std::fs::read(dir.path(name)).unwrap();
        dir.ok(&line);
        // Half of a CSV is a shorter one.
        if !name.ends_with(".csv") {
            dir.write(name, &clean[..clean.len() / 2])
                .fails(&line, 2, &["remedy"]);
        }
        for round in 0..25 {
            let mut bytes = clean.clone();
            match round % 2 {
                0 => damage(&mut bytes, &mut random),
                _ => (0..1 + clean.len() / 500)
                    .for_each(|_| bytes[random.random_range(0..clean.len())] = random.random()),
            }
            let ran = dir.write(name, bytes).run(&line);
            assert!(
                [0, 2].contains(&ran.code) && !ran.stderr.contains("panicked"),
                "{case}, {name}, round {round}: {}",
                ran.stderr
            );
        }
    }
}
