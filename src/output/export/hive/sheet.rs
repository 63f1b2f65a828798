//! One of HIVE's own CSV files, which are plain and have fixed headers.

use std::path::Path;

use crate::error::{Error, Result};

/// The cells of `columns`, row by row. A column with several names takes the first present.
pub(super) fn read<const N: usize>(path: &Path, columns: [&[&str]; N]) -> Result<Vec<[String; N]>> {
    let bytes = std::fs::read(path).map_err(|cause| Error::unreadable(path, &cause))?;
    let remedy = "check that HIVE itself runs this scenario";
    let damaged = |cause: csv::Error| {
        Error::input(format!("is not plain CSV: {cause}"), remedy).in_file(path)
    };
    let mut reader = csv::ReaderBuilder::new()
        .flexible(true)
        .from_reader(bytes.as_slice());
    let header = reader.headers().map_err(damaged)?.clone();
    let mut positions = [0; N];
    for (position, names) in positions.iter_mut().zip(columns) {
        let found = names
            .iter()
            .find_map(|&name| header.iter().position(|cell| cell == name));
        *position = found.ok_or_else(|| {
            Error::input(
                format!("has no column called {}", names.join(" or ")),
                remedy,
            )
            .in_file(path)
            .at_line(1)
        })?;
    }
    let cells = |row: csv::StringRecord| {
        positions.map(|position| row.get(position).unwrap_or_default().to_owned())
    };
    reader
        .records()
        .map(|row| row.map(cells).map_err(damaged))
        .collect()
}
