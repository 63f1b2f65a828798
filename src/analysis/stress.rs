//! What another world than the one assumed does to a recommendation. Each is a case of weight 0:
//! it is simulated, and adds nothing to the yearly cost.

use std::iter::zip;

use super::recommendation::Recommendation;
use super::verdict::Verdict;
use super::{Context, glance, in_parallel};
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::cost::DAYS_A_YEAR;
use crate::evaluate::metrics::{REQUESTS, Run, SERVED, YEARLY_COST};
use crate::evaluate::selection::Standing;
use crate::evaluate::{Estimate, Evaluation, Evaluator};
use crate::scenario::Charging;
use crate::sim::{Dispatcher, Setup, Vehicle};
use crate::study::{Layout, Metres};

/// The energy for each km in winter, as a multiple of the usual.
const WINTER: f64 = 1.5;
/// The days of a year for which winter lasts, and for which the busiest station is taken to be out.
const WINTER_DAYS: f64 = 90.0;
const OUTAGE_DAYS: f64 = 7.0;
/// The chance of a false reversal in one case. The cases together then have about one in twenty.
const RISK: f64 = 0.05 / 4.0;
/// A lost hour loses trips too, so avoiding it is taken to save up to this multiple of its price.
const WITH_TRIPS: f64 = 2.0;

#[derive(Clone, Copy)]
pub(crate) struct Case {
    /// Its name in JSON.
    pub key: &'static str,
    pub label: &'static str,
    /// The case as the start of a sentence.
    pub clause: &'static str,
    /// For how many days of a year it would hold, if it came true.
    pub days: f64,
    change: fn(&mut Setup),
}

const STATION_LOST: &str = "station_lost";
const DISPATCHED: &str = "charging_dispatched";
const PLANNER: &str = "planner";

#[rustfmt::skip]
const HARDSHIPS: [Case; 4] = [
    Case { key: "more_demand", label: "20% more demand", clause: "with 20% more demand", days: DAYS_A_YEAR, change: |setup| setup.daily_trips *= 1.2 },
    Case { key: "less_range", label: "20% less range", clause: "with 20% less range", days: DAYS_A_YEAR, change: |setup| setup.cars.iter_mut().for_each(|car| car.range = Metres::from_km(car.range.km() * 0.8)) },
    Case { key: STATION_LOST, label: "Busiest station lost", clause: "while the busiest station is out of use", days: OUTAGE_DAYS, change: |_| () },
    Case { key: "winter", label: "Winter: 1.5 times the energy a km", clause: "in winter", days: WINTER_DAYS, change: |setup| setup.use_more(WINTER) },
];

#[rustfmt::skip]
const WAYS: [Case; 4] = [
    Case { key: "charging_nearest", label: "Drivers go to the nearest station", clause: "if drivers go to the nearest station", days: DAYS_A_YEAR, change: |setup| by_rules(setup, Charging::Nearest) },
    Case { key: "charging_visible", label: "Drivers see the queues", clause: "if drivers see only the queues that stand now", days: DAYS_A_YEAR, change: |setup| by_rules(setup, Charging::Visible) },
    Case { key: DISPATCHED, label: "A control room sends taxis to stations", clause: "if a control room counts the taxis on their way", days: DAYS_A_YEAR, change: |setup| by_rules(setup, Charging::Dispatched) },
    Case { key: PLANNER, label: "The planner reserves terminals", clause: "if terminals are reserved", days: DAYS_A_YEAR, change: |setup| setup.dispatcher = Dispatcher::Planner },
];

fn by_rules(setup: &mut Setup, way: Charging) {
    (setup.dispatcher, setup.charging) = (Dispatcher::Rules, way);
}

pub(crate) struct Stress {
    pub case: Case,
    /// One for each entry. `None` where the case leaves it no terminal, or where it is a plan's
    /// rival that is too far behind to be worth running.
    pub evaluations: Vec<Option<Evaluation>>,
    /// `None` where the recommended layout has no terminal left.
    pub effect: Option<Effect>,
    pub finding: Finding,
}

/// What a case does to the recommended layout on one of its days, against a normal day.
#[derive(Clone, Copy, serde::Serialize)]
pub(crate) struct Effect {
    pub extra_cost: Estimate,
    /// That over the cost of a normal day.
    pub extra_share: f64,
    pub extra_trips_lost: Estimate,
    /// The mean wait for a terminal in the case itself.
    pub terminal_wait_min: Estimate,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Finding {
    /// No other layout is clearly better.
    Stands,
    /// It is a way of working that costs more, whichever of the layouts is built.
    DoesNotPay,
    /// Another entry is clearly better, or alone sustains the fleet. `regret` is what having built
    /// the recommended one would cost in a year that has the case's days, unless it has no terminal left.
    Reversed {
        best: usize,
        regret: Option<Estimate>,
    },
}

impl Finding {
    pub fn name(self) -> &'static str {
        match self {
            Self::Stands => "stands",
            Self::DoesNotPay => "does-not-pay",
            Self::Reversed { .. } => "reversed",
        }
    }
}

/// Runs the layouts again in each hardship, and under each other way of choosing a station.
pub(super) fn run(context: &Context, recommendation: &Recommendation) -> Result<Vec<Stress>> {
    let (scenario, evaluator) = (context.scenario, &context.evaluator);
    let way = |evaluator: &Evaluator| (evaluator.setup().dispatcher, evaluator.setup().charging);
    let is_other = |case: &Case| way(&evaluator.with(case.change)) != way(evaluator);
    let mut cases = HARDSHIPS.to_vec();
    // A year with seasons has its own winter.
    cases.retain(|case| case.key != "winter" || context.region.operation.seasons.is_empty());
    cases.extend(WAYS.into_iter().filter(is_other));
    let stress = |case: Case| {
        // A number of replications that the user fixed is kept, except for the planner's dear runs.
        let is_full = scenario.simulation.replications.0.is_some() && case.key != PLANNER;
        let trial = Trial {
            case,
            is_way: WAYS.iter().any(|way| way.key == case.key),
            is_full,
            evaluator: evaluator.with(case.change),
            recommendation,
        };
        trial.run(&context.control.within(case.clause))
    };
    // The dearest case is the last, and starts first.
    let mut stresses = in_parallel(Vec::from_iter(cases.into_iter().rev()), stress)?;
    stresses.reverse();
    Ok(stresses)
}

struct Trial<'a> {
    case: Case,
    /// Whether it is a way of working, which the fleet may choose, rather than a hardship.
    is_way: bool,
    is_full: bool,
    evaluator: Evaluator,
    recommendation: &'a Recommendation,
}

impl Trial<'_> {
    fn run(&self, control: &Control) -> Result<Stress> {
        let (recommendation, choice) = (self.recommendation, self.recommendation.decision.choice);
        let own = self.evaluate(recommendation.best(), control)?;
        let evaluate = |entry: usize| match &recommendation.entries[entry] {
            _ if entry == choice => Ok(own.clone()),
            _ if recommendation.is_plan && !self.could_win(entry, own.as_ref()) => Ok(None),
            rival => self.evaluate(&rival.evaluation, control),
        };
        let evaluations = in_parallel(0..recommendation.entries.len(), evaluate)?;
        Ok(Stress {
            case: self.case,
            effect: own.map(|own| effect(&own, recommendation.best())),
            finding: self.finding(&evaluations),
            evaluations,
        })
    }

    fn evaluate(&self, normal: &Evaluation, control: &Control) -> Result<Option<Evaluation>> {
        let mut layout = Some(normal.layout.clone());
        if self.case.key == STATION_LOST {
            let stations = normal.station_figures();
            let busiest = stations.iter().max_by(|a, b| a.kwh.total_cmp(&b.kwh));
            layout = busiest.and_then(|station| without(normal, station.site));
        }
        let Some(layout) = layout else {
            return Ok(None);
        };
        let evaluator = &self.evaluator;
        let mut evaluation = match self.is_full {
            true => evaluator.evaluate(&layout, evaluator.reported(), control)?,
            false => glance(evaluator, &layout, control)?,
        };
        // A station that is lost has still been paid for.
        evaluation.cost = normal.cost;
        Ok(Some(evaluation))
    }

    /// Whether a rival could make up what it is behind. It can gain on the recommended layout only
    /// by about as much as the case changes the hours that that layout loses. The planner's runs
    /// are dear, so they are spared where it does not pay.
    fn could_win(&self, rival: usize, own: Option<&Evaluation>) -> bool {
        let (recommendation, normal) = (self.recommendation, self.recommendation.best());
        let entry = &recommendation.entries[rival];
        let behind = recommendation.savings[rival].amount.mean;
        let is_within_reach = |own: &Evaluation| {
            let hours = |own: &Evaluation| own.yearly().lost_hours + own.yearly().off_shift_hours;
            let change = (hours(own) - hours(normal)).abs();
            !(self.case.key == PLANNER && self.costs_more(own))
                && (own.is_overloaded()
                    || WITH_TRIPS * change * self.share() > behind + normal.margin())
        };
        entry.is_allowed()
            && entry.evaluation.layout != normal.layout
            && own.is_none_or(is_within_reach)
    }

    fn share(&self) -> f64 {
        self.case.days / DAYS_A_YEAR
    }

    /// Whether this is a way of working that clearly costs more than the recommended layout does now.
    fn costs_more(&self, evaluation: &Evaluation) -> bool {
        let normal = self.recommendation.best();
        let more = evaluation.minus(normal, &YEARLY_COST);
        self.is_way && Standing::of(more, normal.margin()) == Standing::Better
    }

    fn finding(&self, evaluations: &[Option<Evaluation>]) -> Finding {
        let (recommendation, normal) = (self.recommendation, self.recommendation.best());
        let (entries, share) = (&recommendation.entries, self.share());
        let rank = |&(entry, evaluation): &(usize, &Evaluation)| {
            let behind = recommendation.savings[entry].amount.mean;
            let cost = share * evaluation.mean(&YEARLY_COST) + (1.0 - share) * behind;
            (evaluation.is_overloaded(), cost)
        };
        let allowed = left(evaluations).filter(|&(entry, _)| entries[entry].is_allowed());
        let best = allowed.min_by(|a, b| rank(a).partial_cmp(&rank(b)).expect("costs are numbers"));
        let Some((best, other)) = best else {
            return Finding::Stands;
        };
        let Some(own) = &evaluations[recommendation.decision.choice] else {
            return Finding::Reversed { best, regret: None };
        };
        let other_normal = &entries[best].evaluation;
        // Drivers may fall into a habit, so it matters if one layout would not suffer from it. A
        // control room or a planner is a choice, which no fleet makes unless it beats today's way.
        let is_worse = match self.case.key {
            DISPATCHED | PLANNER => other.minus(normal, &YEARLY_COST).mean > 0.0,
            _ => other.minus(other_normal, &YEARLY_COST).is_positive(),
        };
        if self.costs_more(own) && is_worse {
            return Finding::DoesNotPay;
        }
        let in_a_year = |case: &Evaluation, normal: &Evaluation| {
            let days = case.values(&YEARLY_COST).zip(normal.values(&YEARLY_COST));
            Vec::from_iter(days.map(|(case, normal)| normal + share * (case - normal)))
        };
        let years = zip(in_a_year(own, normal), in_a_year(other, other_normal));
        let regret = Estimate::at_risk(years.map(|(own, other)| own - other), RISK);
        // Batteries see a fleet through a short outage, so an overload then proves nothing.
        let alone_sustains =
            own.is_overloaded() && !other.is_overloaded() && self.case.key != STATION_LOST;
        if alone_sustains || Standing::of(regret, normal.margin()) == Standing::Better {
            let regret = Some(regret);
            return Finding::Reversed { best, regret };
        }
        Finding::Stands
    }
}

fn effect(own: &Evaluation, normal: &Evaluation) -> Effect {
    let extra = own.extra_cost(normal);
    let lost = |run: Run| ((REQUESTS.value)(&run) - (SERVED.value)(&run)) / own.setup().days();
    let pairs = own.runs().zip(normal.runs());
    Effect {
        extra_cost: extra.scaled(1.0 / DAYS_A_YEAR),
        extra_share: extra.mean / normal.mean(&YEARLY_COST).max(1e-9),
        extra_trips_lost: Estimate::of(pairs.map(|(own, normal)| lost(own) - lost(normal))),
        terminal_wait_min: own.wait_min(),
    }
}

/// A layout without one station, unless that leaves some car with nowhere to charge.
pub(super) fn without(evaluation: &Evaluation, site: usize) -> Option<Layout> {
    let (setup, sites) = (evaluation.setup(), &evaluation.prices.sites);
    let mut left = evaluation.layout.groups(sites);
    left.retain(|group| group.site != site);
    let kinds = || left.iter().map(|group| &setup.chargers[group.charger]);
    let can_charge = |car: &Vehicle| kinds().any(|kind| car.can_use(kind.is_ac));
    let serves_all = setup.cars.iter().all(can_charge);
    serves_all.then(|| Layout::of_groups(sites, &left))
}

/// The evaluations that there are, with their positions.
fn left(evaluations: &[Option<Evaluation>]) -> impl Iterator<Item = (usize, &Evaluation)> {
    let all = evaluations.iter().enumerate();
    all.filter_map(|(entry, evaluation)| Some((entry, evaluation.as_ref()?)))
}

impl Stress {
    /// The winner among the first `entered` layouts, by the rule of a verdict.
    pub fn winner(&self, entered: usize) -> Option<usize> {
        let (positions, left): (Vec<usize>, Vec<&Evaluation>) =
            left(&self.evaluations[..entered]).unzip();
        left.first()?;
        Some(positions[Verdict::of(&left).winner()?])
    }

    /// Whether none of the first `entered` layouts beats `leader` by the rule of a verdict.
    pub fn is_survived_by(&self, leader: usize, entered: usize) -> bool {
        self.evaluations[leader].as_ref().is_some_and(|own| {
            left(&self.evaluations[..entered])
                .all(|(_, other)| Verdict::of(&[own, other]).winner() != Some(1))
        })
    }
}
