//! Results over a range of budgets, and the smallest budget that meets a target.

mod cases;
mod point;
mod targets;

use super::compare::Comparison;
use crate::control::Control;
use crate::error::{ErrorKind, Result};
use crate::evaluate::Evaluator;
use crate::region::Region;
use crate::scenario::{Scenario, SitingSettings};
use crate::siting::{Allowance, Placed};
pub(crate) use cases::Case;
pub(crate) use point::{Outcome, Point};
pub(crate) use targets::Answer;

/// Seconds for each solve, unless a time limit is set.
const SOLVE_SECONDS: f64 = 4.0;

pub(crate) struct Sweep<'a> {
    region: &'a Region,
    scenario: &'a Scenario,
    pub evaluator: Evaluator,
    pub cases: Vec<Case>,
    /// The finished cases, in the order of `cases`.
    pub points: Vec<Point>,
    /// Points of an earlier run that this one does not ask for, kept for a later one.
    pub other_points: Vec<Point>,
    /// The last solves, which serve every fleet size.
    solved: Option<(SitingSettings, Result<[Placed; 2]>)>,
}

impl<'a> Sweep<'a> {
    pub fn new(region: &'a Region, scenario: &'a Scenario) -> Result<Self> {
        super::require_one_dispatcher(scenario)?;
        let cases = cases::all(scenario)?;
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
            evaluator: Evaluator::new(region, &base, None)?,
            cases,
            points: Vec::new(),
            other_points: Vec::new(),
            solved: None,
        })
    }

    /// Takes over the points of an earlier run on the same inputs, settings and demand.
    pub fn resume(&mut self, finished: Vec<Point>) {
        let point = |case: &Case| finished.iter().find(|point| point.case == *case).cloned();
        self.points = self.cases.iter().filter_map(point).collect();
        self.other_points = finished;
        self.other_points
            .retain(|point| !self.cases.contains(&point.case));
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
                    Allowance::of(self.scenario, settings.time_limit.unwrap_or(SOLVE_SECONDS)),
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
                return Ok(Point::infeasible(case, reason));
            }
            Err(error) => return Err(error),
        };
        let (region, evaluator) = (self.region, &self.with_taxis(case.taxis));
        let comparison = Comparison::of(
            region,
            self.scenario,
            &settings,
            evaluator,
            &placed,
            &[],
            control,
        )?;
        Ok(Point::new(case, region, &comparison))
    }

    fn with_taxis(&self, taxis: u32) -> Evaluator {
        self.evaluator.with(|setup| setup.taxis = taxis)
    }
}
