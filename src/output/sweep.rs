//! A sweep as text, JSON and CSV.

use serde_json::{Value, json};

use super::figures;
use super::figures::FORMAT;
use super::phrases::{brief, figure, period, row, wrapped};
use super::table::{aligned, csv_text};
use crate::analysis::sweep::{Answer, Outcome, Point, Sweep};
use crate::evaluate::metrics::{self, LOST_HOURS, SERVED, SERVED_SHARE, UTILISATION, YEARLY_COST};
use crate::region::Region;
use crate::scenario::{Currency, Scenario};
use crate::siting::Status;
use crate::study::words::{count, number};

/// The header and one row for each point, with the recommended layout's figures.
pub(crate) fn rows(sweep: &Sweep, currency: &Currency) -> Vec<Vec<String>> {
    let first = sweep.cases[0];
    let show_radii = sweep
        .cases
        .iter()
        .any(|case| (case.close_km, case.far_km) != (first.close_km, first.far_km));
    let header = [
        "Terminals",
        "Taxis",
        "Close, far (km)",
        &format!("Cost ({})", currency.0),
        "Build",
        "Served",
        "Trips served",
        "Bound (eq. 3)",
        "Lost hours",
        "Terminal use",
        "Yearly cost",
        "Better model",
    ];
    let point = |point: &Point| {
        let radius = |km: Option<f64>| km.map_or("default".to_owned(), brief);
        let case = point.case;
        let fit = if point.layouts.is_empty() || point.placed == case.terminals {
            String::new()
        } else {
            format!(" ({} fit)", point.placed)
        };
        let mut cells = row(
            format!("{}{fit}", case.terminals),
            [
                case.taxis.to_string(),
                format!("{}, {}", radius(case.close_km), radius(case.far_km)),
                number(point.recommended().map_or(0.0, |best| best.cost), 0),
            ],
        );
        let Some((best, advice)) = point.recommended().zip(point.recommendation.as_ref()) else {
            return [cells, vec!["infeasible".to_owned()]].concat();
        };
        let shown = |metric: &metrics::Metric| figure(best.estimate(metric), metric.style);
        let bound = best
            .served_bound
            .map(|bound| number(bound, 0))
            .unwrap_or_default();
        cells.extend([
            format!(
                "{} ({})",
                count(best.stations(), "station"),
                if best.overloaded {
                    "overloaded"
                } else {
                    advice.standing.name()
                }
            ),
            shown(&SERVED_SHARE),
            shown(&SERVED),
            bound,
            shown(&LOST_HOURS),
            shown(&UTILISATION),
            number(best.estimate(&YEARLY_COST).mean, 0),
            point.winner.clone().unwrap_or("tie".to_owned()),
        ]);
        cells
    };
    let mut rows: Vec<Vec<String>> = std::iter::once(header.map(str::to_owned).into())
        .chain(sweep.points.iter().map(point))
        .collect();
    if !show_radii {
        rows.iter_mut().for_each(|row| _ = row.remove(2));
    }
    rows
}

/// What the target asks of one fleet size, in a sentence.
pub(crate) fn answer_sentence(scenario: &Scenario, answer: &Answer) -> String {
    let targets = [
        scenario
            .sweep
            .target_served
            .map(|share| format!("serve {}% of the requests", brief(share * 100.0))),
        scenario
            .sweep
            .target_lost_hours
            .map(|hours| format!("lose at most {} hours a day", brief(hours))),
    ];
    let target = targets
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(" and ");
    let fleet = count(answer.taxis as usize, "taxi");
    let budget = |terminals: u32| count(terminals as usize, "new terminal");
    let other = answer
        .other_dispatch
        .as_ref()
        .map(|other| (&other.flags, figure(other.served_share, SERVED_SHARE.style)));
    let perhaps = answer
        .perhaps_terminals
        .map(|terminals| format!(" {} may do, but that is within noise.", budget(terminals)))
        .unwrap_or_default();
    match (
        answer.terminals,
        answer
            .ceiling
            .map(|share| figure(share, SERVED_SHARE.style)),
    ) {
        (Some(terminals), _) => format!(
            "To {target} with {fleet}, the smallest budget tried that is enough is {} ({}).{perhaps}",
            budget(terminals),
            scenario.money.currency.amount(answer.cost.unwrap_or(0.0))
        ),
        (None, Some(ceiling)) if let Some((flags, share)) = other => {
            let finding = if answer.fleet_binds {
                "the fleet is what binds"
            } else {
                "the dispatcher is what binds"
            };
            format!(
                "No budget can {target} with {fleet}: {finding}. With a free terminal at every site it serves {ceiling}, and {share} with the best dispatching tried ({flags})."
            )
        }
        (None, _) if answer.sites_are_full && answer.perhaps_terminals.is_none() => {
            format!(
                "No budget can {target} with {fleet} at these sites, which are full. It would take more sites or higher limits."
            )
        }
        (None, Some(ceiling)) => {
            format!(
                "No budget tried is enough to {target} with {fleet}. A larger one may be: with a free terminal at every site it serves {ceiling}."
            )
        }
        (None, None) => {
            format!("No budget tried is surely enough to {target} with {fleet}.{perhaps}")
        }
    }
}

pub(crate) fn was_timed(sweep: &Sweep) -> bool {
    sweep
        .points
        .iter()
        .flat_map(|point| &point.layouts)
        .any(|outcome| outcome.status.as_deref() == Some(Status::TimeLimit.name()))
}

/// What was run, and how to read the table.
pub(crate) fn conditions(region: &Region, scenario: &Scenario, sweep: &Sweep) -> String {
    let setup = sweep.evaluator.setup();
    format!(
        "Travel: {}. {} Demand: {} requests a day. Each point simulates both models and a challenger under the {} dispatcher, over {}. \
         Figures are the recommended layout's, {}, with 95% intervals. `chargesite compare` tries one budget under other assumptions.",
        region.travel.describe(),
        super::fleet::sentence(setup),
        number(setup.daily_trips, 0),
        setup.dispatcher.name(),
        count(scenario.simulation.replications() as usize, "replication"),
        period(setup),
    )
}

/// What is wrong with each point that is infeasible, overloaded or unsettled, and whether a clock cut in.
pub(crate) fn notes(sweep: &Sweep) -> Vec<String> {
    let mut notes: Vec<String> = sweep
        .points
        .iter()
        .filter_map(|point| Some(format!("Infeasible: {}", point.infeasible.as_ref()?)))
        .collect();
    notes.dedup();
    for (point, best) in sweep
        .points
        .iter()
        .filter_map(|point| Some((point, point.recommended()?)))
    {
        let case = format!(
            "{} for {}",
            count(point.case.terminals as usize, "new terminal"),
            count(point.case.taxis as usize, "taxi")
        );
        let why = best.shortfall.map(|short| {
            (
                number(short.needed_kwh, 0),
                number(short.needed_kwh - short.supplied_kwh, 0),
            )
        });
        notes.extend(why.map(|(needed, short)| format!("Overloaded, with {case}: {short} kWh a day short of the {needed} that the fleet would use. Its layout is only the least bad.")));
        notes.extend((!best.settled).then(|| {
            format!(
                "Not settled after {} h, with {case}: its figures may flatter it.",
                brief(best.warmup_hours)
            )
        }));
    }
    notes.extend(was_timed(sweep).then(|| figures::TIMED.to_owned()));
    notes
}

pub(crate) fn text(
    region: &Region,
    scenario: &Scenario,
    sweep: &Sweep,
    answers: &[Answer],
) -> String {
    let mut text = format!(
        "{}{}\n{}\n",
        figures::preface(region, scenario, None),
        wrapped(&conditions(region, scenario, sweep)),
        aligned(rows(sweep, &scenario.money.currency), 0)
    );
    text.extend(
        notes(sweep)
            .into_iter()
            .chain(
                answers
                    .iter()
                    .map(|answer| answer_sentence(scenario, answer)),
            )
            .map(|line| wrapped(&line)),
    );
    text + &figures::fitted(region, None)
}

pub(crate) fn json(
    region: &Region,
    scenario: &Scenario,
    sweep: &Sweep,
    answers: &[Answer],
    fingerprint: &str,
) -> Value {
    let answer = |answer: &Answer| {
        let mut object = json!(answer);
        object["sentence"] = answer_sentence(scenario, answer).into();
        object
    };
    let mut conditions = figures::conditions_json(
        sweep.evaluator.setup(),
        scenario.simulation.replications() as usize,
    );
    let warmups = sweep
        .points
        .iter()
        .filter_map(|point| Some(point.recommended()?.warmup_hours));
    if let Some(longest) = warmups.reduce(f64::max) {
        conditions["warmup_hours"] = longest.into();
    }
    conditions
        .as_object_mut()
        .map(|keys| keys.shift_remove("days_run"));
    let result = json!({
        "format": FORMAT,
        "complete": sweep.points.len() == sweep.cases.len(),
        "fingerprint": fingerprint,
        "release": env!("CARGO_PKG_VERSION"),
        "targets": answers.iter().map(answer).collect::<Value>(),
        "points": sweep.points,
        "other_points": sweep.other_points,
        "time_limited": was_timed(sweep),
        "travel": region.travel.describe(),
        "simulation": conditions,
        "warnings": region.warnings,
    });
    figures::with_fleet(result, region, scenario, None)
}

const RECOMMENDED: [&metrics::Metric; 3] = [&SERVED_SHARE, &LOST_HOURS, &YEARLY_COST];

/// The last columns of a row: its own state, and then the point's recommendation.
fn advice_cells(point: &Point, own: &Outcome) -> Vec<String> {
    let mut cells = vec![own.settled.to_string(), own.overloaded.to_string()];
    if let Some((best, advice)) = point.recommended().zip(point.recommendation.as_ref()) {
        cells.extend([
            best.name.clone(),
            advice.standing.name().to_owned(),
            best.overloaded.to_string(),
            best.stations().to_string(),
            best.cost.to_string(),
        ]);
        cells.extend(RECOMMENDED.map(|metric| best.estimate(metric).mean.to_string()));
    }
    cells
}

/// One row for each model of each point, the better one first.
pub(crate) fn csv(sweep: &Sweep) -> String {
    let metrics = || metrics::under(sweep.evaluator.setup().dispatcher);
    let plain = [
        "terminals",
        "taxis",
        "close_km",
        "far_km",
        "cost",
        "model",
        "winner",
        "status",
        "gap",
        "stations",
        "served_bound",
        "binding",
    ];
    let header: Vec<String> = plain
        .map(str::to_owned)
        .into_iter()
        .chain(metrics().flat_map(|m| [m.key.to_owned(), format!("{}_ci95", m.key)]))
        .chain(["settled", "overloaded", "recommended"].map(str::to_owned))
        .chain(
            ["standing", "overloaded", "stations", "cost"]
                .into_iter()
                .chain(RECOMMENDED.map(|metric| metric.key))
                .map(|key| format!("recommended_{key}")),
        )
        .collect();
    let optional = |value: Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
    let mut rows = Vec::new();
    for point in &sweep.points {
        let case = point.case;
        let radii = point
            .layouts
            .iter()
            .find(|outcome| outcome.far_km.is_some())
            .map_or((case.close_km, case.far_km), |o| (o.close_km, o.far_km));
        let lead = row(
            case.terminals.to_string(),
            [
                case.taxis.to_string(),
                optional(radii.0),
                optional(radii.1),
                point.cost.to_string(),
            ],
        );
        for outcome in &point.layouts {
            let mut cells = lead.clone();
            cells.extend([
                outcome.name.clone(),
                point.winner.clone().unwrap_or("tie".to_owned()),
                outcome.status.clone().unwrap_or_default(),
                optional(outcome.gap),
            ]);
            cells.extend([
                outcome.stations().to_string(),
                optional(outcome.served_bound),
                outcome.binding.clone().unwrap_or_default(),
            ]);
            cells.extend(
                metrics()
                    .map(|metric| outcome.estimate(metric))
                    .flat_map(|estimate| [estimate.mean.to_string(), optional(estimate.ci95)]),
            );
            cells.extend(advice_cells(point, outcome));
            rows.push(cells);
        }
        if point.layouts.is_empty() {
            let mut cells = [
                lead,
                vec![String::new(), String::new(), "infeasible".to_owned()],
            ]
            .concat();
            cells.resize(header.len(), String::new());
            rows.push(cells);
        }
    }
    csv_text(&header.iter().map(String::as_str).collect::<Vec<_>>(), rows)
}
