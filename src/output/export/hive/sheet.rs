//! One of HIVE's own CSV files, which are plain and have fixed headers.

use std::path::Path;

use crate::error::{Error, Result};

/// A row of the stations file: one kind of charger at one station.
pub(super) struct Plugs {
    pub station: String,
    pub charger: String,
    pub cells: [String; 6],
}

impl From<[String; 6]> for Plugs {
    fn from(cells: [String; 6]) -> Self {
        Self {
            station: cells[0].clone(),
            charger: cells[4].clone(),
            cells,
        }
    }
}

/// The cells of `columns`, row by row. A column with several names takes the first present.
pub(super) fn read<const N: usize>(path: &Path, columns: [&[&str]; N]) -> Result<Vec<[String; N]>> {
    let bytes = std::fs::read(path).map_err(|cause| Error::unreadable(path, &cause))?;
    let remedy = "check that HIVE itself runs this scenario";
    let refuse = |problem: String| Error::input(problem, remedy).in_file(path);
    let damaged = |cause: csv::Error| refuse(format!("is not plain CSV: {cause}"));
    let mut reader = csv::ReaderBuilder::new()
        .flexible(true)
        .from_reader(bytes.as_slice());
    let header = reader.headers().map_err(damaged)?.clone();
    let find = |name: &&str| header.iter().position(|cell| cell == *name);
    let mut positions = [0; N];
    for (position, names) in positions.iter_mut().zip(columns) {
        let missing = || refuse(format!("has no column called {}", names.join(" or "))).at_line(1);
        *position = names.iter().find_map(find).ok_or_else(missing)?;
    }
    let cells = |row: csv::StringRecord| {
        positions.map(|position| row.get(position).unwrap_or_default().to_owned())
    };
    let rows = reader.records().map(|row| row.map(cells).map_err(damaged));
    rows.collect()
}
