//! Checking the settings before any file is read: which files, what their columns mean, and the span.

use crate::error::{Error, Result, nearest_name};
use crate::scenario::Scenario;

/// The roles of each input.
const ROLES: [(&str, &str); 16] = [
    (
        "sites",
        "id name lat lon x y location max_terminals existing cost existing_kw max_kw opens closes plugs",
    ),
    ("zones", "id name lat lon x y location weight"),
    (
        "trips",
        "o_lat o_lon d_lat d_lon o_x o_y d_x d_y o_location d_location origin destination departure_time date taxi duration_s end_time distance_km count lat lon x y location occupied vacant",
    ),
    (
        "od",
        "origin destination trips_per_hour trips_per_day trips hour",
    ),
    ("matrix", "zone site distance"),
    (
        "layout",
        "site terminals name lat lon x y location existing charger charge_kw current",
    ),
    ("roads", "from to length time speed oneway highway"),
    ("road_nodes", "id lat lon x y"),
    (
        "vehicles",
        "vehicle usable_kwh kwh_per_100km ac_max_kw dc_max_kw count",
    ),
    ("curves", "vehicle soc_percent kw"),
    ("chargers", "charger kw cost current site_cost efficiency"),
    ("shifts", "start hours end taxis days"),
    (
        "seasons",
        "season months demand_factor consumption_factor aux_kw",
    ),
    ("speeds", "hour speed_kmh"),
    ("trip_speeds", "km speed_kmh"),
    ("tariff", "hour date price days months"),
];

pub(super) fn check(scenario: &Scenario) -> Result<()> {
    for (input, role) in scenario.columns.keys() {
        match ROLES.iter().find(|(name, _)| name == input) {
            Some((_, roles)) => among(
                role,
                &Vec::from_iter(roles.split(' ')),
                &format!("column role of {input}"),
            )?,
            None => among(input, &ROLES.map(|(name, _)| name), "input")?,
        }
    }
    let inputs = &scenario.inputs;
    super::place::stated_system(inputs)?;
    let (message, remedy) = if scenario.requests.replay && inputs.trips.0.is_empty() {
        (
            "there are no trip records to replay",
            "give --trips, or leave out --replay",
        )
    } else if scenario.drivers.from_records && inputs.trips.0.is_empty() {
        (
            "there are no trip records to fit the fleet to",
            "give --trips, or leave out --from-records",
        )
    } else if scenario.fleet.charger.is_some() && scenario.fleet.chargers.is_none() {
        (
            "--charger names a row of the chargers file, and there is none",
            "give --chargers, or set --charge-kw instead",
        )
    } else if !inputs.trips.0.is_empty() && inputs.od.is_some() {
        (
            "--trips and --od both describe the demand",
            "give only one of them",
        )
    } else if inputs.od_hours.is_some() && inputs.od.is_none() {
        (
            "--od-hours is the period of an OD table, and there is none",
            "give --od, or leave it out",
        )
    } else if inputs.weight_column.is_some() && inputs.zones.is_none() {
        (
            "--weight-column names a column of the zones file, and there is none",
            "give --zones, or leave it out",
        )
    } else {
        return Ok(());
    };
    Err(Error::input(message, remedy))
}

/// Warnings about settings that are allowed but give misleading figures.
pub(super) fn warnings(scenario: &Scenario) -> Vec<String> {
    let days = scenario.simulation.days.filter(|days| days.fract() != 0.0);
    Vec::from_iter(days.map(|days| {
        format!(
            "--days {days} counts some hours of the day more than others, so any yearly cost is scaled up from part of a day; give a whole number of days"
        )
    }))
}

fn among(word: &str, known: &[&str], what: &str) -> Result<()> {
    if known.contains(&word) {
        return Ok(());
    }
    let remedy = match nearest_name(word, known.iter().copied()) {
        Some(name) => format!("did you mean \"{name}\"?"),
        None => format!("in --column or [columns], use one of {}", known.join(", ")),
    };
    Err(Error::input(
        format!("there is no {what} called \"{word}\""),
        remedy,
    ))
}
