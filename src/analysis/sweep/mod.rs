//! Results over a range of budgets, and the smallest budget that meets a target.

mod cases;
mod point;
mod targets;

use super::Context;
use super::compare::Comparison;
use crate::control::Control;
use crate::error::{ErrorKind, Result};
use crate::evaluate::Evaluator;
use crate::region::Region;
use crate::scenario::{Scenario, SitingSettings};
use crate::siting::Placed;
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
            let largest = cases.iter().map(|case| case.taxis).max();
            base.fleet.taxis = largest.unwrap_or(base.fleet.taxis);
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
        let is_other = |point: &Point| !self.cases.contains(&point.case);
        self.other_points = finished.into_iter().filter(is_other).collect();
    }

    /// Runs the first unfinished case. Returns false when there is none.
    pub fn advance(&mut self, control: &Control) -> Result<bool> {
        let finished = |index: usize| self.points.get(index).map(|point| point.case);
        let is_open = |&index: &usize| finished(index) != Some(self.cases[index]);
        let Some(index) = (0..self.cases.len()).find(is_open) else {
            return Ok(false);
        };
        let case = self.cases[index];
        let (number, count) = (self.points.len() + 1, self.cases.len());
        let stage = format!("{} terminals ({number} of {count})", case.terminals);
        let point = self.run(case, &control.within(stage))?;
        self.points.insert(index, point);
        Ok(true)
    }

    fn run(&mut self, case: Case, control: &Control) -> Result<Point> {
        let context = &Context {
            region: self.region,
            scenario: self.scenario,
            evaluator: self.with_taxis(case.taxis),
            control,
        };
        let mut settings = self.scenario.siting.clone();
        settings.terminals = Some(case.terminals);
        settings.stations = settings.stations.map(|count| count.min(case.terminals));
        (settings.close_km, settings.far_km) = (case.close_km, case.far_km);
        self.solved.take_if(|(earlier, _)| *earlier != settings);
        let seconds = settings.time_limit.unwrap_or(SOLVE_SECONDS);
        let solve = || (settings.clone(), context.place_both(&settings, seconds));
        let (_, solved) = self.solved.get_or_insert_with(solve);
        match solved {
            Ok(placed) => {
                let comparison = Comparison::of(context, &settings, placed, &[])?;
                Ok(Point::new(case, self.region, &comparison))
            }
            Err(error) if error.kind() == ErrorKind::Infeasible => {
                let reason = Vec::from_iter(error.to_string().split_whitespace()).join(" ");
                Ok(Point::infeasible(case, reason))
            }
            Err(error) => Err(error.clone()),
        }
    }

    fn with_taxis(&self, taxis: u32) -> Evaluator {
        self.evaluator.with(|setup| setup.taxis = taxis)
    }
}
