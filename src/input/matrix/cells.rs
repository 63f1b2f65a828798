//! The cells of a matrix, from a long or a wide table.

use crate::error::{Error, Result};
use crate::input::ids::Ids;
use crate::input::limits;
use crate::input::row::{Cell, Row, is_missing, number};
use crate::input::table::Table;
use crate::input::vocabulary::{SITE, is_total};
use crate::scenario::MatrixUnit;
use crate::study::words::{count, number as in_words};

/// What routers and transport models write for "no route", if they write a number, at the least.
const NO_ROUTE: f64 = 1e15;

/// One row a zone, growing as ids turn up. `None` would double its size, so NaN marks a gap.
pub(super) struct Cells<'a> {
    pub zones: &'a mut Ids,
    pub sites: &'a mut Ids,
    rows: Vec<Vec<f64>>,
}

fn says_no_route(text: &str) -> bool {
    let words = [
        "inf",
        "infinity",
        "∞",
        "#num!",
        "#value!",
        "unreachable",
        "no route",
        "zero_results",
        "not_found",
    ];
    is_missing(text)
        || words
            .iter()
            .any(|word| text.trim_start_matches('+').eq_ignore_ascii_case(word))
}

/// A distance, infinite where the cell is blank or says so. Rounding can leave a zero a little below itself.
pub(super) fn distance(table: &Table, row: &Row, column: usize) -> Result<f64> {
    if says_no_route(row.text(column)) {
        return Ok(f64::INFINITY);
    }
    match table.number(row, column)? {
        Some(length) if length >= NO_ROUTE => Ok(f64::INFINITY),
        Some(length) if length > -0.001 => Ok(length.max(0.0) + 0.0),
        _ => table.amount(row, column, "distance").map_err(|error| {
            error.remedy(
                "write a distance of 0 or more, or leave the cell blank if there is no route",
            )
        }),
    }
}

/// The largest value, if it is a run of nines or a largest integer and is far above all the others.
fn mark_of_no_route(rows: &[Vec<f64>]) -> Option<f64> {
    let below = |limit: f64| {
        rows.iter()
            .flatten()
            .copied()
            .filter(|value| *value < limit)
            .reduce(f64::max)
    };
    let largest = below(f64::INFINITY)?;
    let is_nines = largest >= 9999.0
        && largest
            .trunc()
            .to_string()
            .bytes()
            .all(|digit| digit == b'9');
    let is_mark = is_nines
        || [f64::from(i32::MAX), f64::from(u32::MAX)].contains(&largest)
        || (largest >= 1e9 && largest.log10().fract() == 0.0);
    (is_mark && largest > 3.0 * below(largest).filter(|next| *next > 0.0)?).then_some(largest)
}

/// Whether a column of a wide table holds names or totals, and so has no id.
fn is_remark(table: &Table, column: usize) -> bool {
    let is_text = |cell: Cell| cell.figure().is_none() && !says_no_route(cell.text);
    let cells = || table.cells(column);
    is_total(table.header(column))
        || (cells().all(is_text) && cells().count() >= table.sample().len().max(3))
}

impl<'a> Cells<'a> {
    pub fn new(zones: &'a mut Ids, sites: &'a mut Ids) -> Result<Self> {
        let cells = Self {
            zones,
            sites,
            rows: Vec::new(),
        };
        cells.check_size().map(|()| cells)
    }

    fn check_size(&self) -> Result<()> {
        let cells = self.zones.list.len() * self.sites.list.len();
        limits::check(
            cells,
            limits::MATRIX_CELLS,
            "pairs of a zone and a site",
            "use fewer zones or sites",
        )
    }

    /// The row of a zone, with a cell for every site so far.
    pub fn row(&mut self, id: &str) -> Result<Option<&mut Vec<f64>>> {
        let Some(zone) = self.zones.resolve(id)? else {
            return Ok(None);
        };
        self.check_size()?;
        self.rows.resize(self.zones.list.len(), Vec::new());
        let row = &mut self.rows[zone as usize];
        row.resize(self.sites.list.len(), f64::NAN);
        Ok(Some(row))
    }

    pub fn read_long(&mut self, table: &mut Table, [zone, site, value]: [usize; 3]) -> Result<()> {
        table.reading.file_type.push_str(", long");
        let mut row = Row::default();
        while table.next(&mut row)? {
            let length = distance(table, &row, value)?;
            let placed = |error| table.at(row.line, error);
            let Some(column) = self.sites.resolve(row.text(site)).map_err(placed)? else {
                table.skip("unknown_site", row.line)?;
                continue;
            };
            let cells = self.row(row.text(zone)).map_err(placed)?;
            match cells.map(|cells| &mut cells[column as usize]) {
                None => table.skip("unknown_zone", row.line)?,
                Some(cell) if cell.is_nan() => *cell = length,
                Some(cell) if *cell == length => table.skip("repeated", row.line)?,
                Some(cell) => {
                    let message = format!(
                        "zone \"{}\" and site \"{}\" already have the distance {cell}",
                        row.text(zone),
                        row.text(site)
                    );
                    return Err(table.at_cell(
                        &row,
                        value,
                        Error::input(message, "keep one row for each pair"),
                    ));
                }
            }
        }
        Ok(())
    }

    /// Gives the column of zone ids, whose header may state the unit.
    pub fn read_wide(&mut self, table: &mut Table) -> Result<usize> {
        table.reading.file_type.push_str(", wide");
        let usual = table.called(&["zone", "zone id"]).first().copied();
        let zone = table.named("zone")?.or(usual).unwrap_or(0);
        table.choose("zone", zone)?;
        if self.sites.is_open() && SITE.contains(&table.key(zone)) {
            table.warn("the first column is read as zones and the others as sites; transpose the matrix if its sites run down");
        }
        let across = ids_across(table, self.sites, "site", "zone, site and distance")?;
        let mut row = Row::default();
        while table.next(&mut row)? {
            let Some(cells) = self
                .row(row.text(zone))
                .map_err(|error| table.at(row.line, error))?
            else {
                table.skip("unknown_zone", row.line)?;
                continue;
            };
            let is_repeat = !cells[across[0].1].is_nan();
            for &(column, site) in &across {
                let length = distance(table, &row, column)?;
                if is_repeat && cells[site] != length {
                    let message = format!(
                        "zone \"{}\" already has a row with other distances",
                        row.text(zone)
                    );
                    return Err(table.at_cell(
                        &row,
                        column,
                        Error::input(message, "keep one row for each zone"),
                    ));
                }
                cells[site] = length;
            }
            if is_repeat {
                table.skip("repeated", row.line)?;
            }
        }
        Ok(zone)
    }

    pub fn into_km(mut self, table: &mut Table, unit: MatrixUnit) -> Vec<f64> {
        let mark = mark_of_no_route(&self.rows);
        if let Some(mark) = mark {
            table.warn(format!(
                "{} is taken to mean that there is no route",
                in_words(mark, 0)
            ));
        }
        let width = self.sites.list.len();
        self.rows.resize(self.zones.list.len(), Vec::new());
        let mut km = Vec::with_capacity(self.rows.len() * width);
        for mut row in self.rows {
            row.resize(width, f64::NAN);
            table.reading.omitted_pairs += row.iter().filter(|length| length.is_nan()).count();
            km.extend(row.into_iter().map(|length| match unit {
                _ if length.is_nan() || Some(length) == mark => f64::INFINITY,
                MatrixUnit::Kilometres => length,
                MatrixUnit::Metres => length / 1000.0,
                MatrixUnit::Miles => length * 1.609_344,
            }));
        }
        km
    }
}

/// The column and the position of each known id in a wide header. `long` are the headers that a long table would have.
pub(in crate::input) fn ids_across(
    table: &mut Table,
    ids: &mut Ids,
    noun: &str,
    long: &str,
) -> Result<Vec<(usize, usize)>> {
    let (mut across, mut unknown) = (Vec::new(), Vec::new());
    let mut seen = rustc_hash::FxHashSet::default();
    let refuse = |table: &Table, message: &str, remedy: &str| {
        table.at(table.header_line(), Error::input(message, remedy))
    };
    let headed: Vec<usize> = table
        .free()
        .filter(|&column| {
            !table.header(column).is_empty() && (noun == "site" || !is_total(table.header(column)))
        })
        .collect();
    for column in headed {
        if ids.is_open() && is_remark(table, column) {
            unknown.push(column);
            continue;
        }
        match ids
            .resolve(table.header(column))
            .map_err(|error| table.in_file(error))?
        {
            Some(site) if seen.insert(site) => {
                table.mark_used(column);
                across.push((column, site as usize));
            }
            Some(_) => {
                return Err(
                    refuse(table, &format!("this {noun} has two columns"), "keep one")
                        .in_column(table.header(column)),
                );
            }
            None => unknown.push(column),
        }
    }
    let is_number = |column| number::decimal(table.header(column)).is_some();
    let has_fraction = (1..table.width())
        .any(|column| is_number(column) && table.header(column).contains(['.', ',']));
    if across.is_empty() || (has_fraction && ids.is_open()) {
        return Err(refuse(
            table,
            &format!(
                "the headers {} are neither {long} nor the ids of {noun}s",
                table.listed(0..table.width())
            ),
            &format!("head the columns {long}, or put zone ids down and {noun} ids across"),
        ));
    }
    if !unknown.is_empty() {
        let problem = format!(
            "no {noun} has the id of {}: {}",
            count(unknown.len(), "column"),
            table.listed(unknown)
        );
        if table.scenario.inputs.strict {
            return Err(refuse(
                table,
                &problem,
                "correct or remove them, or leave out --strict",
            ));
        }
        table.warn(problem);
    }
    Ok(across)
}
