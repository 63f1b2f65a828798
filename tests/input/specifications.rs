//! Corners of the formats' own specifications, on the files of cases/against-specs.

use serde_json::Value;

use crate::common::Workdir;

fn specs() -> Workdir {
    Workdir::of_case("against-specs")
}

fn reading(dir: &Workdir, input: &str, line: &str) -> Value {
    dir.json(&format!("check --{input} {line}"))["inputs"][input].take()
}

#[test]
fn typed_numbers_dates_and_times_stay_typed() {
    let dir = specs();
    assert_eq!(
        reading(&dir, "trips", "trips_week.xlsx")["trips_per_day"]
            .as_f64()
            .unwrap()
            .round(),
        24.0
    );
    assert!(
        (reading(&dir, "od", "od_typed.xlsx")["trips_per_day"]
            .as_f64()
            .unwrap()
            - 24.0 * (1.234 + 2.125))
            .abs()
            < 1e-3
    );
    for (file, first) in [
        ("trips_time.ods", "08:00"),
        ("trips_time_ns.parquet", "08:00"),
        ("trips_ns_naive.parquet", "08:00"),
        ("trips_brotli.parquet", "08:00"),
        ("trips_decimal_ids.parquet --zones zones.csv", "08:00"),
        ("trips_us_utc.parquet", "03:00"),
    ] {
        let trips = reading(
            &dir,
            "trips",
            &format!("{file} --utc-offset America/New_York"),
        );
        assert!(
            trips["used"] == 48
                && trips["time_span"]
                    .to_string()
                    .contains(&format!("2024-03-04T{first}:00")),
            "{file}: {trips}"
        );
    }
}

#[test]
fn every_place_is_found() {
    let dir = specs();
    for (input, file, rows) in [
        ("sites", "sites_nan.parquet", 3),
        ("sites", "sites_bars.csv", 2),
        ("sites", "sites_prop_partial.geojson", 3),
        ("sites", "sites_geomcoll.geojson", 3),
        ("zones", "zones_antimeridian.geojson", 3),
    ] {
        assert_eq!(
            reading(&dir, input, &format!("{file} --strict"))["used"],
            rows,
            "{file}"
        );
    }
    // A trip far from every polygon would go to the nearest zone if they were only points.
    dir.write("trips.csv", "o_lat,o_lon,d_lat,d_lon,departure_time\n40.741,-73.981,40.752,-73.972,08:00\n40.741,-73.981,40.8,-73.9,09:00\n");
    assert_eq!(
        reading(&dir, "trips", "trips.csv --zones zones_geoparquet.parquet")["skipped"]["outside_the_zones"],
        1
    );
    dir.write(
        "moved.geojson",
        dir.read("sites_prop_partial.geojson")
            .replace("\"lat\": 40.741", "\"lat\": 40.5"),
    );
    assert_eq!(
        reading(&dir, "sites", "moved.geojson")["extent"],
        reading(&dir, "sites", "sites_prop_partial.geojson")["extent"]
    );
}

#[test]
fn what_cannot_be_read_is_named() {
    let dir = specs();
    dir.fails(
        "check --sites sites_formula.xlsx",
        2,
        &["line 2", "no stored value"],
    );
    dir.fails("check --sites sites_openquote.csv", 2, &["line 3", "quote"]);
    dir.write(
        "two.csv",
        dir.read("sites_openquote.csv").replace(",y", ",5\" plug"),
    );
    dir.fails("check --sites two.csv", 2, &["line 3", "quote"]);
    dir.fails("check --roads pbf_lz4.osm.pbf", 2, &["lz4"]);
    dir.fails("check --roads osm_remark.osm", 0, &["timed out"]);
}

#[test]
fn a_taxi_obeys_the_tags() {
    let dir = specs();
    let route = |file: &str| {
        dir.json(&format!("solve --model p-median --terminals 1 --zones osm_a.csv --sites osm_b.csv --roads {file}"))
    };
    for (file, km) in [
        ("osm_plain.osm", 1.0),
        ("osm_taxi_yes.osm", 1.0),
        ("osm_wall.osm", 4.57),
        ("osm_locked_gate.osm", 4.57),
        ("osm_mv_forward_no.osm", 4.57),
        ("osm_taxi_no.osm", 4.57),
        ("osm_history.osh", 4.57),
    ] {
        assert!(
            (route(file)["objective"].as_f64().unwrap() - km).abs() < 0.02,
            "{file}"
        );
    }
    for (file, kmh) in [
        ("speed_BE-BRU_urban.osm", 30),
        ("speed_DE_rural.osm", 100),
        ("speed_10_knots.osm", 19),
    ] {
        assert!(
            route(file).to_string().contains(&format!("at {kmh} km/h")),
            "{file}"
        );
    }
}

#[test]
fn a_hive_scenario_keeps_its_meaning() {
    let dir = specs();
    let export = |name: &str| {
        format!(
            "export --layout hive/layout.csv --format hive --hive-scenario hive/{name}.yaml --out out"
        )
    };
    dir.ok(&export("city"));
    let types =
        &yaml_rust2::YamlLoader::load_from_str(&dir.read("out/vehicle-types.yaml")).unwrap()[0];
    assert!(
        types["big"]["<<"].is_badvalue()
            && types["big"]["powertrain_file"] == types["small"]["powertrain_file"]
    );
    assert_eq!(types["big"]["battery_capacity_kwh"].as_i64(), Some(80));
    dir.fails(&export("city_typo"), 2, &["typo.csv"]);
    dir.fails(&export("city_fleets"), 0, &["lists s1"]);
}

/// A limit on the size of files cuts a write short as a full disk does.
#[test]
#[cfg(unix)]
fn a_model_that_is_cut_short_is_not_kept() {
    let dir = specs();
    dir.ok("init city");
    let line = "solve city/scenario.toml --model p-median --terminals 3 --write-model model.lp";
    let ran = dir.run_under("trap '' XFSZ; ulimit -f 8", line);
    assert!(
        ran.code == 1 && ran.stderr.contains("could not write") && !dir.path("model.lp").exists(),
        "{}",
        ran.stderr
    );
}
