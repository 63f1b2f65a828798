//! Coordinate systems, held against pyproj's figures in systems.tsv.

use geo::{Distance, Haversine, Point};

use crate::common::Workdir;

fn placed(dir: &Workdir, flags: &str) -> Point {
    let site = &dir.json(&format!("solve --model p-median --terminals 1 {flags}"))["layout"][0];
    Point::new(
        site["lon"].as_f64().expect(flags),
        site["lat"].as_f64().unwrap(),
    )
}

#[test]
fn a_code_and_a_prj_with_none_both_agree_with_pyproj() {
    let (dir, rows) = (Workdir::new(), include_str!("systems.tsv").lines().skip(1));
    assert!(rows.clone().count() >= 20);
    for row in rows {
        let [code, x, y, lon, lat, prj] = Vec::from_iter(row.split('\t'))[..] else {
            panic!("{row}")
        };
        dir.write("zones.csv", format!("id,x,y\na,{x},{y}\n"));
        let crs = serde_json::json!({"properties": {"name": prj}});
        dir.write("zones.json", format!(r#"{{"crs": {crs}, "features": [{{"properties": {{}}, "geometry": {{"type": "Point", "coordinates": [{x}, {y}]}}}}]}}"#));
        for flags in [
            &format!("--zones zones.csv --xy-crs EPSG:{code}"),
            "--zones zones.json",
        ] {
            let metres = Haversine.distance(
                placed(&dir, flags),
                Point::new(lon.parse().unwrap(), lat.parse().unwrap()),
            );
            assert!(metres < 5.0, "{code}, {flags}: {metres} m");
        }
    }
}

#[test]
fn a_plain_table_takes_the_system_of_the_other_files_or_of_its_header() {
    let dir = Workdir::of_case("shp-points-lambert93");
    let paris = Point::new(2.352_222, 48.856_613);
    dir.write("plain.csv", "id,x,y\na,652469,6862035\n").write(
        "headed.csv",
        "id,X (EPSG:2154),Y (EPSG:2154)\na,652469,6862035\n",
    );
    dir.write("km.csv", "id,x_km,y_km\na,652.469,6862.035\n");
    for flags in [
        "--sites plain.csv --zones sites.shp",
        "--zones headed.csv",
        "--zones km.csv --xy-crs 2154",
    ] {
        assert!(
            Haversine.distance(placed(&dir, flags), paris) < 5.0,
            "{flags}"
        );
    }
    dir.fails(
        "check --sites plain.csv --zones zones.csv",
        2,
        &["--xy-crs"],
    );
    dir.fails(
        "check --sites plain.csv --xy-crs EPSG:1",
        2,
        &["EPSG:1", "not known"],
    );
    dir.write("sites.prj", "PROJCS[\"garbled\"]");
    dir.fails(
        "check --sites sites.shp",
        2,
        &["coordinate system cannot be used", "--xy-crs"],
    );
    dir.ok("check --sites sites.shp --xy-crs 2154");
}
