//! What the readers of all kinds of file share: a stream of rows, and bytes that can be looked ahead in.

use std::cell::Cell;
use std::fmt::Display;
use std::io::{Cursor, Read};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use super::Row;
use crate::error::{Error, Result};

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

    pub fn whole(self) -> Result<Vec<u8>> {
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
