//! Small planar towns for the simulator's tests.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{ServiceArea, Simulator};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::study::{Crs, Demand, Layout, Point, Site, Zone};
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

    pub fn with(mut self, key: &'static str, value: impl ToString) -> Self {
        self.settings.push((key, value.to_string()));
        self
    }

    pub fn layout(&self) -> Layout {
        Layout {
            terminals: self.stations.iter().map(|station| station.2).collect(),
        }
    }

    pub fn simulator(&self) -> Simulator {
        let (region, scenario) = self.region();
        Simulator::new(&region, &scenario, None).unwrap()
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
            ..Site::default()
        };
        let zones: Vec<Zone> = self.zones.iter().enumerate().map(zone).collect();
        let sites: Vec<Site> = self.stations.iter().enumerate().map(site).collect();
        let travel = Travel::new(
            Crs::Planar,
            &zones,
            &sites,
            self.matrix.clone(),
            None,
            &scenario.travel,
        )
        .unwrap();
        let region = Region {
            crs: Crs::Planar,
            sites,
            zones,
            demand: Arc::new(self.demand.clone()),
            travel,
            readings: Vec::new(),
            warnings: Vec::new(),
        };
        (region, scenario)
    }

    pub fn area(&self) -> ServiceArea {
        self.simulator().area(&self.layout()).unwrap()
    }
}
