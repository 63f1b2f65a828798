//! A block of numbers as a wide table, with ids down and across.

use crate::error::Result;
use crate::input::row::{Row, Source};

pub(super) struct Grid {
    corner: String,
    ids: [Vec<String>; 2],
    /// Row after row. NaN is a blank.
    cells: Vec<f64>,
    line: usize,
}

impl Grid {
    pub fn new(corner: &str, ids: [Vec<String>; 2], cells: Vec<f64>) -> Self {
        Self {
            corner: corner.to_owned(),
            ids,
            cells,
            line: 0,
        }
    }
}

impl Source for Grid {
    fn read(&mut self, row: &mut Row) -> Result<bool> {
        let [down, across] = &self.ids;
        row.start(self.line.max(1) as u64);
        match self.line.checked_sub(1) {
            None => [&self.corner]
                .into_iter()
                .chain(across)
                .for_each(|id| row.push(id)),
            Some(at) if at < down.len() => {
                row.push(&down[at]);
                self.cells
                    .iter()
                    .skip(at * across.len())
                    .take(across.len())
                    .for_each(|&value| row.push_number(value, value));
            }
            Some(_) => return Ok(false),
        }
        self.line += 1;
        Ok(true)
    }
}
