//! `chargesite export`, through the real binary.

#[path = "../common/mod.rs"]
mod common;
mod hive;
mod matsim;
mod plain;
mod sumo;

use std::collections::HashMap;

use common::Workdir;

/// Ids that could be taken for markup, a formula or the wrong encoding.
const AWKWARD: [&str; 4] = ["<script>", "a&b\"", "=1+1", "Gare de l’Est"];

/// A folder whose layout.csv has these (site, terminals, lat, lon), each named after its id.
fn with_layout(rows: &[(&str, u32, f64, f64)]) -> Workdir {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer
        .write_record(["site", "terminals", "lat", "lon", "name"])
        .unwrap();
    for &(site, terminals, lat, lon) in rows {
        writer.serialize((site, terminals, lat, lon, site)).unwrap();
    }
    let folder = Workdir::new();
    folder.write("layout.csv", writer.into_inner().unwrap());
    folder
}

/// The awkward sites, a few metres apart where UTM zone 32 has x = 500,000 and y = 4,982,950.4.
fn with_awkward_layout() -> Workdir {
    let row = |(number, site)| (site, number, 45.0, 9.0 + f64::from(number) * 1e-5);
    with_layout(&Vec::from_iter((1..).zip(AWKWARD).map(row)))
}

fn csv_rows(folder: &Workdir, name: &str) -> Vec<HashMap<String, String>> {
    let mut reader = csv::Reader::from_path(folder.path(name)).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

/// The attributes of each element called `tag`, read by a parser that the export does not use.
fn xml_elements(text: &str, tag: &str) -> Vec<HashMap<String, String>> {
    let options = roxmltree::ParsingOptions {
        allow_dtd: true,
        ..Default::default()
    };
    let document = roxmltree::Document::parse_with_options(text, options).unwrap();
    let elements = document.descendants().filter(|node| node.has_tag_name(tag));
    elements
        .map(|node| {
            node.attributes()
                .map(|each| (each.name().into(), each.value().into()))
                .collect()
        })
        .collect()
}

fn column<'a>(rows: &'a [HashMap<String, String>], key: &str) -> Vec<&'a str> {
    rows.iter().map(|row| row[key].as_str()).collect()
}
