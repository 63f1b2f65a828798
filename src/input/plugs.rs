//! The terminals that a site has already: the fleet's own, or a registry's plugs that it may use.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::access::plugs::{self, Plugs};
use super::listing::Entry;
use super::operation::chargers::POWERS;
use super::row::{Row, is_missing};
use super::table::Table;
use super::vocabulary::{EXISTING, PLUG_POWER, PLUGS, has_word};
use crate::error::{Error, Result};
use crate::study::Site;

/// The ratings that registries' figures are rounded down to, so that a city has few kinds.
const RATINGS: [f64; 12] = [
    2.3, 3.7, 7.0, 11.0, 22.0, 43.0, 50.0, 75.0, 100.0, 150.0, 250.0, 350.0,
];
/// What the US registry's "level 2" gives at the least.
const LEVEL_2_KW: f64 = 7.0;
/// The rating of three phases at 63 A. No DC charger has it.
const FASTEST_AC_KW: f64 = 43.0;

type Listed = Entry<(Site, Plugs)>;

/// The columns about one of a row's connectors, or about all of them where they are not numbered.
#[derive(Default)]
struct Connector {
    power: Option<usize>,
    count: Option<usize>,
    /// Those that may give its current, outright or by the name of its socket.
    kinds: Vec<usize>,
    /// Those that may rule it out.
    rules: Vec<usize>,
}

pub(super) struct Columns {
    /// The first that is above zero counts.
    pub counts: Vec<usize>,
    whole: Connector,
    numbered: Vec<Connector>,
    /// Whether they are a registry's, whose figures are taken less strictly.
    pub are_listed: bool,
    /// Whether the file is a registry, whether or not its plugs are counted.
    pub is_registry: bool,
}

impl Connector {
    fn take(&mut self, key: &str, column: usize) -> bool {
        match key {
            _ if plugs::has_a_say(key) => self.rules.push(column),
            _ if has_word(
                key,
                "current courant chargemethod powertype connectortype plugtype steckertyp typeprise",
            ) || key == "acdc" =>
            {
                self.kinds.push(column)
            }
            _ => return false,
        }
        true
    }

    fn is_open(&self, table: &Table, row: &Row) -> bool {
        let name = |column: usize| table.header(column);
        plugs::is_open(
            self.rules
                .iter()
                .map(|&column| (name(column), row.text(column))),
        )
    }

    /// `None` for a power that is blank or unheard of: nobody can plan on such a plug.
    fn rated(&self, table: &Table, row: &Row, count: u32) -> Result<Option<Plugs>> {
        let column = self.power.filter(|&column| !is_missing(row.text(column)));
        let stated = match column.map(|column| row.text(column)) {
            // The German register lists the power of each of a point's sockets.
            Some(list) if list.contains(';') => {
                list.split(';').filter_map(plugs::kw).reduce(f64::max)
            }
            _ => table.optional(row, column, "power", 0.0..=2e6, "kW")?,
        };
        // Some registries mix watts with kW.
        let stated = stated.map(|power| {
            if power > 2000.0 {
                power / 1000.0
            } else {
                power
            }
        });
        let kw = stated.and_then(|kw| RATINGS.into_iter().rfind(|rating| *rating <= 1.03 * kw));
        let named = self
            .kinds
            .iter()
            .find_map(|&column| plugs::is_ac(row.text(column)));
        // A list of sockets may name a slow one beside the one that has the power.
        let is_ac = named
            .filter(|&is_ac| !is_ac || kw <= Some(FASTEST_AC_KW))
            .or((stated.map(f64::floor) == Some(FASTEST_AC_KW)).then_some(true));
        Ok(kw.map(|_| Plugs { count, kw, is_ac }))
    }
}

/// Finds sets of columns such as connector1RatedOutputKW, connector1Status and connector2RatedOutputKW.
fn numbered_connectors(table: &mut Table) -> Result<Vec<Connector>> {
    let split = |column: usize| {
        table
            .key(column)
            .chars()
            .partition::<String, _>(char::is_ascii_digit)
    };
    let columns = Vec::from_iter(
        table
            .free()
            .map(|column| (column, split(column)))
            .filter(|own| (1..=2).contains(&own.1.0.len())),
    );
    let is_power = |key: &str| {
        PLUG_POWER.contains(&key)
            || (has_word(key, "connector plug socket stecker evse")
                && has_word(key, "kw power leistung")
                && !has_word(key, "type"))
    };
    let mut connectors: BTreeMap<&str, Connector> = BTreeMap::new();
    for (column, (number, _)) in columns.iter().filter(|own| is_power(&own.1.1)) {
        connectors
            .entry(number)
            .or_default()
            .power
            .get_or_insert(*column);
    }
    for (column, (number, key)) in &columns {
        let Some(connector) = connectors.get_mut(number.as_str()) else {
            continue;
        };
        if connector.power == Some(*column) {
            table.choose("existing_kw", *column)?;
        } else if has_word(key, "connector plug socket")
            && (key.ends_with("count") || key.ends_with("quantity"))
        {
            connector.count = Some(table.choose("plugs", *column)?);
        } else if connector.take(key, *column) {
            table.mark_used(*column);
        }
    }
    Ok(connectors.into_values().collect())
}

impl Columns {
    pub fn find(table: &mut Table) -> Result<Self> {
        let settings = &table.scenario.inputs;
        let own = table.find("existing", EXISTING)?;
        let are_listed = settings.use_plugs && own.is_none();
        let listed = table
            .named("plugs")?
            .map_or_else(|| table.called(PLUGS), |column| vec![column]);
        let is_registry = !listed.is_empty() && own.is_none();
        let numbered = if are_listed && table.named("existing_kw")?.is_none() {
            numbered_connectors(table)?
        } else {
            Vec::new()
        };
        let counts = match listed.first() {
            _ if are_listed && settings.connector_rows => Vec::new(),
            None if are_listed && numbered.is_empty() => {
                let error = Error::input(
                    "has no column that counts the plugs",
                    "name it with --column sites.plugs=HEADER, or add --connector-rows if each row is one",
                );
                return Err(table.in_file(error));
            }
            Some(_) if are_listed => listed
                .into_iter()
                .map(|column| table.choose("plugs", column))
                .collect::<Result<_>>()?,
            Some(&column) if own.is_none() => {
                table.note(format!("The plugs in \"{}\" are not counted. If the fleet may use them, add --use-plugs.", table.header(column)));
                Vec::new()
            }
            _ => Vec::from_iter(own),
        };
        let names = [
            &["existing_kw"][..],
            if are_listed && numbered.is_empty() {
                PLUG_POWER
            } else {
                &[]
            },
        ]
        .concat();
        let mut whole = Connector {
            power: table.find("existing_kw", &names)?,
            ..Connector::default()
        };
        for column in Vec::from_iter(table.free().filter(|_| are_listed)) {
            if whole.take(table.key(column), column) {
                table.mark_used(column);
            }
        }
        if counts
            .iter()
            .any(|&column| table.cells(column).any(|cell| cell.answer() == Some(true)))
        {
            table.note("A yes counts as one existing terminal.");
        }
        Ok(Self {
            counts,
            whole,
            numbered,
            are_listed,
            is_registry,
        })
    }

    pub fn read(&self, table: &Table, row: &Row) -> Result<Plugs> {
        let (mut count, mut usual_kw) =
            (u32::from(self.are_listed && self.counts.is_empty()), None);
        for &column in &self.counts {
            if count == 0 {
                let in_digits = || table.terminals(row, Some(column));
                count = row
                    .cell(column)
                    .answer()
                    .map_or_else(in_digits, |answer| Ok(Some(answer.into())))?
                    .unwrap_or(0);
                usual_kw = table.key(column).contains("level2").then_some(LEVEL_2_KW);
            }
        }
        if !self.are_listed {
            let kw = table.optional(
                row,
                self.whole.power.filter(|_| count > 0),
                "power",
                POWERS,
                "kW",
            )?;
            return Ok(Plugs {
                count,
                kw,
                is_ac: None,
            });
        }
        if count == 0 || !self.whole.is_open(table, row) {
            return Ok(Plugs::default());
        }
        if !self.numbered.is_empty() {
            return self.connectors(table, row, Some(count).filter(|_| !self.counts.is_empty()));
        }
        let unrated = (usual_kw.is_some() || self.whole.power.is_none()).then_some(Plugs {
            count,
            kw: usual_kw,
            is_ac: None,
        });
        Ok(self
            .whole
            .rated(table, row, count)?
            .or(unrated)
            .unwrap_or_default())
    }

    /// `points` is how many cars the row says that it can charge at once.
    fn connectors(&self, table: &Table, row: &Row, points: Option<u32>) -> Result<Plugs> {
        let (mut by_socket, mut rated) = (BTreeMap::<Vec<&str>, Vec<Plugs>>::new(), 0);
        for connector in &self.numbered {
            let plugs = connector.rated(
                table,
                row,
                table.terminals(row, connector.count)?.unwrap_or(1),
            )?;
            rated += u32::from(plugs.is_some());
            // A rapid charger's CCS and CHAdeMO leads share it, unless the row counts its points.
            let is_shared = points.is_none() && plugs.is_some_and(|own| own.is_ac == Some(false));
            let socket = connector
                .kinds
                .iter()
                .map(|&column| row.text(column))
                .filter(|_| is_shared)
                .collect();
            by_socket
                .entry(socket)
                .or_default()
                .extend(plugs.filter(|_| connector.is_open(table, row)));
        }
        let sockets = Vec::from_iter(by_socket.into_values().map(Plugs::fastest));
        let most = sockets
            .iter()
            .map(|own| own.count)
            .zip(&sockets)
            .filter(|(_, own)| own.is_ac == Some(false))
            .map(|own| own.0)
            .max();
        let best = Plugs::fastest(sockets.iter().copied());
        Ok(match points {
            // One power for several points is that of them all.
            Some(count) if rated == 1 && best.count > 0 => Plugs { count, ..best },
            _ => best.at_most(
                points
                    .or(most.filter(|_| best.is_ac == Some(false)))
                    .map(f64::from),
            ),
        })
    }

    /// Makes one site of the rows that are within about ten metres, or that have one id and no place.
    pub fn merge(&self, table: &Table, entries: Vec<Listed>, steps_per_unit: f64) -> Vec<Listed> {
        let mut positions = FxHashMap::default();
        let mut sites: Vec<(Listed, Vec<Plugs>)> = Vec::new();
        for entry in entries {
            let spot = entry.point.map(|point| {
                [point.x(), point.y()].map(|value| (value * steps_per_unit).round() as i64)
            });
            let (position, plugs) = (
                *positions
                    .entry(spot.ok_or_else(|| entry.id.clone()))
                    .or_insert(sites.len()),
                entry.own.1,
            );
            if position == sites.len() {
                sites.push((entry, Vec::new()));
            }
            sites[position].1.push(plugs);
        }
        // Some registries, such as France's, give every plug a row and repeat their site's total on it.
        let mut large = sites
            .iter()
            .map(|site| &site.1)
            .filter(|rows| rows.len() > 2)
            .peekable();
        let are_totals = self
            .counts
            .first()
            .is_some_and(|&column| table.key(column) == "nbrepdc")
            || (large.peek().is_some()
                && large.all(|rows| rows.iter().all(|row| row.count as usize == rows.len())));
        let whole = |(mut entry, rows): (Listed, Vec<Plugs>)| {
            let most = if are_totals && rows.len() > 1 {
                1
            } else {
                u32::MAX
            };
            entry.own.1 = Plugs::fastest(rows.into_iter().map(|row| Plugs {
                count: row.count.min(most),
                ..row
            }));
            entry
        };
        sites.into_iter().map(whole).collect()
    }
}
