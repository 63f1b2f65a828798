//! The candidate sites.

use super::listing::Listing;
use super::operation::chargers::{Kinds, POWERS};
use super::plugs;
use super::row::{Quantity, Row, Unit};
use super::table::Table;
use super::vocabulary::{MAX_TERMINALS, SITE_COST, has_word, is_label};
use crate::error::{Error, Result, are_opposites};
use crate::study::{Crs, Daily, Seconds, Site};

/// Words in the header of a figure that could change which sites are best. A list of sites often
/// has many others, such as postcodes and census tracts.
const MONEY: &str = "cost price fee rent lease tarif capex opex budget subsid grant cout prix loyer kosten preis miete gebuhr coste precio alquiler";
const LIMITS: &str = "kw kva power capacit limit max min spaces stalls bays slots terminal charger existing open clos hours puissance leistung potencia stellplatz plazas";

pub(super) fn read(table: &mut Table, kinds: &mut Kinds) -> Result<(Vec<Site>, Option<Crs>)> {
    let most = table.find("max_terminals", MAX_TERMINALS)?;
    let standing = plugs::Columns::find(table)?;
    let existing = standing.counts.first().copied();
    let cost = cost_column(table)?;
    let max_kw = table.find("max_kw", &["max_kw", "power_limit_kw", "grid_kw"])?;
    let hours = opening_columns(table)?;
    let listing = Listing::new(table)?;
    // Ignoring a misspelt limit would put terminals where they do not fit.
    let mut misspelt = Vec::new();
    for (role, found) in [
        ("max_terminals", most),
        ("existing", existing),
        ("max_kw", max_kw),
    ] {
        let is_alike = |&column: &usize| {
            strsim::normalized_damerau_levenshtein(table.key(column), role) > 0.7
                && !are_opposites(&table.header(column).to_lowercase(), role)
        };
        let alike = table.free().find(is_alike).filter(|_| found.is_none());
        if let Some(column) = alike {
            misspelt.push(table.key(column).to_owned());
            table.warn(format!(
                "\"{}\" is not used; if it means {role}, add --column sites.{role}=HEADER",
                table.header(column)
            ));
        }
    }
    // OpenStreetMap's tags are nobody's own columns, and a registry's powers count only with its plugs.
    let has_tags = table.reading.file_type.starts_with("Overpass");
    let is_told = |key: &str| {
        misspelt.iter().any(|own| own == key)
            || (hours.is_none() && ["opens", "closes"].contains(&key))
    };
    table.warn_of_unused(|key, has_figures| {
        has_figures
            && !has_tags
            && !is_label(key)
            && !is_told(key)
            && (has_word(key, MONEY) || (has_word(key, LIMITS) && !standing.is_registry))
    });
    let mut entries = listing.rows(table, |table, row| {
        let plugs = standing.read(table, row)?;
        let priced = cost.filter(|_| row.optional(cost).is_some());
        let site = Site {
            max_terminals: table.terminals(row, most)?,
            existing: plugs.count,
            cost: priced
                .map(|column| table.price(row, column, "cost"))
                .transpose()?,
            max_kw: table.optional(row, max_kw, "power limit", 0.0..=1e9, "kW")?,
            hours: hours.map_or(Ok(None), |columns| opening_hours(table, row, columns))?,
            ..Site::default()
        };
        Ok((without_power(table, row, site, max_kw)?, plugs))
    })?;
    let rows = entries.len();
    let mut seen = rustc_hash::FxHashSet::default();
    let mut with_plugs = entries.iter().filter(|entry| entry.own.1.count > 0);
    let has_repeats = with_plugs.any(|entry| {
        !seen.insert((
            entry.id.clone(),
            entry
                .point
                .map(|point| [point.x(), point.y()].map(f64::to_bits)),
        ))
    });
    if table.scenario.inputs.connector_rows || standing.are_listed {
        entries = standing.merge(
            table,
            entries,
            if listing.crs() == Some(Crs::Planar) {
                0.1
            } else {
                1e4
            },
        );
        table.note(format!(
            "{rows} rows make {} sites, at each of which only the fastest plugs count.",
            entries.len()
        ));
    } else if has_repeats {
        table.warn("a site with existing terminals is repeated; if each row is one connector, add --connector-rows to count them all");
    }
    if let Some(first) = entries
        .iter()
        .find(|entry| entry.own.1.count > 0 && entry.own.1.kw.is_none())
    {
        let (kind, line) = (&kinds.list[0], first.line);
        let taken = format!(
            "existing terminals of no stated power, as on line {line}, are taken to be like the new ones: \"{}\" of {} kW",
            kind.name, kind.kw
        );
        match standing.are_listed || table.scenario.fleet.chargers.is_some() {
            true => table.warn(format!("{taken}; give their power in a column headed existing_kw, or name one with --column sites.existing_kw=HEADER")),
            false => table.note(format!("The {taken}.")),
        }
    }
    let mut sites = Vec::new();
    for entry in listing.distinct(table, entries)? {
        let (mut site, plugs) = entry.own;
        site.existing = plugs.count;
        if let Some(limit) = site.max_terminals.filter(|&limit| plugs.count > limit) {
            let error = Error::input(
                format!(
                    "{} existing terminals are more than the site's limit of {limit}",
                    plugs.count
                ),
                "raise max_terminals, which includes the existing ones",
            );
            return Err(table
                .at(entry.line, error)
                .in_column(table.header(existing.or(most).unwrap_or(0))));
        }
        if let Some(kw) = plugs.kw {
            let kind = kinds
                .with_power(None, kw, plugs.is_ac, table.scenario)
                .map_err(|error| table.in_file(error))?;
            let existing = std::mem::take(&mut site.existing);
            site.add_existing(kind, existing);
            kinds.is_open = false;
        }
        sites.push(Site {
            id: entry.id,
            name: entry.name,
            point: entry.point,
            ..site
        });
    }
    Ok((sites, listing.crs()))
}

/// A site with next to no power can hold no terminal.
fn without_power(table: &Table, row: &Row, site: Site, column: Option<usize>) -> Result<Site> {
    match column.zip(site.max_kw.filter(|kw| kw < POWERS.start())) {
        Some((column, kw)) if site.existing > 0 => {
            let error = Error::input(
                format!("the site has terminals, and {kw} kW for them"),
                "give its power limit, or leave it blank for none",
            );
            Err(table.at_cell(row, column, error))
        }
        Some(_) => Ok(Site {
            max_terminals: Some(0),
            ..site
        }),
        None => Ok(site),
    }
}

/// The columns of the times at which sites open and close.
fn opening_columns(table: &mut Table) -> Result<Option<[usize; 2]>> {
    let opens = table.find("opens", &["opens", "opening_time", "opens_at"])?;
    match (
        opens,
        table.find("closes", &["closes", "closing_time", "closes_at"])?,
    ) {
        (Some(opens), Some(closes)) => Ok(Some([opens, closes])),
        (None, None) => Ok(None),
        (Some(column), None) | (None, Some(column)) => {
            table.warn(format!(
                "\"{}\" is not used: opening hours need both opens and closes",
                table.header(column)
            ));
            Ok(None)
        }
    }
}

/// `None` for a site that never closes. One that closes before it opens is open over midnight.
fn opening_hours(table: &Table, row: &Row, columns: [usize; 2]) -> Result<Option<Daily>> {
    if columns.iter().all(|&column| row.text(column).is_empty()) {
        return Ok(None);
    }
    let (opens, closes) = (
        table.time_of_day(row, columns[0])?,
        table.time_of_day(row, columns[1])?,
    );
    match Seconds((closes - opens).0.rem_euclid(Seconds::DAY.0)) {
        Seconds::ZERO if closes > opens => Ok(None),
        Seconds::ZERO => {
            let error = Error::input(
                format!(
                    "the site is never open: it closes at \"{}\", as it opens",
                    row.text(columns[1])
                ),
                "for a site that never closes, leave both cells blank or write 00:00 and 24:00",
            );
            Err(table.at_cell(row, columns[1], error))
        }
        length => Ok(Some(Daily {
            start: opens,
            length,
        })),
    }
}

/// The cost of opening each site. Registries of chargers use the same header for what a driver
/// pays, in words, so a column with no number in it counts only if the user names it.
fn cost_column(table: &mut Table) -> Result<Option<usize>> {
    if table.named("cost")?.is_none()
        && let Some(&column) = table.measuring("cost", SITE_COST).first()
    {
        let has_numbers = table.cells(column).any(|cell| {
            cell.decimal().is_some()
                || Unit::beside_figure(cell.text)
                    .is_some_and(|own| own.1.quantity == Quantity::Money)
        });
        if !has_numbers && table.examples(column).next().is_some() {
            table.warn(format!(
                "\"{}\" holds no plain numbers, so it is not used as the cost of opening a site; if it is that, write the amounts without words",
                table.header(column)
            ));
            return Ok(None);
        }
    }
    table.find("cost", SITE_COST)
}
