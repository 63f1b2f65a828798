//! A comparison as text and JSON.

use serde_json::{Value, json};

use super::figures::{self, TIMED, row, signed, wrapped};
use super::recommendation::Advice;
use super::table::aligned;
use super::{
    FORMAT, assumptions, capacity, check, fleet, layout, placement, refinement, simulation, verdict,
};
use crate::evaluate::compare::Comparison;
use crate::evaluate::metrics::{
    BOOKINGS_SERVED, KM_TO_STATIONS, LOST_HOURS, Metric, SERVED, YEARLY_COST,
};
use crate::evaluate::score::Score;
use crate::evaluate::stress::Stress;
use crate::evaluate::verdict::Verdict;
use crate::scenario::Currency;
use crate::siting::Status;
use crate::study::words::number;

/// The advice comes first, and then what it rests on.
pub(crate) fn text(advice: &Advice) -> String {
    let (comparison, currency) = (advice.comparison, advice.currency());
    let further = [
        Some(verdict::sentence(comparison, currency)),
        advice.costs(),
        advice.shortage(),
        advice.surplus(),
    ];
    let mut paragraphs = advice.headline();
    paragraphs.splice(1..1, fleet::notices(advice.region, advice.scenario));
    let paragraphs = paragraphs.into_iter().chain(further.into_iter().flatten());
    let mut text: String = paragraphs
        .map(|paragraph| wrapped(&paragraph) + "\n")
        .collect();
    text += &format!(
        "{}\n{}",
        aligned(table(comparison, currency), 1),
        wrapped(&advice.intervals())
    );
    text += &figures::conditions(advice.region, comparison.contest.recommended());
    for placed in comparison
        .entries
        .iter()
        .filter_map(|entry| entry.placed.as_ref())
    {
        let stopped = (placed.status == Status::TimeLimit).then(|| placement::evidence(placed));
        text.extend(
            stopped
                .iter()
                .chain(&placed.notes)
                .map(|note| wrapped(&format!("Model {}: {note}", placed.model.name()))),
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
    text + &figures::fitted(advice.region, Some(comparison.contest.recommended()))
}

/// One column for each layout under each dispatcher.
fn table(comparison: &Comparison, currency: &Currency) -> Vec<Vec<String>> {
    let columns = || {
        comparison
            .trials()
            .flat_map(|trial| (0..trial.len()).map(move |index| (trial, index)))
    };
    let scores: Vec<&Score> = columns().map(|(trial, index)| &trial[index]).collect();
    let each = |label: &str, cell: &dyn Fn(&Score) -> String| {
        row(label, scores.iter().map(|score| cell(score)))
    };
    let mut rows = vec![
        row(
            "Layout",
            columns().map(|(_, index)| comparison.name(index).to_owned()),
        ),
        each("Dispatcher", &|score| {
            score.setup.dispatcher.name().to_owned()
        }),
        each("Terminals", &|score| score.layout.total().to_string()),
        each("Stations", &|score| {
            score.layout.stations().count().to_string()
        }),
        each(&format!("Cost ({})", currency.0), &|score| {
            number(score.cost, 0)
        }),
    ];
    if scores.iter().any(|score| score.is_overloaded()) {
        rows.push(each("Overloaded", &|score| {
            (if score.is_overloaded() { "yes" } else { "no" }).to_owned()
        }));
    }
    rows.extend(figures::metric_rows(&scores, currency));

    let mut paired = |title: String, metrics: &[&Metric], bases: Vec<&Score>| {
        rows.extend([row("", []), row(title, [])]);
        for metric in metrics {
            let cell = |(own, base): (&&Score, &&Score)| {
                if std::ptr::eq(*own, *base) {
                    String::new()
                } else {
                    signed(own.minus(base, metric))
                }
            };
            rows.push(row(
                format!("  {}", figures::label(metric, currency)),
                scores.iter().zip(&bases).map(cell),
            ));
        }
    };
    let choice = comparison.contest.choice();
    paired(
        format!("Paired difference from {}", comparison.name(choice)),
        &[&SERVED, &LOST_HOURS, &KM_TO_STATIONS, &YEARLY_COST],
        columns().map(|(trial, _)| &trial[choice]).collect(),
    );
    if comparison.planned.is_some() {
        paired(
            "Paired difference from the rules".to_owned(),
            &[&SERVED, &BOOKINGS_SERVED, &LOST_HOURS],
            columns()
                .map(|(_, index)| &comparison.contest.scores[index])
                .collect(),
        );
    }
    rows
}

pub(crate) fn json(advice: &Advice) -> Value {
    let Advice {
        region,
        scenario,
        comparison,
    } = *advice;
    let (contest, verdict) = (&comparison.contest, &comparison.contest.verdict);
    let (entries, challengers) = (0..contest.entries, contest.entries..contest.scores.len());
    let entry = |index: usize| {
        let (entry, score) = (&comparison.entries[index], &contest.scores[index]);
        let object = json!({
            "name": entry.name,
            "layout": layout::json(region, &entry.layout),
            "terminals": entry.layout.total(),
            "cost": score.cost,
            "metrics": figures::metrics_json(score),
            "difference": figures::differences_json(score, &contest.scores[verdict.leader]),
            "stations": simulation::stations_json(region, score),
            "solve": entry.placed.as_ref().map(|placed| placement::json(region, placed)),
            "warmup_hours": score.setup.warmup.hours(),
        });
        figures::with_state(object, score)
    };
    let planned = |(scores, verdict): &(Vec<Score>, Verdict)| {
        let entry = |index: usize| {
            let (score, first) = (&scores[index], &contest.scores[index]);
            let object = json!({"name": comparison.name(index), "metrics": figures::metrics_json(score), "difference": figures::differences_json(score, first)});
            figures::with_state(object, score)
        };
        json!({
            "dispatcher": scores[0].setup.dispatcher.name(),
            "winner": verdict.winner().map(|winner| comparison.name(winner)),
            "layouts": entries.clone().map(entry).collect::<Value>(),
            "challengers": challengers.clone().map(entry).collect::<Value>(),
        })
    };
    let stress = |stress: &Stress| {
        let entry = |index: usize| match &stress.scores[index] {
            Some(score) => figures::with_state(
                json!({"name": comparison.name(index), "metrics": figures::metrics_json(score)}),
                score,
            ),
            None => json!({"name": comparison.name(index), "metrics": null}),
        };
        json!({
            "name": stress.case.key,
            "winner": stress.winner(contest.entries).map(|winner| comparison.name(winner)),
            "survives": stress.is_survived_by(verdict.leader, contest.entries),
            "layouts": entries.clone().map(entry).collect::<Value>(),
            "challengers": challengers.clone().map(entry).collect::<Value>(),
        })
    };
    let recommended = contest.recommended();
    let result = json!({
        "format": FORMAT,
        "recommendation": advice.json(),
        "settled": contest.scores.iter().all(|score| score.is_settled),
        "overloaded": recommended.is_overloaded(),
        "verdict": {
            "winner": verdict.winner().map(|winner| comparison.name(winner)),
            "basis": verdict.basis.name(),
            "leader": comparison.name(verdict.leader),
            "rival": comparison.name(verdict.rival),
            "served": verdict.served,
            "lost_hours": verdict.lost_hours,
            "sentence": verdict::sentence(comparison, advice.currency()),
        },
        "layouts": entries.clone().map(entry).collect::<Value>(),
        "challengers": challengers.clone().map(entry).collect::<Value>(),
        "other_dispatchers": comparison.planned.iter().map(planned).collect::<Value>(),
        "stress": comparison.stresses.iter().map(stress).collect::<Value>(),
        "refinement": comparison.refinement.as_ref().map(refinement::summary_json),
        "capacity": comparison.capacity,
        "time_limited": comparison.was_timed(),
        "travel": region.travel.describe(),
        "simulation": figures::conditions_json(&recommended.setup, recommended.runs.len()),
        "assumptions": assumptions::json(&assumptions::of_comparison(scenario, comparison)),
        "inputs": check::json(&region.readings),
        "warnings": region.warnings.iter().chain(&comparison.cautions).collect::<Vec<_>>(),
    });
    figures::with_fleet(result, region, scenario, Some(recommended))
}
