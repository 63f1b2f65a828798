//! The one reader under every loader: any file of rows, as a header and a stream of cells.
//!
//! A loader opens a [`Table`], chooses its columns, calls [`Table::next`] until it is false,
//! skips the rows it cannot use, and calls [`Table::finish`] for the [`Reading`].

mod calendar;
mod cells;
mod columns;
mod head;

use std::path::{Path, PathBuf};

pub(super) use calendar::Dates;
use head::Head;

use super::formats::{self, Part};
use super::row::{Cell, Opened, Row, is_missing};
use super::vocabulary;
use crate::error::{Error, Result};
use crate::scenario::Scenario;
use crate::study::Reading;

const EXAMPLE_LINES: usize = 5;

pub(crate) struct Table<'a> {
    pub scenario: &'a Scenario,
    /// `used` counts every row handed out and not skipped since.
    pub reading: Reading,
    pub(super) file: Opened,
    head: Head,
    served: usize,
    /// The role of each column that has one.
    roles: Vec<Option<String>>,
    /// The files so far, each with the lines before it. Rows are numbered on from file to file,
    /// and messages turn those numbers back into a file and its line.
    parts: Vec<(Part, u64)>,
    last_line: u64,
}

impl<'a> Table<'a> {
    /// Opens a file of any supported kind. `input` is its name in `--column INPUT.ROLE=HEADER`.
    pub fn open(path: &Path, input: &'static str, scenario: &'a Scenario) -> Result<Self> {
        Self::of_part(Part::whole(path), input, scenario)
    }

    pub(super) fn of_part(part: Part, input: &'static str, scenario: &'a Scenario) -> Result<Self> {
        let mut reading = Reading {
            input,
            path: part.path.clone(),
            ..Reading::default()
        };
        let in_file = |error: Error| error.in_file(&part.name());
        let mut file = formats::open(&part, &mut reading, &scenario.inputs).map_err(in_file)?;
        let head =
            Head::read(file.rows.as_mut(), &scenario.inputs, &mut reading).map_err(in_file)?;
        Ok(Self {
            scenario,
            reading,
            file,
            roles: vec![None; head.keys.len()],
            head,
            served: 0,
            parts: vec![(part, 0)],
            last_line: 0,
        })
    }

    /// Goes on with the rows of `next`, a further file of the same input, whose columns are its own.
    pub(super) fn append(&mut self, mut next: Self) {
        self.list_unused();
        let (lines, (part, _)) = (self.last_line, next.parts.remove(0));
        next.head
            .sample
            .iter_mut()
            .chain([&mut next.head.header])
            .for_each(|row| row.line += lines);
        next.head.total_line = next.head.total_line.map(|line| line + lines);
        self.last_line = next.head.header.line;
        self.reading.absorb(next.reading);
        self.parts.push((part, lines));
        (self.file, self.head, self.served, self.roles) = (next.file, next.head, 0, next.roles);
    }

    /// The first rows, for judging columns by their content. [`Table::next`] yields them too.
    pub fn sample(&self) -> &[Row] {
        &self.head.sample
    }

    /// The cells of a column that are filled, among the first rows.
    pub fn examples(&self, column: usize) -> impl Iterator<Item = &str> {
        self.cells(column).map(|cell| cell.text)
    }

    /// As [`Table::examples`], with their values.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = Cell<'_>> {
        let cells = self.sample().iter().map(move |row| row.cell(column));
        cells.filter(|cell| !is_missing(cell.text))
    }

    /// Shows `visit` the rows until it returns false, for a question that the first rows of a sorted
    /// file leave open. It reads the file again, so of a pipe it shows only those first rows.
    pub fn survey(&self, mut visit: impl FnMut(&Row) -> bool) {
        let part = &self.part_of(u64::MAX).0;
        if !self.sample().iter().all(&mut visit) || self.head.is_whole || !part.path.is_file() {
            return;
        }
        if let Ok(mut again) = Self::of_part(part.clone(), self.reading.input, self.scenario) {
            let mut row = Row::default();
            while again.file.rows.read(&mut row).unwrap_or(false) && visit(&row) {}
        }
    }

    /// Promises that only the chosen columns will be read, so that a columnar file skips the rest.
    pub fn narrow(&mut self) -> Result<()> {
        let columns =
            Vec::from_iter((0..self.width()).filter(|&column| self.roles[column].is_some()));
        self.file
            .rows
            .narrow(&columns)
            .map_err(|error| self.in_file(error))
    }

    /// Puts the next data row in `row`. False at the end.
    pub fn next(&mut self, row: &mut Row) -> Result<bool> {
        loop {
            if let Some(early) = self.head.sample.get(self.served) {
                row.copy_from(early);
                self.served += 1;
            } else if !self
                .file
                .rows
                .read(row)
                .map_err(|error| self.in_file(error))?
            {
                return Ok(false);
            } else if row.is_blank() {
                continue;
            } else {
                row.line += self.parts.last().map_or(0, |part| part.1);
            }
            self.reading.used += 1;
            self.last_line = row.line;
            if self.is_data(row)? {
                return Ok(true);
            }
        }
    }

    /// Skips or refuses a row whose cells cannot be matched with the header's.
    fn is_data(&mut self, row: &Row) -> Result<bool> {
        let width = self.width();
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
        if self.file.rows.has_titles() && self.reading.used > 1 && row.repeats(&self.head.header) {
            self.skip("repeated_header", row.line)?;
            return Ok(false);
        }
        let is_labelled = match self.reading.input {
            "matrix" | "od" => vocabulary::is_total(row.text(0)),
            // A place may be called Total, so the readers of places decide for themselves.
            "sites" | "zones" | "layout" | "trips" | "roads" | "road_nodes" => false,
            // In the small tables "All" is likelier to be a name than a margin.
            _ => row
                .cells()
                .any(|cell| cell != "All" && vocabulary::is_total(cell)),
        };
        if is_labelled || self.head.total_line == Some(row.line) {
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
        let file = self
            .parts
            .partition_point(|part| part.1 < line)
            .saturating_sub(1);
        let skipped = self.reading.skipped.entry(reason).or_default();
        skipped.count += 1;
        if skipped.lines.len() < EXAMPLE_LINES {
            skipped.lines.push((file, line - self.parts[file].1));
        }
        Ok(())
    }

    fn part_of(&self, line: u64) -> &(Part, u64) {
        &self.parts[self
            .parts
            .partition_point(|part| part.1 < line)
            .saturating_sub(1)]
    }

    /// The file that is being read.
    pub fn file_name(&self) -> PathBuf {
        self.part_of(u64::MAX).0.name()
    }

    /// Places an error in that file.
    pub fn in_file(&self, error: Error) -> Error {
        error.in_file(&self.file_name())
    }

    /// Places an error on a line.
    pub fn at(&self, line: u64, error: Error) -> Error {
        let (part, before) = self.part_of(line);
        error.in_file(&part.name()).at_line(line - before)
    }

    /// Places an error in a cell.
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
    pub fn require_rows(&mut self) -> Result<()> {
        if self.parts.len() > 1 {
            self.reading.files = self.parts.iter().map(|part| part.0.name()).collect();
        }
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
    pub fn finish(mut self) -> Result<Reading> {
        self.require_rows()?;
        self.list_unused();
        Ok(self.reading)
    }
}
