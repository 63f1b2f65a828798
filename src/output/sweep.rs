//! A sweep as text, JSON and CSV.

use serde_json::{Value, json};

use super::FORMAT;
use super::figures::{self, brief, euros, figure, period, row, wrapped};
use super::table::{aligned, csv_text};
use crate::evaluate::metrics::{self, LOST_HOURS, SERVED, SERVED_SHARE, UTILISATION};
use crate::evaluate::sweep::{Answer, Point, Sweep};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::siting::Status;
use crate::study::words::{count, number};

/// The header and one row for each point, with the better layout's figures.
pub(crate) fn rows(sweep: &Sweep) -> Vec<Vec<String>> {
    let first = sweep.cases[0];
    let show_radii = sweep
        .cases
        .iter()
        .any(|case| (case.close_km, case.far_km) != (first.close_km, first.far_km));
    let header = [
        "Terminals",
        "Taxis",
        "Close, far (km)",
        "Cost (euros)",
        "Better layout",
        "Served",
        "Trips served",
        "Bound (eq. 3)",
        "Lost hours",
        "Terminal use",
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
                number(point.cost, 0),
            ],
        );
        let Some(best) = point.layouts.first() else {
            return [cells, vec!["infeasible".to_owned()]].concat();
        };
        let shown = |metric: &metrics::Metric| figure(best.estimate(metric), metric.style);
        let bound = best
            .served_bound
            .map(|bound| number(bound, 0))
            .unwrap_or_default();
        cells.extend([
            point.winner.clone().unwrap_or("tie".to_owned()),
            shown(&SERVED_SHARE),
            shown(&SERVED),
            bound,
            shown(&LOST_HOURS),
            shown(&UTILISATION),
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
    let (target, fleet) = (
        targets
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(" and "),
        count(answer.taxis as usize, "taxi"),
    );
    let budget = |terminals: u32| {
        format!(
            "{} ({})",
            count(terminals as usize, "new terminal"),
            euros(f64::from(terminals) * scenario.fleet.terminal_cost)
        )
    };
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
            "To {target} with {fleet}, the smallest budget tried that is enough is {}.{perhaps}",
            budget(terminals)
        ),
        (None, Some(ceiling)) if answer.fleet_binds => {
            format!(
                "No budget can {target} with {fleet}: the fleet is what binds. With a free terminal at every site it serves {ceiling}."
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
        .any(|outcome| outcome.status == Status::TimeLimit.name())
}

/// What was run, and how to read the table.
pub(crate) fn conditions(region: &Region, scenario: &Scenario, sweep: &Sweep) -> String {
    let setup = &sweep.simulator.setup;
    format!(
        "Travel: {}. Demand: {} requests a day. Each point solves both models and simulates them under the {} dispatcher, over {}. \
         Figures are the better layout's, {}, with 95% intervals.",
        region.travel.describe(),
        number(setup.daily_trips, 0),
        setup.dispatcher.name(),
        count(scenario.simulation.replications as usize, "replication"),
        period(setup),
    )
}

/// The reason for each infeasible point, and whether a clock cut in.
pub(crate) fn notes(sweep: &Sweep) -> Vec<String> {
    let mut notes: Vec<String> = sweep
        .points
        .iter()
        .filter_map(|point| Some(format!("Infeasible: {}", point.infeasible.as_ref()?)))
        .collect();
    notes.dedup();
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
        "{}\n{}\n",
        wrapped(&conditions(region, scenario, sweep)),
        aligned(rows(sweep), 0)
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
    text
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
    json!({
        "format": FORMAT,
        "complete": sweep.points.len() == sweep.cases.len(),
        "fingerprint": fingerprint,
        "targets": answers.iter().map(answer).collect::<Value>(),
        "points": sweep.points,
        "other_points": sweep.other_points,
        "time_limited": was_timed(sweep),
        "travel": region.travel.describe(),
        "simulation": figures::conditions_json(&sweep.simulator.setup, scenario.simulation.replications as usize),
        "warnings": region.warnings,
    })
}

/// One row for each layout of each point, the better one first.
pub(crate) fn csv(sweep: &Sweep) -> String {
    let metrics = || metrics::under(sweep.simulator.setup.dispatcher);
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
                outcome.status.clone(),
                outcome.gap.to_string(),
            ]);
            cells.extend([
                outcome.layout.len().to_string(),
                optional(outcome.served_bound),
                outcome.binding.clone().unwrap_or_default(),
            ]);
            cells.extend(
                metrics()
                    .map(|metric| outcome.estimate(metric))
                    .flat_map(|estimate| [estimate.mean.to_string(), optional(estimate.ci95)]),
            );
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
