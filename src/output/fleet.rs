//! The fleet that was simulated, in words and as JSON.

use serde_json::{Value, json};

use super::phrases::brief;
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
    let notices = [
        is_default_car(region, scenario).then(|| {
            format!(
                "These figures are for the default car, with the {} km range of 2012. For today's cars, give --vehicle saloon or your own --vehicles.",
                scenario.fleet.range_km
            )
        }),
        (region.readings.iter().any(|reading| reading.could_be_fitted))
            .then(|| "The trips have taxi ids, durations or lengths that are not used: --from-records fits the fleet, its shifts and its speeds to them.".to_owned()),
    ];
    notices.into_iter().flatten().collect()
}

fn car(vehicle: &Vehicle) -> String {
    let size = format!(
        "{:.0} kWh, {:.0} km",
        vehicle.battery_kwh(),
        vehicle.range.km()
    );
    match &vehicle.model {
        None => size,
        Some(model) if model.curve.is_empty() => format!("{} ({size}, generic taper)", model.name),
        Some(model) => format!("{} ({size})", model.name),
    }
}

/// The cars, the terminals that the models place, and the drivers.
pub(crate) fn sentence(setup: &Setup) -> String {
    let mut cars = match &setup.cars[..] {
        [only] => vec![car(only)],
        cars => cars
            .iter()
            .take(NAMED)
            .map(|own| format!("{:.0}% {}", own.share * 100.0, car(own)))
            .collect(),
    };
    cars.extend(
        setup
            .cars
            .len()
            .checked_sub(NAMED)
            .filter(|&more| more > 0)
            .map(|more| format!("and {more} more")),
    );
    let hours = brief((setup.shift_share() * 240.0).round() / 10.0);
    let drivers = match (&setup.rota, setup.home_share) {
        (None, _) => "Drivers never stop".to_owned(),
        (_, 0.0) => format!("A taxi is on shift for {hours} h a day, and none charges at home"),
        (_, share) => format!(
            "A taxi is on shift for {hours} h a day, and {}% charge {}",
            number(share * 100.0, 0),
            if setup.depot.is_some() {
                "at the depot"
            } else {
                "at home"
            }
        ),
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
