//! The candidate sites.

use super::listing::Listing;
use super::table::Table;
use super::vocabulary::{EXISTING, MAX_TERMINALS};
use crate::error::{Error, Result};
use crate::study::{Crs, Site};

pub(super) fn read(table: &mut Table) -> Result<(Vec<Site>, Option<Crs>)> {
    let most = table.find("max_terminals", MAX_TERMINALS)?;
    let existing = table.find("existing", EXISTING)?;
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
            (limit, _) => Ok((limit, standing)),
        }
    })?;
    let sites = entries.into_iter().map(|entry| Site {
        id: entry.id,
        name: entry.name,
        point: entry.point,
        max_terminals: entry.own.0,
        existing: entry.own.1,
    });
    Ok((sites.collect(), listing.place.map(|place| place.crs)))
}
