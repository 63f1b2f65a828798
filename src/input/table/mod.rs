//! The one reader under every loader: any file of rows, as a header and a stream of cells.
//!
//! A loader opens a [`Table`], chooses its columns, calls [`Table::next`] until it is false,
//! skips the rows it cannot use, and calls [`Table::finish`] for the [`Reading`].

mod cells;
mod columns;
pub(super) mod number;
mod row;
mod source;
mod value;

use std::path::Path;

pub(crate) use row::Row;
pub(super) use source::{Opened, Source, Waypoint};
pub(crate) use value::{Cell, Moment, Value};

use super::{formats, vocabulary};
use crate::error::{Error, Result};
use crate::scenario::{DecimalMark, Scenario};
use crate::study::Reading;

/// Columns are judged by this many rows, or by fewer if they fill `SAMPLE_BYTES`.
const SAMPLE_ROWS: usize = 1000;
const SAMPLE_BYTES: usize = 8 << 20;
/// How far down the header may stand.
const TITLE_ROWS: usize = 30;
const EXAMPLE_LINES: usize = 5;

pub(crate) struct Table<'a> {
    pub scenario: &'a Scenario,
    /// `used` counts every row handed out and not skipped since.
    pub reading: Reading,
    header: Row,
    /// The headers in the form that `vocabulary::key` gives.
    keys: Vec<String>,
    sample: Vec<Row>,
    served: usize,
    pub(super) file: Opened,
    /// The decimal mark of each column, where anything shows it.
    marks: Vec<Option<DecimalMark>>,
    chosen: Vec<usize>,
}

impl<'a> Table<'a> {
    /// Opens a file of any supported kind. `input` is its name in `--column INPUT.ROLE=HEADER`.
    pub fn open(path: &Path, input: &'static str, scenario: &'a Scenario) -> Result<Self> {
        let mut reading = Reading {
            input,
            path: path.to_owned(),
            ..Reading::default()
        };
        let in_file = |error: Error| error.in_file(path);
        let mut file = formats::open(path, &mut reading, &scenario.inputs).map_err(in_file)?;
        let mut sample = first_rows(file.rows.as_mut()).map_err(in_file)?;
        if sample.is_empty() {
            return Err(in_file(Error::input(
                "is empty, so it has no usable row",
                "give a file with a header and at least one row",
            )));
        }
        let titles = if file.rows.has_titles() {
            header_position(&sample)
        } else {
            0
        };
        let header = sample.remove(titles);
        sample.drain(..titles);
        if titles > 0 {
            (reading.notes).push(format!("The header is on line {}.", header.line));
        }
        let marks = number::marks(&sample, header.len(), &scenario.inputs, &mut reading);
        Ok(Self {
            scenario,
            reading,
            keys: header.cells().map(vocabulary::key).collect(),
            header,
            sample,
            served: 0,
            file,
            marks,
            chosen: Vec::new(),
        })
    }

    /// The first rows, for judging columns by their content. [`Table::next`] yields them too.
    pub fn sample(&self) -> &[Row] {
        &self.sample
    }

    /// The cells of a column that are filled, among the first rows.
    pub fn examples(&self, column: usize) -> impl Iterator<Item = &str> {
        self.cells(column).map(|cell| cell.text)
    }

    /// As [`Table::examples`], with their values.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = Cell<'_>> {
        let cells = self.sample.iter().map(move |row| row.cell(column));
        cells.filter(|cell| !is_missing(cell.text))
    }

    /// The decimal mark of a column, where anything shows it.
    pub fn mark(&self, column: usize) -> Option<DecimalMark> {
        self.marks.get(column).copied().flatten()
    }

    /// Promises that only the chosen columns will be read, so that a columnar file skips the rest.
    pub fn narrow(&mut self) -> Result<()> {
        let narrowed = self.file.rows.narrow(&self.chosen);
        narrowed.map_err(|error| error.in_file(&self.reading.path))
    }

    /// Puts the next data row in `row`. False at the end.
    pub fn next(&mut self, row: &mut Row) -> Result<bool> {
        loop {
            if let Some(early) = self.sample.get(self.served) {
                row.copy_from(early);
                self.served += 1;
            } else if !(self.file.rows.read(row)).map_err(|e| e.in_file(&self.reading.path))? {
                return Ok(false);
            } else if row.is_blank() {
                continue;
            }
            self.reading.used += 1;
            if self.is_data(row)? {
                return Ok(true);
            }
        }
    }

    /// Skips or refuses a row whose cells cannot be matched with the header's.
    fn is_data(&mut self, row: &Row) -> Result<bool> {
        let width = self.header.len();
        if row.len() < width && row.cells().any(|cell| cell.contains('\n')) {
            let error = Error::input("a quote is opened and not closed", "close or remove it");
            return Err(self.at(row.line, error));
        }
        if (width..row.len()).any(|column| !row.text(column).is_empty()) {
            if !matches!(self.reading.input, "trips" | "sites") {
                let error = Error::input(
                    format!("has {} cells, but the header has {width}", row.len()),
                    "put quotes around any cell that holds the separator, such as a decimal comma",
                );
                return Err(self.at(row.line, error));
            }
            self.skip("more_cells_than_headers", row.line)?;
            return Ok(false);
        }
        if self.file.rows.has_titles() && self.reading.used > 1 && row.repeats(&self.header) {
            self.skip("repeated_header", row.line)?;
            return Ok(false);
        }
        let may_be_total = match self.reading.input {
            "matrix" | "od" => true,
            // In these tables "All" is likelier to be a name than a margin.
            "vehicles" | "curves" | "chargers" | "shifts" | "speeds" | "trip_speeds" | "tariff" => {
                row.text(0) != "All"
            }
            // A place may be called Total, so the readers of places decide for themselves.
            _ => false,
        };
        if may_be_total && vocabulary::is_total(row.text(0)) {
            self.skip("total_row", row.line)?;
            return Ok(false);
        }
        Ok(true)
    }

    /// Counts a row as skipped, for a reason in snake case. Under `--strict` this fails.
    pub fn skip(&mut self, reason: &'static str, line: u64) -> Result<()> {
        if self.scenario.inputs.strict {
            let error = Error::input(
                format!("this row cannot be used: {}", reason.replace('_', " ")),
                "correct or remove it, or leave out --strict to skip such rows",
            );
            return Err(self.at(line, error));
        }
        self.reading.used -= 1;
        let skipped = self.reading.skipped.entry(reason).or_default();
        skipped.count += 1;
        if skipped.lines.len() < EXAMPLE_LINES {
            skipped.lines.push(line);
        }
        Ok(())
    }

    /// A cell as a finite number, or `None` if it is blank. Text is an error.
    pub fn number(&self, row: &Row, column: usize) -> Result<Option<f64>> {
        match row.cell(column) {
            Cell {
                value: Some(&Value::Number(value)),
                ..
            } => Ok(Some(value)),
            Cell { text: "", .. } => Ok(None),
            Cell { text, .. } => (number::parse(text, self.mark(column)).map(Some))
                .map_err(|error| self.at_cell(row, column, error)),
        }
    }

    /// A number of zero or more that must be there. `what` names it, as in "weight".
    pub fn amount(&self, row: &Row, column: usize, what: &str) -> Result<f64> {
        let problem = match self.number(row, column)? {
            Some(value) if (0.0..=1e15).contains(&value) => return Ok(value.abs()),
            Some(value) if value < 0.0 => format!("\"{}\" is negative", row.text(column)),
            Some(_) => format!("\"{}\" is too large", row.text(column)),
            None => "is blank".to_owned(),
        };
        let error = Error::input(
            format!("the {what} {problem}"),
            "write a number from 0 to 1e15",
        );
        Err(self.at_cell(row, column, error))
    }

    /// A count of terminals, or `None` if the column is absent or the cell blank.
    pub fn terminals(&self, row: &Row, column: Option<usize>) -> Result<Option<u32>> {
        let Some(column) = column else {
            return Ok(None);
        };
        match self.number(row, column)? {
            Some(count) if count.fract() != 0.0 || !(0.0..=1e6).contains(&count) => {
                let error = Error::input(
                    format!("\"{}\" is not a number of terminals", row.text(column)),
                    "write a whole number from 0 to 1,000,000",
                );
                Err(self.at_cell(row, column, error))
            }
            count => Ok(count.map(|count| count as u32)),
        }
    }

    /// Places an error in this file.
    pub fn in_file(&self, error: Error) -> Error {
        error.in_file(&self.reading.path)
    }

    /// Places an error on a line of this file.
    pub fn at(&self, line: u64, error: Error) -> Error {
        self.in_file(error).at_line(line)
    }

    /// Places an error in a cell of this file.
    pub fn at_cell(&self, row: &Row, column: usize, error: Error) -> Error {
        self.at(row.line, error).in_column(self.header(column))
    }

    pub fn note(&mut self, sentence: impl Into<String>) {
        self.reading.notes.push(sentence.into());
    }

    /// Adds a warning that starts with the file's name.
    pub fn warn(&mut self, text: impl Into<String>) {
        self.reading.doubts.push(text.into());
    }

    /// Fails if every row so far has been skipped.
    pub fn require_rows(&self) -> Result<()> {
        if self.reading.used > 0 {
            return Ok(());
        }
        Err(self.in_file(match super::skipped::summary(&self.reading) {
            Some(summary) => Error::input(
                format!("has no usable row: {summary}"),
                "correct those rows, or name the right columns with --column INPUT.ROLE=HEADER",
            ),
            None => Error::input("has a header but no usable row", "add at least one row"),
        }))
    }

    /// How the file was understood. Fails if no row was used.
    pub fn finish(self) -> Result<Reading> {
        self.require_rows()?;
        Ok(self.reading)
    }
}

/// Whether a cell is empty, or holds what a database or a script writes for nothing.
pub(super) fn is_missing(text: &str) -> bool {
    const NOTHING: [&str; 9] = ["", "na", "n/a", "#n/a", "nan", "null", "none", "\\n", "-"];
    text.len() <= 4 && NOTHING.iter().any(|word| text.eq_ignore_ascii_case(word))
}

fn first_rows(source: &mut dyn Source) -> Result<Vec<Row>> {
    let (mut rows, mut bytes, mut row) = (Vec::new(), 0, Row::default());
    while rows.len() < SAMPLE_ROWS
        && (bytes < SAMPLE_BYTES || rows.len() < 3)
        && source.read(&mut row)?
    {
        if !row.is_blank() {
            bytes += row.bytes().len() + 8 * row.len();
            rows.push(row.clone());
        }
    }
    Ok(rows)
}

/// The first row that uses column names we know, or else the first that is as full as the data.
fn header_position(rows: &[Row]) -> usize {
    let mut widths: Vec<usize> = rows.iter().take(4 * TITLE_ROWS).map(Row::filled).collect();
    widths.sort_unstable();
    let usual = widths[widths.len() * 3 / 4];
    let top = || rows.iter().take(TITLE_ROWS);
    let is_named = |row: &Row| {
        let known = row
            .cells()
            .take(100)
            .filter(|cell| vocabulary::is_known(cell));
        2 * row.filled() > usual
            && known.take(2).count() == 2
            && !row.cells().take(100).any(number::has_fraction)
    };
    let is_full = |row: &Row| {
        let has_corner = row.text(0).is_empty() && row.filled() > 1;
        row.filled() + usize::from(has_corner) >= usual
    };
    top()
        .position(is_named)
        .or_else(|| top().position(is_full))
        .unwrap_or(0)
}
