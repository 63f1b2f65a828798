//! Choosing a table's columns, by what the user said or by their usual names.

use super::{Table, number};
use crate::error::{Error, Result, nearest_name};
use crate::input::vocabulary;

impl Table<'_> {
    pub fn width(&self) -> usize {
        self.keys.len()
    }

    /// A header as the file spells it.
    pub fn header(&self, column: usize) -> &str {
        self.header.text(column)
    }

    /// A header in lower case, without accents, spaces or punctuation.
    pub fn key(&self, column: usize) -> &str {
        &self.keys[column]
    }

    /// The first column with this key, whether or not it has a role.
    pub fn keyed(&self, key: &str) -> Option<usize> {
        (0..self.width()).find(|&column| self.key(column) == key)
    }

    /// The column for `role`: the one named outright, or the first of `names` that the file has.
    /// Case, accents, spaces and punctuation do not matter. The choice goes in the reading.
    pub fn find(&mut self, role: &str, names: &[&str]) -> Result<Option<usize>> {
        let usual = || self.called(names).first().copied();
        let column = self.named(role)?.or_else(usual);
        column.map(|column| self.choose(role, column)).transpose()
    }

    /// As [`Table::find`], for a column that must be there.
    pub fn require(&mut self, role: &str, names: &[&str]) -> Result<usize> {
        self.find(role, names)?.ok_or_else(|| self.missing(role))
    }

    /// The free columns that have one of `names`, in the order of `names`.
    pub fn called(&self, names: &[&str]) -> Vec<usize> {
        // A shapefile keeps only ten letters of a name.
        let is_cut = |column: usize| {
            self.header(column).len() == 10
                && self.keys[column].len() > 6
                && self.reading.file_type.starts_with("Shapefile")
        };
        let having = |name: String| {
            self.free().filter(move |&column| {
                self.keys[column] == name
                    || (is_cut(column) && name.starts_with(&self.keys[column]))
            })
        };
        names
            .iter()
            .map(|name| vocabulary::key(name))
            .flat_map(having)
            .collect()
    }

    /// The free columns whose headers are made of a word from each group, likeliest first.
    pub fn spelt(&self, groups: &[&[&str]]) -> Vec<usize> {
        let rank = |column: usize| Some((vocabulary::rank(&self.keys[column], groups)?, column));
        let mut ranked: Vec<_> = self.free().filter_map(rank).collect();
        ranked.sort_unstable();
        ranked.into_iter().map(|(_, column)| column).collect()
    }

    /// The columns that have no role yet.
    pub fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.width()).filter(|column| !self.chosen.contains(column))
    }

    /// The column that the user named for `role`, if any.
    pub fn named(&self, role: &str) -> Result<Option<usize>> {
        let setting = (self.reading.input.to_owned(), role.to_owned());
        let header = self.scenario.columns.get(&setting);
        header.map(|header| self.position(header)).transpose()
    }

    /// The column with a header that the user typed.
    pub fn position(&self, header: &str) -> Result<usize> {
        let key = vocabulary::key(header);
        let exact = self.header.cells().position(|cell| cell == header.trim());
        let alike = || self.keys.iter().position(|own| *own == key);
        exact.or_else(alike).ok_or_else(|| {
            let remedy = match nearest_name(header, self.header.cells()) {
                Some(name) => format!("did you mean \"{name}\"?"),
                None => format!("name one of {}", self.listed(0..self.width())),
            };
            let message = format!("there is no column \"{header}\"");
            self.at(self.header.line, Error::input(message, remedy))
        })
    }

    /// Gives a column its role. Fails if another has the same header and other values.
    pub fn choose(&mut self, role: &str, column: usize) -> Result<usize> {
        let header = self.header(column);
        let is_rival = |other: usize| {
            let differs = || {
                self.sample
                    .iter()
                    .any(|row| row.text(other) != row.text(column))
            };
            !header.is_empty() && self.header(other) == header && differs()
        };
        if (0..self.width()).any(is_rival) {
            let error = Error::input("two columns have this header", "rename or remove one");
            return Err(self.at_cell(&self.header, column, error));
        }
        self.reading
            .columns
            .push((role.to_owned(), header.to_owned()));
        self.chosen.push(column);
        Ok(column)
    }

    /// The error for a column that is needed and was not found.
    pub fn missing(&self, role: &str) -> Error {
        let input = self.reading.input;
        let headers = self.listed(0..self.width());
        let numbers = self
            .header
            .cells()
            .filter(|cell| number::decimal(cell).is_some());
        if 2 * numbers.count() > self.width() && self.header.cells().any(number::has_fraction) {
            let error = Error::input(
                format!("has no header row: it starts with {headers}"),
                "add a first line that names the columns",
            );
            return self.at(self.header.line, error);
        }
        let error = Error::input(
            format!("no column for \"{role}\" is among the headers {headers}"),
            format!("add a column headed {role}, or name it with --column {input}.{role}=HEADER"),
        );
        self.at(self.header.line, error)
    }

    pub fn header_line(&self) -> u64 {
        self.header.line
    }

    /// Some headers in quotes, for a message.
    pub fn listed(&self, columns: impl IntoIterator<Item = usize>) -> String {
        let quoted = |column| {
            format!(
                "\"{:.40}\"",
                self.header(column).replace(char::is_control, " ")
            )
        };
        let mut names: Vec<String> = columns.into_iter().take(31).map(quoted).collect();
        if let Some(last) = names.get_mut(30) {
            "...".clone_into(last);
        }
        names.join(", ")
    }
}
