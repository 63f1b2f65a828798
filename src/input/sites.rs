//! The candidate sites.

use super::listing::Listing;
use super::table::Table;
use super::vocabulary::{EXISTING, MAX_TERMINALS, SITE_COST};
use crate::error::{Error, Result};
use crate::study::{Crs, Site};

pub(super) fn read(table: &mut Table) -> Result<(Vec<Site>, Option<Crs>)> {
    let most = table.find("max_terminals", MAX_TERMINALS)?;
    let existing = table.find("existing", EXISTING)?;
    let cost = cost_column(table)?;
    let listing = Listing::new(table)?;
    // Ignoring a misspelt limit would put terminals where they do not fit.
    for (role, found) in [("max_terminals", most), ("existing", existing)] {
        let is_alike =
            |&column: &usize| strsim::normalized_damerau_levenshtein(table.key(column), role) > 0.7;
        let alike = table.free().find(is_alike).filter(|_| found.is_none());
        if let Some(column) = alike {
            table.warn(format!(
                "\"{}\" is not used; if it means {role}, add --column sites.{role}=HEADER",
                table.header(column)
            ));
        }
    }
    let entries = listing.read(table, |table, row| {
        let standing = table.terminals(row, existing)?.unwrap_or(0);
        let priced = cost.filter(|_| row.optional(cost).is_some());
        let cost = priced
            .map(|column| table.amount(row, column, "cost"))
            .transpose()?;
        match (table.terminals(row, most)?, existing) {
            (Some(limit), Some(column)) if standing > limit => {
                let error = Error::input(
                    format!(
                        "{standing} existing terminals are more than the site's limit of {limit}"
                    ),
                    "raise max_terminals, which includes the existing ones",
                );
                Err(table.at_cell(row, column, error))
            }
            (limit, _) => Ok((limit, standing, cost)),
        }
    })?;
    let sites = entries.into_iter().map(|entry| Site {
        id: entry.id,
        name: entry.name,
        point: entry.point,
        max_terminals: entry.own.0,
        existing: entry.own.1,
        cost: entry.own.2,
    });
    Ok((sites.collect(), listing.place.map(|place| place.crs)))
}

/// The cost of opening each site. Registries of chargers use the same header for what a driver
/// pays, in words, so a column with no number in it counts only if the user names it.
fn cost_column(table: &mut Table) -> Result<Option<usize>> {
    if table.named("cost")?.is_none()
        && let Some(&column) = table.called(SITE_COST).first()
    {
        let has_numbers = table
            .sample()
            .iter()
            .any(|row| matches!(table.number(row, column), Ok(Some(_))));
        if !has_numbers && table.examples(column).next().is_some() {
            table.warn(format!(
                "\"{}\" holds no plain numbers, so it is not used as the cost of opening a site; if it is that, write the amounts without signs or words",
                table.header(column)
            ));
            return Ok(None);
        }
    }
    table.find("cost", SITE_COST)
}
