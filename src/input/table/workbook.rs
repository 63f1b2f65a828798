//! A sheet of an Excel or OpenDocument workbook.

use std::io::Cursor;

use calamine::{Data, Range, Reader, SheetVisible, open_workbook_auto_from_rs};

use super::Row;
use super::source::{Source, damaged, guarded};
use crate::error::{Error, Result};
use crate::scenario::InputSettings;
use crate::study::Reading;

struct Sheet {
    cells: Range<Data>,
    next: usize,
}

pub(super) fn open(
    bytes: Vec<u8>,
    reading: &mut Reading,
    settings: &InputSettings,
) -> Result<Box<dyn Source>> {
    let (name, cells, sheets) =
        guarded(|| choose(&bytes, reading.input, settings.sheet.as_deref()))?;
    reading.file_type = format!("workbook, sheet \"{name}\"");
    if sheets > 1 {
        (reading.notes).push(format!(
            "The workbook has {sheets} sheets. --sheet chooses another."
        ));
    }
    Ok(Box::new(Sheet { cells, next: 0 }))
}

/// The sheet to read, with its name and the number of sheets.
fn choose(bytes: &[u8], input: &str, wanted: Option<&str>) -> Result<(String, Range<Data>, usize)> {
    let mut book = open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(|_| {
        Error::input(
            "is a zip archive, or a workbook that is damaged or has a password",
            "unpack it, or save it again as xlsx or CSV",
        )
    })?;
    let sheets = book.sheets_metadata().to_vec();
    let called = |name: &str| {
        sheets
            .iter()
            .find(|sheet| sheet.name.trim().eq_ignore_ascii_case(name))
    };
    let named = wanted.and_then(called).or_else(|| called(input));
    if let (Some(wanted), None, 2..) = (wanted, named, sheets.len()) {
        return Err(Error::input(
            format!("has no sheet \"{wanted}\""),
            format!("set --sheet to one of {}", book.sheet_names().join(", ")),
        ));
    }
    let visible = sheets
        .iter()
        .filter(|sheet| sheet.visible == SheetVisible::Visible);
    let mut first = None;
    for sheet in named.into_iter().chain(visible) {
        let cells = book.worksheet_range(&sheet.name).map_err(damaged)?;
        if named.is_some() || (cells.height() > 1 && cells.width() > 1) {
            return Ok((sheet.name.clone(), cells, sheets.len()));
        }
        first.get_or_insert((sheet.name.clone(), cells, sheets.len()));
    }
    first.ok_or_else(|| damaged("it has no visible sheet"))
}

impl Source for Sheet {
    fn read(&mut self, row: &mut Row) -> Result<bool> {
        if self.next >= self.cells.height() {
            return Ok(false);
        }
        let top = self.cells.start().map_or(0, |(top, _)| u64::from(top));
        row.start(top + self.next as u64 + 1);
        for cell in &self.cells[self.next] {
            match cell {
                Data::DateTime(time) if (0.0..1.0).contains(&time.as_f64()) => {
                    let second = ((time.as_f64() * 86_400.0).round() as u32).min(86_399);
                    row.push(format_args!(
                        "{}:{:02}:{:02}",
                        second / 3600,
                        second / 60 % 60,
                        second % 60
                    ));
                }
                Data::DateTime(time) if (1.0..1e6).contains(&time.as_f64()) => {
                    let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
                    row.push(format_args!(
                        "{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}"
                    ));
                }
                other => row.push(other),
            }
        }
        self.next += 1;
        Ok(true)
    }
}
