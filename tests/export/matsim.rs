//! MATSim's chargers file, against its format. MATSim itself is not run.

use std::io::Write;

use crate::{AWKWARD, column, with_awkward_layout, with_layout, xml_elements};

const EXPORT: &str =
    "export --layout layout.csv --format matsim --network network.xml.gz --out out";

/// A railway between the first two points, and a street between the last two.
fn network(system: &str, points: [(f64, f64); 4]) -> Vec<u8> {
    let nodes = (1..)
        .zip(points)
        .map(|(id, (x, y))| format!("<node id=\"{id}\" x=\"{x}\" y=\"{y}\"/>"));
    let text = format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE network SYSTEM "http://www.matsim.org/files/dtd/network_v2.dtd">
<network>
  <attributes><attribute name="coordinateReferenceSystem" class="java.lang.String">{system}</attribute></attributes>
  <nodes>{}</nodes>
  <links>
    <link id="rail" from="1" to="2" modes="pt,carriage"/>
    <link id="a&amp;b" from="3" to="4" modes="bike, car"/>
  </links>
</network>"#,
        nodes.collect::<Vec<_>>().concat()
    );
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(text.as_bytes()).unwrap();
    packer.finish().unwrap()
}

/// The street is 40 m north of 45 N, 9 E.
const IN_UTM: [(f64, f64); 4] = [
    (499_900.0, 4_982_950.4),
    (500_100.0, 4_982_950.4),
    (499_900.0, 4_982_990.4),
    (500_100.0, 4_982_990.4),
];

#[test]
fn chargers_follow_the_format() {
    let folder = with_awkward_layout();
    let result = folder
        .write("network.xml.gz", network("EPSG:32632", IN_UTM))
        .json(EXPORT);
    assert_eq!(result["layout"][0]["moved_m"], 40.0);
    let text = folder.read("out/chargers.xml");
    assert!(
        text.contains("<!DOCTYPE chargers SYSTEM \"http://matsim.org/files/dtd/chargers_v1.dtd\">")
    );
    assert_eq!(xml_elements(&text, "chargers").len(), 1);
    let chargers = xml_elements(&text, "charger");
    assert!(chargers.iter().all(|charger| charger.len() == 4));
    assert_eq!(column(&chargers, "id"), AWKWARD);
    assert_eq!(column(&chargers, "link"), ["a&b"; 4]);
    assert_eq!(column(&chargers, "plug_power"), ["22"; 4]);
    assert_eq!(column(&chargers, "plug_count"), ["1", "2", "3", "4"]);
}

#[test]
fn the_system_may_be_named_and_a_wrong_one_is_caught() {
    let folder = with_layout(&[("depot", 1, 45.0, 9.0)]);
    folder.write("network.xml.gz", network("Atlantis", IN_UTM));
    folder.fails(EXPORT, 2, &["--crs"]);
    folder.fails(&format!("{EXPORT} --crs EPSG:32633"), 2, &["\"depot\""]);
    folder.fails(&format!("{EXPORT} --crs mercury"), 2, &["mercury"]);
    assert_eq!(
        folder.json(&format!("{EXPORT} --crs WGS84_UTM32N"))["layout"][0]["moved_m"],
        40.0
    );
}

#[test]
fn a_network_in_degrees_is_measured_in_metres() {
    let folder = with_layout(&[("a", 1, 60.0, 10.0)]);
    let points = [(10.0, 59.9), (10.0, 60.1), (10.002, 59.9), (10.002, 60.1)];
    let result = folder
        .write("network.xml.gz", network("WGS84", points))
        .json(EXPORT);
    // At 60 N, 0.002 degrees of longitude span what 0.001 do at the equator.
    assert_eq!(result["layout"][0]["moved_m"], 111.2);
}
