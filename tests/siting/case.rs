//! Seeded random cases with everything that real ones have.

use std::ops::RangeInclusive;

use chargesite::siting::{Method, Model, Options, Problem, Solution};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

#[derive(Debug, Clone)]
pub struct Case {
    pub distances: Vec<Vec<f64>>,
    pub weights: Vec<f64>,
    pub limits: Vec<Option<u32>>,
    pub existing: Vec<u32>,
    pub terminals: u32,
    pub stations: u32,
    pub close: f64,
    pub far: f64,
    pub demand_total: f64,
}

impl Case {
    /// Distances are planar or arbitrary, and real or whole; arbitrary ones need the most branching.
    pub fn random(
        seed: u64,
        zones: RangeInclusive<usize>,
        sites: RangeInclusive<usize>,
        most: u32,
    ) -> Self {
        let random = &mut Pcg64Mcg::seed_from_u64(seed);
        let (zones, sites) = (random.random_range(zones), random.random_range(sites));
        let [is_planar, is_whole, has_gaps, has_limits, has_existing] =
            [0.5, 0.3, 0.3, 0.5, 0.4].map(|odds| random.random_bool(odds));
        let round = |value: f64| if is_whole { value.floor() } else { value };
        let points: Vec<[f64; 2]> = (0..zones + sites)
            .map(|_| [(); 2].map(|()| random.random_range(0.0..10.0)))
            .collect();
        let mut distance =
            |a: &[f64; 2], b: &[f64; 2]| match (has_gaps && random.random_bool(0.35), is_planar) {
                (true, _) => f64::INFINITY,
                (false, true) => round((a[0] - b[0]).hypot(a[1] - b[1])),
                (false, false) => round(random.random_range(0.0..12.0)),
            };
        let distances = points[..zones]
            .iter()
            .map(|a| points[zones..].iter().map(|b| distance(a, b)).collect())
            .collect();
        let unit = if is_whole {
            1.0
        } else {
            [1e-4, 1.0, 1e5][random.random_range(0..3)]
        };
        let weights = (0..zones)
            .map(|_| unit * round(random.random_range(-1.0..6.0_f64).max(0.0)))
            .collect();
        let existing: Vec<u32> = (0..sites)
            .map(|_| {
                u32::from(has_existing && random.random_bool(0.15)) * random.random_range(1..=2)
            })
            .collect();
        let mut limit = |built: &u32| {
            (has_limits && random.random_bool(0.6)).then(|| built + random.random_range(0..=2))
        };
        let limits = existing.iter().map(&mut limit).collect();
        let terminals = random.random_range(1..=most);
        let close = round(random.random_range(1.0..4.0));
        Self {
            distances,
            weights,
            limits,
            existing,
            terminals,
            stations: random.random_range(1..=2 * terminals).min(terminals),
            close,
            far: close + round(random.random_range(0.0..6.0)),
            demand_total: f64::from(terminals) * random.random_range(0.3..2.5),
        }
    }

    pub fn problem(&self) -> Problem {
        let problem = Problem::new(self.distances.concat(), self.existing.len()).unwrap();
        let problem = problem.with_weights(self.weights.clone()).unwrap();
        problem
            .with_limits(self.limits.clone())
            .unwrap()
            .with_existing(self.existing.clone())
            .unwrap()
    }

    pub fn options(&self) -> Options {
        let options = Options::new(self.terminals)
            .stations(self.stations)
            .gap(0.0);
        options
            .radii(self.close, self.far)
            .cover(self.far)
            .demand_total(self.demand_total)
    }

    /// `None` if it is infeasible.
    pub fn solve(&self, model: Model, method: Method) -> Option<Solution> {
        match self.problem().solve(model, &self.options().method(method)) {
            Ok(solution) => Some(solution),
            Err(error) if error.kind() == chargesite::ErrorKind::Infeasible => None,
            Err(error) => panic!("{error} on {self:?}"),
        }
    }
}

pub fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-6 * a.abs().max(b.abs())
}
