//! Telling a file's kind from its first bytes, whatever it is called.

use std::fs::File;

use super::source::{Peeked, Source};
use super::{delimited, encoding, features, parquet, workbook};
use crate::error::{Error, Result};
use crate::scenario::InputSettings;
use crate::study::Reading;

pub(super) fn open(reading: &mut Reading, settings: &InputSettings) -> Result<Box<dyn Source>> {
    let path = reading.path.clone();
    let file = || File::open(&path).map_err(|cause| Error::unreadable(&path, &cause));
    if path.is_dir() {
        return Err(Error::input("is a folder", "name a file in it"));
    }
    let mut bytes = Peeked::new(file()?)?;
    let is_gzip = bytes.head.starts_with(b"\x1f\x8b");
    if is_gzip {
        bytes = Peeked::new(flate2::read::MultiGzDecoder::new(bytes.stream()))?;
    }
    let source = match bytes.head.as_slice() {
        [b'P', b'A', b'R', b'1', ..] if is_gzip || !path.is_file() => {
            parquet::open(bytes::Bytes::from(bytes.whole()?), reading)
        }
        [b'P', b'A', b'R', b'1', ..] => parquet::open(file()?, reading),
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            workbook::open(bytes.whole()?, reading, settings)
        }
        _ => open_text(encoding::decode(bytes, reading, settings)?, reading),
    }?;
    if is_gzip {
        reading.file_type.push_str(", gzip");
    }
    Ok(source)
}

fn open_text(text: Peeked, reading: &mut Reading) -> Result<Box<dyn Source>> {
    let marks = text.head.iter().filter(|byte| !byte.is_ascii_whitespace());
    let start: Vec<u8> = marks.take(2).map(u8::to_ascii_lowercase).collect();
    let controls = text
        .head
        .iter()
        .take(1024)
        .filter(|&&byte| byte < 9)
        .count();
    let kind = match start.as_slice() {
        b"{\"" | b"[{" | b"{}" | b"[]" => return features::open(&text.whole()?, reading),
        b"<!" | b"<?" | b"<h" => "a web page or XML",
        _ if controls > 3 => "a binary file of another kind, such as a shapefile",
        _ => return Ok(delimited::open(text, reading)),
    };
    Err(Error::input(
        format!("is {kind}, not a table"),
        "download or save it as CSV, xlsx, Parquet or GeoJSON",
    ))
}
