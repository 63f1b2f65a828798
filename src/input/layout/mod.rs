//! A layout file, read against the study's sites.

mod kinds;

use std::collections::BTreeMap;

use kinds::{KindColumns, Written};
use rustc_hash::FxHashMap;

use super::limits;
use super::operation::chargers::{self, Kinds};
use super::place::{self, End, Place};
use super::row::Row;
use super::table::Table;
use super::vocabulary::{EXISTING, ID, NAME, SITE, TERMINALS, has_word, is_total};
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

impl Columns {
    /// A site may itself be called Total, so a row that names a known site or has a place is data.
    fn is_total_row(&self, row: &Row, sites: &FxHashMap<String, usize>) -> bool {
        (is_total(row.text(0)) || is_total(row.text(self.site)))
            && !sites.contains_key(cell::unguard(row.text(self.site)))
            && (self.place.as_ref()).is_none_or(|place| place.point(row).is_err())
    }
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

/// For each site and kind that a layout lists, its terminals and its row.
type Given<'a> = BTreeMap<(usize, usize), (u32, &'a Entry)>;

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
            if columns.is_total_row(&row, &positions) {
                table.skip("total_row", row.line)?;
                continue;
            }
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
            .resolve(table, &Vec::from_iter(written), self.kinds)?;
        let mut given = Given::new();
        let was_empty = Vec::from_iter(self.sites.iter().map(|site| site.existing == 0));
        for (entry, &kind) in entries.iter().zip(&kinds.rows) {
            let site = &mut self.sites[entry.site];
            if entry.existing > 0 && was_empty[entry.site] {
                site.add_existing(kind.unwrap_or(0), entry.existing);
            }
            let (terminals, first) = given
                .entry((entry.site, kind.unwrap_or(0)))
                .or_insert((0, entry));
            // Kinds that differ only in name or price are one kind without their chargers file.
            let names = first.kind.name.as_ref().zip(entry.kind.name.as_ref());
            if !std::ptr::eq(*first, entry) && names.is_none_or(|(a, b)| a.eq_ignore_ascii_case(b))
            {
                let error = Error::input(
                    format!("site \"{}\" is already on line {}", site.id, first.line),
                    "keep one row for each site and kind of terminal, with its total; kinds take a charge_kw column or --chargers",
                );
                return Err(table
                    .at(entry.line, error)
                    .in_column(table.header(columns.site)));
            }
            *terminals = terminals.saturating_add(entry.terminals);
        }
        // A row with no kind is the site's total, whatever its existing terminals are. So is a row of
        // the layout's standard kind, where nothing gives the power of the existing terminals.
        for (entry, &kind) in entries.iter().zip(&kinds.rows) {
            let site = &self.sites[entry.site];
            let is_site_total = match site.other_existing[..] {
                [] => {
                    kind.is_some()
                        && kind == kinds.standard
                        && !given.contains_key(&(entry.site, 0))
                }
                _ => kind.is_none(),
            };
            let own = (entry.site, kind.unwrap_or(0));
            let others = site
                .standing(entry.site)
                .filter(|group| group.charger != own.1);
            for group in others.filter(|_| is_site_total) {
                let standing = group.terminals.min(given[&own].0);
                given
                    .entry((entry.site, group.charger))
                    .or_insert((standing, entry));
                given
                    .entry(own)
                    .and_modify(|(terminals, _)| *terminals -= standing);
                if kind.is_some() {
                    table.warn(format!(
                        "existing terminals count as {} kW, not as the layout's power; give --charge-kw, or existing_kw in the sites file",
                        self.kinds.list[0].kw
                    ));
                }
            }
        }
        self.check_new_terminals(table, &given, columns)?;
        let mut groups = BTreeMap::from_iter(given.iter().map(|(&key, given)| (key, given.0)));
        for (position, site) in self.sites.iter().enumerate() {
            let own = || {
                given
                    .range((position, 0)..(position + 1, 0))
                    .map(|(_, given)| given)
            };
            let (listed, line) = (
                own().fold(0_u32, |sum, given| sum.saturating_add(given.0)),
                own().next().map(|given| given.1.line),
            );
            let mut standing = 0;
            for group in site.standing(position) {
                let terminals = groups.entry((position, group.charger)).or_default();
                standing += group.terminals.min(*terminals);
                *terminals = group.terminals.max(*terminals);
            }
            if let Some(line) = line {
                check_limits(table, line, site, listed, standing);
            }
        }
        Ok(groups
            .into_iter()
            .map(|((site, charger), terminals)| ChargerGroup {
                site,
                charger,
                terminals,
            })
            .collect())
    }

    /// Warns of new terminals that have no price or no use, and fails if nothing in the layout has a
    /// use. Existing terminals are not the layout's choice, so they draw no warning.
    fn check_new_terminals(
        &self,
        table: &mut Table,
        given: &Given,
        columns: &Columns,
    ) -> Result<()> {
        let is_usable = |charger: usize| chargers::is_usable(&self.kinds.list[charger], self.cars);
        let has_usable = given
            .iter()
            .any(|(key, given)| given.0 > 0 && is_usable(key.1))
            || (self.sites.iter())
                .any(|site| site.standing(0).any(|group| is_usable(group.charger)));
        for (&(site, charger), &(terminals, entry)) in given {
            let (group, kind) = (
                ChargerGroup {
                    site,
                    charger,
                    terminals,
                },
                &self.kinds.list[charger],
            );
            if group.new_terminals(self.sites) == 0 {
                continue;
            }
            if !has_usable {
                return Err(columns.kind.at(table, entry.line, chargers::unusable(kind)));
            }
            if !is_usable(charger) {
                table.warn(format!(
                    "no car of the fleet can use its new terminals of {} kW on {}",
                    kind.kw,
                    kind.current()
                ));
            }
            if table.scenario.fleet.chargers.is_some() && charger >= self.kinds.on_offer {
                table.warn(format!("the chargers file has no kind of {} kW, so new ones are priced at --terminal-cost", kind.kw));
            }
        }
        Ok(())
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
        table.warn_of_unused(|key, _| has_word(key, "kw power watt plug connector charger level opens closes cost price puissance leistung"));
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
