//! The terminals that a site has already: the fleet's own, or a registry's plugs that it may use.

use rustc_hash::FxHashMap;

use super::listing::Entry;
use super::operation::chargers::POWERS;
use super::table::{Row, Table};
use super::vocabulary::{EXISTING, PLUG_POWER, PLUGS, key};
use crate::error::{Error, Result};
use crate::study::Site;

/// Plugs that give this share of the fastest one's power count as one kind with it.
const ALIKE: f64 = 0.8;
/// The ratings that registries' figures are rounded down to, so that a city has few kinds.
const RATINGS: [f64; 12] = [
    2.3, 3.7, 7.0, 11.0, 22.0, 43.0, 50.0, 75.0, 100.0, 150.0, 250.0, 350.0,
];

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Plugs {
    pub count: u32,
    pub kw: Option<f64>,
}

impl Plugs {
    /// A site has one kind of existing terminal, so only its fastest plugs count, at the power of the slowest of those.
    pub fn fastest(all: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Vec::from_iter(all.into_iter().filter(|own| own.count > 0));
        if let Some(most) = all.iter().filter_map(|own| own.kw).reduce(f64::max) {
            all.retain(|own| own.kw.is_some_and(|kw| kw >= ALIKE * most));
        }
        Self {
            count: all.iter().fold(0, |sum, own| sum.saturating_add(own.count)),
            kw: all.iter().filter_map(|own| own.kw).reduce(f64::min),
        }
    }
}

/// A registry's words for plugs that a fleet cannot plan on.
const UNUSABLE: [&str; 7] = [
    "p",
    "planned",
    "private",
    "removed",
    "outofservice",
    "inplanung",
    "ausserbetrieb",
];
/// What the US registry's "level 2" gives at the least.
const LEVEL_2_KW: f64 = 7.0;

type Listed = Entry<(Site, Plugs)>;

pub(super) struct Columns {
    /// The first that is above zero counts.
    pub counts: Vec<usize>,
    power: Option<usize>,
    statuses: Vec<usize>,
    /// Whether they are a registry's, whose figures are taken less strictly.
    pub are_listed: bool,
}

impl Columns {
    pub fn find(table: &mut Table) -> Result<Self> {
        let settings = &table.scenario.inputs;
        let own = table.find("existing", EXISTING)?;
        let are_listed = settings.use_plugs && own.is_none();
        let listed = table
            .named("plugs")?
            .map_or_else(|| table.called(PLUGS), |column| vec![column]);
        let counts = match listed.first() {
            _ if are_listed && settings.connector_rows => Vec::new(),
            None if are_listed => return Err(table.in_file(Error::input("has no column that counts the plugs", "name it with --column sites.plugs=HEADER, or add --connector-rows if each row is one"))),
            Some(_) if are_listed => listed.into_iter().map(|column| table.choose("plugs", column)).collect::<Result<_>>()?,
            Some(&column) if own.is_none() => {
                table.note(format!("The plugs in \"{}\" are not counted. If the fleet may use them, add --use-plugs.", table.header(column)));
                Vec::new()
            }
            _ => Vec::from_iter(own),
        };
        let power = table.find(
            "existing_kw",
            &[
                &["existing_kw"][..],
                if are_listed { PLUG_POWER } else { &[] },
            ]
            .concat(),
        )?;
        if are_listed && power.is_none() {
            table.warn("no column gives the plugs' power, so they are taken to be like the new terminals; name one with --column sites.existing_kw=HEADER");
        }
        if counts
            .iter()
            .any(|&column| table.cells(column).any(|cell| cell.answer() == Some(true)))
        {
            table.note("A yes counts as one existing terminal.");
        }
        let statuses = table.called(&[
            "status",
            "status_code",
            "access_code",
            "access",
            "charge_device_status",
        ]);
        Ok(Self {
            counts,
            power,
            statuses,
            are_listed,
        })
    }

    pub fn read(&self, table: &Table, row: &Row) -> Result<Plugs> {
        let (mut count, mut usual_kw) =
            (u32::from(self.are_listed && self.counts.is_empty()), None);
        for &column in &self.counts {
            if count == 0 {
                count = row
                    .cell(column)
                    .answer()
                    .map_or_else(
                        || table.terminals(row, Some(column)),
                        |answer| Ok(Some(answer.into())),
                    )?
                    .unwrap_or(0);
                usual_kw = table.key(column).contains("level2").then_some(LEVEL_2_KW);
            }
        }
        let power = self.power.filter(|_| count > 0);
        if !self.are_listed {
            return Ok(Plugs {
                count,
                kw: table.optional(row, power, "power", POWERS, "kW")?,
            });
        }
        // Some registries mix watts with kW. A plug whose power nobody knows cannot be planned on.
        let stated = table
            .optional(row, power, "power", 0.0..=2e6, "kW")?
            .map(|power| {
                if power > 2000.0 {
                    power / 1000.0
                } else {
                    power
                }
            });
        let kw = stated
            .and_then(|kw| RATINGS.into_iter().rfind(|rating| *rating <= 1.03 * kw))
            .or(usual_kw);
        let is_unusable = self
            .statuses
            .iter()
            .any(|&column| UNUSABLE.contains(&key(row.text(column)).as_str()));
        Ok(
            if count == 0 || is_unusable || (power.is_some() && kw.is_none()) {
                Plugs::default()
            } else {
                Plugs { count, kw }
            },
        )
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
