//! A layout file, read against the study's sites.

mod kinds;

use std::collections::BTreeMap;

use kinds::{KindColumns, Written};
use rustc_hash::FxHashMap;

use super::limits;
use super::operation::chargers::Kinds;
use super::place::{self, End, Place};
use super::table::{Row, Table};
use super::vocabulary::{EXISTING, ID, NAME, SITE, TERMINALS};
use crate::error::{Error, Result, nearest_name};
use crate::study::{Car, ChargerGroup, Crs, Layout, Site, cell};

/// Coordinates farther than this from their site's are about another place.
const MOVED_KM: f64 = 0.1;

struct Columns {
    site: usize,
    terminals: usize,
    name: Option<usize>,
    existing: Option<usize>,
    /// The `existing` and `new` of a layout that we wrote, which should add up to `terminals`.
    parts: Option<[usize; 2]>,
    place: Option<Place>,
    kind: KindColumns,
}

/// One row.
struct Entry {
    site: usize,
    terminals: u32,
    /// Of a site that only layouts list.
    existing: u32,
    kind: Written,
    line: u64,
}

/// The study's sites, to which a layout may add its own when no file lists them.
pub(super) struct Candidates<'a> {
    pub sites: &'a mut Vec<Site>,
    pub crs: &'a mut Option<Crs>,
    pub may_grow: bool,
    /// Whether a new site needs coordinates.
    pub needs_places: bool,
    pub kinds: &'a mut Kinds,
    pub cars: &'a [Car],
}

impl Candidates<'_> {
    /// The layout has an entry for each site so far.
    pub fn read(&mut self, table: &mut Table) -> Result<Layout> {
        let columns = self.columns(table)?;
        let mut positions: FxHashMap<String, usize> = self
            .sites
            .iter()
            .map(|site| site.id.clone())
            .zip(0..)
            .collect();
        let (known, mut entries) = (self.sites.len(), Vec::new());
        let mut row = Row::default();
        while table.next(&mut row)? {
            let blank = || Error::input("the number of terminals is blank", "write a whole number");
            let terminals = table.terminals(&row, Some(columns.terminals))?;
            let terminals =
                terminals.ok_or_else(|| table.at_cell(&row, columns.terminals, blank()))?;
            let site = self.site(table, &row, &columns, &mut positions)?;
            if let Some(parts) = columns.parts {
                check_parts(table, &row, parts, terminals);
            }
            let existing = if site < known {
                0
            } else {
                table.terminals(&row, columns.existing)?.unwrap_or(0)
            };
            entries.push(Entry {
                site,
                terminals,
                existing,
                kind: columns.kind.read(table, &row)?,
                line: row.line,
            });
            if let Some(point) = self.sites[site].point {
                place::extend(&mut table.reading.extent, point);
            }
        }
        table.require_rows()?;
        let groups = self.groups(table, &entries, &columns)?;
        let sum: usize = groups.iter().map(|group| group.terminals as usize).sum();
        limits::check(
            sum,
            100_000_000,
            "terminals",
            "check the column of terminals",
        )
        .map_err(|error| table.in_file(error))?;
        if sum == 0 {
            let error = Error::input(
                "the layout has zero terminals",
                "give at least one site a terminal",
            );
            return Err(table
                .at(row.line, error)
                .in_column(table.header(columns.terminals)));
        }
        let omitted = (self.sites.iter().enumerate()).filter(|(position, site)| {
            site.existing > 0 && entries.iter().all(|entry| entry.site != *position)
        });
        if let omitted @ 1.. = omitted.count() {
            table.warn(format!(
                "existing terminals stay, so those at {} that it leaves out are added",
                crate::study::words::count(omitted, "site")
            ));
        }
        Ok(Layout::of_groups(self.sites, &groups))
    }

    /// The rows' terminals by kind, with every existing one.
    fn groups(
        &mut self,
        table: &mut Table,
        entries: &[Entry],
        columns: &Columns,
    ) -> Result<Vec<ChargerGroup>> {
        let written = entries.iter().map(|entry| (&entry.kind, entry.line));
        let kinds = columns
            .kind
            .resolve(table, &Vec::from_iter(written), self.kinds, self.cars)?;
        // For each site and kind, its terminals and its line.
        let mut given: BTreeMap<(usize, usize), (u32, u64)> = BTreeMap::new();
        for (entry, kind) in entries.iter().zip(&kinds) {
            let site = &mut self.sites[entry.site];
            if entry.existing > 0 && site.existing == 0 {
                (site.existing, site.existing_charger) = (entry.existing, kind.unwrap_or(0));
            }
            // A row with no kind is the site's total, whatever its existing terminals are.
            let other = if kind.is_none() && site.existing_charger != 0 {
                site.existing.min(entry.terminals)
            } else {
                0
            };
            if let Some((_, line)) = given.insert(
                (entry.site, kind.unwrap_or(0)),
                (entry.terminals - other, entry.line),
            ) {
                let error = Error::input(
                    format!("site \"{}\" is already on line {line}", site.id),
                    "keep one row for each site and kind of terminal, with its total; kinds take a charge_kw column or --chargers",
                );
                return Err(table
                    .at(entry.line, error)
                    .in_column(table.header(columns.site)));
            }
            if other > 0 {
                given
                    .entry((entry.site, site.existing_charger))
                    .or_insert((other, entry.line));
            }
        }
        for (position, site) in self.sites.iter().enumerate() {
            let own = || {
                given
                    .range((position, 0)..(position + 1, 0))
                    .map(|(_, given)| given)
            };
            let (listed, line) = (
                own().map(|given| given.0).sum::<u32>(),
                own().next().map(|given| given.1),
            );
            let standing = given
                .get(&(position, site.existing_charger))
                .map_or(0, |given| given.0);
            if let Some(line) = line {
                check_limits(table, line, site, listed, standing);
            }
            if standing < site.existing {
                given.insert((position, site.existing_charger), (site.existing, 0));
            }
        }
        Ok(given
            .into_iter()
            .map(|((site, charger), (terminals, _))| ChargerGroup {
                site,
                charger,
                terminals,
            })
            .collect())
    }

    fn columns(&mut self, table: &mut Table) -> Result<Columns> {
        let usual = [
            table.spelt(&[SITE]),
            table.spelt(&[SITE, ID]),
            table.spelt(&[ID]),
        ]
        .concat();
        let site = table
            .named("site")?
            .or(usual.first().copied())
            .ok_or_else(|| table.missing("site"))?;
        let site = table.choose("site", site)?;
        let terminals = table.require("terminals", TERMINALS)?;
        let kind = KindColumns::find(table)?;
        let (mut name, mut existing, mut place) = (None, None, None);
        if self.may_grow {
            place = Place::find(table, End::Only)?;
            name = table.find("name", NAME)?;
            existing = table.find("existing", EXISTING)?;
        }
        if let Some(place) = &place {
            place::agree(self.crs, place.crs, &table.reading.path)?;
        }
        if !self.may_grow {
            // Beside a sites file the coordinates are only a cross-check, so unusable ones are no error.
            place = Place::find(table, End::Only)
                .ok()
                .flatten()
                .filter(|place| Some(place.crs) == *self.crs);
        }
        table.warn_of_unused(&[
            "kw",
            "power",
            "watt",
            "plug",
            "connector",
            "charger",
            "level",
            "opens",
            "closes",
            "cost",
            "price",
            "puissance",
            "leistung",
        ]);
        Ok(Columns {
            parts: table
                .keyed("existing")
                .zip(table.keyed("new"))
                .map(Into::into),
            kind,
            site,
            terminals,
            name,
            existing,
            place,
        })
    }

    /// The position of a row's site, which is added if it is new and may be.
    fn site(
        &mut self,
        table: &mut Table,
        row: &Row,
        columns: &Columns,
        positions: &mut FxHashMap<String, usize>,
    ) -> Result<usize> {
        let mut id = cell::unguard(row.text(columns.site)).to_owned();
        let point = columns
            .place
            .as_ref()
            .and_then(|place| place.point(row).ok());
        let crs = self.crs.unwrap_or(Crs::Geographic);
        let point = point.filter(|point| crs == Crs::Planar || point.x_y() != (0.0, 0.0));
        while let Some(&known) = positions.get(&id) {
            let apart = point
                .zip(self.sites[known].point)
                .map_or(0.0, |(a, b)| crs.straight_km(a, b));
            if apart < MOVED_KM {
                return Ok(known);
            }
            if !self.may_grow {
                let problem =
                    format!("site \"{id}\" is {apart:.1} km from where the sites file puts it");
                // Rows with no id are numbered by position, so sorting the file gives the id to another place.
                if id
                    .strip_prefix("site-")
                    .is_some_and(|number| number.parse::<u32>().is_ok())
                {
                    let remedy = "use the sites file that made this layout, in its old order, or leave out --sites";
                    return Err(table.at_cell(row, columns.site, Error::input(problem, remedy)));
                }
                table.warn(format!(
                    "line {}: {problem}, and the sites file counts",
                    row.line
                ));
                return Ok(known);
            }
            table.warn(format!("line {}: \"{id}\" is also the id of another place, so this site is called \"{id}#2\"", row.line));
            id.push_str("#2");
        }
        if !self.may_grow || id.is_empty() || (point.is_none() && self.needs_places) {
            let remedy = match nearest_name(&id, self.sites.iter().map(|site| site.id.as_str())) {
                _ if self.may_grow => {
                    "give --sites, or give this row an id and usable lat and lon".to_owned()
                }
                Some(name) => {
                    format!("did you mean \"{name}\"? Only ids of usable sites can be in a layout")
                }
                None => {
                    "use the id of a usable site; `chargesite check` shows which rows were skipped"
                        .to_owned()
                }
            };
            let error = Error::input(format!("there is no site with the id \"{id}\""), remedy);
            return Err(table.at_cell(row, columns.site, error));
        }
        limits::check(
            self.sites.len() + 1,
            limits::PLACES,
            "sites",
            "use fewer sites",
        )
        .map_err(|error| table.at(row.line, error))?;
        positions.insert(id.clone(), self.sites.len());
        self.sites.push(Site {
            id,
            name: row
                .optional(columns.name)
                .map(|name| cell::unguard(name).to_owned()),
            point,
            ..Site::default()
        });
        Ok(self.sites.len() - 1)
    }
}

/// A planner may try more than a site is said to hold, but should know.
fn check_limits(table: &mut Table, line: u64, site: &Site, terminals: u32, standing: u32) {
    let start = format!("line {line}: site \"{}\" is given {terminals}", site.id);
    if let Some(limit) = site.max_terminals.filter(|&limit| terminals > limit) {
        table.warn(format!("{start}, more than its max_terminals of {limit}"));
    } else if standing < site.existing {
        table.warn(format!(
            "{start}, but keeps its {} existing terminals",
            site.existing
        ));
    }
}

/// A planner who edits `new` alone would otherwise get the old layout without a word.
fn check_parts(table: &mut Table, row: &Row, parts: [usize; 2], terminals: u32) {
    if let [Ok(Some(existing)), Ok(Some(new))] = parts.map(|part| table.terminals(row, Some(part)))
        && u64::from(existing) + u64::from(new) != u64::from(terminals)
    {
        table.warn(format!(
            "line {}: {existing} existing and {new} new do not make its {terminals} terminals; only the terminals column counts",
            row.line
        ));
    }
}
