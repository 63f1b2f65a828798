//! An evaluation taken apart into its kinds of day.

use std::sync::Arc;

use super::metrics::CHARGING_COST;
use super::{CaseRuns, Evaluation};
use crate::sim::Tally;
use crate::study::year::WEEKDAYS;

/// A day of the week in a season.
pub(crate) struct Day {
    /// `None` where the days of the week are alike.
    pub weekday: Option<&'static str>,
    pub season: Option<String>,
    /// Its share of the year.
    pub weight: f64,
    /// Its totals are for one day, and its yearly figures are those of a year of such days.
    pub evaluation: Evaluation,
}

impl Evaluation {
    /// Empty where all days are alike.
    pub fn days(&self) -> Vec<Day> {
        let mut days = Vec::new();
        for case in &self.cases {
            let setup = case.setup();
            for kind in (0..setup.kinds_of_day()).filter(|&kind| setup.measured_on(kind).0 > 0) {
                let share = match setup.has_uneven_weeks() {
                    true => 1.0 / 7.0,
                    false => setup.measured_on(kind).hours() / setup.measured_hours(),
                };
                days.push(Day {
                    weekday: setup.calendar.is_weekly.then_some(WEEKDAYS[kind]),
                    season: setup.season.name.clone(),
                    weight: case.weight * share,
                    evaluation: self.with_cases(vec![one_kind(case, kind)]),
                });
            }
        }
        days.retain(|day| day.weekday.is_some() || day.season.is_some());
        days
    }
}

/// The day on which charging costs most.
pub(crate) fn worst(days: &[Day]) -> Option<&Day> {
    let cost = |day: &&Day| day.evaluation.mean(&CHARGING_COST);
    days.iter()
        .max_by(|a, b| cost(a).total_cmp(&cost(b)))
        .filter(|_| days.len() > 1)
}

fn one_kind(case: &CaseRuns, kind: usize) -> CaseRuns {
    let of_kind = |tally: &Tally| tally.days.get(kind).unwrap_or(tally).clone();
    let mut extras = case.extras.clone();
    for extra in &mut extras {
        extra.never_charging = extra.never_charging.as_deref().map(of_kind).map(Arc::new);
    }
    CaseRuns {
        weight: 1.0,
        simulator: case
            .simulator
            .with(|setup| *setup = setup.excerpt(0, setup.measured_on(kind))),
        stations: case.stations.clone(),
        runs: case.runs.iter().map(of_kind).collect(),
        extras,
        ..*case
    }
}
