//! Tables for the terminal and for spreadsheets.

use comfy_table::{CellAlignment, Table, presets};

use super::phrases::wrapped;

/// A table under its heading, with a note on how to read it.
pub(crate) struct Section {
    pub id: &'static str,
    pub title: &'static str,
    pub note: String,
    pub rows: Vec<Vec<String>>,
    /// How many of the first columns are text.
    pub text_columns: usize,
    /// The site of each row, where the rows are sites.
    pub sites: Vec<usize>,
}

impl Section {
    pub fn text(self) -> String {
        let table = aligned(self.rows, self.text_columns);
        format!("{}\n{table}{}\n", self.title, wrapped(&self.note))
    }
}

/// A header row above the other rows.
pub(crate) fn headed(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> Vec<Vec<String>> {
    let header = header.iter().map(|&name| name.to_owned()).collect();
    std::iter::once(header).chain(rows).collect()
}

/// A cell that is empty where there is no value.
pub(crate) fn optional(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// Columns lined up for a terminal. The first `text_columns` lean left and the rest right.
pub(crate) fn aligned(rows: impl IntoIterator<Item = Vec<String>>, text_columns: usize) -> String {
    let mut table = Table::new();
    table.load_style(presets::NOTHING);
    for row in rows {
        table.add_row(row.iter().map(|cell| cell.replace(char::is_control, " ")));
    }
    for (index, column) in table.column_iter_mut().enumerate() {
        column.set_padding((2, 0));
        if index >= text_columns {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.trim_fmt() + "\n"
}

/// CSV text. Users' text must have been through `cell::guard`.
pub(crate) fn csv_text(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    const IN_MEMORY: &str = "writing to memory cannot fail";
    let mut builder = csv::WriterBuilder::new();
    let mut writer = builder.flexible(true).from_writer(Vec::new());
    for row in headed(header, rows.into_iter()) {
        writer.write_record(row).expect(IN_MEMORY);
    }
    let bytes = writer.into_inner().expect(IN_MEMORY);
    String::from_utf8(bytes).expect("the cells were text")
}
