//! Files that are built to be too much are refused at once, in little memory, and lead nowhere else.
#![cfg(unix)]

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use crate::common::Workdir;
use crate::samples::{SITES, gzip};

pub fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive
            .start_file(*name, SimpleFileOptions::default())
            .unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// With 400 MB to write to.
fn refused(input: &str, content: impl AsRef<[u8]>, words: &str) {
    let ran = Workdir::new()
        .write("file", content)
        .run_under("ulimit -d 400000", &format!("check --{input} file"));
    assert!(
        ran.code == 2 && ran.stderr.contains(words),
        "{words}: {}",
        ran.stderr
    );
}

#[test]
fn an_archive_that_unpacks_beyond_the_limit_is_refused() {
    let spaces = vec![b' '; 80 << 20];
    let mut archive = zipped(&[("doc.kml", &spaces)]);
    refused("sites", &archive, "over the limit");
    refused(
        "sites",
        zipped(&[("xl/workbook.xml", &spaces)]),
        "over the limit",
    );
    // The same, with its size understated in both places.
    let size = (spaces.len() as u32).to_le_bytes();
    for at in 0..archive.len() - 4 {
        if archive[at..at + 4] == size {
            archive[at..at + 4].copy_from_slice(&1000_u32.to_le_bytes());
        }
    }
    refused("sites", archive, "cannot be read");
    refused(
        "sites",
        zipped(&[("inner.csv", &zipped(&[("sites.csv", SITES.as_bytes())]))]),
        "within an archive",
    );

    let mut packer = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    packer.write_all(&spaces[..1 << 20]).unwrap();
    let mut start = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    start.write_all(b"<osm>").unwrap();
    refused(
        "roads",
        [
            start.finish().unwrap(),
            packer.finish().unwrap().repeat(5000),
        ]
        .concat(),
        "limit",
    );
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    packer.write_all(&[b'x'; 1 << 20]).unwrap();
    let endless = packer.finish().unwrap().repeat(2000);
    refused("sites", &endless, "limit");
    refused("sites", [gzip("{\"a"), endless].concat(), "limit");
}

#[test]
fn deep_nesting_and_huge_counts_are_refused() {
    let deep = 200_000;
    refused(
        "sites",
        format!("<kml>{}", "<Folder>".repeat(deep)),
        "over the limit",
    );
    refused(
        "sites",
        format!("[{{\"a\": {}{}}}]", "[".repeat(deep), "]".repeat(deep)),
        "recursion limit",
    );
    refused(
        "sites",
        format!(
            "id,geom\na,{}0101000000{}\n",
            "010700000001000000".repeat(deep),
            "0".repeat(32)
        ),
        "no column",
    );
    refused("sites", "id,geom\na,0102000000FFFFFFFF\n", "no column");
    refused(
        "od",
        "<NUMBER OF ZONES> 900000\n<END OF METADATA>\n",
        "over the limit",
    );
    let dir = Workdir::of_case("shp-points-lambert93");
    dir.write("sites.prj", "PROJCS[".repeat(deep))
        .fails("check --sites sites.shp", 2, &["nested"]);
}

#[test]
fn a_file_never_leads_outside_itself() {
    let dir = Workdir::of_case("kml-points");
    let other = dir.path("sites.kml").display().to_string();
    dir.write(
        "link.kml",
        format!("<kml><NetworkLink><Link><href>{other}</href></Link></NetworkLink></kml>"),
    );
    dir.fails("check --sites link.kml", 2, &["not followed"]);

    dir.write("secret.txt", "hidden").write("entity.kml", "<!DOCTYPE kml [<!ENTITY e SYSTEM \"secret.txt\">]><kml><Placemark><name>&e;</name><Point><coordinates>2,48</coordinates></Point></Placemark></kml>");
    assert_eq!(
        dir.json("solve --model p-median --terminals 1 --zones entity.kml")["layout"][0]["site"],
        "&e;"
    );

    let escape = dir.path("escaped.csv");
    dir.write(
        "slip.zip",
        zipped(&[(
            &format!("../../../../../..{}", escape.display()),
            SITES.as_bytes(),
        )]),
    );
    assert!(dir.json("check --sites slip.zip")["inputs"]["sites"]["used"] == 3 && !escape.exists());

    // The .dbf beside the archive is not the member's.
    let dir = Workdir::of_case("shp-points-wgs84");
    dir.write(
        "sites.zip",
        zipped(&[("sites.shp", &std::fs::read(dir.path("sites.shp")).unwrap())]),
    );
    dir.fails("check --sites sites.zip", 2, &["no .dbf"]);
}
