//! CSV and its relatives, streamed.

use std::collections::BTreeMap;
use std::io::{self, Read};

use csv::{ByteRecord, Reader, ReaderBuilder};
use encoding_rs::WINDOWS_1252;
use memchr::{memchr, memchr_iter, memmem};

use super::bytes::{PIECE_BYTES, Peeked, damaged};
use crate::error::{Error, Result};
use crate::input::row::{Opened, Row, Source, number};
use crate::input::vocabulary;
use crate::study::Reading;

/// On a tie, the one that gives most known headers wins, and then the later: commas also turn up in numbers and in text.
const SEPARATORS: [(u8, &str); 4] = [
    (b',', "commas"),
    (b'|', "bars"),
    (b';', "semicolons"),
    (b'\t', "tabs"),
];

struct Delimited {
    reader: Reader<Tidy<Box<dyn Read>>>,
    separator: u8,
    record: ByteRecord,
}

pub(super) fn open(text: Peeked, reading: &mut Reading) -> Opened {
    let best = SEPARATORS.into_iter().max_by_key(|&(separator, _)| {
        (
            fit(&text.head, separator),
            known_headers(&text.head, separator),
        )
    });
    let (separator, name) = best
        .filter(|&(best, _)| fit(&text.head, best) > 0)
        .unwrap_or(SEPARATORS[0]);
    reading.file_type = format!("CSV, {name}");
    let is_padded = [separator, b'\n'].iter().any(|&before| {
        let mut spaces = memmem::find_iter(&text.head, &[before, b' ']).into_owned();
        spaces.any(|at| text.head[at + 1..].trim_ascii_start().starts_with(b"\""))
    });
    let tidy = Tidy {
        // With a last line end, every record ends in one, and lines can be counted back from it.
        inner: Box::new(text.stream().chain(&b"\n"[..])) as Box<dyn Read>,
        in_row: 0,
        has_ended: false,
        after_return: false,
        padding: is_padded.then_some(Padding {
            separator,
            at_start: true,
            quoted: false,
            just_closed: false,
        }),
    };
    Opened::new(
        Delimited {
            reader: reader(tidy, separator),
            separator,
            record: ByteRecord::new(),
        },
        None,
    )
}

fn known_headers(head: &[u8], separator: u8) -> usize {
    let first = reader(head, separator)
        .into_records()
        .next()
        .and_then(std::result::Result::ok);
    first
        .iter()
        .flatten()
        .take(100)
        .filter(|cell| vocabulary::is_known(cell))
        .count()
}

fn reader<R: Read>(bytes: R, separator: u8) -> Reader<R> {
    ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .buffer_capacity(64 << 10)
        .from_reader(bytes)
}

/// How many of the first rows a separator explains. Commas must also split them evenly.
fn fit(head: &[u8], separator: u8) -> usize {
    let mut rows_by_width = BTreeMap::new();
    if memchr(separator, head).is_some() {
        for record in reader(head, separator)
            .into_byte_records()
            .take(100)
            .flatten()
        {
            *rows_by_width.entry(record.len()).or_insert(0) += 1;
        }
    }
    let rows = rows_by_width.range(2..).map(|(_, &rows)| rows);
    if separator == b',' {
        rows.max().unwrap_or(0)
    } else {
        rows.sum()
    }
}

impl Delimited {
    /// Whether a quoted cell holds whole rows, as it does between two stray quotes.
    fn has_swallowed_rows(&self) -> bool {
        let is_row = |line: &[u8]| {
            let cells = Vec::from_iter(line.split(|&byte| byte == self.separator));
            let numbers = cells
                .iter()
                .filter(|cell| str::from_utf8(cell).is_ok_and(number::has_fraction));
            cells.len() == self.record.len() && numbers.count() >= 2
        };
        self.record
            .iter()
            .any(|cell| cell.split(|&byte| byte == b'\n').skip(1).any(is_row))
    }
}

impl Source for Delimited {
    fn has_titles(&self) -> bool {
        true
    }

    fn read(&mut self, row: &mut Row) -> Result<bool> {
        self.reader.get_mut().in_row = 0;
        if !self
            .reader
            .read_byte_record(&mut self.record)
            .map_err(damaged)?
        {
            return Ok(false);
        }
        // Every line has an end, so only an open quote reads on to the end of the file.
        let (record, is_open) = (&self.record, self.reader.get_ref().has_ended);
        let breaks = memchr_iter(b'\n', record.as_slice()).count() as u64;
        row.start(
            self.reader
                .position()
                .line()
                .saturating_sub(breaks + u64::from(!is_open))
                .max(1),
        );
        if breaks > 0 && (is_open || self.has_swallowed_rows()) {
            return Err(
                Error::input("a quote is opened and not closed", "close or remove it")
                    .at_line(row.line),
            );
        }
        if let Ok(text) = str::from_utf8(record.as_slice()) {
            row.fill(
                text,
                (0..record.len()).filter_map(|cell| Some(record.range(cell)?.end)),
            );
        } else {
            // A file can be plain ASCII for longer than the part that decided its encoding.
            for cell in record.iter() {
                let legacy = |_| WINDOWS_1252.decode_without_bom_handling(cell).0;
                row.push(str::from_utf8(cell).map_or_else(legacy, Into::into));
            }
        }
        Ok(true)
    }
}

/// Turns every kind of line end into `\n`, and drops the spaces that would hide an opening quote.
struct Tidy<R> {
    inner: R,
    /// The bytes that have come since the row was asked for.
    in_row: u64,
    has_ended: bool,
    after_return: bool,
    padding: Option<Padding>,
}

struct Padding {
    separator: u8,
    at_start: bool,
    quoted: bool,
    just_closed: bool,
}

impl Padding {
    fn keeps(&mut self, byte: u8) -> bool {
        if self.at_start && byte == b' ' {
            return false;
        }
        let toggles = byte == b'"' && (self.at_start || self.quoted || self.just_closed);
        self.quoted ^= toggles;
        self.just_closed = toggles && !self.quoted;
        self.at_start = !self.quoted && (byte == self.separator || byte == b'\n');
        true
    }
}

impl<R: Read> Read for Tidy<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let length = self.inner.read(buffer)?;
            (self.in_row, self.has_ended) = (self.in_row + length as u64, length == 0);
            if self.in_row > PIECE_BYTES {
                return Err(io::Error::other(
                    "a row is over the limit of 64 MB, or a quote is not closed",
                ));
            }
            let is_tidy = self.padding.is_none() && !self.after_return;
            if length == 0 || (is_tidy && memchr(b'\r', &buffer[..length]).is_none()) {
                return Ok(length);
            }
            let mut kept = 0;
            for index in 0..length {
                let raw = buffer[index];
                let byte = if raw == b'\r' { b'\n' } else { raw };
                let is_second_half = self.after_return && raw == b'\n';
                self.after_return = raw == b'\r';
                if !is_second_half
                    && self
                        .padding
                        .as_mut()
                        .is_none_or(|padding| padding.keeps(byte))
                {
                    buffer[kept] = byte;
                    kept += 1;
                }
            }
            if kept > 0 {
                return Ok(kept);
            }
        }
    }
}
