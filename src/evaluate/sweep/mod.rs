//! Results over a range of budgets, and the smallest budget that meets a target.

mod cases;
mod targets;

use serde::{Deserialize, Serialize};

use super::capacity::Capacity;
use super::metrics::Metric;
use super::score::{self, Score};
use super::statistics::Estimate;
use super::verdict::Verdict;
use crate::control::Control;
use crate::error::{ErrorKind, Result};
use crate::region::Region;
use crate::scenario::{Scenario, SitingSettings};
use crate::sim::Simulator;
use crate::siting::Placed;
use crate::study::Layout;
pub(crate) use cases::Case;
pub(crate) use targets::Answer;

/// Seconds for each solve, unless a time limit is set.
const SOLVE_SECONDS: f64 = 4.0;

/// A finished case. This is also its form in `sweep.json`, from which a sweep resumes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Point {
    #[serde(flatten)]
    pub case: Case,
    /// The new terminals that the sites had room for.
    pub placed: u32,
    pub cost: f64,
    /// The winner first, or the layout that leads a tie. Empty where the case is infeasible.
    pub layouts: Vec<Outcome>,
    pub winner: Option<String>,
    pub infeasible: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Outcome {
    pub name: String,
    pub status: String,
    pub gap: f64,
    pub close_km: Option<f64>,
    pub far_km: Option<f64>,
    /// Eq. 3 over the measured period, for the mean of the trips served.
    pub served_bound: Option<f64>,
    pub binding: Option<String>,
    pub layout: Vec<Stand>,
    pub metrics: std::collections::BTreeMap<String, Estimate>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stand {
    pub site: String,
    pub terminals: u32,
}

pub(crate) struct Sweep<'a> {
    region: &'a Region,
    scenario: &'a Scenario,
    pub simulator: Simulator,
    pub cases: Vec<Case>,
    /// The finished cases, in the order of `cases`.
    pub points: Vec<Point>,
    /// Points of an earlier run that this one does not ask for, kept for a later one.
    pub other_points: Vec<Point>,
    /// The last solves, which serve every fleet size.
    solved: Option<(SitingSettings, Result<[Placed; 2]>)>,
}

impl Outcome {
    pub fn estimate(&self, metric: &Metric) -> Estimate {
        self.metrics.get(metric.key).copied().unwrap_or(Estimate {
            mean: 0.0,
            ci95: None,
        })
    }
}

impl<'a> Sweep<'a> {
    /// `finished` are points of an earlier run on the same inputs and settings.
    pub fn new(region: &'a Region, scenario: &'a Scenario, finished: Vec<Point>) -> Result<Self> {
        super::require_one_dispatcher(scenario)?;
        let cases = cases::all(scenario)?;
        let points = cases
            .iter()
            .filter_map(|case| finished.iter().find(|point| point.case == *case).cloned())
            .collect();
        let other_points = finished
            .into_iter()
            .filter(|point| !cases.contains(&point.case))
            .collect();
        // Where the volume of demand follows from the fleet, it follows from the largest one swept.
        let mut base = scenario.clone();
        if !scenario.is_given("taxis") {
            base.fleet.taxis = cases
                .iter()
                .map(|case| case.taxis)
                .max()
                .unwrap_or(base.fleet.taxis);
        }
        Ok(Self {
            region,
            scenario,
            simulator: Simulator::new(region, &base, None)?,
            cases,
            points,
            other_points,
            solved: None,
        })
    }

    /// Runs the first unfinished case. Returns false when there is none.
    pub fn advance(&mut self, control: &Control) -> Result<bool> {
        let is_open = |&index: &usize| {
            self.points
                .get(index)
                .is_none_or(|point| point.case != self.cases[index])
        };
        let Some(index) = (0..self.cases.len()).find(is_open) else {
            return Ok(false);
        };
        let case = self.cases[index];
        let control = control.within(format!(
            "{} terminals ({} of {})",
            case.terminals,
            self.points.len() + 1,
            self.cases.len()
        ));
        let point = self.run(case, &control)?;
        self.points.insert(index, point);
        Ok(true)
    }

    fn run(&mut self, case: Case, control: &Control) -> Result<Point> {
        let Case {
            terminals,
            close_km,
            far_km,
            ..
        } = case;
        let settings = SitingSettings {
            terminals: Some(terminals),
            close_km,
            far_km,
            ..self.scenario.siting.clone()
        };
        let settings = SitingSettings {
            stations: settings.stations.map(|stations| stations.min(terminals)),
            ..settings
        };
        self.solved.take_if(|(earlier, _)| *earlier != settings);
        let solve = || {
            (
                settings.clone(),
                super::place_both(
                    self.region,
                    &settings,
                    settings.time_limit.unwrap_or(SOLVE_SECONDS),
                    control,
                ),
            )
        };

        let placed = match self.solved.get_or_insert_with(solve).1.clone() {
            Ok(placed) => placed,
            Err(error) if error.kind() == ErrorKind::Infeasible => {
                let reason = error
                    .to_string()
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join(" ");
                return Ok(Point {
                    case,
                    placed: 0,
                    cost: 0.0,
                    layouts: Vec::new(),
                    winner: None,
                    infeasible: Some(reason),
                });
            }
            Err(error) => return Err(error),
        };
        let scores = self.simulate(case.taxis, &[&placed[0].layout, &placed[1].layout], control)?;
        let verdict = Verdict::of(&[&scores[0], &scores[1]]);
        let new = placed[verdict.leader]
            .layout
            .new_terminals(&self.region.sites);
        Ok(Point {
            case,
            placed: new,
            cost: f64::from(new) * self.scenario.fleet.terminal_cost,
            layouts: [verdict.leader, 1 - verdict.leader]
                .map(|index| self.outcome(&placed[index], &scores[index]))
                .into(),
            winner: verdict
                .winner()
                .map(|index| placed[index].model.name().to_owned()),
            infeasible: None,
        })
    }

    fn simulate(&self, taxis: u32, layouts: &[&Layout], control: &Control) -> Result<Vec<Score>> {
        let simulator = self.simulator.with(|setup| setup.taxis = taxis);
        score::simulate(
            &simulator,
            layouts,
            score::reported(self.scenario.simulation.replications),
            control,
        )
    }

    fn outcome(&self, placed: &Placed, score: &Score) -> Outcome {
        let capacity = Capacity::of_served(score, &self.scenario.fleet);
        let stand = |(site, terminals): (usize, u32)| Stand {
            site: self.region.sites[site].id.clone(),
            terminals,
        };
        Outcome {
            name: placed.model.name().to_owned(),
            status: placed.status.name().to_owned(),
            gap: placed.gap.min(f64::MAX),
            close_km: placed.radii.map(|radii| radii.close_km),
            far_km: placed.radii.map(|radii| radii.far_km),
            served_bound: capacity
                .map(|capacity| capacity.trips_per_hour * score.setup.measured_hours()),
            binding: capacity.map(|capacity| capacity.binding.to_owned()),
            layout: placed.layout.stations().map(stand).collect(),
            metrics: score
                .estimates()
                .map(|(metric, estimate)| (metric.key.to_owned(), estimate))
                .collect(),
        }
    }
}
