//! The kind of terminal on each row of a layout.

use crate::error::{Error, Result};
use crate::input::operation::chargers::{self, Kinds, POWERS};
use crate::input::table::{Row, Table};
use crate::input::vocabulary::{CHARGER, CURRENT, POWER};
use crate::study::{Car, Charger, cell};

pub(super) struct KindColumns {
    name: Option<usize>,
    kw: Option<usize>,
    current: Option<usize>,
}

/// What a row says of its kind.
pub(super) struct Written {
    name: Option<String>,
    kw: Option<f64>,
    is_ac: Option<bool>,
}

impl Written {
    fn is_standard(&self) -> bool {
        self.name.as_deref() == Some(Charger::STANDARD)
    }
}

impl KindColumns {
    pub fn find(table: &mut Table) -> Result<Self> {
        let (name, kw) = (
            table.find("charger", CHARGER)?,
            table.find("charge_kw", POWER)?,
        );
        Ok(Self {
            name,
            kw,
            current: if kw.is_some() {
                table.find("current", CURRENT)?
            } else {
                None
            },
        })
    }

    pub fn read(&self, table: &Table, row: &Row) -> Result<Written> {
        Ok(Written {
            name: row
                .optional(self.name)
                .map(|name| cell::unguard(name).to_owned()),
            kw: table.optional(row, self.kw, "power", POWERS, "kW")?,
            is_ac: chargers::is_ac(table, row, self.current)?,
        })
    }

    /// The position of each row's kind, or `None` where it says nothing of one. Rows come with their lines.
    pub fn resolve(
        &self,
        table: &mut Table,
        rows: &[(&Written, u64)],
        kinds: &mut Kinds,
        cars: &[Car],
    ) -> Result<Vec<Option<usize>>> {
        let scenario = table.scenario;
        let has_file = scenario.fleet.chargers.is_some();
        // The layout has one power if its standard rows agree, or with none of those, if all its rows do.
        let has_standard = rows.iter().any(|(row, _)| row.is_standard());
        let mut telling = rows
            .iter()
            .map(|(row, _)| *row)
            .filter(|row| row.is_standard() == has_standard);
        let only = telling
            .next()
            .filter(|first| telling.all(|row| row.kw == first.kw))
            .and_then(|row| Some((row.kw?, row)));
        if let Some((kw, row)) = only.filter(|_| kinds.is_open) {
            kinds.list[0] = Charger::new(
                row.name.as_deref().unwrap_or(Charger::STANDARD),
                kw,
                row.is_ac,
                kinds.list[0].cost,
            );
            kinds.is_open = false;
        }
        let follows_setting =
            has_standard && !has_file && only.is_some() && scenario.is_given("charge_kw");
        let mut resolved = Vec::new();
        for &(row, line) in rows {
            let at = |column: Option<usize>, error: Error| {
                table
                    .at(line, error)
                    .in_column(column.map_or("", |column| table.header(column)))
            };
            let on_offer = row
                .name
                .as_ref()
                .and_then(|name| kinds.named(name))
                .filter(|&kind| kind < kinds.on_offer);
            let kind = match (on_offer, row.kw, &row.name) {
                (Some(kind), kw, _) if has_file || follows_setting || kw.is_none() => Some(kind),
                (_, Some(kw), name) => Some(
                    kinds
                        .with_power(name.as_deref(), kw, row.is_ac, scenario)
                        .map_err(|error| at(self.kw, error))?,
                ),
                (_, None, Some(name)) if !has_file => {
                    table.warn(format!("the charger \"{name}\" is not used, since nothing gives its power; give --chargers, or a charge_kw column"));
                    resolved.push(None);
                    continue;
                }
                (_, None, Some(name)) => {
                    let error = Error::input(
                        format!("there is no charger called \"{name}\""),
                        "give --chargers with a row for it, or give this row its charge_kw",
                    );
                    return Err(at(self.name, error));
                }
                (_, None, None) => None,
            };
            let own = &kinds.list[kind.unwrap_or(0)];
            chargers::check_use(own, cars).map_err(|error| at(self.kw.or(self.name), error))?;
            if let Some(kw) = row.kw.filter(|&kw| kw != own.kw) {
                let source = if has_file {
                    "the chargers file"
                } else {
                    "your --charge-kw"
                };
                table.warn(format!(
                    "was made for terminals of {kw} kW, and the {} kW of {source} counts",
                    own.kw
                ));
            } else if has_file && kind.is_some_and(|kind| kind >= kinds.on_offer) {
                table.warn(format!("the chargers file has no kind of {} kW, so new ones are priced at --terminal-cost", own.kw));
            }
            resolved.push(kind);
        }
        if !has_file
            && scenario.is_given("charge_kw")
            && resolved
                .iter()
                .all(|kind| kind.is_some_and(|kind| kind != 0))
        {
            table.warn("its own powers count, so --charge-kw is not used for it");
        }
        Ok(resolved)
    }
}
