//! The kind of terminal on each row of a layout.

use crate::error::{Error, Result};
use crate::input::operation::chargers::{self, Kinds, POWERS};
use crate::input::row::Row;
use crate::input::table::Table;
use crate::input::vocabulary::{CHARGER, CURRENT, POWER};
use crate::study::{Charger, cell};

pub(super) struct KindColumns {
    name: Option<usize>,
    kw: Option<usize>,
    current: Option<usize>,
}

/// What a row says of its kind.
pub(super) struct Written {
    pub name: Option<String>,
    kw: Option<f64>,
    is_ac: Option<bool>,
}

/// The kinds of a layout's rows, as positions among the study's kinds.
pub(super) struct Resolved {
    /// `None` where a row says nothing of its kind.
    pub rows: Vec<Option<usize>>,
    /// The kind that the layout takes for the standard one, where the study's default differs.
    pub standard: Option<usize>,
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

    /// Places an error about a row's kind.
    pub fn at(&self, table: &Table, line: u64, error: Error) -> Error {
        let error = table.at(line, error);
        match self.kw.or(self.name) {
            Some(column) => error.in_column(table.header(column)),
            None => error,
        }
    }

    /// Rows come with their lines.
    pub fn resolve(
        &self,
        table: &mut Table,
        rows: &[(&Written, u64)],
        kinds: &mut Kinds,
    ) -> Result<Resolved> {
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
        let implied = only.filter(|_| kinds.is_open);
        if let Some((kw, row)) = implied.filter(|_| scenario.takes_layout_power) {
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
        let is_implied = |kind: &usize| implied.is_some_and(|(kw, _)| kinds.list[*kind].kw == kw);
        let standard = resolved.iter().flatten().copied().find(is_implied);
        Ok(Resolved {
            standard: standard.filter(|&kind| kind != 0),
            rows: resolved,
        })
    }
}
