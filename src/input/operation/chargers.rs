//! The kinds of terminal: those on offer, and those that sites and layouts bring with them.

use crate::error::{Error, Result, nearest_name};
use crate::input::row::Row;
use crate::input::table::Table;
use crate::input::vocabulary::{CHARGER, CURRENT, POWER, has_word, is_label};
use crate::scenario::Scenario;
use crate::study::{Car, Charger};

pub(in crate::input) const POWERS: std::ops::RangeInclusive<f64> = 0.5..=10_000.0;
const MOST_KINDS: usize = 200;

pub(in crate::input) struct Kinds {
    /// The first is the one that the models place.
    pub list: Vec<Charger>,
    pub on_offer: usize,
    /// Whether the first kind's power is only a default, which no setting or file has confirmed.
    pub is_open: bool,
}

impl Kinds {
    /// The one kind that the settings describe.
    pub fn standard(scenario: &Scenario) -> Self {
        let fleet = &scenario.fleet;
        Self {
            list: vec![Charger {
                efficiency: scenario.year.charge_efficiency(),
                ..Charger::new(
                    Charger::STANDARD,
                    fleet.charge_kw,
                    None,
                    fleet.terminal_cost,
                )
            }],
            on_offer: 1,
            is_open: !scenario.is_given("charge_kw"),
        }
    }

    pub fn read(table: &mut Table, cars: &[Car]) -> Result<Self> {
        let name = table.require("charger", &[CHARGER, &["name", "id"]].concat())?;
        let power = table.require("kw", &[POWER, &["power"]].concat())?;
        let site_cost = table.find("site_cost", &["site_cost", "opening_cost", "fixed_cost"])?;
        let cost = table.require("cost", &["cost", "price", "terminal_cost", "unit_cost"])?;
        let current = table.find("current", CURRENT)?;
        let efficiency = table.find("efficiency", &["efficiency", "charge_efficiency"])?;
        table.warn_of_unused(|key, has_figures| {
            has_word(key, "cost kw current") || (has_figures && !is_label(key))
        });
        let (mut list, mut row) = (Vec::<Charger>::new(), Row::default());
        while table.next(&mut row)? {
            let own = table.name(&row, name, list.iter().map(|kind| kind.name.as_str()))?;
            let kw = table.within(&row, power, "power", POWERS, "kW")?;
            let efficiency =
                table.optional(&row, efficiency, "efficiency", 0.5..=1.0, "(0.92 is 92%)")?;
            let kind = Charger {
                efficiency: efficiency.unwrap_or(table.scenario.year.charge_efficiency()),
                site_cost: site_cost
                    .filter(|_| row.optional(site_cost).is_some())
                    .map(|column| table.price(&row, column, "site cost"))
                    .transpose()?,
                ..Charger::new(
                    own,
                    kw,
                    is_ac(table, &row, current)?,
                    table.price(&row, cost, "cost")?,
                )
            };
            if !is_usable(&kind, cars) {
                return Err(table.at_cell(&row, current.unwrap_or(power), unusable(&kind)));
            }
            check_number(&list).map_err(|error| table.at(row.line, error))?;
            list.push(kind);
        }
        table.require_rows()?;
        let first = placed_kind(table, &list)?;
        list[..=first].rotate_right(1);
        table.note(format!(
            "The models place \"{}\"; --charger chooses another.",
            list[0].name
        ));
        Ok(Self {
            on_offer: list.len(),
            list,
            is_open: false,
        })
    }

    pub fn named(&self, name: &str) -> Option<usize> {
        self.list
            .iter()
            .position(|kind| kind.name.to_lowercase() == name.to_lowercase())
    }

    /// The position of a kind with this power, which is added at the usual price if there is none.
    pub fn with_power(
        &mut self,
        name: Option<&str>,
        kw: f64,
        is_ac: Option<bool>,
        scenario: &Scenario,
    ) -> Result<usize> {
        let is_alike =
            |kind: &Charger| kind.kw == kw && is_ac.is_none_or(|is_ac| is_ac == kind.is_ac);
        if let Some(known) = self.list.iter().position(is_alike) {
            let is_default = known == 0 && self.is_open && scenario.takes_layout_power;
            // A default that nobody chose gives way to the name that a file has for it.
            if let Some(name) = name.filter(|name| is_default && self.named(name).is_none()) {
                name.clone_into(&mut self.list[0].name);
            }
            self.is_open &= !is_default;
            return Ok(known);
        }
        check_number(&self.list)?;
        let mut kind = Charger::new("", kw, is_ac, scenario.fleet.terminal_cost);
        kind.efficiency = scenario.year.charge_efficiency();
        kind.name = name
            .filter(|name| self.named(name).is_none())
            .map_or_else(|| format!("{kw} kW {}", kind.current()), str::to_owned);
        self.list.push(kind);
        Ok(self.list.len() - 1)
    }
}

pub(in crate::input) fn is_ac(
    table: &Table,
    row: &Row,
    column: Option<usize>,
) -> Result<Option<bool>> {
    match column.zip(row.optional(column)) {
        None => Ok(None),
        Some((_, text)) if text.eq_ignore_ascii_case("AC") => Ok(Some(true)),
        Some((_, text)) if text.eq_ignore_ascii_case("DC") => Ok(Some(false)),
        Some((column, text)) => Err(table.at_cell(
            row,
            column,
            Error::input(format!("\"{text:.60}\" is not a current"), "write AC or DC"),
        )),
    }
}

/// Whether some car of the fleet can use the kind.
pub(in crate::input) fn is_usable(kind: &Charger, cars: &[Car]) -> bool {
    let mut cars = cars.iter().filter(|car| car.count > 0.0).peekable();
    cars.peek().is_none() || cars.any(|car| car.can_use(kind.is_ac))
}

pub(in crate::input) fn unusable(kind: &Charger) -> Error {
    let current = kind.current();
    Error::input(
        format!(
            "no car of the fleet can use \"{}\", which gives {} kW on {current}",
            kind.name, kind.kw
        ),
        format!(
            "leave it out, or give a car a {}_max_kw above 0",
            current.to_lowercase()
        ),
    )
}

fn check_number(list: &[Charger]) -> Result<()> {
    if list.len() < MOST_KINDS {
        return Ok(());
    }
    Err(Error::input(
        format!("there are over {MOST_KINDS} kinds of terminal"),
        "round their powers",
    ))
}

fn placed_kind(table: &mut Table, list: &[Charger]) -> Result<usize> {
    let (scenario, names) = (table.scenario, || {
        list.iter().map(|kind| kind.name.as_str())
    });
    let mut first = 0;
    if let Some(name) = &scenario.fleet.charger {
        first = names()
            .position(|own| own.to_lowercase() == name.trim().to_lowercase())
            .ok_or_else(|| {
                let remedy = nearest_name(name, names()).map_or_else(
                    || {
                        format!(
                            "give --charger one of {}",
                            names().collect::<Vec<_>>().join(", ")
                        )
                    },
                    |near| format!("did you mean \"{near}\"?"),
                );
                table.in_file(Error::input(
                    format!("has no charger called \"{name}\""),
                    remedy,
                ))
            })?;
    } else if scenario.is_given("charge_kw") {
        first = list
            .iter()
            .position(|kind| kind.kw == scenario.fleet.charge_kw)
            .unwrap_or(0);
    }
    for (key, own, given) in [
        ("charge_kw", list[first].kw, scenario.fleet.charge_kw),
        (
            "terminal_cost",
            list[first].cost,
            scenario.fleet.terminal_cost,
        ),
    ] {
        if scenario.is_given(key) && own != given {
            table.warn(format!(
                "\"{}\" has {own}, so the --{} of {given} is not used for it",
                list[first].name,
                key.replace('_', "-")
            ));
        }
    }
    if scenario.is_given("site_cost")
        && list[first]
            .site_cost
            .is_some_and(|own| own != scenario.money.site_cost)
    {
        table.warn(format!(
            "\"{}\" has a site_cost of its own, so --site-cost is not used for it",
            list[first].name
        ));
    }
    Ok(first)
}
