//! The demand zones.

use super::listing::Listing;
use super::table::Table;
use super::vocabulary::{ROW_ID, WEIGHT};
use crate::error::{Error, Result};
use crate::study::{Crs, Zone};

pub(super) struct Zones {
    pub zones: Vec<Zone>,
    pub crs: Option<Crs>,
    pub has_weights: bool,
}

pub(super) fn read(table: &mut Table) -> Result<Zones> {
    let weight = weight_column(table)?;
    let listing = Listing::new(table)?;
    let inputs = &table.scenario.inputs;
    if weight.is_none() && inputs.trips.0.is_empty() && inputs.od.is_none() {
        offer_weights(table);
    }
    let entries = listing.rows(table, |table, row| {
        weight.map_or(Ok(1.0), |column| table.amount(row, column, "weight"))
    })?;
    let entries = listing.distinct(table, entries)?;
    table.require_rows()?;
    if let Some(column) = weight.filter(|_| entries.iter().all(|entry| entry.own == 0.0)) {
        let error = Error::input(
            "every weight is 0",
            "give at least one zone a weight, or name another column with --weight-column",
        );
        return Err(table.in_file(error).in_column(table.header(column)));
    }
    let zones = entries.into_iter().map(|entry| Zone {
        id: entry.id,
        name: entry.name,
        point: entry.point,
        weight: entry.own,
        outline: entry.outline,
        inner_km: 0.0,
    });
    Ok(Zones {
        zones: zones.collect(),
        crs: listing.crs(),
        has_weights: weight.is_some(),
    })
}

fn weight_column(table: &mut Table) -> Result<Option<usize>> {
    let column = match &table.scenario.inputs.weight_column {
        Some(header) => Some(table.position(header)?),
        None => (table.named("weight")?).or_else(|| table.spelt(&[WEIGHT]).first().copied()),
    };
    column
        .map(|column| table.choose("weight", column))
        .transpose()
}

/// Points out the columns that could have been meant as weights.
fn offer_weights(table: &mut Table) {
    let is_numeric = |&column: &usize| {
        let numbers = table.cells(column).filter(|cell| cell.figure().is_some());
        2 * numbers.count() > table.sample().len()
    };
    let numeric = table.listed(
        table
            .free()
            .filter(is_numeric)
            .filter(|&column| !ROW_ID.contains(&table.key(column))),
    );
    if !numeric.is_empty() {
        table.warn(format!("no weight column was recognised, so all zones weigh 1; to weigh them, give --weight-column one of {numeric}"));
    }
}
