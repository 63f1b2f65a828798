//! Choosing a table's columns, by what the user said or by their usual names.

use super::Table;
use crate::error::{Error, Result, nearest_name};
use crate::input::row::{Quantity, Unit, number};
use crate::input::vocabulary;

impl Table<'_> {
    pub fn width(&self) -> usize {
        self.head.keys.len()
    }

    /// A header as the file spells it.
    pub fn header(&self, column: usize) -> &str {
        self.head.header.text(column)
    }

    /// A header in lower case, without accents, spaces or punctuation.
    pub fn key(&self, column: usize) -> &str {
        &self.head.keys[column]
    }

    /// A header with what the row of units says of it, as in `x (ft)`.
    pub fn heading(&self, column: usize) -> String {
        match self.head.remarks.text(column) {
            "" => self.header(column).to_owned(),
            remark => format!("{} ({remark})", self.header(column)),
        }
    }

    /// The unit that the header, the row under it or every cell gives a column.
    pub fn unit(&self, column: usize) -> Option<Unit> {
        self.head.units.get(column).copied().flatten()
    }

    /// The first column with this key, whether or not it has a role.
    pub fn keyed(&self, key: &str) -> Option<usize> {
        (0..self.width()).find(|&column| self.key(column) == key)
    }

    /// The column for `role`: the one named outright, or the first of `names` that the file has.
    /// Case, accents, spaces and punctuation do not matter. The choice goes in the reading.
    pub fn find(&mut self, role: &str, names: &[&str]) -> Result<Option<usize>> {
        let usual = || self.measuring(role, names).first().copied();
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
                && self.head.keys[column].len() > 6
                && self.reading.file_type.starts_with("Shapefile")
        };
        let having = |name: String| {
            self.free().filter(move |&column| {
                self.head.keys[column] == name
                    || (is_cut(column) && name.starts_with(&self.head.keys[column]))
            })
        };
        names
            .iter()
            .map(|name| vocabulary::key(name))
            .flat_map(having)
            .collect()
    }

    /// As [`Table::called`], and then those that have one of `names` with some unit of the role's
    /// quantity: "Power (MW)" for `power_kw`, or "Cost (EUR)" for `cost`.
    pub fn measuring(&self, role: &str, names: &[&str]) -> Vec<usize> {
        let is_meant = |&column: &usize| {
            let quantity = Quantity::of_role(role).filter(|&quantity| {
                self.unit(column)
                    .is_some_and(|unit| unit.size_as(quantity).is_some())
            });
            let header = self.header(column);
            let bare = vocabulary::key(Unit::in_header(header).map_or(header, |own| own.0));
            let is_named =
                |name: String, ending: &str| name == bare || name == format!("{bare}{ending}");
            quantity.is_some_and(|quantity| {
                names
                    .iter()
                    .any(|name| is_named(vocabulary::key(name), quantity.key()))
            })
        };
        [self.called(names), self.free().filter(is_meant).collect()].concat()
    }

    /// The free columns whose headers are made of a word from each group, likeliest first.
    pub fn spelt(&self, groups: &[&[&str]]) -> Vec<usize> {
        let rank =
            |column: usize| Some((vocabulary::rank(&self.head.keys[column], groups)?, column));
        let mut ranked: Vec<_> = self.free().filter_map(rank).collect();
        ranked.sort_unstable();
        ranked.into_iter().map(|(_, column)| column).collect()
    }

    /// The columns that have no role yet.
    pub fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.width()).filter(|&column| self.roles[column].is_none())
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
        let exact = self
            .head
            .header
            .cells()
            .position(|cell| cell == header.trim());
        let alike = || self.head.keys.iter().position(|own| *own == key);
        exact.or_else(alike).ok_or_else(|| {
            let remedy = match nearest_name(header, self.head.header.cells()) {
                Some(name) => format!("did you mean \"{name}\"?"),
                None => format!("name one of {}", self.listed(0..self.width())),
            };
            let message = format!("there is no column \"{header}\"");
            self.at(self.head.header.line, Error::input(message, remedy))
        })
    }

    /// Gives a column its role. Fails if another has the same header and other values.
    pub fn choose(&mut self, role: &str, column: usize) -> Result<usize> {
        let header = self.header(column);
        let is_rival = |other: usize| {
            let differs = || {
                self.sample()
                    .iter()
                    .any(|row| row.text(other) != row.text(column))
            };
            !header.is_empty() && self.header(other) == header && differs()
        };
        if (0..self.width()).any(is_rival) {
            let error = Error::input("two columns have this header", "rename or remove one");
            return Err(self.at_cell(&self.head.header, column, error));
        }
        let entry = (role.to_owned(), header.to_owned());
        if !self.reading.columns.contains(&entry) {
            self.reading.columns.push(entry);
        }
        self.roles[column] = Some(role.to_owned());
        Ok(column)
    }

    /// Warns of the columns that have no role and seem to matter, given their key and whether
    /// they hold figures or times.
    pub fn warn_of_unused(&mut self, matters: impl Fn(&str, bool) -> bool) {
        let has_figures = |column: usize| {
            let is_time = |text: &str| {
                text.contains(':') && text.starts_with(|letter: char| letter.is_ascii_digit())
            };
            let figures = self
                .cells(column)
                .filter(|cell| cell.figure().is_some() || is_time(cell.text));
            2 * figures.count() > self.cells(column).count()
        };
        let is_filled = |&column: &usize| self.cells(column).any(|cell| cell.figure() != Some(0.0));
        let unused = Vec::from_iter(
            self.free()
                .filter(is_filled)
                .filter(|&column| matters(self.key(column), has_figures(column))),
        );
        let (headers, input) = (self.listed(unused.iter().copied()), self.reading.input);
        let (subject, pronoun) = match unused.len() {
            0 => return,
            1 => (format!("the column {headers} is"), "it"),
            _ => (format!("the columns {headers} are"), "one"),
        };
        self.warn(format!("{subject} not used; if {pronoun} should count, name it with --column {input}.ROLE=HEADER or work it into the figures that are read"));
    }

    /// Puts the headers of the columns that have no role in the reading.
    pub(super) fn list_unused(&mut self) {
        let is_named = |&column: &usize| !self.header(column).is_empty();
        for header in Vec::from_iter(
            self.free()
                .filter(is_named)
                .take(1000)
                .map(|column| self.header(column).to_owned()),
        ) {
            if !self.reading.unused.contains(&header) {
                self.reading.unused.push(header);
            }
        }
    }

    /// Counts a column as used, though it has no role that a user could give to another.
    pub fn mark_used(&mut self, column: usize) {
        self.roles[column].get_or_insert_default();
    }

    /// The error for a column that is needed and was not found.
    pub fn missing(&self, role: &str) -> Error {
        let input = self.reading.input;
        let headers = self.listed(0..self.width());
        let numbers = self
            .head
            .header
            .cells()
            .filter(|cell| number::decimal(cell).is_some());
        if 2 * numbers.count() > self.width() && self.head.header.cells().any(number::has_fraction)
        {
            let error = Error::input(
                format!("has no header row: it starts with {headers}"),
                "add a first line that names the columns",
            );
            return self.at(self.head.header.line, error);
        }
        let error = Error::input(
            format!("no column for \"{role}\" is among the headers {headers}"),
            format!("add a column headed {role}, or name it with --column {input}.{role}=HEADER"),
        );
        self.at(self.head.header.line, error.for_lack_of_a_column())
    }

    pub fn header_line(&self) -> u64 {
        self.head.header.line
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
