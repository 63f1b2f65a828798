//! A shapefile's table of attributes. The `dbase` crate reads ArcGIS's doubles in single precision,
//! and passes over a deleted record in silence, which would give the later ones to other shapes.

use chrono::NaiveDate;
use encoding_rs::UTF_8;

use super::code_page::CodePage;
use crate::error::Result;
use crate::input::formats::bytes::damaged;
use crate::input::formats::encoding;
use crate::input::row::{Moment, Row};

pub(super) struct Dbf {
    bytes: Vec<u8>,
    pub page: CodePage,
    first: usize,
    size: usize,
    pub records: usize,
    /// Each field's 32 bytes of description.
    fields: Vec<[u8; 32]>,
}

impl Dbf {
    pub fn new(bytes: Vec<u8>, page: Option<CodePage>) -> Result<Self> {
        let cut = || damaged("its .dbf is not whole");
        let word = |at: usize, length: usize| {
            Some(
                bytes
                    .get(at..at + length)?
                    .iter()
                    .rev()
                    .fold(0, |sum, &byte| sum << 8 | usize::from(byte)),
            )
        };
        let [Some(records), Some(first), Some(size)] = [word(4, 4), word(8, 2), word(10, 2)] else {
            return Err(cut());
        };
        let described = bytes.get(32..first).ok_or_else(cut)?.as_chunks::<32>().0;
        let fields = Vec::from_iter(
            described
                .iter()
                .copied()
                .take_while(|field| field[0] != b'\r'),
        );
        let body = bytes.get(first..first + records * size).ok_or_else(cut)?;
        if fields
            .iter()
            .map(|field| usize::from(field[16]))
            .sum::<usize>()
            >= size
        {
            return Err(cut());
        }
        let guess = || {
            let accented = body
                .chunks(size)
                .filter(|record| !record.is_ascii())
                .take(300);
            CodePage::Web(encoding::guess(&Vec::from_iter(
                accented.flatten().copied(),
            )))
        };
        // Text that is valid UTF-8 is hardly ever anything else, whatever byte 29 says.
        let own = || match str::from_utf8(body) {
            Ok(_) => CodePage::Web(UTF_8),
            Err(_) => CodePage::of_driver(bytes[29]).unwrap_or_else(guess),
        };
        Ok(Self {
            page: page.unwrap_or_else(own),
            bytes,
            first,
            size,
            records,
            fields,
        })
    }

    fn text<'a>(&self, bytes: &'a [u8]) -> std::borrow::Cow<'a, str> {
        let filled = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
        self.page.decode(filled.trim_ascii())
    }

    pub fn push_header(&self, row: &mut Row) {
        self.fields
            .iter()
            .for_each(|field| row.push(self.text(&field[..11])));
    }

    /// False for a record that has been deleted.
    pub fn push_record(&self, record: usize, row: &mut Row) -> bool {
        let (flag, mut rest) =
            self.bytes[self.first + record * self.size..][..self.size].split_at(1);
        for field in self.fields.iter().filter(|_| flag != b"*") {
            let text = self.text(rest.split_off(..usize::from(field[16])).unwrap_or_default());
            match (field[11], &*text) {
                (b'N' | b'F', digits) if digits.bytes().all(|byte| byte == b'*') => row.push(""),
                (b'N' | b'F', digits) if let Ok(whole) = digits.parse::<i128>() => {
                    row.push_number(whole as f64, whole)
                }
                (b'N' | b'F', digits) if let Ok(value) = digits.parse::<f64>() => {
                    row.push_number(value, value)
                }
                (b'D', digits) if let Ok(date) = NaiveDate::parse_from_str(digits, "%Y%m%d") => {
                    row.push_moment(Moment::Date(date.to_epoch_days().into()))
                }
                (b'L', "T" | "t" | "Y" | "y") => row.push(true),
                (b'L', "F" | "f" | "N" | "n") => row.push(false),
                (b'C' | b'N' | b'F', text) => row.push(text),
                _ => row.push(""),
            }
        }
        flag != b"*"
    }
}
