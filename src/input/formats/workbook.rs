//! A sheet of an Excel or OpenDocument workbook.

use std::io::Cursor;

use calamine::{
    Data, ExcelDateTime, Range, Reader, SheetVisible, Sheets, open_workbook_auto_from_rs,
};
use chrono::{NaiveDate, NaiveDateTime};

use super::bytes::{damaged, guarded};
use super::layer;
use crate::error::{Error, Result};
use crate::input::row::{Moment, Opened, Row, Source};
use crate::scenario::InputSettings;
use crate::study::Reading;

struct Sheet {
    cells: Range<Data>,
    next: usize,
}

pub(super) fn open(
    bytes: &[u8],
    reading: &mut Reading,
    settings: &InputSettings,
) -> Result<Opened> {
    let wanted = layer::named(reading.input, settings).or(settings.sheet.as_deref());
    let (name, cells, names) = guarded(|| choose(bytes, reading.input, wanted))?;
    let sheets = names.len();
    reading
        .layers
        .extend(names.iter().map(|name| name.trim().to_owned()));
    reading.file_type = format!("workbook, sheet \"{name}\"");
    if sheets > 1 {
        (reading.notes).push(format!(
            "The workbook has {sheets} sheets. --sheet chooses another."
        ));
    }
    Ok(Opened::new(Sheet { cells, next: 0 }, None))
}

/// The sheet to read, with its name and those of all the sheets.
fn choose(
    bytes: &[u8],
    input: &str,
    wanted: Option<&str>,
) -> Result<(String, Range<Data>, Vec<String>)> {
    let mut book = open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(|_| {
        Error::input(
            "is a workbook that is damaged or has a password",
            "save it again as xlsx or CSV",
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
        let mut cells = book.worksheet_range(&sheet.name).map_err(damaged)?;
        if matches!(book, Sheets::Xlsx(_)) && cells.cells().any(|(.., cell)| *cell == Data::Empty) {
            show_formulas(
                &mut cells,
                &book.worksheet_formula(&sheet.name).unwrap_or_default(),
            );
        }
        if named.is_some() || (cells.height() > 1 && cells.width() > 1) {
            return Ok((sheet.name.clone(), cells, book.sheet_names()));
        }
        first.get_or_insert((sheet.name.clone(), cells, book.sheet_names()));
    }
    first.ok_or_else(|| damaged("it has no visible sheet"))
}

/// A formula that was never worked out is not a blank.
fn show_formulas(cells: &mut Range<Data>, formulas: &Range<String>) {
    let (top, left) = formulas.start().unwrap_or_default();
    for (row, column, formula) in formulas.used_cells() {
        let at = (top + row as u32, left + column as u32);
        if cells.get_value(at) == Some(&Data::Empty) {
            cells.set_value(at, Data::String(format!("={formula}")));
        }
    }
}

/// Day 0 and day 1 are how a spreadsheet keeps a time with no date.
fn serial(time: &ExcelDateTime) -> Option<Moment> {
    let second = (time.as_f64() * 86_400.0).round() as i64;
    if time.is_duration() && second >= 0 || (0..=86_400).contains(&second) {
        return Some(Moment::Clock(if time.as_f64() < 1.0 {
            second.min(86_399)
        } else {
            second
        }));
    }
    let (year, month, day, hour, minute, second, _) = (1.0..1e6)
        .contains(&time.as_f64())
        .then(|| time.to_ymd_hms_milli())?;
    let date = NaiveDate::from_ymd_opt(year.into(), month.into(), day.into())?;
    Some(dated(date.and_hms_opt(
        hour.into(),
        minute.into(),
        second.into(),
    )?))
}

fn dated(time: NaiveDateTime) -> Moment {
    match time.and_utc().timestamp() {
        unix if unix % 86_400 == 0 => Moment::Date(unix / 86_400),
        unix => Moment::Local(unix),
    }
}

/// Such as `PT08H15M00S`.
fn duration(text: &str) -> Option<Moment> {
    let seconds = |part: &str| {
        let (amount, unit) = part.split_at_checked(part.len() - 1)?;
        let size = [("H", 3600.0), ("M", 60.0), ("S", 1.0)]
            .into_iter()
            .find(|known| known.0 == unit)?
            .1;
        Some(amount.parse::<f64>().ok()? * size)
    };
    let total: Option<f64> = text
        .strip_prefix("PT")?
        .split_inclusive(['H', 'M', 'S'])
        .map(seconds)
        .sum();
    Some(Moment::Clock(total?.round() as i64))
}

impl Source for Sheet {
    fn has_titles(&self) -> bool {
        true
    }

    fn read(&mut self, row: &mut Row) -> Result<bool> {
        if self.next >= self.cells.height() {
            return Ok(false);
        }
        let top = self.cells.start().map_or(0, |(top, _)| u64::from(top));
        row.start(top + self.next as u64 + 1);
        for cell in &self.cells[self.next] {
            let moment = match cell {
                Data::DateTime(time) => serial(time),
                Data::DateTimeIso(text) => text
                    .parse()
                    .or_else(|_| text.parse::<NaiveDate>().map(NaiveDateTime::from))
                    .ok()
                    .map(dated),
                Data::DurationIso(text) => duration(text),
                _ => None,
            };
            match (moment, cell) {
                (Some(moment), _) => row.push_moment(moment),
                (_, &Data::Float(value)) => row.push_number(value, value),
                (_, &Data::Int(value)) => row.push_number(value as f64, value),
                _ => row.push(cell),
            }
        }
        self.next += 1;
        Ok(true)
    }
}
