//! OpenStreetMap extracts, on a synthetic square of streets.

use std::io::Write;

use rand::{RngExt, SeedableRng};

use crate::common::Workdir;
use crate::{SOLVE, assert_near, km};

/// A side of the square: 0.01 degrees, close to the equator.
const SIDE_KM: f64 = 1.111_95;
const FIRST: &str = "0.1,30";
const SECOND: &str = "0.11,30";

/// A square with corners 1 to 4, whose side from 1 to 2 has `tags`. The other three sides are
/// one way that runs on out of the extract, and nodes 5 and 6 are an island.
fn square(tags: &str) -> String {
    let tags = tags.split(',').filter_map(|tag| tag.split_once('='));
    let tags: Vec<_> = tags
        .map(|(key, value)| format!("<tag k='{key}' v='{value}'/>"))
        .collect();
    format!(
        "<?xml version='1.0' encoding='UTF-8'?>
<osm version='0.6'>
<way id='1'><nd ref='1'/><nd ref='7'/><nd ref='2'/>{}</way>
<node id='1' lat='0.1' lon='30'/>
<node id='2' lat='0.11' lon='30'/>
<node id='3' lat='0.11' lon='30.01'/>
<node id='4' lat='0.1' lon='30.01'/>
<node id='5' lat='0.1' lon='29.999'/>
<node id='6' lat='0.1' lon='29.998'/>
<node id='7' lat='0.108' lon='30'></node>
<way id='2'><nd ref='2'/><nd ref='3'/><nd ref='4'/><nd ref='1'/><nd ref='99'/><nd ref='5'/><tag k='highway' v='primary'/></way>
<way id='3'><nd ref='5'/><nd ref='6'/><tag k='highway' v='residential'/></way>
<way id='4' action='delete'><nd ref='1'/><nd ref='2'/><tag k='highway' v='primary'/></way>
</osm>",
        tags.concat()
    )
}

fn sides(extract: &str, from: &str, to: &str, flags: &str) -> f64 {
    km(
        Workdir::new().write("map.osm", extract),
        from,
        to,
        &format!("--roads map.osm {flags}"),
    ) / SIDE_KM
}

#[test]
fn one_way_streets_and_access_decide_the_way() {
    for (tags, there, back) in [
        ("highway=residential", 1.0, 1.0),
        ("highway=residential,oneway=yes", 1.0, 3.0),
        ("highway=residential,oneway=-1", 3.0, 1.0),
        ("highway=motorway", 1.0, 3.0),
        ("highway=residential,motor_vehicle=no", 3.0, 3.0),
        ("highway=cycleway", 3.0, 3.0),
    ] {
        assert_near(sides(&square(tags), FIRST, SECOND, ""), there);
        assert_near(sides(&square(tags), SECOND, FIRST, ""), back);
    }
}

#[test]
fn a_bollard_closes_a_street() {
    let extract =
        square("highway=residential").replace("></node>", "><tag k='barrier' v='bollard'/></node>");
    assert_near(sides(&extract, FIRST, SECOND, ""), 3.0);
}

#[test]
fn the_fastest_route_avoids_a_slow_street() {
    let extract = square("highway=residential,maxspeed=10");
    assert_near(sides(&extract, FIRST, SECOND, ""), 1.0);
    assert_near(sides(&extract, FIRST, SECOND, "--route fastest"), 3.0);
}

#[test]
fn a_place_joins_a_long_street_midway_and_never_an_island() {
    let extract = square("highway=residential");
    assert_near(sides(&extract, "0.105,30.01", FIRST, ""), 1.5);
    assert_near(sides(&extract, "0.1,29.998", SECOND, ""), 0.2 * 1.3 + 1.0);
}

#[test]
fn a_place_prefers_a_street_to_the_tunnel_under_it() {
    let extract = square("highway=primary,tunnel=yes");
    // The corner is 0.1 sides away, and the tunnel's first inner node about a tenth of that.
    assert_near(
        sides(&extract, "0.101,30", "0.1,30.01", ""),
        0.1 * 1.3 + 1.0,
    );
}

#[test]
fn places_outside_draw_a_warning_and_the_wrong_city_an_error() {
    let folder = Workdir::new();
    folder.write("map.osm", square("highway=residential"));
    assert_near(
        km(&folder, "0.08,30", SECOND, "--roads map.osm"),
        (2.0 * 1.3 + 1.0) * SIDE_KM,
    );
    let ran = folder.ok(&format!("{SOLVE} --roads map.osm"));
    assert!(
        ran.stderr.contains("1 of 1 zones lie outside"),
        "{}",
        ran.stderr
    );
    assert!(ran.stdout.contains("map.osm"), "{}", ran.stdout);
    folder.write("sites.csv", "id,lat,lon\ns,0.07,30\n");
    folder.fails(
        &format!("{SOLVE} --roads map.osm"),
        2,
        &["map.osm", "no zone or site"],
    );
}

#[test]
fn an_extract_is_known_by_its_content() {
    let extract = square("highway=residential,oneway=-1,name=Rue de l’Été");
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(extract.as_bytes()).unwrap();
    let utf16 = format!("\u{feff}{extract}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let legacy = encoding_rs::WINDOWS_1252.encode(&extract).0.into_owned();
    for bytes in [packer.finish().unwrap(), utf16, legacy] {
        assert_near(
            km(
                Workdir::new().write("map", bytes),
                FIRST,
                SECOND,
                "--roads map",
            ),
            3.0 * SIDE_KM,
        );
    }
}

#[test]
fn a_bad_extract_is_explained() {
    let good = square("highway=residential");
    for (extract, words) in [
        (
            good.replace("lat='0.108'", "lat='north'"),
            ["line 10", "north"],
        ),
        (good.replace("lat='0.108'", "lat='404'"), ["line 10", "404"]),
        (good.replace("</osm>", ""), ["map.osm", "ends before"]),
        (good.replace("highway", "railway"), ["map.osm", "no street"]),
        ("<html></html>".to_owned(), ["map.osm", "<html>"]),
        (String::new(), ["map.osm", "not an OpenStreetMap"]),
    ] {
        Workdir::new()
            .write("map.osm", extract)
            .fails("check --roads map.osm", 2, &words);
    }
}

#[test]
fn no_damage_to_an_extract_causes_a_panic() {
    let mut random = rand_pcg::Pcg64::seed_from_u64(5);
    let folder = Workdir::new();
    for _ in 0..150 {
        let mut bytes = square("highway=residential,maxspeed=25 mph").into_bytes();
        let (to, from) = (
            random.random_range(0..bytes.len()),
            random.random_range(0..bytes.len()),
        );
        bytes[to] = if random.random() {
            bytes[from]
        } else {
            random.random()
        };
        let ran = folder.write("map.osm", bytes).run("check --roads map.osm");
        assert!([0, 2].contains(&ran.code), "{}", ran.stderr);
    }
}
