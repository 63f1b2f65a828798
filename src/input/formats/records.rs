//! Records whose fields are not known until all have been seen, as one table.

use std::collections::VecDeque;

use geo::Geometry;
use rustc_hash::FxHashMap;
use serde_json::Value;

use crate::error::Result;
use crate::input::limits;
use crate::input::row::{Row, Source};

const MOST_FIELDS: usize = 10_000;

#[derive(Default)]
pub(super) struct Records {
    headers: Vec<String>,
    columns: FxHashMap<String, usize>,
    rows: VecDeque<Record>,
    /// Whether any record has a place for one. It is the last column.
    pub has_geometry: bool,
    /// `None` until the header has been given.
    line: Option<u64>,
}

struct Record {
    /// In the order of their columns.
    cells: Vec<(usize, Value)>,
    geometry: Option<Geometry>,
}

impl Records {
    /// Of two fields with one name, the first counts.
    pub fn add(
        &mut self,
        fields: impl IntoIterator<Item = (impl Into<String>, Value)>,
        geometry: Option<Geometry>,
    ) -> Result<()> {
        let mut column = |name: String| {
            *self.columns.entry(name).or_insert_with_key(|name| {
                self.headers.push(name.clone());
                self.headers.len() - 1
            })
        };
        let mut cells = Vec::from_iter(
            fields
                .into_iter()
                .map(|(name, value)| (column(name.into()), value)),
        );
        cells.sort_by_key(|cell| cell.0);
        cells.dedup_by_key(|cell| cell.0);
        self.has_geometry |= geometry.is_some();
        self.rows.push_back(Record { cells, geometry });
        limits::check(
            self.headers.len(),
            MOST_FIELDS,
            "different fields",
            "keep only those that are needed",
        )
    }
}

impl Source for Records {
    fn read(&mut self, row: &mut Row) -> Result<bool> {
        let line = *self.line.insert(self.line.map_or(0, |line| line + 1));
        row.start(line.max(1));
        if line == 0 {
            self.headers
                .iter()
                .map(String::as_str)
                .chain(self.has_geometry.then_some("geometry"))
                .for_each(|header| row.push(header));
            return Ok(true);
        }
        let Some(record) = self.rows.pop_front() else {
            return Ok(false);
        };
        let mut cells = record.cells.into_iter().peekable();
        for column in 0..self.headers.len() {
            match cells.next_if(|cell| cell.0 == column).map(|cell| cell.1) {
                None | Some(Value::Null) => row.push(""),
                Some(Value::String(text)) => row.push(text),
                Some(Value::Number(number)) => {
                    row.push_number(number.as_f64().unwrap_or(f64::NAN), number)
                }
                Some(other) => row.push(other),
            }
        }
        if self.has_geometry {
            row.push_geometry(record.geometry);
        }
        Ok(true)
    }
}
