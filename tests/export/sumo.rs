//! SUMO's additional file, on a synthetic network. scripts/check-exports runs SUMO itself.

use crate::common::Workdir;
use crate::{AWKWARD, column, with_awkward_layout, with_layout, xml_elements};

const EXPORT: &str = "export --layout layout.csv --format sumo --network net.xml --out out";

/// 45 N, 9 E is at (100, 50.4). The only lane that serves is 20 m from it, and bends after 100 m.
const NETWORK: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<net version="1.20">
  <location netOffset="-499900.00,-4982900.00" projParameter="+proj=utm +zone=32 +ellps=WGS84 +datum=WGS84 +units=m +no_defs"/>
  <edge id=":j" function="internal"><lane id=":j_0" length="200" shape="0,50 200,50"/></edge>
  <edge id="fast" type="highway.motorway"><lane id="fast_0" length="200" shape="0,52 200,52"/></edge>
  <edge id="street">
    <lane id="street_0" allow="pedestrian bicycle" length="200" shape="0,60 200,60"/>
    <lane id="street_1" disallow="passenger" length="200" shape="0,65 200,65"/>
    <lane id="street_2" disallow="tram" length="600" shape="0,170.4,5 0,70.4,5 200,70.4,5"/>
  </edge>
</net>"#;

#[test]
fn a_station_gets_the_nearest_car_lane_its_bays_and_watts() {
    let folder = with_layout(&[("a", 3, 45.0, 9.0)]);
    let result = folder
        .write("net.xml", NETWORK)
        .json(&format!("{EXPORT} --charge-kw 50"));
    assert_eq!(result["layout"][0]["moved_m"], 20.0);
    let text = folder.read("out/stations.add.xml");
    let (station, parking) = (
        &xml_elements(&text, "chargingStation")[0],
        &xml_elements(&text, "parkingArea")[0],
    );
    assert_eq!(station["power"], "50000");
    assert_eq!(station["parkingArea"], parking["id"]);
    assert_eq!(parking["roadsideCapacity"], "3");
    for element in [station, parking] {
        // Two thirds along a lane that counts as 600 m.
        assert_eq!(element["lane"], "street_2");
        let metres = |key| element[key].parse::<f64>().unwrap().round();
        assert_eq!(["startPos", "endPos"].map(metres), [391.0, 409.0]);
    }
}

#[test]
fn awkward_names_stay_text_under_legal_ids() {
    let folder = with_awkward_layout();
    folder.write("net.xml", NETWORK).ok(EXPORT);
    let text = folder.read("out/stations.add.xml");
    let stations = xml_elements(&text, "chargingStation");
    assert_eq!(column(&stations, "name"), AWKWARD);
    assert_eq!(column(&xml_elements(&text, "param"), "value"), AWKWARD);
    assert_eq!(
        column(&stations, "id"),
        ["_script_", "a_b_", "_1_1", "Gare_de_l_Est"]
    );
}

#[test]
fn ids_that_become_alike_are_told_apart() {
    let folder = with_layout(&["a b", "a&b", "a_b_2"].map(|site| (site, 1, 45.0, 9.0)));
    folder.write("net.xml", NETWORK).ok(EXPORT);
    let stations = xml_elements(&folder.read("out/stations.add.xml"), "chargingStation");
    assert_eq!(column(&stations, "id"), ["a_b", "a_b_3", "a_b_2"]);
}

#[test]
fn a_site_too_far_from_the_network_is_named() {
    let folder = with_layout(&[("near", 1, 45.0, 9.0), ("hilltop", 1, 45.01, 9.0)]);
    folder
        .write("net.xml", NETWORK)
        .fails(EXPORT, 2, &["net.xml", "\"hilltop\"", "--snap-km"]);
    assert!(!folder.path("out").exists());
    folder.ok(&format!("{EXPORT} --snap-km 2"));
}

#[test]
fn an_unprojected_network_needs_a_planar_layout_or_a_named_system() {
    let network = NETWORK.replace("projParameter=\"", "projParameter=\"!\" was=\"");
    let folder = with_layout(&[("a", 1, 45.0, 9.0)]);
    folder
        .write("net.xml", &network)
        .fails(EXPORT, 2, &["--crs"]);
    assert_eq!(
        folder.json(&format!("{EXPORT} --crs EPSG:32632"))["layout"][0]["moved_m"],
        20.0
    );

    let planar = Workdir::new();
    planar.write("layout.csv", "site,terminals,x,y\na,1,500000,4982940.4\n");
    assert_eq!(
        planar.write("net.xml", network).json(EXPORT)["layout"][0]["moved_m"],
        30.0
    );
}

#[test]
fn a_damaged_network_is_refused_with_its_line() {
    let folder = with_layout(&[("a", 1, 45.0, 9.0)]);
    folder
        .write("net.xml", NETWORK.replace("\"600\"", "\"long\""))
        .fails(EXPORT, 2, &["line 9", "long"]);
    folder
        .write("net.xml", NETWORK.replace("</net>", ""))
        .fails(EXPORT, 2, &["ends before"]);
}
