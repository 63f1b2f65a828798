//! The cars.

use crate::error::{Error, Result, nearest_name};
use crate::input::row::Row;
use crate::input::table::Table;
use crate::input::vocabulary::{VEHICLE, has_word};
use crate::scenario::Scenario;
use crate::study::Car;
use crate::study::car::{USUAL_AC_KW, USUAL_DC_RATE};

const MOST_CARS: usize = 1000;

/// The cars, and how many there are if the file counts them.
pub(in crate::input) fn read(table: &mut Table) -> Result<(Vec<Car>, Option<f64>)> {
    let name = table.require("vehicle", VEHICLE)?;
    let battery = table.require(
        "usable_kwh",
        &["usable_kwh", "battery_kwh", "capacity_kwh", "kwh"],
    )?;
    let energy = table.require(
        "kwh_per_100km",
        &["kwh_per_100km", "kwh_100km", "consumption_kwh_100km"],
    )?;
    let ac = table.find("ac_max_kw", &["ac_max_kw", "max_ac_kw", "ac_kw"])?;
    let dc = table.find("dc_max_kw", &["dc_max_kw", "max_dc_kw", "dc_kw"])?;
    let count = table.find("count", &["count", "taxis", "cars", "number", "quantity"])?;
    // A car's price, seats or year change nothing here.
    let could_matter = "wh consum effici batter capacit soc charg power speed fleet km mile qty";
    table.warn_of_unused(|key, has_figures| {
        has_word(key, "kw count share range") || (has_figures && has_word(key, could_matter))
    });
    let (mut cars, mut row) = (Vec::<Car>::new(), Row::default());
    while table.next(&mut row)? {
        let usable_kwh = table.within(&row, battery, "battery", 1.0..=1000.0, "kWh")?;
        let limit = |column: Option<usize>, usual: f64| {
            Ok(table
                .optional(&row, column, "power", 0.0..=2000.0, "kW")?
                .unwrap_or(usual))
        };
        let car = Car {
            name: table.name(&row, name, cars.iter().map(|car| car.name.as_str()))?,
            usable_kwh,
            kwh_per_km: table.within(&row, energy, "consumption", 2.0..=100.0, "kWh for 100 km")?
                / 100.0,
            ac_max_kw: limit(ac, USUAL_AC_KW)?,
            dc_max_kw: limit(dc, f64::INFINITY)?,
            curve: Vec::new(),
            count: count.map_or(Ok(1.0), |column| {
                table
                    .whole(&row, column, "count", 0.0..=50_000.0)
                    .map(f64::from)
            })?,
        };
        if !car.can_use(true) && !car.can_use(false) {
            let error = Error::input(
                "the car can charge neither on AC nor on DC",
                "give it a power above 0 on one of them",
            );
            return Err(table.at_cell(&row, ac.unwrap_or(name), error));
        }
        if cars.len() == MOST_CARS {
            return Err(table.at(
                row.line,
                Error::input(
                    format!("has over {MOST_CARS} kinds of car"),
                    "keep one row for each model, with its count",
                ),
            ));
        }
        cars.push(car);
    }
    table.require_rows()?;
    let counted = count.map(|_| cars.iter().map(|car| car.count).sum::<f64>());
    if let Some((column, all)) = count
        .zip(counted)
        .filter(|(_, all)| !(1.0..=50_000.0).contains(all))
    {
        let error = Error::input(
            format!("the counts add up to {all}"),
            "count from 1 to 50,000 cars in all",
        );
        return Err(table.at_cell(&row, column, error));
    }
    if counted.is_none() && cars.len() > 1 && table.scenario.fleet.vehicle.is_none() {
        table.note("With no count column, the fleet has equally many of each car.");
    }
    Ok((cars, counted))
}

/// A row of the file, or else a generic class.
pub(in crate::input) fn pick(name: &str, listed: &[Car]) -> Result<Car> {
    let known: Vec<Car> = listed.iter().cloned().chain(Car::classes()).collect();
    let names = || known.iter().map(|car| car.name.as_str());
    let car = known
        .iter()
        .find(|car| car.name.to_lowercase() == name.trim().to_lowercase())
        .ok_or_else(|| {
            let remedy = match nearest_name(name, names()) {
                Some(near) => format!("did you mean \"{near}\"?"),
                None => format!(
                    "give --vehicles with a row for it, or choose one of {}",
                    names().take(30).collect::<Vec<_>>().join(", ")
                ),
            };
            Error::input(format!("there is no vehicle called \"{name}\""), remedy)
        })?;
    Ok(Car {
        count: 1.0,
        ..car.clone()
    })
}

/// Fills what is still open, and lets the user's range and consumption win over the cars' own.
pub(in crate::input) fn overrule(cars: &mut [Car], scenario: &Scenario) -> Vec<String> {
    let (fleet, [has_range, has_energy]) = (
        &scenario.fleet,
        ["range_km", "kwh_per_km"].map(|key| scenario.is_given(key)),
    );
    for car in cars.iter_mut() {
        if car.curve.is_empty() && car.dc_max_kw.is_infinite() {
            car.dc_max_kw = USUAL_DC_RATE * car.usable_kwh;
        }
        if has_energy {
            car.kwh_per_km = fleet.kwh_per_km;
        }
        if has_range {
            car.usable_kwh = fleet.range_km * car.kwh_per_km;
        }
    }
    let warnings = [
        has_energy.then(|| {
            format!(
                "your --kwh-per-km of {} counts, in place of the cars' own consumption",
                fleet.kwh_per_km
            )
        }),
        has_range.then(|| {
            format!(
                "your --range-km of {} counts, in place of the cars' own batteries",
                fleet.range_km
            )
        }),
    ];
    warnings
        .into_iter()
        .flatten()
        .filter(|_| !cars.is_empty())
        .collect()
}
