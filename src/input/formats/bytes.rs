//! What the readers of all formats share: bytes that can be looked ahead in, and their limits.

use std::cell::Cell;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::rc::Rc;
use std::sync::Once;

use crate::error::{Error, Result};

/// How much of a text file decides its encoding and its separator.
const HEAD_BYTES: u64 = 256 << 10;
/// The most that is read of a kind of file that cannot be streamed.
pub(super) const WHOLE_BYTES: u64 = 1 << 30;
/// The longest row of a text table, or piece of XML.
pub(in crate::input) const PIECE_BYTES: u64 = 64 << 20;
/// Past [`PIECE_BYTES`], no real data unpacks to this many times its packed size.
pub(super) const MOST_PACKING: u64 = 400;

/// A file's content, and the name of its compression if it has one.
pub(in crate::input) fn unpacked(path: &Path) -> io::Result<(Box<dyn Read>, Option<&'static str>)> {
    let left = Rc::new(Cell::new(PIECE_BYTES));
    let mut file = BufReader::new(Earning {
        file: File::open(path)?,
        left: Rc::clone(&left),
    });
    Ok(match file.fill_buf()? {
        [0x1f, 0x8b, ..] => (
            Box::new(Capped {
                bytes: flate2::bufread::MultiGzDecoder::new(file),
                left,
            }),
            Some("gzip"),
        ),
        [b'B', b'Z', b'h', _, b'1', b'A', ..] => (
            Box::new(Capped {
                bytes: bzip2::bufread::MultiBzDecoder::new(file),
                left,
            }),
            Some("bzip2"),
        ),
        _ => (Box::new(file), None),
    })
}

/// Each byte that is read of it allows some more to be unpacked.
struct Earning {
    file: File,
    left: Rc<Cell<u64>>,
}

impl Read for Earning {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.file.read(buffer)?;
        self.left
            .update(|left| left.saturating_add(MOST_PACKING * length as u64));
        Ok(length)
    }
}

/// Fails once more than `left` bytes have come.
pub(super) struct Capped<R> {
    pub bytes: R,
    pub left: Rc<Cell<u64>>,
}

impl<R: Read> Read for Capped<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.bytes.read(buffer)?;
        let left = self.left.get().checked_sub(length as u64);
        self.left.set(left.ok_or_else(|| {
            io::Error::other("it unpacks beyond the limit for an archive of its size")
        })?);
        Ok(length)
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

    pub fn whole(self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        (self.stream().take(WHOLE_BYTES).read_to_end(&mut bytes)).map_err(damaged)?;
        check_whole(bytes.len() as u64)?;
        Ok(bytes)
    }
}

/// Refuses a size that is too large to be read whole.
pub(super) fn check_whole(bytes: u64) -> Result<()> {
    if bytes < WHOLE_BYTES {
        return Ok(());
    }
    Err(Error::input(
        "is over the limit of 1 GB for a file that cannot be streamed",
        "save it as CSV, GeoPackage or plain Parquet",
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
    let was_decoding = DECODING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    DECODING.set(was_decoding);
    outcome.unwrap_or_else(|_| Err(damaged("its structure is inconsistent")))
}
