//! Each format of file as a stream of rows. A file's kind is told from its first bytes, whatever it is called.

mod archive;
mod bytes;
mod dbf;
mod delimited;
mod encoding;
mod geopackage;
mod graphml;
mod grid;
mod json;
mod kml;
mod layer;
mod omx;
mod parquet;
mod records;
mod shapefile;
mod tntp;
pub(super) mod wkb;
mod workbook;

use std::fs::File;
use std::path::Path;

use bytes::Peeked;
pub(super) use bytes::{PIECE_BYTES, guarded, unpacked};
pub(super) use json::geometry as geojson_geometry;

use super::table::Opened;
use super::xml;
use crate::error::{Error, Result};
use crate::scenario::InputSettings;
use crate::study::Reading;

pub(super) fn open(path: &Path, reading: &mut Reading, settings: &InputSettings) -> Result<Opened> {
    let unreadable = |cause| Error::unreadable(path, &cause);
    if path.is_dir() {
        return Err(Error::input("is a folder", "name a file in it"));
    }
    let (bytes, packing) = unpacked(path).map_err(unreadable)?;
    let (bytes, is_plain) = (Peeked::new(bytes)?, packing.is_none() && path.is_file());
    let plain = |kind: &str| match is_plain {
        true => Ok(path),
        false => Err(Error::input(
            format!("is {kind} that is compressed or piped"),
            "give the file itself, or a zip archive of it",
        )),
    };
    let mut opened = match bytes.head.as_slice() {
        [b'P', b'A', b'R', b'1', ..] if is_plain => {
            parquet::open(File::open(path).map_err(unreadable)?, reading)
        }
        [b'P', b'A', b'R', b'1', ..] => {
            parquet::open(::bytes::Bytes::from(bytes.whole()?), reading)
        }
        [b'P', b'K', 3, 4, ..] if is_plain => {
            archive::open(File::open(path).map_err(unreadable)?, reading, settings)
        }
        [b'P', b'K', 3, 4, ..] => {
            archive::open(std::io::Cursor::new(bytes.whole()?), reading, settings)
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => workbook::open(&bytes.whole()?, reading, settings),
        [0, 0, 0x27, 0x0a, ..] => shapefile::open(plain("a shapefile")?, reading, settings),
        [0x89, b'H', b'D', b'F', ..] => omx::open(plain("an OMX file")?, reading, settings),
        head if head.starts_with(b"SQLite format 3\0") => {
            geopackage::open(plain("a GeoPackage")?, reading, settings)
        }
        _ => open_text(path, encoding::decode(bytes, reading, settings)?, reading),
    }?;
    reading
        .file_type
        .extend(packing.map(|name| format!(", {name}")));
    opened.system.take_if(|system| system.trim().is_empty());
    Ok(opened)
}

fn open_text(path: &Path, text: Peeked, reading: &mut Reading) -> Result<Opened> {
    let marks = text.head.iter().filter(|byte| !byte.is_ascii_whitespace());
    let start: Vec<u8> = marks.take(9).map(u8::to_ascii_lowercase).collect();
    let controls = text
        .head
        .iter()
        .take(1024)
        .filter(|&&byte| byte < 9)
        .count();
    let root = (start.starts_with(b"<") && path.is_file())
        .then(|| xml::root(path))
        .flatten();
    let kind = match (start.as_slice(), root.as_deref()) {
        ([b'{', b'"' | b'}', ..] | [b'[', b'{' | b']', ..], _) => {
            bytes::check_whole(path.metadata().map_or(0, |file| file.len()))?;
            return json::open(&text.whole()?, reading);
        }
        (b"<numberof", _) => return tntp::open(text, reading),
        (_, Some("kml")) => return kml::open(path, reading),
        (_, Some("graphml")) => return graphml::open(path, reading),
        ([b'<', b'!' | b'?' | b'h', ..], _) => "a web page or XML",
        _ if controls > 3 => "a binary file of another kind",
        _ => return Ok(delimited::open(text, reading)),
    };
    Err(Error::input(
        format!("is {kind}, not a table"),
        "download or save it as CSV, xlsx, Parquet, GeoJSON or GeoPackage; of a shapefile, name the .shp",
    ))
}
