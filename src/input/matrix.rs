//! The user's own distances from zones to sites, long or wide.

use super::ids::Ids;
use super::limits;
use super::table::{Row, Table, number};
use super::vocabulary::{
    DESTINATION, DISTANCE, ID, KILOMETRES, METRES, MILES, ORIGIN, SITE, ZONE, rank,
};
use crate::error::{Error, Result};
use crate::scenario::MatrixUnit;
use crate::study::words::count;

/// A mean distance above this is more likely to be in metres.
const SUSPECT_KM: f64 = 500.0;

/// One row a zone, growing as ids turn up. `None` would double its size, so NaN marks a gap.
struct Cells<'a> {
    zones: &'a mut Ids,
    sites: &'a mut Ids,
    rows: Vec<Vec<f64>>,
}

/// Km with one row a zone and one column a site, infinite where unreachable.
pub(super) fn read(table: &mut Table, zones: &mut Ids, sites: &mut Ids) -> Result<Vec<f64>> {
    let mut cells = Cells {
        zones,
        sites,
        rows: Vec::new(),
    };
    cells.check_size().map_err(|error| table.in_file(error))?;
    let unit_column = match long_columns(table, cells.sites)? {
        Some(columns) => cells.read_long(table, columns).map(|()| columns[2]),
        None => cells.read_wide(table),
    }?;
    table.require_rows()?;
    let stated = table
        .scenario
        .inputs
        .matrix_unit
        .or_else(|| unit_in(table.header(unit_column)));
    let unit = stated.unwrap_or(MatrixUnit::Kilometres);
    table.note(format!("Distances are in {}.", unit.name()));
    let (height, width) = (cells.zones.list.len(), cells.sites.list.len());
    let km = cells.into_km(unit);
    let reachable = km.iter().filter(|km| km.is_finite());
    let (pairs, total) =
        reachable.fold((0_usize, 0.0), |(pairs, total), km| (pairs + 1, total + km));
    if pairs == 0 {
        return Err(table.in_file(Error::input(
            "has no usable row: it holds no distance",
            "fill in the distances",
        )));
    }
    table.note(format!(
        "{} by {}, with {} unreachable.",
        count(height, "zone"),
        count(width, "site"),
        count(km.len() - pairs, "pair")
    ));
    if stated.is_none() && total > SUSPECT_KM * pairs as f64 {
        table.warn(format!(
            "distances average {:.0} and are read as km; if they are metres, set --matrix-unit m",
            total / pairs as f64
        ));
    }
    let cut_off = km
        .chunks(width)
        .filter(|row| row.iter().all(|km| km.is_infinite()))
        .count();
    if cut_off > 0 {
        table.warn(format!(
            "no site can be reached from {}",
            count(cut_off, "zone")
        ));
    }
    Ok(km)
}

fn unit_in(header: &str) -> Option<MatrixUnit> {
    let key = super::vocabulary::key(header);
    let units = [
        (KILOMETRES, MatrixUnit::Kilometres),
        (MILES, MatrixUnit::Miles),
        (METRES, MatrixUnit::Metres),
    ];
    let says = |words: &[&str]| {
        let mut parts = header.split(|letter: char| !letter.is_alphabetic());
        parts.any(|part| words.contains(&super::vocabulary::key(part).as_str()))
            || rank(&key, &[&DISTANCE[..9], words]).is_some()
    };
    units
        .into_iter()
        .find(|(words, _)| says(words))
        .map(|(_, unit)| unit)
}

/// The zone, site and distance columns, or `None` for a wide matrix.
fn long_columns(table: &mut Table, sites: &Ids) -> Result<Option<[usize; 3]>> {
    let first = |table: &Table, role, kinds: &[&[&str]]| -> Result<Option<usize>> {
        let spelt = |&words: &&[&str]| [table.spelt(&[words]), table.spelt(&[words, ID])].concat();
        Ok(table.named(role)?.or(kinds.iter().flat_map(spelt).next()))
    };
    let zone = first(table, "zone", &[&ZONE[..1], &ORIGIN[1..], &["input"], ZONE])?;
    let site = first(table, "site", &[SITE, &DESTINATION[1..]])?.filter(|&site| {
        Some(site) != zone && site > 0 || table.width() < 6 && zone.is_some_and(|zone| zone > site)
    });
    let with_unit = [KILOMETRES, METRES, MILES]
        .map(|unit| table.spelt(&[DISTANCE, unit]))
        .concat();
    let is_distance = |&column: &usize| table.key(column).starts_with("dist") && column > 0;
    let distance = first(table, "distance", &[DISTANCE])?.or(with_unit.first().copied());
    let distance = distance
        .filter(|&column| column > 0 || site.is_some())
        .or_else(|| table.free().find(is_distance).filter(|_| site.is_some()));
    let is_numbered = |column| {
        table
            .key(column)
            .contains(|letter: char| letter.is_ascii_digit())
    };
    let site = site.filter(|&site| {
        distance.is_some() || !(is_numbered(site) || sites.get(table.header(site)).is_some())
    });
    if site.is_none() && distance.is_none() {
        return Ok(None);
    }
    let mut take = |role, column: Option<usize>| {
        let column = column.ok_or_else(|| table.missing(role))?;
        table.choose(role, column)
    };
    Ok(Some([
        take("zone", zone)?,
        take("site", site)?,
        take("distance", distance)?,
    ]))
}

/// A distance, infinite where the cell is blank or says so.
fn distance(table: &Table, row: &Row, column: usize) -> Result<f64> {
    let text = row.text(column);
    if ["", "inf", "infinity", "∞"]
        .iter()
        .any(|word| text.eq_ignore_ascii_case(word))
    {
        return Ok(f64::INFINITY);
    }
    table.amount(row, column, "distance")
}

/// Whether a column of a wide matrix holds names or totals, and so is no site.
fn is_remark(table: &Table, column: usize) -> bool {
    let is_text = |cell: &str| {
        number::decimal(cell).is_none() && !cell.to_lowercase().starts_with("inf") && cell != "∞"
    };
    let cells = || table.examples(column);
    super::vocabulary::is_total(table.header(column))
        || (cells().all(is_text) && cells().count() >= table.sample().len().max(3))
}

impl Cells<'_> {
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
    fn row(&mut self, id: &str) -> Result<Option<&mut Vec<f64>>> {
        let Some(zone) = self.zones.resolve(id)? else {
            return Ok(None);
        };
        self.check_size()?;
        self.rows.resize(self.zones.list.len(), Vec::new());
        let row = &mut self.rows[zone as usize];
        row.resize(self.sites.list.len(), f64::NAN);
        Ok(Some(row))
    }

    fn read_long(&mut self, table: &mut Table, [zone, site, value]: [usize; 3]) -> Result<()> {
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

    /// The column and the position of each known site in a wide header.
    fn sites_across(&mut self, table: &mut Table) -> Result<Vec<(usize, usize)>> {
        let (mut across, mut unknown) = (Vec::new(), Vec::new());
        let mut seen = rustc_hash::FxHashSet::default();
        let refuse = |table: &Table, message: &str, remedy: &str| {
            table.at(table.header_line(), Error::input(message, remedy))
        };
        let headed: Vec<usize> = table
            .free()
            .filter(|&column| !table.header(column).is_empty())
            .collect();
        for column in headed {
            if self.sites.is_open() && is_remark(table, column) {
                unknown.push(column);
                continue;
            }
            match self
                .sites
                .resolve(table.header(column))
                .map_err(|error| table.in_file(error))?
            {
                Some(site) if seen.insert(site) => across.push((column, site as usize)),
                Some(_) => {
                    return Err(refuse(table, "this site has two columns", "keep one")
                        .in_column(table.header(column)));
                }
                None => unknown.push(column),
            }
        }
        let is_number = |column| number::decimal(table.header(column)).is_some();
        let has_fraction = (1..table.width())
            .any(|column| is_number(column) && table.header(column).contains(['.', ',']));
        if across.is_empty() || (has_fraction && self.sites.is_open()) {
            return Err(refuse(
                table,
                &format!(
                    "the headers {} are neither zone, site and distance nor the ids of sites",
                    table.listed(0..table.width())
                ),
                "head the columns zone,site,distance, or put zone ids down and site ids across",
            ));
        }
        if !unknown.is_empty() {
            let problem = format!(
                "no site has the id of {}: {}",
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

    /// Gives the column of zone ids, whose header may state the unit.
    fn read_wide(&mut self, table: &mut Table) -> Result<usize> {
        table.reading.file_type.push_str(", wide");
        let usual = table.called(&["zone", "zone id"]).first().copied();
        let zone = table.named("zone")?.or(usual).unwrap_or(0);
        table.choose("zone", zone)?;
        if self.sites.is_open() && SITE.contains(&table.key(zone)) {
            table.warn("the first column is read as zones and the others as sites; transpose the matrix if its sites run down");
        }
        let across = self.sites_across(table)?;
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

    fn into_km(mut self, unit: MatrixUnit) -> Vec<f64> {
        let width = self.sites.list.len();
        self.rows.resize(self.zones.list.len(), Vec::new());
        let mut km = Vec::with_capacity(self.rows.len() * width);
        for mut row in self.rows {
            row.resize(width, f64::NAN);
            km.extend(row.into_iter().map(|length| match unit {
                _ if length.is_nan() => f64::INFINITY,
                MatrixUnit::Kilometres => length,
                MatrixUnit::Metres => length / 1000.0,
                MatrixUnit::Miles => length * 1.609_344,
            }));
        }
        km
    }
}
