//! Whether a recommendation survives another world than the one assumed.

use rayon::prelude::*;

use super::metrics::YEARLY_COST;
use super::score::Score;
use super::scorer::{self, Scorer};
use super::standing::Standing;
use super::statistics::Estimate;
use super::verdict::Verdict;
use crate::control::Control;
use crate::error::Result;
use crate::scenario::{Charging, Scenario};
use crate::sim::{Dispatcher, Setup, Vehicle};
use crate::study::{ChargerGroup, Layout, Metres};

/// The energy for each km in winter, as a multiple of the usual.
const WINTER: f64 = 1.5;
/// The work of one layout in one case, and the fewest replications that it gets all the same. A
/// number that the user fixed is kept, except under the planner, whose runs are far dearer.
const WORK: f64 = 300e3;
const FEWEST_REPLICATIONS: usize = 4;
const MOST_REPLICATIONS: u32 = 8;

#[derive(Clone, Copy)]
pub(crate) struct Case {
    /// Its name in JSON.
    pub key: &'static str,
    pub label: &'static str,
    /// The case as the start of a sentence.
    pub clause: &'static str,
    /// Whether it would last all year, if it came true.
    pub lasts: bool,
    change: fn(&mut Setup),
}

const STATION_LOST: &str = "station_lost";
const PLANNER: &str = "planner";

#[rustfmt::skip]
const HARDSHIPS: [Case; 4] = [
    Case { key: "more_demand", label: "20% more demand", clause: "with 20% more demand", lasts: true, change: |setup| setup.daily_trips *= 1.2 },
    Case { key: "less_range", label: "20% less range", clause: "with 20% less range", lasts: true, change: |setup| setup.cars.iter_mut().for_each(|car| car.range = Metres::from_km(car.range.km() * 0.8)) },
    Case { key: STATION_LOST, label: "Busiest station lost", clause: "while the busiest station is out of use", lasts: false, change: |_| () },
    Case { key: "winter", label: "Winter: 1.5 times the energy a km", clause: "in winter", lasts: false, change: winter },
];

#[rustfmt::skip]
const WAYS: [Case; 4] = [
    Case { key: "charging_nearest", label: "Drivers go to the nearest station", clause: "if drivers go to the nearest station", lasts: true, change: |setup| by_rules(setup, Charging::Nearest) },
    Case { key: "charging_visible", label: "Drivers see the queues", clause: "if drivers see only the queues that stand now", lasts: true, change: |setup| by_rules(setup, Charging::Visible) },
    Case { key: "charging_dispatched", label: "A control room sends taxis to stations", clause: "if a control room counts the taxis on their way", lasts: true, change: |setup| by_rules(setup, Charging::Dispatched) },
    Case { key: PLANNER, label: "The planner reserves terminals", clause: "if terminals are reserved", lasts: true, change: |setup| setup.dispatcher = Dispatcher::Planner },
];

fn winter(setup: &mut Setup) {
    for car in &mut setup.cars {
        car.kwh_per_km *= WINTER;
        car.range = Metres::from_km(car.range.km() / WINTER);
    }
}

fn by_rules(setup: &mut Setup, way: Charging) {
    (setup.dispatcher, setup.charging) = (Dispatcher::Rules, way);
}

pub(crate) struct Stress {
    pub case: Case,
    /// One for each layout: `None` where the case leaves it no terminal.
    pub scores: Vec<Option<Score>>,
}

/// What having built one layout would cost, in a case where another is the best.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Regret {
    pub best: usize,
    /// A year. `None` where the layout has no terminal left.
    pub cost: Option<Estimate>,
    /// Whether the other is better beyond noise and by more than the margin, or alone sustains the fleet.
    pub is_sure: bool,
}

fn is_other(scorer: &Scorer, way: &Case) -> bool {
    let (own, changed) = (scorer.setup(), scorer.with(way.change));
    (changed.setup().dispatcher, changed.setup().charging) != (own.dispatcher, own.charging)
}

/// The same fleet under each other way in which the rules choose a station.
pub(super) fn other_ways(scorer: &Scorer) -> impl Iterator<Item = Scorer> {
    WAYS.into_iter()
        .filter(|way| way.key != PLANNER && is_other(scorer, way))
        .map(|way| scorer.with(way.change))
}

/// Runs the layouts of `normal` again in each hardship, and under each other way of choosing a station.
pub(super) fn run(
    scorer: &Scorer,
    scenario: &Scenario,
    normal: &[Score],
    control: &Control,
) -> Result<Vec<Stress>> {
    let stress = |case: Case| {
        let (scorer, control) = (scorer.with(case.change), control.within(case.clause));
        let changed = |score: &Score| {
            if case.key == STATION_LOST {
                without_busiest(score)
            } else {
                score.layout.clone()
            }
        };
        let layouts: Vec<Layout> = normal.iter().map(changed).collect();
        let left: Vec<&Layout> = layouts.iter().filter(|layout| layout.total() > 0).collect();
        let mut scores = match scenario.simulation.replications.0 {
            Some(_) if case.key != PLANNER => {
                scorer.score(&left, scorer::reported(scenario), &control)?
            }
            _ => score_briefly(&scorer, scenario, &left, &control)?,
        }
        .into_iter();
        // A station that is lost has still been paid for.
        let paid = |(layout, normal): (&Layout, &Score)| {
            Some(Score {
                cost: normal.cost,
                ..(layout.total() > 0).then(|| scores.next())??
            })
        };
        Ok(Stress {
            case,
            scores: layouts.iter().zip(normal).map(paid).collect(),
        })
    };
    let cases: Vec<Case> = HARDSHIPS
        .into_iter()
        .chain(WAYS.into_iter().filter(|case| is_other(scorer, case)))
        .collect();
    cases.into_par_iter().with_max_len(1).map(stress).collect()
}

/// On as many of the reported replications as the work allows, once the warm-ups are known.
pub(super) fn score_briefly(
    scorer: &Scorer,
    scenario: &Scenario,
    layouts: &[&Layout],
    control: &Control,
) -> Result<Vec<Score>> {
    let most = scenario
        .simulation
        .replications
        .0
        .unwrap_or(MOST_REPLICATIONS) as usize;
    let scorer = Scorer {
        is_brief: true,
        ..scorer.clone()
    };
    let mut scores = scorer.score(layouts, 0..FEWEST_REPLICATIONS.min(most) as u64, control)?;
    let work = scores
        .iter()
        .map(|score| score.setup.work())
        .fold(0.0, f64::max);
    let count = ((WORK / work) as usize).min(most);
    scores
        .par_iter_mut()
        .try_for_each(|score| scorer.extend(score, 0, count, control))?;
    Ok(scores)
}

/// The layout without the station that delivered the most energy.
fn without_busiest(score: &Score) -> Layout {
    let busiest = score
        .stations()
        .into_iter()
        .max_by(|a, b| a.kwh.total_cmp(&b.kwh))
        .map(|station| station.site);
    busiest.map_or_else(|| score.layout.clone(), |site| without(score, site))
}

/// The layout without one station.
pub(super) fn without(score: &Score, site: usize) -> Layout {
    let left: Vec<ChargerGroup> = score
        .stations
        .iter()
        .map(|station| station.group)
        .filter(|group| group.site != site)
        .collect();
    // A car with nowhere left to charge is as badly off as with no terminal at all.
    let can_charge = |car: &Vehicle| {
        left.iter()
            .any(|group| car.can_use(score.setup.chargers[group.charger].is_ac))
    };
    Layout::of_groups(
        &score.prices.sites,
        if score.setup.cars.iter().all(can_charge) {
            &left
        } else {
            &[]
        },
    )
}

impl Stress {
    /// The layouts among the first `entries` that are left, with their positions.
    fn left(&self, entries: usize) -> impl Iterator<Item = (usize, &Score)> {
        self.scores[..entries]
            .iter()
            .enumerate()
            .filter_map(|(index, score)| Some((index, score.as_ref()?)))
    }

    /// The winner among the first `entries` layouts, by the rule of a verdict.
    pub fn winner(&self, entries: usize) -> Option<usize> {
        let (positions, scores): (Vec<usize>, Vec<&Score>) = self.left(entries).unzip();
        scores.first()?;
        Some(positions[Verdict::of(&scores).winner()?])
    }

    /// Whether none of the first `entries` layouts beats `leader` by the rule of a verdict.
    pub fn is_survived_by(&self, leader: usize, entries: usize) -> bool {
        self.scores[leader].as_ref().is_some_and(|own| {
            self.left(entries)
                .all(|(_, other)| Verdict::of(&[own, other]).winner() != Some(1))
        })
    }

    /// `None` where `built` is the best here too, or within the margin of it.
    pub fn regret(&self, built: usize) -> Option<Regret> {
        let rank = |score: &Score| (score.is_overloaded(), score.mean(&YEARLY_COST));
        let (best, other) = self.left(self.scores.len()).min_by(|a, b| {
            rank(a.1)
                .partial_cmp(&rank(b.1))
                .expect("costs are numbers")
        })?;
        let Some(own) = &self.scores[built] else {
            return Some(Regret {
                best,
                cost: None,
                is_sure: true,
            });
        };
        let (cost, margin) = (own.minus(other, &YEARLY_COST), other.margin());
        let alone_sustains = own.is_overloaded() && !other.is_overloaded();
        let is_sure = alone_sustains || Standing::of(cost, margin) == Standing::Better;
        (is_sure || cost.mean > margin).then_some(Regret {
            best,
            cost: Some(cost),
            is_sure,
        })
    }
}
