//! The seasons, which between them have every month once.

use super::periods::{self, MONTHS, month_name};
use crate::error::{Error, Result};
use crate::input::row::Row;
use crate::input::table::Table;
use crate::input::vocabulary::is_label;
use crate::study::Season;

pub(in crate::input) fn read(table: &mut Table) -> Result<Vec<Season>> {
    let name = table.require("season", &["season", "name"])?;
    let months = table.require("months", MONTHS)?;
    let demand = table.find("demand_factor", &["demand_factor", "demand"])?;
    let consumption = table.find(
        "consumption_factor",
        &["consumption_factor", "energy_factor"],
    )?;
    let aux = table.find("aux_kw", &["aux_kw", "heating_kw"])?;
    table.warn_of_unused(|key, has_figures| has_figures && !is_label(key));
    let (mut seasons, mut row) = (Vec::<Season>::new(), Row::default());
    let mut lines = [None; 12];
    while table.next(&mut row)? {
        let factor = |column: Option<usize>, what: &str| {
            let value = table.optional(&row, column, what, 0.1..=5.0, "(1.2 is a fifth more)")?;
            Ok::<_, Error>(value.unwrap_or(1.0))
        };
        let taken = seasons.iter().filter_map(|season| season.name.as_deref());
        let season = Season {
            name: Some(table.name(&row, name, taken)?),
            months: periods::months(table, &row, Some(months))?,
            demand_factor: factor(demand, "demand factor")?,
            consumption_factor: factor(consumption, "consumption factor")?,
            aux_kw: (table.optional(&row, aux, "standing load", 0.0..=20.0, "kW")?).unwrap_or(0.0),
        };
        for &month in &season.months {
            if let Some(line) = lines[month].replace(row.line) {
                let error = Error::input(
                    format!(
                        "\"{}\" has {}, which is also on line {line}",
                        row.text(months),
                        month_name(month)
                    ),
                    "put each month in one season only",
                );
                return Err(table.at_cell(&row, months, error));
            }
        }
        seasons.push(season);
    }
    table.require_rows()?;
    let missing = Vec::from_iter(
        (0..12)
            .filter(|&month| lines[month].is_none())
            .map(month_name),
    );
    if !missing.is_empty() {
        let error = Error::input(
            format!("no season has {}", missing.join(", ")),
            "add a row for the rest of the year; its factors may be left blank",
        );
        return Err(table.in_file(error).in_column(table.header(months)));
    }
    Ok(seasons)
}
