//! A comparison as text and JSON.

use serde_json::{Value, json};

use super::figures::{self, TIMED, brief, figure, row, signed, wrapped};
use super::table::aligned;
use super::{
    FORMAT, assumptions, capacity, check, layout, placement, refinement, simulation, verdict,
};
use crate::evaluate::compare::{Comparison, Entry, Trial};
use crate::evaluate::metrics::{
    BOOKINGS_SERVED, KM_TO_STATIONS, LOST_HOURS, Metric, SERVED, SERVED_SHARE, UTILISATION,
};
use crate::evaluate::score::Score;
use crate::evaluate::stress::Stress;
use crate::region::Region;
use crate::scenario::Scenario;
use crate::siting::Placed;
use crate::study::words::number;

pub(crate) fn text(region: &Region, scenario: &Scenario, comparison: &Comparison) -> String {
    let mut text = figures::conditions(region, &comparison.headline().scores[0]);
    for placed in comparison
        .entries
        .iter()
        .filter_map(|entry| entry.placed.as_ref())
    {
        text += &wrapped(&format!(
            "Model {}{}: {}",
            placed.model.name(),
            radii(placed),
            placement::evidence(placed)
        ));
        text.extend(
            placed
                .notes
                .iter()
                .map(|note| wrapped(&format!("  {note}"))),
        );
    }
    let extras = [
        comparison.capacity.as_ref().and_then(capacity::need),
        comparison
            .refinement
            .as_ref()
            .map(|refinement| format!("Refinement: {}", refinement::sentence(refinement))),
        comparison.was_timed().then(|| TIMED.to_owned()),
    ];
    text.extend(extras.iter().flatten().map(|line| wrapped(line)));
    text += &format!("\n{}\n", aligned(table(region, scenario, comparison), 1));
    text += &wrapped(&verdict::recommendation(
        region,
        comparison,
        scenario.fleet.terminal_cost,
    ));
    text += &wrapped(&verdict::certainty(comparison));
    text.extend(
        [stress_sentence(comparison), shortage_sentence(comparison)]
            .iter()
            .flatten()
            .map(|sentence| wrapped(sentence)),
    );
    text
}

fn radii(placed: &Placed) -> String {
    placed
        .radii
        .map(|radii| {
            format!(
                " (close {} km, far {} km)",
                brief(radii.close_km),
                brief(radii.far_km)
            )
        })
        .unwrap_or_default()
}

/// One column for each layout under each dispatcher.
fn table(region: &Region, scenario: &Scenario, comparison: &Comparison) -> Vec<Vec<String>> {
    let columns: Vec<(&Trial, usize)> = comparison
        .trials
        .iter()
        .flat_map(|trial| (0..trial.scores.len()).map(move |index| (trial, index)))
        .collect();
    let scores: Vec<&Score> = columns
        .iter()
        .map(|&(trial, index)| &trial.scores[index])
        .collect();
    let each = |label: &str, cell: &dyn Fn(&Trial, usize) -> String| {
        row(
            label,
            columns.iter().map(|&(trial, index)| cell(trial, index)),
        )
    };
    let layout = |index: usize| &comparison.entries[index].layout;
    let mut rows = vec![
        each("Layout", &|_, index| comparison.entries[index].name.clone()),
        each("Dispatcher", &|trial, _| trial.dispatcher.name().to_owned()),
        each("Terminals", &|_, index| layout(index).total().to_string()),
        each("Stations", &|_, index| {
            layout(index).stations().count().to_string()
        }),
        each("Cost (euros)", &|_, index| {
            number(cost(region, scenario, &comparison.entries[index]), 0)
        }),
    ];
    rows.extend(figures::metric_rows(&scores));

    let base = comparison.headline().verdict.leader;
    let mut paired =
        |title: String, metrics: [&Metric; 3], base: &dyn Fn(&Trial, usize) -> (usize, usize)| {
            rows.extend([row("", []), row(title, [])]);
            rows.extend(metrics.map(|metric| {
                each(&format!("  {}", metric.label), &|trial, index| {
                    let (other, entry) = base(trial, index);
                    let (own, other) = (
                        &trial.scores[index],
                        &comparison.trials[other].scores[entry],
                    );
                    if std::ptr::eq(own, other) {
                        String::new()
                    } else {
                        signed(own.minus(other, metric))
                    }
                })
            }));
        };
    let position =
        |trial: &Trial| usize::from(trial.dispatcher != comparison.headline().dispatcher);
    let title = format!("Paired difference from {}", comparison.entries[base].name);
    paired(
        title,
        [&SERVED, &LOST_HOURS, &KM_TO_STATIONS],
        &|trial, _| (position(trial), base),
    );
    if comparison.trials.len() > 1 {
        paired(
            "Paired difference from the rules".to_owned(),
            [&SERVED, &BOOKINGS_SERVED, &LOST_HOURS],
            &|_, index| (0, index),
        );
    }
    rows
}

pub(crate) fn cost(region: &Region, scenario: &Scenario, entry: &Entry) -> f64 {
    f64::from(entry.layout.new_terminals(&region.sites)) * scenario.fleet.terminal_cost
}

/// What holds service back, where it is poor and one of the two is plainly short.
pub(crate) fn shortage_sentence(comparison: &Comparison) -> Option<String> {
    let score = &comparison.headline().scores[comparison.headline().verdict.leader];
    let (share, in_use) = (score.mean(&SERVED_SHARE), score.mean(&UTILISATION));
    let lost_share =
        score.mean(&LOST_HOURS) / (f64::from(score.setup.taxis) * score.setup.measured_hours());
    let finding = if share >= 0.8 || score.mean(&SERVED) == 0.0 {
        return None;
    } else if in_use > 0.85 {
        "More terminals would serve more"
    } else if in_use < 0.5 && lost_share < 0.05 {
        "More taxis are likely to help more than more terminals"
    } else {
        return None;
    };
    Some(format!(
        "Only {:.0}% of the requests are served, with the terminals in use {:.0}% of the time. {finding}; `chargesite sweep` shows by how much.",
        share * 100.0,
        in_use * 100.0
    ))
}

/// Whether the recommended layout survives the stresses, if they were run and can tell.
pub(crate) fn stress_sentence(comparison: &Comparison) -> Option<String> {
    let trial = comparison.headline();
    if comparison.stresses.is_empty() || trial.scores[0].runs.len() < 2 {
        return None;
    }
    let (leader, name) = (trial.verdict.leader, &comparison.recommended().name);
    let failed = comparison
        .stresses
        .iter()
        .filter(|stress| !stress.is_survived_by(leader));
    let failed: Vec<String> = failed.map(|stress| stress.label.to_lowercase()).collect();
    let shares = comparison
        .stresses
        .iter()
        .filter_map(|stress| Some(stress.scores[leader].as_ref()?.estimate(&SERVED_SHARE)));
    let worst = if comparison
        .stresses
        .iter()
        .any(|stress| stress.scores[leader].is_none())
    {
        "It has one station, so losing that stops the fleet.".to_owned()
    } else {
        format!(
            "At worst it serves {} of the requests.",
            figure(
                shares.min_by(|a, b| a.mean.total_cmp(&b.mean))?,
                SERVED_SHARE.style
            )
        )
    };
    let finding = if failed.is_empty() {
        format!(
            "no other layout beats the {name} layout with 20% more demand, 20% less range or its busiest station lost"
        )
    } else {
        format!(
            "the {name} layout does not hold up with: {}",
            failed.join("; ")
        )
    };
    Some(format!("Under stress, {finding}. {worst}"))
}

pub(crate) fn json(region: &Region, scenario: &Scenario, comparison: &Comparison) -> Value {
    let headline = comparison.headline();
    let entry = |(index, entry): (usize, &Entry)| {
        json!({
            "name": entry.name,
            "layout": layout::json(region, &entry.layout),
            "terminals": entry.layout.total(),
            "cost": cost(region, scenario, entry),
            "metrics": figures::metrics_json(&headline.scores[index]),
            "difference": figures::differences_json(&headline.scores[index], &headline.scores[headline.verdict.leader]),
            "stations": simulation::stations_json(region, &headline.scores[index]),
            "solve": entry.placed.as_ref().map(|placed| placement::json(region, placed)),
        })
    };
    let trial = |trial: &Trial| {
        let layouts = comparison.entries.iter().zip(&trial.scores).zip(&headline.scores).map(|((entry, score), first)| {
            json!({"name": entry.name, "metrics": figures::metrics_json(score), "difference": figures::differences_json(score, first)})
        });
        json!({"dispatcher": trial.dispatcher.name(), "winner": name(comparison, trial.verdict.winner()), "layouts": layouts.collect::<Value>()})
    };
    let sentence = [
        verdict::recommendation(region, comparison, scenario.fleet.terminal_cost),
        verdict::certainty(comparison),
    ]
    .join(" ");
    json!({
        "format": FORMAT,
        "verdict": {
            "winner": name(comparison, headline.verdict.winner()),
            "basis": headline.verdict.basis.name(),
            "leader": comparison.recommended().name,
            "rival": comparison.entries[headline.verdict.rival].name,
            "served": headline.verdict.served,
            "lost_hours": headline.verdict.lost_hours,
            "sentence": sentence,
        },
        "layouts": comparison.entries.iter().enumerate().map(entry).collect::<Value>(),
        "other_dispatchers": comparison.trials[1..].iter().map(trial).collect::<Value>(),
        "stress": comparison.stresses.iter().map(|stress| stress_json(comparison, stress)).collect::<Value>(),
        "refinement": comparison.refinement.as_ref().map(refinement::summary_json),
        "capacity": comparison.capacity,
        "time_limited": comparison.was_timed(),
        "travel": region.travel.describe(),
        "simulation": figures::conditions_json(&headline.scores[0].setup, headline.scores[0].runs.len()),
        "assumptions": assumptions::json(&assumptions::of_comparison(scenario, comparison)),
        "inputs": check::json(&region.readings),
        "warnings": region.warnings.iter().chain(&comparison.cautions).collect::<Vec<_>>(),
    })
}

fn name(comparison: &Comparison, index: Option<usize>) -> Option<&str> {
    index.map(|index| comparison.entries[index].name.as_str())
}

fn stress_json(comparison: &Comparison, stress: &Stress) -> Value {
    let layouts = comparison.entries.iter().zip(&stress.scores);
    json!({
        "name": stress.key,
        "winner": name(comparison, stress.verdict.and_then(|verdict| verdict.winner())),
        "survives": stress.is_survived_by(comparison.headline().verdict.leader),
        "layouts": layouts.map(|(entry, score)| json!({"name": entry.name, "metrics": score.as_ref().map(figures::metrics_json)})).collect::<Value>(),
    })
}
