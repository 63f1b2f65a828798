//! Results over a range of budgets, and the smallest budget that meets a target.

use serde::{Deserialize, Serialize};

use super::capacity::Capacity;
use super::metrics::{LOST_HOURS, Metric, SERVED_SHARE};
use super::score::{self, Score};
use super::statistics::Estimate;
use super::verdict::Verdict;
use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::scenario::{Scenario, Series, SitingSettings};
use crate::sim::Simulator;
use crate::siting::Placed;
use crate::study::{Layout, Study};

/// Seconds for each solve, unless a time limit is set.
const SOLVE_SECONDS: f64 = 4.0;
const MOST_POINTS: usize = 2000;

/// One combination of the swept settings. A radius of `None` is left to its default.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Case {
    pub terminals: u32,
    pub taxis: u32,
    pub close_km: Option<f64>,
    pub far_km: Option<f64>,
}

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

/// What a target asks of one fleet size.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Answer {
    pub taxis: u32,
    /// The smallest swept budget whose whole interval meets the target.
    pub terminals: Option<u32>,
    /// A smaller budget that may meet it, within noise.
    pub perhaps_terminals: Option<u32>,
    /// Where no budget meets it: the share served with a terminal for every taxi at every site.
    pub ceiling: Option<Estimate>,
    pub fleet_binds: bool,
    /// Whether a budget that was tried already fills every site.
    pub sites_are_full: bool,
}

pub(crate) struct Sweep<'a> {
    study: &'a Study,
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
    pub fn new(study: &'a Study, scenario: &'a Scenario, finished: Vec<Point>) -> Result<Self> {
        super::require_one_dispatcher(scenario)?;
        let cases = cases(scenario)?;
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
            study,
            scenario,
            simulator: Simulator::new(study, &base, None)?,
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
                super::place_both(self.study, &settings, SOLVE_SECONDS, control),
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
            .new_terminals(&self.study.sites);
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
            site: self.study.sites[site].id.clone(),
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

    /// One answer for each fleet size, or none where no target is set.
    pub fn answers(&self, control: &Control) -> Result<Vec<Answer>> {
        let targets = &self.scenario.sweep;
        if targets.target_served.is_none() && targets.target_lost_hours.is_none() {
            return Ok(Vec::new());
        }
        let mut fleets: Vec<u32> = self.cases.iter().map(|case| case.taxis).collect();
        fleets.sort_unstable();
        fleets.dedup();
        fleets
            .into_iter()
            .map(|taxis| self.answer(taxis, control))
            .collect()
    }

    fn answer(&self, taxis: u32, control: &Control) -> Result<Answer> {
        let targets = &self.scenario.sweep;
        // `side` is -1 to judge each figure by the worse end of its interval, and 1 by the better.
        let smallest = |side: f64| {
            let meets = |outcome: &Outcome| {
                let (share, lost) = (
                    outcome.estimate(&SERVED_SHARE),
                    outcome
                        .estimate(&LOST_HOURS)
                        .scaled(1.0 / self.simulator.setup.days()),
                );
                targets
                    .target_served
                    .is_none_or(|target| share.mean + side * share.ci95.unwrap_or(0.0) >= target)
                    && targets
                        .target_lost_hours
                        .is_none_or(|target| lost.mean - side * lost.ci95.unwrap_or(0.0) <= target)
            };
            let points = self
                .points
                .iter()
                .filter(|point| point.case.taxis == taxis && point.layouts.iter().any(meets));
            points.map(|point| point.case.terminals).min()
        };
        let room: Option<u64> = self
            .study
            .sites
            .iter()
            .map(|site| Some(u64::from(site.max_terminals?.saturating_sub(site.existing))))
            .sum();
        let (terminals, perhaps) = (smallest(-1.0), smallest(1.0));
        let mut answer = Answer {
            taxis,
            terminals,
            perhaps_terminals: perhaps.filter(|_| perhaps != terminals),
            ceiling: None,
            fleet_binds: false,
            sites_are_full: self
                .points
                .iter()
                .any(|point| Some(u64::from(point.placed)) == room),
        };
        if let (None, Some(target)) = (perhaps, targets.target_served) {
            let everywhere = self.study.sites.iter().map(|site| {
                if site.max_terminals == Some(0) {
                    0
                } else {
                    taxis
                }
            });
            let ceiling = self.simulate(
                taxis,
                &[&Layout {
                    terminals: everywhere.collect(),
                }],
                control,
            )?[0]
                .estimate(&SERVED_SHARE);
            answer.fleet_binds = ceiling.mean + ceiling.ci95.unwrap_or(0.0) < target;
            answer.ceiling = Some(ceiling);
        }
        Ok(answer)
    }
}

/// Fleet sizes vary fastest, so that they share their solves.
fn cases(scenario: &Scenario) -> Result<Vec<Case>> {
    let (sweep, siting) = (&scenario.sweep, &scenario.siting);
    let budgets = match (&sweep.budgets, siting.terminals) {
        (Some(budgets), _) => whole_numbers("budgets", budgets)?,
        (None, Some(terminals)) => {
            let mut budgets: Vec<u32> = (1..=10)
                .map(|step| (terminals * step).div_ceil(5))
                .collect();
            budgets.dedup();
            budgets
        }
        (None, None) => {
            return Err(Error::input(
                "there are no budgets to sweep",
                "give a list or a range, as in --terminals 10:100:10",
            ));
        }
    };
    let fleets = sweep
        .fleet_sizes
        .as_ref()
        .map_or(Ok(vec![scenario.fleet.taxis]), |sizes| {
            whole_numbers("fleet_sizes", sizes)
        })?;
    let radii = |series: &Option<Series>, single| {
        series.as_ref().map_or(vec![single], |series| {
            series.0.iter().copied().map(Some).collect()
        })
    };
    let (closes, fars) = (
        radii(&sweep.close_radii, siting.close_km),
        radii(&sweep.far_radii, siting.far_km),
    );
    let count = budgets.len() * fleets.len() * closes.len() * fars.len();
    if count > MOST_POINTS {
        return Err(Error::input(
            format!("the sweep has {count} points, and the limit is {MOST_POINTS}"),
            "shorten the lists",
        ));
    }
    let mut cases = Vec::new();
    for &close_km in &closes {
        // A close radius beyond the far one has no meaning, so a grid of both leaves those out.
        for &far_km in fars
            .iter()
            .filter(|far| far.zip(close_km).is_none_or(|(far, close)| close <= far))
        {
            for &terminals in &budgets {
                cases.extend(fleets.iter().map(|&taxis| Case {
                    terminals,
                    taxis,
                    close_km,
                    far_km,
                }));
            }
        }
    }
    if cases.is_empty() {
        return Err(Error::input(
            "every close radius is beyond every far one",
            "lower --close-km or raise --far-km",
        ));
    }
    Ok(cases)
}

fn whole_numbers(key: &str, series: &Series) -> Result<Vec<u32>> {
    let whole = |&value: &f64| {
        (value.fract() == 0.0)
            .then_some(value as u32)
            .ok_or_else(|| {
                Error::input(
                    format!("{key} cannot include {value}"),
                    "give whole numbers",
                )
            })
    };
    series.0.iter().map(whole).collect()
}
