//! The combinations of settings that a sweep runs.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::scenario::{Scenario, Series};

const MOST_POINTS: usize = 2000;

/// One combination of the swept settings. A radius of `None` is left to its default.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Case {
    pub terminals: u32,
    pub taxis: u32,
    pub close_km: Option<f64>,
    pub far_km: Option<f64>,
}

/// Fleet sizes vary fastest, so that they share their solves.
pub(super) fn all(scenario: &Scenario) -> Result<Vec<Case>> {
    let (sweep, siting) = (&scenario.sweep, &scenario.siting);
    let budgets = match (&sweep.budgets, siting.terminals) {
        (Some(budgets), _) => whole_numbers("budgets", budgets)?,
        (None, Some(terminals)) => {
            let mut budgets = Vec::from_iter((1..=10).map(|step| (terminals * step).div_ceil(5)));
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
    let fleets = match &sweep.fleet_sizes {
        Some(sizes) => whole_numbers("fleet_sizes", sizes)?,
        None => vec![scenario.fleet.taxis],
    };
    let radii = |series: &Option<Series>, single| match series {
        Some(series) => series.0.iter().copied().map(Some).collect(),
        None => vec![single],
    };
    let closes = radii(&sweep.close_radii, siting.close_km);
    let fars = radii(&sweep.far_radii, siting.far_km);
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
        let fits = |far: &&Option<f64>| far.zip(close_km).is_none_or(|(far, close)| close <= far);
        for &far_km in fars.iter().filter(fits) {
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
    if let Some(value) = series.0.iter().find(|value| value.fract() != 0.0) {
        let message = format!("{key} cannot include {value}");
        return Err(Error::input(message, "give whole numbers"));
    }
    Ok(series.0.iter().map(|&value| value as u32).collect())
}
