//! Rows of cells: what every format gives, and what a table is made of.

pub(super) mod number;
mod source;
mod unit;
mod value;

use std::fmt::{Display, Write};
use std::sync::Arc;

pub(super) use source::{Opened, Source, Waypoint};
pub(crate) use unit::{Quantity, Unit};
pub(crate) use value::{Cell, Moment, Value};

/// One row, which is reused from row to row.
#[derive(Debug, Clone, Default)]
pub(crate) struct Row {
    /// The line of a text file, the row of a sheet, or the number of a record or feature.
    pub line: u64,
    text: String,
    ends: Vec<usize>,
    /// As far as the last cell that has one.
    values: Vec<Option<Value>>,
}

impl Row {
    /// A cell without its surrounding spaces. Empty past the end of the row.
    #[inline]
    pub fn text(&self, column: usize) -> &str {
        let Some(&end) = self.ends.get(column) else {
            return "";
        };
        let start = column.checked_sub(1).map_or(0, |before| self.ends[before]);
        let cell = self.text.get(start..end).unwrap_or_default();
        match cell.as_bytes() {
            [b'!'..=b'~', .., b'!'..=b'~'] => cell,
            _ => trimmed(cell),
        }
    }

    #[inline]
    pub fn cell(&self, column: usize) -> Cell<'_> {
        Cell {
            text: self.text(column),
            value: self.values.get(column).and_then(Option::as_ref),
        }
    }

    /// A cell of a column that may be absent, unless it is empty.
    pub fn optional(&self, column: Option<usize>) -> Option<&str> {
        column
            .map(|column| self.text(column))
            .filter(|text| !text.is_empty())
    }

    /// All the cells run together.
    pub fn bytes(&self) -> &[u8] {
        self.text.as_bytes()
    }

    pub(in crate::input) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(in crate::input) fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|column| self.text(column))
    }

    pub(in crate::input) fn filled(&self) -> usize {
        self.cells().filter(|cell| !cell.is_empty()).count()
    }

    pub(in crate::input) fn is_blank(&self) -> bool {
        self.cells().all(str::is_empty)
    }

    /// Whether this is the header again, as where files were joined. Numbers could be data.
    pub(in crate::input) fn repeats(&self, header: &Self) -> bool {
        self.text == header.text && self.cells().all(|cell| cell.parse::<f64>().is_err())
    }

    pub(in crate::input) fn start(&mut self, line: u64) {
        self.line = line;
        self.text.clear();
        self.ends.clear();
        self.values.clear();
    }

    pub(in crate::input) fn push(&mut self, cell: impl Display) {
        // A value that cannot be shown leaves its cell empty.
        let _ = write!(self.text, "{cell}");
        self.ends.push(self.text.len());
    }

    fn push_value(&mut self, text: impl Display, value: Value) {
        self.values.resize(self.len(), None);
        self.values.push(Some(value));
        self.push(text);
    }

    /// `text` keeps the digits of a long id. NaN is a blank, and infinity is text.
    pub(in crate::input) fn push_number(&mut self, value: f64, text: impl Display) {
        match value {
            _ if value.is_nan() => self.push(""),
            _ if value.is_infinite() => self.push(value),
            _ => self.push_value(text, Value::Number(value)),
        }
    }

    pub(in crate::input) fn push_moment(&mut self, moment: Moment) {
        self.push_value(moment, Value::Moment(moment));
    }

    pub(in crate::input) fn push_geometry(&mut self, geometry: Option<geo::Geometry>) {
        match geometry {
            Some(geometry) => self.push_value("(geometry)", Value::Geometry(Arc::new(geometry))),
            None => self.push("null"),
        }
    }

    /// Adds cells that are already run together, given where each ends.
    pub(in crate::input) fn fill(&mut self, text: &str, ends: impl Iterator<Item = usize>) {
        self.text.push_str(text);
        self.ends.extend(ends);
    }

    pub(in crate::input) fn copy_from(&mut self, other: &Self) {
        self.start(other.line);
        self.fill(&other.text, other.ends.iter().copied());
        self.values.clone_from(&other.values);
    }
}

fn trimmed(cell: &str) -> &str {
    cell.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
    })
}

/// Whether a cell is empty, or holds what a database or a script writes for nothing.
pub(super) fn is_missing(text: &str) -> bool {
    const NOTHING: [&str; 9] = ["", "na", "n/a", "#n/a", "nan", "null", "none", "\\n", "-"];
    text.len() <= 4 && NOTHING.iter().any(|word| text.eq_ignore_ascii_case(word))
}
