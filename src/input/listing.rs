//! What sites and zones files have in common: one place a row, each with its own id.

use geo::MultiPolygon;
use rustc_hash::{FxHashMap, FxHashSet};

use super::limits;
use super::place::{End, Place, Spread, extend};
use super::row::Row;
use super::table::Table;
use super::vocabulary::{ID, NAME, ROW_ID, SITE, ZONE, is_total};
use crate::error::{Error, Result};
use crate::study::words::count;
use crate::study::{Crs, Point, cell};

/// Two rows with one id are the same place if they are this close.
pub(super) const SAME_PLACE_KM: f64 = 0.01;

/// A usable row, with what its own loader read from it.
pub(super) struct Entry<T> {
    pub id: String,
    pub name: Option<String>,
    pub point: Option<Point>,
    pub outline: Option<MultiPolygon>,
    pub own: T,
    pub line: u64,
}

pub(super) struct Listing {
    id: Option<usize>,
    name: Option<usize>,
    place: Option<Place>,
}

impl Listing {
    /// Chooses the columns. The loader chooses its own first, so that none is taken for an id.
    pub fn new(table: &mut Table) -> Result<Self> {
        let place = Place::find(table, End::Only)?;
        let has_matrix = table.scenario.inputs.matrix.is_some();
        if place.is_none() && !has_matrix {
            return Err(Place::missing(table, End::Only));
        }
        let id = table.named("id")?.or_else(|| id_column(table));
        let id = id.map(|column| table.choose("id", column)).transpose()?;
        if id.is_none() && has_matrix {
            return Err(table.missing("id"));
        }
        let is_text = |&column: &usize| {
            table
                .examples(column)
                .any(|text| text.contains(char::is_alphabetic))
        };
        let usual = || {
            table
                .spelt(&[NAME])
                .into_iter()
                .chain(table.called(&["zone", "site", "station"]))
                .find(is_text)
        };
        let name = table.named("name")?.or_else(usual);
        let name = name
            .map(|column| table.choose("name", column))
            .transpose()?;
        Ok(Self { id, name, place })
    }

    pub fn crs(&self) -> Option<Crs> {
        self.place.as_ref().map(|place| place.crs)
    }

    /// Reads every row, leaving out those with no usable place.
    pub fn rows<T>(
        &self,
        table: &mut Table,
        own: impl Fn(&Table, &Row) -> Result<T>,
    ) -> Result<Vec<Entry<T>>> {
        let has_matrix = table.scenario.inputs.matrix.is_some();
        let (mut entries, mut row) = (Vec::new(), Row::default());
        while table.next(&mut row)? {
            let point = self.place.as_ref().map(|place| place.point(&row));
            // A matrix may have a column for a site called Total, but it has no row for such a zone.
            if is_total(row.text(0))
                && !matches!(point, Some(Ok(_)))
                && (!has_matrix || table.reading.input == "zones")
            {
                table.skip("total_row", row.line)?;
                continue;
            }
            let point = match point.transpose() {
                Ok(point) => point,
                Err(_) if has_matrix => None,
                Err(reason) => {
                    table.skip(reason, row.line)?;
                    continue;
                }
            };
            limits::check(
                entries.len() + 1,
                limits::PLACES,
                table.reading.input,
                "merge some, or keep those of one area",
            )
            .map_err(|error| table.at(row.line, error))?;
            entries.push(Entry {
                id: cell::unguard(row.optional(self.id).unwrap_or_default()).to_owned(),
                name: row
                    .optional(self.name)
                    .map(|name| cell::unguard(name).to_owned()),
                point,
                outline: self
                    .place
                    .as_ref()
                    .filter(|_| table.reading.input == "zones")
                    .and_then(|place| place.outline(&row)),
                own: own(table, &row)?,
                line: row.line,
            });
        }
        without_outliers(table, entries, self.crs().unwrap_or(Crs::Geographic))
    }

    /// Leaves out the entries that repeat another, and gives each of the rest an id of its own.
    pub fn distinct<T: PartialEq>(
        &self,
        table: &mut Table,
        entries: Vec<Entry<T>>,
    ) -> Result<Vec<Entry<T>>> {
        let mut entries = without_repeats(table, entries, self.crs().unwrap_or(Crs::Geographic))?;
        give_ids(table, &mut entries);
        for point in entries.iter().filter_map(|entry| entry.point) {
            extend(&mut table.reading.extent, point);
        }
        Ok(entries)
    }
}

/// A column called like an id, or else one whose values tell the rows apart.
fn id_column(table: &Table) -> Option<usize> {
    let is_zones = table.reading.input == "zones";
    let kind = if is_zones { ZONE } else { SITE };
    let distinct = |column| table.examples(column).collect::<FxHashSet<_>>().len();
    let is_unique = |&column: &usize| distinct(column) == table.sample().len();
    let is_nearly_unique = |&column: &usize| 10 * distinct(column) >= 9 * table.sample().len();
    let is_whole = |&column: &usize| {
        let is_fraction = |text: &str| {
            text.replace(',', ".")
                .parse()
                .is_ok_and(|value: f64| value.fract() != 0.0)
        };
        table
            .examples(column)
            .all(|text| text.len() < 80 && !is_fraction(text))
    };
    let ends_like_id = |&column: &usize| {
        let key = table.key(column);
        ["id", "code", "number", "numero"]
            .iter()
            .any(|word| key.ends_with(word) || key.starts_with(word))
    };
    let mut usual = [
        table.spelt(&[kind, ID]),
        table.spelt(&[ID]),
        table.spelt(&[kind]),
    ]
    .concat();
    // Such a column numbers the rows, so it serves only when the file has no id of its own.
    let automatic = table.called(ROW_ID);
    usual.extend(
        table
            .free()
            .filter(ends_like_id)
            .filter(|column| !automatic.contains(column))
            .filter(is_nearly_unique),
    );
    usual.retain(is_whole);
    let first = table
        .free()
        .next()
        .filter(|&column| column == 0)
        .filter(is_whole)
        .filter(is_unique);
    let is_text = |&column: &usize| {
        table
            .examples(column)
            .any(|text| text.parse::<f64>().is_err() || text.len() > 7)
    };
    let needs_ids = table.scenario.inputs.matrix.is_some();
    (table.called(&["id"]).first().copied())
        .or_else(|| usual.iter().copied().find(is_nearly_unique))
        .or_else(|| table.spelt(&[&kind[..1], &["id"]]).first().copied())
        .or_else(|| automatic.first().copied())
        .or_else(|| first.filter(|column| needs_ids || is_text(column)))
}

fn without_outliers<T>(
    table: &mut Table,
    entries: Vec<Entry<T>>,
    crs: Crs,
) -> Result<Vec<Entry<T>>> {
    let inputs = &table.scenario.inputs;
    let mut spread = Spread::default();
    entries
        .iter()
        .filter_map(|entry| entry.point)
        .for_each(|point| spread.add(point, 0));
    let fence = spread.fence(crs, inputs.keep_outliers || inputs.matrix.is_some());
    let mut kept = Vec::with_capacity(entries.len());
    for entry in entries {
        match entry.point.and_then(|point| fence.fault(point)) {
            None => kept.push(entry),
            Some(_) if inputs.matrix.is_some() => kept.push(Entry {
                point: None,
                ..entry
            }),
            Some(reason) => table.skip(reason, entry.line)?,
        }
    }
    Ok(kept)
}

fn without_repeats<T: PartialEq>(
    table: &mut Table,
    entries: Vec<Entry<T>>,
    crs: Crs,
) -> Result<Vec<Entry<T>>> {
    let mut by_id: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    let mut kept: Vec<Entry<T>> = Vec::with_capacity(entries.len());
    for entry in entries {
        let is_here = |other: &&Entry<T>| {
            (entry.point.zip(other.point))
                .is_none_or(|(a, b)| crs.straight_km(a, b) < SAME_PLACE_KM)
        };
        let namesakes = by_id.entry(entry.id.clone()).or_default();
        match namesakes
            .iter()
            .take(1000)
            .map(|&index| &kept[index])
            .find(is_here)
        {
            Some(first) if first.own == entry.own => table.skip("repeated", entry.line)?,
            Some(first) => {
                let error = Error::input(
                    format!(
                        "\"{}\" is also on line {}, with other figures",
                        entry.id, first.line
                    ),
                    match table.reading.input {
                        "sites" => {
                            "keep one of the two rows, give them different ids, or add --connector-rows if each row is one connector"
                        }
                        _ => "keep one of the two rows, or give them different ids",
                    },
                );
                return Err(table.at(entry.line, error));
            }
            None => {
                namesakes.extend((!entry.id.is_empty()).then_some(kept.len()));
                kept.push(entry);
            }
        }
    }
    Ok(kept)
}

/// Numbers the rows that have no id, and tells apart those that share one.
fn give_ids<T>(table: &mut Table, entries: &mut [Entry<T>]) {
    let mut taken: FxHashSet<String> = entries.iter().map(|entry| entry.id.clone()).collect();
    let mut copies: FxHashMap<String, usize> = FxHashMap::default();
    let (mut unnamed, mut renamed) = (0, Vec::new());
    let noun = table.reading.input.trim_end_matches('s');
    for (entry, position) in entries.iter_mut().zip(1..) {
        let is_unnamed = entry.id.is_empty();
        if is_unnamed {
            unnamed += 1;
            entry.id = format!("{noun}-{position}");
        }
        let copy = copies.entry(entry.id.clone()).or_default();
        *copy += 1;
        if *copy > 1 || (is_unnamed && !taken.insert(entry.id.clone())) {
            let mut names = ((*copy).max(2)..).map(|copy| format!("{}#{copy}", entry.id));
            entry.id = names
                .find(|name| taken.insert(name.clone()))
                .unwrap_or_default();
            renamed.push(format!("\"{}\" (line {})", entry.id, entry.line));
        }
    }
    if unnamed > 0 {
        table.note(format!(
            "{} had no id, and got one such as {noun}-1.",
            count(unnamed, "row")
        ));
    }
    if !renamed.is_empty() {
        let rows = count(renamed.len(), "row");
        renamed.truncate(5);
        table.warn(format!(
            "the same id is on different places; {rows} kept under a new id, such as {}",
            renamed.join(", ")
        ));
    }
}
