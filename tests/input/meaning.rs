//! One input held against another, and the settings that say what a file means.

use serde_json::Value;

use crate::common::Workdir;

const SOLVE: &str = "solve --model p-median --zones zones.csv";

fn existing(result: &Value) -> Vec<(u64, f64)> {
    let banks = result["layout"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|bank| bank["existing"] != 0);
    banks
        .map(|bank| {
            (
                bank["existing"].as_u64().unwrap(),
                bank["charge_kw"].as_f64().unwrap(),
            )
        })
        .collect()
}

#[test]
fn a_matrix_in_another_unit_is_told_which() {
    for (case, cause) in [
        ("seconds", "be seconds"),
        ("minutes", "be minutes"),
        ("miles", "--matrix-unit mi"),
        ("degrees", "be degrees"),
        ("metres-small-area", "--matrix-unit m"),
        ("all-zero", "is 0"),
    ] {
        Workdir::of_case(&format!("matrix-{case}")).fails(
            &format!("{SOLVE} --terminals 2 --sites sites.csv --matrix matrix.csv"),
            0,
            &[cause],
        );
    }
    let dir = Workdir::of_case("matrix-miles");
    dir.write(
        "swapped.csv",
        dir.read("sites.csv").replace("lat,lon", "lon,lat"),
    );
    dir.fails(
        &format!("{SOLVE} --terminals 2 --sites swapped.csv --matrix clean/matrix.csv"),
        0,
        &["axes"],
    );
    assert_eq!(
        dir.ok(&format!(
            "{SOLVE} --terminals 2 --sites sites.csv --matrix matrix.csv --matrix-unit mi --json"
        ))
        .stderr,
        ""
    );
}

#[test]
fn absent_pairs_draw_a_warning_only_where_they_could_matter() {
    let dir = Workdir::of_case("matrix-cut-at-a-radius");
    let warns = |terminals: u32| {
        dir.ok(&format!(
            "{SOLVE} --terminals {terminals} --sites sites.csv --matrix matrix.csv --json"
        ))
        .stderr
        .contains("13 pairs")
    };
    assert!(warns(2) && !warns(5));
}

#[test]
fn nodes_in_feet_are_found_out_by_the_lengths() {
    let dir = Workdir::of_case("roads-xy-unit-ft");
    dir.write(
        "net/link.csv",
        dir.read("net/link.csv").replace("length", "length_ft"),
    );
    dir.fails("check --roads net/link.csv", 0, &["--xy-unit ft"]);
    assert_eq!(dir.ok("check --roads net/link.csv --xy-unit ft").stderr, "");
}

#[test]
fn plugs_count_only_when_the_fleet_may_use_them() {
    for (case, file) in [
        ("ocm-json", "poi.json"),
        ("ocpi-locations-envelope", "locations.json"),
    ] {
        let (dir, line) = (
            Workdir::of_case(case),
            format!(
                "solve --model p-median --zones clean/sites.csv --sites {file} --terminals 1 --charge-kw 50"
            ),
        );
        assert_eq!(existing(&dir.json(&line)), []);
        assert_eq!(
            existing(&dir.json(&format!("{line} --use-plugs"))),
            [(2, 22.0); 5]
        );
    }
    let dir = Workdir::of_case("existing-only");
    dir.write("sites.csv", "id,lat,lon,power_kw\np1,45.73,4.81,150\np2,45.73,4.81,160000\np3,45.73,4.81,22\np4,45.75,4.83,7.4\n");
    let result = dir.json(&format!(
        "{SOLVE} --sites sites.csv --terminals 0 --use-plugs --connector-rows"
    ));
    assert_eq!(existing(&result), [(2, 150.0), (1, 7.0)]);
    dir.fails(
        &format!("{SOLVE} --sites sites.csv --terminals 1 --use-plugs"),
        2,
        &["--connector-rows", "sites.plugs"],
    );
}

#[test]
fn no_budget_scores_what_exists() {
    let dir = Workdir::of_case("existing-only");
    let result = dir.json("compare --zones zones.csv --sites sites.csv --terminals 0 --taxis 5 --replications 2 --no-stress");
    assert!(
        result["recommendation"]["sentence"]
            .as_str()
            .unwrap()
            .contains("add nothing to the existing terminals")
    );
    assert_eq!(existing(&result["recommendation"]).len(), 2);
}

#[test]
fn counts_and_periods_make_the_trips_of_a_day() {
    let daily = |dir: &Workdir, input: &str, line: &str| {
        dir.json(&format!("check --{input} {line}"))["inputs"][input]["trips_per_day"]
            .as_f64()
            .unwrap()
            .round()
    };
    for (case, file) in [
        ("od-wide-totals", "od.csv"),
        ("od-tntp", "town_trips.tntp"),
        ("od-omx", "demand.omx"),
        ("od-long-taxi-trips", "od.csv"),
    ] {
        let dir = Workdir::of_case(case);
        assert_eq!(
            daily(&dir, "od", &format!("{file} --od-hours 12")),
            2444.0,
            "{case}"
        );
        dir.fails(&format!("check --od {file}"), 2, &["--od-hours"]);
    }
    let dir = Workdir::of_case("trips-count-column");
    let counted = daily(&dir, "trips", "clean/trips.csv");
    assert_eq!(daily(&dir, "trips", "trips.csv"), counted);
    dir.write(
        "people.csv",
        dir.read("trips.csv")
            .replace("trip_count", "passenger_count"),
    );
    assert!(daily(&dir, "trips", "people.csv") < counted / 2.0);
}

#[test]
fn a_named_time_zone_has_its_summer_time() {
    let dir = Workdir::new();
    dir.write(
        "trips.csv",
        "origin,destination,departure_time\na,b,2024-03-30T12:00:00Z\na,b,2024-03-31T12:00:00Z\n",
    );
    let span = dir.json("check --trips trips.csv --utc-offset europe/paris")["inputs"]["trips"]["time_span"].to_string();
    assert!(
        span.contains("03-30T13:00") && span.contains("03-31T14:00"),
        "{span}"
    );
}

#[test]
fn grouped_thousands_and_westings_are_not_misread() {
    let dir = Workdir::new();
    dir.write("doubt.csv", "id,x,y\na,\"1,600\",200\nb,700,900\n")
        .write(
            "west.csv",
            "id,Latitude (°N),Longitude (°W)\na,41.88,87.63\n",
        );
    dir.fails("check --sites doubt.csv", 2, &["1,600", "--decimal-mark"]);
    assert_eq!(
        dir.json("solve --model p-median --terminals 2 --zones doubt.csv --decimal-mark point")["layout"]
            [0]["x"],
        1600.0
    );
    assert_eq!(
        dir.json("solve --model p-median --terminals 1 --zones west.csv")["layout"][0]["lon"],
        -87.63
    );
}

#[test]
fn a_deleted_record_takes_its_shape_with_it() {
    let dir = Workdir::of_case("shp-points-wgs84");
    let line = "solve --model p-median --terminals 5 --zones sites.shp";
    let (whole, mut table) = (
        dir.json(line),
        std::fs::read(dir.path("sites.dbf")).unwrap(),
    );
    let first = usize::from(u16::from_le_bytes([table[8], table[9]]));
    table[first] = b'*';
    dir.write("sites.dbf", table);
    let places = |result: &Value| {
        Vec::from_iter(
            result["layout"]
                .as_array()
                .unwrap()
                .iter()
                .map(|site| [site["site"].clone(), site["lat"].clone()]),
        )
    };
    assert_eq!(places(&dir.json(line)), places(&whole)[1..]);
}

#[test]
fn layers_are_chosen_for_each_input() {
    let dir = Workdir::of_case("gpkg-layers-ambiguous");
    let read = dir
        .ok("check --sites town.gpkg --zones town.gpkg --layer sites=car_parks,zones=libraries")
        .prose();
    assert!(
        read.find("car_parks") < read.find("libraries") && read.contains("car_parks"),
        "{read}"
    );
}

#[test]
fn a_registry_is_counted_whether_its_rows_repeat_a_total_or_add_up() {
    let dir = Workdir::of_case("existing-only");
    for (header, plugs) in [("nbre_pdc", 2), ("Anzahl Ladepunkte", 4)] {
        dir.write("sites.csv", format!("id,lat,lon,{header},kw,status\np1,45.73,4.81,2,22,E\np2,45.73,4.81,2,22,E\np3,45.75,4.81,8,50,Planned\n"));
        assert_eq!(
            existing(&dir.json(&format!(
                "{SOLVE} --sites sites.csv --terminals 0 --use-plugs"
            ))),
            [(plugs, 22.0)]
        );
    }
}

#[test]
fn a_header_is_not_taken_for_more_than_it_says() {
    let dir = Workdir::new();
    for headers in ["lat (N/S),lon (E/W),a,b", "y,x,Breite (m),Länge (m)"] {
        dir.write("zones.csv", format!("id,{headers}\na,48.85,2.35,3,25\n"));
        assert_eq!(
            dir.json(&format!("{SOLVE} --terminals 1"))["layout"][0]["lat"],
            48.85,
            "{headers}"
        );
    }
    dir.write(
        "trips.csv",
        "driver_id,origin,destination,pickup_datetime_utc,trips\n7,a,b,2024-03-14 05:00:00,200\n",
    );
    let trips = &dir.json("check --trips trips.csv --utc-offset -5")["inputs"]["trips"];
    assert!(
        trips["trips_per_day"] == 1.0 && trips["time_span"].to_string().contains("T00:00"),
        "{trips}"
    );
    dir.write("zones.csv", "id,x,y\n1,1000,0\n2,9000,0\n")
        .write(
            "od.csv",
            "destination,1,2,All\n1,0,0,0\n2,30,0,30\nAll,30,0,30\n",
        );
    assert_eq!(
        dir.json(&format!("{SOLVE} --terminals 1 --od od.csv --od-hours 24"))["layout"][0]["site"],
        "2"
    );
}
