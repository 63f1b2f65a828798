//! One row of text cells, reused from row to row.

use std::fmt::{Display, Write};

#[derive(Debug, Clone, Default)]
pub(crate) struct Row {
    /// The line of a text file, the row of a sheet, or the number of a record or feature.
    pub line: u64,
    text: String,
    ends: Vec<usize>,
}

impl Row {
    /// A cell without its surrounding spaces. Empty past the end of the row.
    pub fn text(&self, column: usize) -> &str {
        let Some(&end) = self.ends.get(column) else {
            return "";
        };
        let start = column.checked_sub(1).map_or(0, |before| self.ends[before]);
        let cell = self.text.get(start..end).unwrap_or_default();
        match cell.as_bytes() {
            [b'!'..=b'~', .., b'!'..=b'~'] => cell,
            _ => cell.trim_matches(|c: char| {
                c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
            }),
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

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|column| self.text(column))
    }

    pub(super) fn filled(&self) -> usize {
        self.cells().filter(|cell| !cell.is_empty()).count()
    }

    pub(super) fn is_blank(&self) -> bool {
        self.cells().all(str::is_empty)
    }

    /// Whether this is the header again, as where files were joined. Numbers could be data.
    pub(super) fn repeats(&self, header: &Self) -> bool {
        self.text == header.text && self.cells().all(|cell| cell.parse::<f64>().is_err())
    }

    pub(super) fn start(&mut self, line: u64) {
        self.line = line;
        self.text.clear();
        self.ends.clear();
    }

    pub(super) fn push(&mut self, cell: impl Display) {
        // A value that cannot be shown leaves its cell empty.
        let _ = write!(self.text, "{cell}");
        self.ends.push(self.text.len());
    }

    /// Adds cells that are already run together, given where each ends.
    pub(super) fn fill(&mut self, text: &str, ends: impl Iterator<Item = usize>) {
        self.text.push_str(text);
        self.ends.extend(ends);
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.start(other.line);
        self.fill(&other.text, other.ends.iter().copied());
    }
}
