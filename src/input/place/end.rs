//! The columns that speak of one end of a trip, and a first look at their values.

use super::header::Header;
use super::{Columns, cell};
use crate::error::Result;
use crate::input::row::Cell;
use crate::input::table::Table;
use crate::input::vocabulary::{DESTINATION, ORIGIN, rank};
use crate::study::Point;

/// Which of a row's places is wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum End {
    Only,
    Origin,
    Destination,
}

impl End {
    /// The name of a role at this end, such as `o_lat`.
    pub fn role(self, role: &str) -> String {
        match self {
            Self::Only => role.to_owned(),
            Self::Origin => format!("o_{role}"),
            Self::Destination => format!("d_{role}"),
        }
    }

    /// The free columns that speak of this end and of one of `words`.
    pub fn columns(self, table: &Table, words: &[&str]) -> Vec<usize> {
        match self {
            Self::Only => table.spelt(&[words]),
            Self::Origin => table.spelt(&[words, ORIGIN]),
            Self::Destination => table.spelt(&[words, DESTINATION]),
        }
    }

    pub(super) fn axis(self, table: &Table, role: &str, words: &[&str]) -> Result<Option<usize>> {
        let mut columns = self.columns(table, words);
        let (ends, marks): (&[&str], &[&str]) = match self {
            Self::Only => (&[], &[]),
            Self::Origin => (ORIGIN, &["1", "s"]),
            Self::Destination => (DESTINATION, &["2", "e"]),
        };
        columns.extend(table.spelt(&[words, marks]));
        let groups = [words, ends];
        let groups = &groups[..if self == Self::Only { 1 } else { 2 }];
        columns.extend(
            table
                .free()
                .filter(|&column| rank(&Header::of(table.header(column)).key, groups).is_some()),
        );
        let filled = columns
            .iter()
            .find(|&&column| mostly(table, column, cell::coordinate));
        Ok(table
            .named(&self.role(role))?
            .or(filled.or(columns.first()).copied()))
    }

    pub(super) fn is_named(self, table: &Table, roles: &[&str]) -> bool {
        roles
            .iter()
            .any(|role| matches!(table.named(&self.role(role)), Ok(Some(_))))
    }
}

/// Whether more than half of a column's first filled cells can be read.
pub(in crate::input) fn mostly<'a, T>(
    table: &'a Table,
    column: usize,
    read: impl Fn(Cell<'a>) -> Option<T>,
) -> bool {
    let tried = Vec::from_iter(
        table
            .cells(column)
            .take(15)
            .map(|cell| read(cell).is_some()),
    );
    2 * tried.iter().filter(|&&is_read| is_read).count() > tried.len()
}

/// The first rows' points, without the zeros that stand for none.
pub(super) fn examples(table: &Table, columns: Columns) -> Vec<Point> {
    let most = if matches!(columns, Columns::Apart { .. }) {
        usize::MAX
    } else {
        50
    };
    let points = table
        .sample()
        .iter()
        .filter_map(|row| columns.read(row).ok());
    points
        .filter(|point| *point != Point::new(0.0, 0.0))
        .take(most)
        .collect()
}
