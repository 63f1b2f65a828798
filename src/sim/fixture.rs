//! Small planar towns for the simulator's tests.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{ServiceArea, Simulator};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::study::{
    Car, Charger, ChargerGroup, Crs, Daily, Demand, Layout, Operation, Pace, Point, Seconds, Shift,
    Site, Speeds, Timetable, Zone,
};
use crate::travel::Travel;

/// Places are in km. Unless a setting says otherwise, a kilometre takes a minute.
#[derive(Default)]
pub(super) struct Town {
    pub zones: Vec<(f64, f64)>,
    /// (x, y, terminals).
    pub stations: Vec<(f64, f64, u32)>,
    pub demand: Demand,
    pub matrix: Option<Vec<f64>>,
    pub settings: Vec<(&'static str, String)>,
    /// With no chargers, there is the one kind of the settings.
    pub operation: Operation,
    pub speeds: Speeds,
    pub cruise_kmh: f64,
    /// The limits of the first stations.
    pub limits: Vec<Site>,
    /// Terminals of other kinds than the first.
    pub others: Vec<ChargerGroup>,
}

impl Town {
    pub fn on_a_line(zones: &[f64], stations: &[(f64, u32)]) -> Self {
        Self {
            zones: zones.iter().map(|&x| (x, 0.0)).collect(),
            stations: stations
                .iter()
                .map(|&(x, terminals)| (x, 0.0, terminals))
                .collect(),
            ..Self::default()
        }
    }

    /// Any mix of scarcity, bookings and randomness. One in four has a matrix that breaks the
    /// triangle inequality and leaves pairs unreachable.
    pub fn random(seed: u64) -> Self {
        let random = &mut Pcg64Mcg::seed_from_u64(seed);
        let side = random.random_range(3.0..20.0);
        let place = |random: &mut Pcg64Mcg| {
            (
                random.random_range(0.0..side),
                random.random_range(0.0..side),
            )
        };
        let zones: Vec<_> = (0..random.random_range(1..15))
            .map(|_| place(random))
            .collect();
        let stations: Vec<_> = (0..random.random_range(1..5))
            .map(|_| (place(random), random.random_range(1..4)))
            .collect();
        let distance = |random: &mut Pcg64Mcg| {
            if random.random_bool(0.2) {
                f64::INFINITY
            } else {
                random.random_range(0.0..side)
            }
        };
        let matrix = (seed % 4 == 3).then(|| {
            (0..zones.len() * stations.len())
                .map(|_| distance(random))
                .collect()
        });
        let taxis = random.random_range(1..16);
        let pick =
            |random: &mut Pcg64Mcg, values: &[f64]| values[random.random_range(0..values.len())];
        Self {
            zones,
            stations: stations
                .iter()
                .map(|&((x, y), terminals)| (x, y, terminals))
                .collect(),
            matrix,
            ..Self::default()
        }
        .with("taxis", taxis)
        .with("seed", seed)
        .with("daily_trips", taxis * random.random_range(5..90))
        .with("speed_kmh", random.random_range(15.0..60.0))
        .with("range_km", random.random_range(15.0..100.0))
        .with("charge_kw", pick(random, &[3.0, 7.0, 22.0, 50.0, 350.0]))
        .with("booking_share", pick(random, &[0.0, 0.6, 0.6, 0.9, 1.0]))
        .with("advance_share", pick(random, &[0.0, 0.5, 1.0]))
        .with("advance_min", pick(random, &[10.0, 60.0, 240.0]))
        .with("max_delay_min", pick(random, &[0.0, 2.5, 10.0, 30.0]))
        .with("duration_spread", pick(random, &[0.0, 0.2, 0.8]))
        .with("charge_below", pick(random, &[0.0, 0.25, 0.9]))
        .with("reposition_min", pick(random, &[0.0, 15.0, 15.0]))
        .with("warmup_hours", pick(random, &[0.0, 2.5]))
        .with(
            "charging",
            ["nearest", "visible", "dispatched"][seed as usize % 3],
        )
    }

    /// As [`Town::random`], with any mix of cars, chargers, site limits, shifts and traffic.
    pub fn modern(seed: u64) -> Self {
        let (mut town, random) = (Self::random(seed), &mut Pcg64Mcg::seed_from_u64(!seed));
        let span = |random: &mut Pcg64Mcg| Daily {
            start: Seconds(900 * random.random_range(0..96)),
            length: Seconds(900 * random.random_range(2..=96)),
        };
        let car = |(number, class): (usize, Car)| Car {
            usable_kwh: random.random_range(4.0..25.0),
            dc_max_kw: if number == 1 { 0.0 } else { class.dc_max_kw },
            curve: if number == 2 {
                Vec::new()
            } else {
                class.curve.clone()
            },
            ..class
        };
        town.operation.cars = Car::classes()
            .enumerate()
            .map(car)
            .take(seed as usize % 5)
            .map(Arc::new)
            .collect();
        town.operation.chargers = [22.0, 7.0, 50.0, 150.0]
            .map(|kw| Charger::new("", kw, None, 0.0))
            .into();
        for site in 0..town.stations.len() {
            let other = ChargerGroup {
                site,
                charger: random.random_range(1..4),
                terminals: random.random_range(0..3),
            };
            town.others.push(other);
            town.limits.push(Site {
                max_kw: random
                    .random_bool(0.4)
                    .then(|| random.random_range(15.0..200.0)),
                hours: random
                    .random_bool(0.4)
                    .then(|| span(random))
                    .filter(|hours| hours.length < Seconds::DAY),
                ..Site::default()
            });
        }
        town.speeds.by_hour = random
            .random_bool(0.7)
            .then(|| std::array::from_fn(|_| random.random_range(8.0..70.0)));
        town.speeds.by_length = random
            .random_bool(0.5)
            .then(|| Pace(vec![(1.0, 12.0), (10.0, 35.0)]));
        if random.random_bool(0.8) {
            let shifts: Vec<Shift> = (0..random.random_range(1..5))
                .map(|_| Shift {
                    hours: span(random),
                    taxis: random.random_range(1..5),
                })
                .collect();
            let timetable = Timetable::daily(shifts);
            let taxis = timetable.fewest_cars() + random.random_range(0..3);
            town.operation.rota = timetable.rota(taxis).map(Arc::new);
            town.operation.depot = random.random_bool(0.3).then_some(0);
            town = town
                .with("taxis", taxis)
                .with("home_share", random.random_range(0..3) as f64 / 2.0);
        }
        town.with("charge_below", random.random_range(0..3) as f64 / 4.0)
            .with("idle_top_up", random.random_range(0..3) as f64 / 2.0)
            .with("shift_top_up", random.random_range(0..3) as f64 / 2.0)
            .with("plug_min", random.random_range(0..3) * 4)
            .with("days", 2)
    }

    /// As [`Town::modern`], with any mix of cruising, standing load, losses, outages and a week of shifts.
    pub fn real(seed: u64) -> Self {
        let (mut town, random) = (Self::modern(seed), &mut Pcg64Mcg::seed_from_u64(seed << 20));
        let mut pick = |values: &[f64]| values[random.random_range(0..values.len())];
        for kind in &mut town.operation.chargers {
            kind.efficiency = pick(&[1.0, 0.92, 0.6]);
        }
        town.cruise_kmh = pick(&[0.0, 4.0, 30.0]);
        town = town
            .with("aux_kw", pick(&[0.0, 1.5, 8.0]))
            .with("availability", pick(&[1.0, 0.9, 0.5]))
            .with("charge_efficiency", pick(&[1.0, 0.85]));
        if seed.is_multiple_of(5) {
            let shift = |_| Shift {
                hours: Daily {
                    start: Seconds(900 * random.random_range(0..7 * 96)),
                    length: Seconds(900 * random.random_range(2..=96)),
                },
                taxis: random.random_range(1..4),
            };
            let (shifts, cycle) = ((0..12).map(shift).collect(), Seconds::WEEK);
            let timetable = Timetable { shifts, cycle };
            let taxis = timetable.unshared_cars();
            town.operation.rota = timetable.rota(taxis).map(Arc::new);
            town = town.with("taxis", taxis).with("daily_trips", 20 * taxis);
        }
        town
    }

    pub fn with(mut self, key: &'static str, value: impl ToString) -> Self {
        self.settings.push((key, value.to_string()));
        self
    }

    pub fn layout(&self) -> Layout {
        let first = self
            .stations
            .iter()
            .enumerate()
            .map(|(site, station)| ChargerGroup {
                site,
                charger: 0,
                terminals: station.2,
            });
        Layout::of_groups(
            &vec![Site::default(); self.stations.len()],
            &Vec::from_iter(first.chain(self.others.iter().copied())),
        )
    }

    pub fn simulator(&self) -> Simulator {
        let (region, scenario) = self.region();
        let simulator = Simulator::new(&region, &scenario, None).unwrap();
        simulator.with(|setup| setup.cruise_kmh = self.cruise_kmh)
    }

    pub fn region(&self) -> (Region, Scenario) {
        let mut scenario = Scenario::new();
        scenario
            .set("detour", 1)
            .unwrap()
            .set("speed_kmh", 60)
            .unwrap();
        for (key, value) in &self.settings {
            scenario.set(key, value).unwrap();
        }
        let point = |x: f64, y: f64| Some(Point::new(x * 1000.0, y * 1000.0));
        let zone = |(id, &(x, y)): (usize, &(f64, f64))| Zone {
            id: format!("z{id}"),
            point: point(x, y),
            weight: 1.0,
            inner_km: 1.0,
            ..Zone::default()
        };
        let site = |(id, &(x, y, _)): (usize, &(f64, f64, u32))| Site {
            id: format!("s{id}"),
            point: point(x, y),
            ..self.limits.get(id).cloned().unwrap_or_default()
        };
        let zones: Vec<Zone> = self.zones.iter().enumerate().map(zone).collect();
        let sites: Vec<Site> = self.stations.iter().enumerate().map(site).collect();
        let mut travel = Travel::new(
            Crs::Planar,
            &zones,
            &sites,
            self.matrix.clone(),
            None,
            &scenario.travel,
        )
        .unwrap();
        travel.set_speeds(self.speeds.clone());
        let mut operation = self.operation.clone();
        if operation.chargers.is_empty() {
            operation
                .chargers
                .push(Charger::new("", scenario.fleet.charge_kw, None, 0.0));
        }
        let region = Region {
            crs: Crs::Planar,
            sites,
            zones,
            demand: Arc::new(self.demand.clone()),
            travel,
            operation,
            readings: Vec::new(),
            warnings: Vec::new(),
        };
        (region, scenario)
    }

    pub fn area(&self) -> ServiceArea {
        self.simulator().area(&self.layout()).unwrap()
    }
}
