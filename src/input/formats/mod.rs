//! Each format of file as a stream of rows. A file's kind is told from its first bytes, whatever it is called.

mod archive;
mod bytes;
mod delimited;
mod encoding;
pub(super) mod geometry;
mod geopackage;
mod graphml;
mod grid;
mod json;
mod kml;
mod layer;
mod omx;
mod osm;
mod parquet;
mod parts;
mod records;
mod shapefile;
mod tntp;
mod values;
mod wkb;
mod workbook;
pub(crate) mod xml;

use std::fs::File;
use std::path::Path;

use archive::Content;
use bytes::{Peeked, unpacked};
pub(super) use layer::check as check_layers;
pub(super) use osm::{Extract, Kind};
pub(super) use parts::{Part, files_in};

use super::row::Opened;
use crate::error::{Error, Result};
use crate::scenario::InputSettings;
use crate::study::Reading;

pub(super) fn open(part: &Part, reading: &mut Reading, settings: &InputSettings) -> Result<Opened> {
    let (path, member) = (part.path.as_path(), part.member.as_deref());
    let unreadable = |cause| Error::unreadable(path, &cause);
    if path.is_dir() {
        return Err(Error::input("is a folder", "name a file in it"));
    }
    if path.is_file()
        && let Some(extract) = Extract::open(path, reading)?
    {
        return osm::candidates::open(&extract, reading);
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
        [b'P', b'K', 3, 4, ..] => {
            let content = match is_plain {
                true => archive::open(
                    File::open(path).map_err(unreadable)?,
                    member,
                    reading,
                    settings,
                ),
                false => archive::open(
                    std::io::Cursor::new(bytes.whole()?),
                    member,
                    reading,
                    settings,
                ),
            };
            open_unpacked(content?, reading, settings)
        }
        head if head.get(257..262) == Some(b"ustar") => Err(Error::input(
            "is a tar archive",
            "unpack it, and name its folder or the files in it",
        )),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => workbook::open(&bytes.whole()?, reading, settings),
        [0, 0, 0x27, 0x0a, ..] => shapefile::open(plain("a shapefile")?, reading, settings),
        [0x89, b'H', b'D', b'F', ..] => omx::open(plain("an OMX file")?, reading, settings),
        head if head.starts_with(b"SQLite format 3\0") => {
            geopackage::open(plain("a GeoPackage")?, reading, settings)
        }
        _ => open_text(
            path,
            encoding::decode(bytes, reading, settings)?,
            reading,
            settings,
        ),
    }?;
    reading
        .file_type
        .extend(packing.map(|name| format!(", {name}")));
    opened.system.take_if(|system| system.trim().is_empty());
    Ok(opened)
}

fn open_unpacked(
    content: Content,
    reading: &mut Reading,
    settings: &InputSettings,
) -> Result<Opened> {
    match content {
        Content::Workbook(bytes) => workbook::open(&bytes, reading, settings),
        Content::File {
            name,
            path,
            scratch,
        } => {
            let opened = open(&Part::whole(&path), reading, settings)?;
            reading.file_type += &format!(", zipped as \"{name}\"");
            Ok(Opened {
                _scratch: Some(scratch),
                ..opened
            })
        }
    }
}

fn open_text(
    path: &Path,
    text: Peeked,
    reading: &mut Reading,
    settings: &InputSettings,
) -> Result<Opened> {
    let marks = text
        .head
        .iter()
        .filter(|byte| !byte.is_ascii_whitespace() && **byte != json::RECORD_SEPARATOR);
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
            return json::open(text.whole()?, reading);
        }
        (b"<numberof", _) => return tntp::open(text, reading),
        (_, Some("kml")) => return kml::open(path, reading, settings),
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
