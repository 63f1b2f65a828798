//! Layers, code pages and the rarer forms of GIS files.

use crate::common::Workdir;
use crate::limits::zipped;

const PLACEMARK: &str =
    "<Placemark><name>Café</name><Point><coordinates>5.1,52.08</coordinates></Point></Placemark>";

fn name(dir: &Workdir, file: &str) -> String {
    dir.json(&format!(
        "solve --model p-median --terminals 1 --zones {file}"
    ))["layout"][0]["site"]
        .as_str()
        .unwrap()
        .to_owned()
}

#[test]
fn a_layer_or_a_sheet_that_is_absent_is_an_error() {
    let dir = Workdir::of_case("kml-folders");
    dir.fails(
        "check --sites town.kml --layer sites=parks",
        2,
        &["no layer \"parks\"", "sites, zones"],
    );
    assert!(
        dir.write(
            "other.kml",
            dir.read("town.kml").replace(">sites<", ">north<")
        )
        .ok("check --sites other.kml")
        .stderr
        .contains("north, zones")
    );
    assert!(
        dir.ok("check --zones zones.csv --layer zones=wards")
            .stderr
            .contains("--layer wards is not used")
    );
    for layer in ["sites=parks", "parks"] {
        Workdir::of_case("gpkg-view-named").fails(
            &format!("check --sites town.gpkg --layer {layer}"),
            2,
            &["no layer \"parks\""],
        );
    }
}

#[test]
fn kml_and_geojson_are_read_as_gdal_writes_them() {
    let (dir, kml) = (Workdir::new(), format!("<kml>{PLACEMARK}</kml>"));
    let declared = format!("<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>{kml}");
    dir.write(
        "latin.kml",
        Vec::from_iter(declared.chars().map(|letter| letter as u8)),
    );
    dir.write(
        "linked.kmz",
        zipped(&[
            ("doc.kml", b"<kml><NetworkLink/></kml>"),
            ("layers/x.kml", kml.as_bytes()),
        ]),
    );
    let feature = "\u{1e}{\"type\": \"Feature\", \"properties\": {\"id\": \"Café\"}, \"geometry\": {\"type\": \"Point\", \"coordinates\": [5.1, 52.08]}}\n";
    dir.write("sequence.geojsons", feature.repeat(2));
    for file in ["latin.kml", "linked.kmz", "sequence.geojsons"] {
        assert_eq!(name(&dir, file), "Café", "{file}");
    }
}

#[test]
fn a_shapefile_is_read_in_the_code_page_that_it_names() {
    let dir = Workdir::new();
    let table = shapefile::dbase::TableWriterBuilder::new()
        .add_character_field("name".try_into().unwrap(), 4);
    let mut record = shapefile::dbase::Record::default();
    record.insert(
        "name".to_owned(),
        shapefile::dbase::FieldValue::Character(Some("abcd".to_owned())),
    );
    shapefile::Writer::from_path(dir.path("zones.shp"), table)
        .unwrap()
        .write_shape_and_record(&shapefile::Point::new(5.1, 52.08), &record)
        .unwrap();
    let mut bytes = std::fs::read(dir.path("zones.dbf")).unwrap();
    let at = bytes.windows(4).position(|own| own == b"abcd").unwrap();
    for (page, driver, text, wanted) in [
        ("", 0x64, b"\x9d\xa2d\xab", "Łódź"),
        ("850", 0, b"Caf\x82", "Café"),
        ("OEM 852", 0, b"\x9d\xa2d\xab", "Łódź"),
        ("932", 0, b"\x93\x8c\x8b\x9e", "東京"),
        ("", 0x4d, b"\xb1\xb1\xbe\xa9", "北京"),
    ] {
        bytes[29] = driver;
        bytes[at..at + 4].copy_from_slice(text);
        assert_eq!(
            name(
                dir.write("zones.dbf", &bytes).write("zones.cpg", page),
                "zones.shp"
            ),
            wanted
        );
    }
}

#[test]
fn an_arc_is_followed_round() {
    // A half disc of radius 3,000 has its centroid 4r / 3π from its straight side.
    let points = |points: &[[f64; 2]]| {
        [
            &(points.len() as u32).to_le_bytes()[..],
            &Vec::from_iter(
                points
                    .as_flattened()
                    .iter()
                    .flat_map(|value| value.to_le_bytes()),
            ),
        ]
        .concat()
    };
    let (ends, head) = ([[7000.0, 5000.0], [13_000.0, 5000.0]], |kind: u8| {
        vec![1, kind, 0, 0, 0]
    });
    for (through, side) in [(8000.0, 1.0), (2000.0, -1.0)] {
        let bytes = [
            head(10),
            vec![1, 0, 0, 0],
            head(9),
            vec![2, 0, 0, 0],
            head(8),
            points(&[ends[0], [10_000.0, through], ends[1]]),
            head(2),
            points(&[ends[1], ends[0]]),
        ]
        .concat();
        let dir = Workdir::new();
        dir.write(
            "zones.csv",
            format!(
                "id,geom\na,{}\n",
                String::from_iter(bytes.iter().map(|byte| format!("{byte:02X}")))
            ),
        );
        let y = dir.json("check --zones zones.csv")["inputs"]["zones"]["extent"][1]
            .as_f64()
            .unwrap();
        assert!(
            (y - 5000.0 - side * 4000.0 / std::f64::consts::PI).abs() < 3.0,
            "{y}"
        );
    }
}

#[test]
fn rare_forms_are_refused_by_name() {
    let dir = Workdir::new();
    for (text, words) in [
        (
            r#"{"error": {"code": 499, "message": "Token Required"}}"#,
            "Token Required",
        ),
        (
            r#"{"features": [{"attributes": {"id": 1}, "geometry": {"curveRings": []}}]}"#,
            "curves",
        ),
        (
            "id;WKT\na;CURVEPOLYGON (CIRCULARSTRING (0 0, 1 1, 0 0))\n",
            "curves",
        ),
    ] {
        dir.write("zones", text)
            .fails("check --zones zones", 2, &[words]);
    }
}

#[test]
fn an_x_that_may_be_the_northing_is_decided_or_doubted() {
    let dir = Workdir::of_case("header-x-is-northing");
    assert!(
        dir.ok("check --sites sites.csv")
            .stderr
            .contains("northing")
    );
    let solved = |sites: &str| {
        dir.json(&format!(
            "solve --model p-median --terminals 2 --zones zones.csv --sites {sites}"
        ))["objective"]
            .as_f64()
            .unwrap()
    };
    dir.write(
        "gis.csv",
        dir.read("sites.csv")
            .replace("X (EPSG:2180),Y", "Y (EPSG:2180),X"),
    );
    assert!(
        ["sites.csv", "gis.csv"]
            .iter()
            .all(|sites| (solved(sites) - 269.88).abs() < 0.1)
    );
}
