//! The files that say how the fleet is run: cars, chargers, shifts, speeds and prices.

pub(super) mod chargers;
pub(super) mod curves;
pub(super) mod hourly;
mod periods;
pub(super) mod seasons;
pub(super) mod shifts;
pub(super) mod tariff;
pub(super) mod vehicles;

use std::sync::Arc;

use chargers::Kinds;

use crate::error::{Error, Result};
use crate::scenario::Scenario;
use crate::study::{Car, Fit, Operation, Site, Speeds, Zone};
use crate::travel::Travel;

/// What the files and the records say, until the settings that follow from it are worked out.
#[derive(Default)]
pub(super) struct Parts {
    pub cars: Vec<Car>,
    /// The fleet's size, where the vehicles file counts its cars.
    pub counted: Option<f64>,
    pub shifts: Option<shifts::Shifts>,
    pub speeds: Speeds,
    pub operation: Operation,
}

impl Parts {
    /// Takes the fitted values that the user has not set.
    pub fn adopt(&mut self, mut fit: Fit, scenario: &mut Scenario, warnings: &mut Vec<String>) {
        let has_one_speed = scenario.is_given("speed_kmh") && !self.speeds.vary();
        let (speeds, drivers) = (fit.speeds.as_ref(), fit.drivers.as_ref());
        let own = [
            (
                "detour",
                fit.detour.is_some() && scenario.is_given("detour"),
            ),
            ("speed_kmh", speeds.is_some() && has_one_speed),
            ("speeds", speeds.is_some() && self.speeds.by_hour.is_some()),
            (
                "trip_speeds",
                speeds.is_some() && self.speeds.by_length.is_some(),
            ),
            (
                "kerb_min",
                speeds.is_some() && scenario.is_given("kerb_min"),
            ),
            (
                "daily_km",
                fit.km.is_some() && scenario.is_given("daily_km"),
            ),
            ("shifts", drivers.is_some() && self.shifts.is_some()),
            (
                "taxis",
                drivers.is_some_and(|fitted| {
                    scenario.is_given("taxis") && fitted.taxis != scenario.fleet.taxis
                }),
            ),
        ];
        // A booking made ahead blocks its taxi, and records do not say that there were any.
        scenario.derive("advance_share", 0.0, "the records");
        if let Some(fitted) = speeds.filter(|_| !has_one_speed) {
            scenario.derive("kerb_min", fitted.kerb_min, "the records");
            self.speeds.by_hour.get_or_insert(fitted.by_hour);
            self.speeds
                .by_length
                .get_or_insert_with(|| fitted.by_length.clone());
        }
        if speeds.is_none() && drivers.is_none() && fit.detour.is_none() {
            warnings.push("--from-records has nothing to fit: too few trips have a taxi id, a duration or a length; --column trips.taxi=HEADER, trips.duration_s or trips.distance_km names them".to_owned());
        }
        if let Some(fitted) =
            drivers.filter(|fitted| fit.trips_per_day < 2.0 * fitted.recorded_shifts)
        {
            warnings.push(format!(
                "the records have only {:.1} trips for each shift, so they are probably a sample, and the fitted fleet and shifts mean little",
                fit.trips_per_day / fitted.recorded_shifts
            ));
        }
        fit.overruled = own
            .into_iter()
            .filter_map(|(key, is_set)| is_set.then_some(key))
            .collect();
        warnings.extend(fit.overruled.iter().map(|key| {
            format!(
                "your --{} counts, in place of what the records give",
                key.replace('_', "-")
            )
        }));
        self.operation.fit = Some(fit);
    }

    /// With speeds by the hour, the travel tables are made at their mean.
    pub fn set_mean_speed(&self, scenario: &mut Scenario) {
        if let Some(speeds) = self.speeds.by_hour {
            if scenario.travel.roads.is_none() {
                _ = scenario.unset("speed_kmh");
            }
            let mean = 24.0 / speeds.iter().map(|kmh| 1.0 / kmh).sum::<f64>();
            scenario.derive(
                "speed_kmh",
                (mean * 10.0).round() / 10.0,
                "the speeds by hour",
            );
        }
    }

    /// Gives `scenario` the fleet's size, range and consumption, and deals the shifts out to cars.
    pub fn finish(
        mut self,
        scenario: &mut Scenario,
        kinds: Kinds,
        warnings: &mut Vec<String>,
    ) -> Result<Operation> {
        let chargers = kinds.list;
        let fitted = self
            .operation
            .fit
            .as_ref()
            .and_then(|fit| fit.drivers.as_ref());
        match (self.counted, &self.shifts, fitted) {
            (Some(counted), ..) => scenario.derive("taxis", counted, "the vehicles file"),
            (None, Some(own), Some(fitted)) => {
                let own = &own.timetable;
                let taxis = own.unshared_cars().min(fitted.taxis.max(own.fewest_cars()));
                scenario.derive("taxis", taxis.into(), "the records");
            }
            (None, Some(own), None) => scenario.derive(
                "taxis",
                own.timetable.unshared_cars().into(),
                "the shifts file",
            ),
            (None, None, Some(fitted)) => {
                scenario.derive("taxis", fitted.taxis.into(), "the records")
            }
            (None, None, None) => {}
        }
        let taxis = scenario.fleet.taxis;
        if let Some(counted) = self.counted.filter(|&counted| counted != f64::from(taxis)) {
            warnings.push(format!("the vehicles file counts {counted} cars and --taxis is {taxis}, so its counts only give the mix"));
        }
        let rota = match (&self.shifts, fitted) {
            (Some(own), _) => Some(own.rota(taxis, warnings)?),
            // A fleet of another size works the same hours, in proportion.
            (None, Some(fitted)) => fitted.timetable.rota(fitted.taxis),
            (None, None) => None,
        };
        let drivers = &scenario.drivers;
        if rota.is_none() && (drivers.home_share > 0.0 || drivers.depot.is_some()) {
            return Err(Error::input(
                "taxis go home or to a depot between shifts, and there are no shifts",
                "give --shifts, or --from-records with trips that name their taxi",
            ));
        }
        self.cars.retain(|car| car.count > 0.0);
        if !self.cars.is_empty() {
            let all: f64 = self.cars.iter().map(|car| car.count).sum();
            let mean = |figure: fn(&Car) -> f64| {
                self.cars
                    .iter()
                    .map(|car| figure(car) * car.count / all)
                    .sum::<f64>()
            };
            scenario.derive(
                "range_km",
                mean(|car| car.usable_kwh / car.kwh_per_km).round(),
                "the cars",
            );
            scenario.derive(
                "kwh_per_km",
                (mean(|car| car.kwh_per_km) * 1e4).round() / 1e4,
                "the cars",
            );
        }
        let source = if scenario.fleet.chargers.is_some() {
            "the chargers file"
        } else {
            "the layout"
        };
        for (key, value, own) in [
            ("charge_kw", chargers[0].kw, scenario.fleet.charge_kw),
            (
                "terminal_cost",
                chargers[0].cost,
                scenario.fleet.terminal_cost,
            ),
        ] {
            if value != own {
                scenario.derive(key, value, source);
            }
        }
        Ok(Operation {
            cars: self.cars.into_iter().map(Arc::new).collect(),
            rota: rota.map(Arc::new),
            chargers,
            on_offer: kinds.on_offer,
            ..self.operation
        })
    }
}

/// The zone with the depot's id, or the nearest to the site that has it.
pub(super) fn depot(id: &str, zones: &[Zone], sites: &[Site], travel: &Travel) -> Result<u32> {
    if let Some(site) = sites.iter().position(|site| site.id == id) {
        let drives = travel.drives_for(&[site])?.site_to_zone;
        return Ok((0..zones.len())
            .min_by_key(|&zone| drives[zone].length)
            .unwrap_or(0) as u32);
    }
    let zone = zones.iter().position(|zone| zone.id == id);
    zone.map(|zone| zone as u32).ok_or_else(|| {
        Error::input(
            format!("the depot \"{id}\" is no site or zone"),
            "give --depot the id of one",
        )
    })
}
