//! CSV and GeoJSON, and what all formats share.

use serde_json::{Value, json};

use crate::common::Workdir;
use crate::{AWKWARD, column, csv_rows, with_awkward_layout, with_layout};

#[test]
fn awkward_ids_are_no_formulas_and_read_back_unchanged() {
    let folder = with_awkward_layout();
    folder.ok("export --layout layout.csv --format csv --out once");
    let rows = csv_rows(&folder, "once/layout.csv");
    for key in ["site", "name"] {
        assert_eq!(
            column(&rows, key),
            ["<script>", "a&b\"", "'=1+1", "Gare de l’Est"]
        );
    }
    let result = folder.json("export --layout once/layout.csv --format csv --out twice");
    assert_eq!(
        folder.read("twice/layout.csv"),
        folder.read("once/layout.csv")
    );
    for (index, id) in AWKWARD.into_iter().enumerate() {
        assert_eq!(result["layout"][index]["site"], id);
    }
}

#[test]
fn geojson_puts_the_longitude_first() {
    let folder = with_layout(&[("=1+1", 3, 48.85, 2.35)]);
    folder.ok("export --layout layout.csv --format geojson --out out");
    let map: Value = serde_json::from_str(&folder.read("out/layout.geojson")).unwrap();
    let feature = json!({
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [2.35, 48.85]},
        "properties": {"site": "=1+1", "name": "=1+1", "terminals": 3, "existing": 0, "new": 3, "charger": "standard", "charge_kw": 22.0},
    });
    assert_eq!(
        map,
        json!({"type": "FeatureCollection", "features": [feature]})
    );
}

#[test]
fn a_bare_layout_takes_its_places_from_the_sites() {
    let folder = Workdir::new();
    folder.write("layout.csv", "site,terminals\nb,2\n");
    folder.write("sites.csv", "id,lat,lon\na,48.85,2.35\nb,48.86,2.36\n");
    folder.ok("export --layout layout.csv --sites sites.csv --format hive --out out");
    assert_eq!(
        column(&csv_rows(&folder, "out/stations.csv"), "lat"),
        ["48.86"]
    );
    folder.fails(
        "export --layout layout.csv --format geojson --out out",
        2,
        &["--sites"],
    );
}

#[test]
fn a_planar_layout_has_no_place_on_earth() {
    let folder = Workdir::new();
    folder.write("layout.csv", "site,terminals,x,y\na,2,1000,2000\n");
    for format in ["geojson", "hive"] {
        folder.fails(
            &format!("export --layout layout.csv --format {format} --out out"),
            2,
            &["planar"],
        );
    }
    assert!(!folder.path("out").exists());
}

#[test]
fn misuse_is_refused_and_the_layout_is_left_alone() {
    let folder = with_awkward_layout();
    let before = folder.read("layout.csv");
    for (flags, word) in [
        ("--format csv --out .", "overwritten"),
        ("--format sumo --out out", "--network"),
        (
            "--format matsim --network absent.xml --out out",
            "absent.xml",
        ),
        (
            "--format sumo --network layout.csv --out out",
            "not a SUMO network",
        ),
        ("--format csv --network net.xml --out out", "no use"),
        ("--format csv", "--out"),
    ] {
        folder.fails(&format!("export --layout layout.csv {flags}"), 2, &[word]);
    }
    assert_eq!(folder.read("layout.csv"), before);
}

#[test]
fn each_kind_of_terminal_keeps_its_power() {
    let folder = Workdir::new();
    folder.write(
        "layout.csv",
        "site,terminals,lat,lon,charge_kw\na,2,45,9,150\na,3,45,9,11\nb,1,45.0001,9,150\n",
    );
    folder.ok("export --layout layout.csv --format csv --out out");
    assert_eq!(
        column(&csv_rows(&folder, "out/layout.csv"), "current"),
        ["DC", "AC", "DC"]
    );
    folder.ok("export --layout out/layout.csv --format geojson --out out");
    let map: Value = serde_json::from_str(&folder.read("out/layout.geojson")).unwrap();
    let points = map["features"]
        .as_array()
        .unwrap()
        .iter()
        .map(|point| point["properties"]["charge_kw"].as_f64());
    assert_eq!(points.flatten().collect::<Vec<_>>(), [150.0, 11.0, 150.0]);

    folder.ok("export --layout layout.csv --format hive --out hive");
    let (stations, chargers) = (
        csv_rows(&folder, "hive/stations.csv"),
        csv_rows(&folder, "hive/chargers.csv"),
    );
    let rate = |id: &String| {
        chargers
            .iter()
            .find(|kind| kind["charger_id"] == *id)
            .unwrap()["rate"]
            .as_str()
    };
    let plugs: Vec<_> = stations
        .iter()
        .map(|row| {
            (
                row["station_id"].as_str(),
                row["charger_count"].as_str(),
                rate(&row["charger_id"]),
            )
        })
        .collect();
    assert_eq!(
        plugs,
        [("a", "3", "11"), ("a", "2", "150"), ("b", "1", "150")]
    );

    folder.write("network.xml", r#"<network><nodes><node id="1" x="499990" y="4982950"/><node id="2" x="500010" y="4982950"/></nodes><links><link id="l" from="1" to="2"/></links></network>"#);
    folder.ok("export --layout layout.csv --format matsim --network network.xml --crs EPSG:32632 --out matsim");
    let chargers = crate::xml_elements(&folder.read("matsim/chargers.xml"), "charger");
    assert_eq!(
        (column(&chargers, "id"), column(&chargers, "plug_power")),
        (vec!["a", "a_2", "b"], vec!["150", "11", "150"])
    );
}

#[test]
fn a_geopackage_reads_back_as_the_same_layout() {
    let folder = with_awkward_layout();
    let written = folder.json("export --layout layout.csv --format geopackage --out once");
    let again = folder.json("export --layout once/layout.gpkg --format geopackage --out twice");
    assert_eq!(written["layout"], again["layout"]);
    assert_eq!(
        std::fs::read(folder.path("once/layout.gpkg")).unwrap(),
        std::fs::read(folder.path("twice/layout.gpkg")).unwrap()
    );
}
