//! The fleet that was simulated, in words and as JSON.

use serde_json::{Value, json};

use super::phrases::{brief, whole_percent};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::sim::{Setup, Vehicle};
use crate::study::words::number;

/// The most cars that a sentence names.
const NAMED: usize = 4;

pub(crate) fn is_default_car(region: &Region, scenario: &Scenario) -> bool {
    region.operation.cars.is_empty() && !scenario.is_given("range_km")
}

/// What a reader has to know before trusting any figure.
pub(crate) fn notices(region: &Region, scenario: &Scenario) -> Vec<String> {
    let mut notices = Vec::new();
    if is_default_car(region, scenario) {
        let km = scenario.fleet.range_km;
        notices.push(format!("These figures are for the default car, with the {km} km range of 2012. For today's cars, give --vehicle saloon or your own --vehicles."));
    }
    if region.readings.iter().any(|file| file.could_be_fitted) {
        notices.push("The trips have taxi ids, durations or lengths that are not used: --from-records fits the fleet, its shifts and its speeds to them.".to_owned());
    }
    notices
}

fn car(vehicle: &Vehicle) -> String {
    let (kwh, km) = (vehicle.battery_kwh(), vehicle.range.km());
    let size = format!("{kwh:.0} kWh, {km:.0} km");
    match &vehicle.model {
        None => size,
        Some(model) if model.curve.is_empty() => format!("{} ({size}, generic taper)", model.name),
        Some(model) => format!("{} ({size})", model.name),
    }
}

/// The cars, the terminals that the models place, and the drivers.
pub(crate) fn sentence(setup: &Setup) -> String {
    let with_share = |vehicle: &Vehicle| whole_percent(vehicle.share) + " " + &car(vehicle);
    let mut cars = match &setup.cars[..] {
        [only] => vec![car(only)],
        cars => cars.iter().take(NAMED).map(with_share).collect(),
    };
    if setup.cars.len() > NAMED {
        cars.push(format!("and {} more", setup.cars.len() - NAMED));
    }
    let hours = brief((setup.shift_share() * 240.0).round() / 10.0);
    let on_shift = format!("A taxi is on shift for {hours} h a day");
    let share = number(setup.home_share * 100.0, 0);
    let drivers = match (&setup.rota, setup.home_share) {
        (None, _) => "Drivers never stop".to_owned(),
        (_, 0.0) => format!("{on_shift}, and none charges at home"),
        _ if setup.depot.is_some() => format!("{on_shift}, and {share}% charge at the depot"),
        _ => format!("{on_shift}, and {share}% charge at home"),
    };
    format!("Cars: {}. {drivers}.", cars.join(", "))
}

pub(crate) fn cars_json(setup: &Setup) -> Value {
    let car = |vehicle: &Vehicle| {
        json!({
            "vehicle": vehicle.model.as_ref().map(|model| &model.name),
            "share": vehicle.share,
            "usable_kwh": vehicle.battery_kwh(),
            "range_km": vehicle.range.km(),
            "curve": vehicle.model.as_ref().map_or("flat", |model| if model.curve.is_empty() { "generic" } else { "own" }),
        })
    };
    setup.cars.iter().map(car).collect()
}
