//! Telling a file's kind from its first bytes, whatever it is called.

use std::cell::Cell;
use std::fmt::Display;
use std::fs::File;
use std::io::{Cursor, Read};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use super::{Row, delimited, encoding, features, parquet, workbook};
use crate::error::{Error, Result};
use crate::scenario::InputSettings;
use crate::study::Reading;

/// How much of a text file decides its encoding and its separator.
const HEAD_BYTES: u64 = 256 << 10;
/// The most that is read of a kind of file that cannot be streamed.
const WHOLE_BYTES: u64 = 1 << 30;

/// A stream of rows, the header among them.
pub(super) trait Source {
    /// False at the end.
    fn read(&mut self, row: &mut Row) -> Result<bool>;

    /// Whether other rows may stand above the header.
    fn has_titles(&self) -> bool {
        true
    }

    /// From now on, the cells of other columns may be left empty.
    fn narrow(&mut self, _columns: &[usize]) -> Result<()> {
        Ok(())
    }
}

/// Bytes whose start has been looked at.
pub(super) struct Peeked {
    pub head: Vec<u8>,
    rest: Box<dyn Read>,
}

impl Peeked {
    pub fn new(bytes: impl Read + 'static) -> Result<Self> {
        let (mut head, mut rest) = (Vec::new(), Box::new(bytes));
        (rest.by_ref().take(HEAD_BYTES).read_to_end(&mut head)).map_err(damaged)?;
        Ok(Self { head, rest })
    }

    pub fn is_whole(&self) -> bool {
        (self.head.len() as u64) < HEAD_BYTES
    }

    pub fn stream(self) -> impl Read {
        Cursor::new(self.head).chain(self.rest)
    }

    fn whole(self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        (self.stream().take(WHOLE_BYTES).read_to_end(&mut bytes)).map_err(damaged)?;
        if bytes.len() as u64 == WHOLE_BYTES {
            return Err(Error::input(
                "is over the limit of 1 GB for a file that cannot be streamed",
                "save it as CSV or as plain Parquet",
            ));
        }
        Ok(bytes)
    }
}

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

pub(super) fn damaged(cause: impl Display) -> Error {
    Error::input(
        format!("cannot be read: {cause}"),
        "it may be damaged or cut short; download or save it again",
    )
}

/// Runs a binary decoder, some of which panic on damaged files, and makes that an error.
pub(in crate::input) fn guarded<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    thread_local!(static DECODING: Cell<bool> = const { Cell::new(false) });
    static QUIET_HOOK: Once = Once::new();
    QUIET_HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !DECODING.get() {
                usual(panic);
            }
        }));
    });
    DECODING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    DECODING.set(false);
    outcome.unwrap_or_else(|_| Err(damaged("its structure is inconsistent")))
}
