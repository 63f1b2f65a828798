//! A comparison as text and JSON.

use serde_json::{Value, json};

use super::figures::{self, FORMAT, TIMED};
use super::phrases::{row, signed, spaced, wrapped};
use super::recommendation::AdviceView;
use super::table::aligned;
use super::{capacity, fleet, layout, placement, refinement, simulation, verdict, year};
use crate::analysis::compare::Comparison;
use crate::analysis::stress::Stress;
use crate::analysis::verdict::Verdict;
use crate::evaluate::Evaluation;
use crate::evaluate::metrics::{
    BOOKINGS_SERVED, KM_TO_STATIONS, LOST_HOURS, Metric, SERVED, YEARLY_COST,
};
use crate::scenario::Currency;
use crate::siting::Status;
use crate::study::words::number;

/// The advice comes first, and then what it rests on.
pub(crate) fn text(view: &AdviceView, comparison: &Comparison) -> String {
    let (recommendation, currency) = (view.recommendation, view.currency());
    let mut paragraphs = view.headline();
    let notices = fleet::notices(view.region, view.scenario);
    paragraphs.splice(1..1, notices.into_iter().chain(view.charging()));
    paragraphs.push(verdict::sentence(comparison, currency));
    let further = [view.costs(), view.shortage(), view.surplus()];
    paragraphs.extend(further.into_iter().flatten());
    let mut text = spaced(&paragraphs) + &aligned(table(comparison, currency), 1) + "\n";
    text += &wrapped(&view.intervals());
    text.extend(year::section(recommendation.best()).map(|days| format!("\n{}", days.text())));
    text += &figures::conditions(view.region, view.scenario, recommendation.best());
    for placed in recommendation.solves() {
        let stopped = (placed.status == Status::TimeLimit).then(|| placement::evidence(placed));
        for note in stopped.iter().chain(&placed.notes) {
            text += &wrapped(&format!("Model {}: {note}", placed.model.name()));
        }
    }
    let refined = comparison.refinement.as_ref().map(refinement::sentence);
    let extras = [
        comparison.capacity.as_ref().and_then(capacity::need),
        refined.map(|sentence| format!("Refinement: {sentence}")),
        comparison.was_timed().then(|| TIMED.to_owned()),
    ];
    text.extend(extras.iter().flatten().map(|line| wrapped(line)));
    text + &figures::fitted(view.region, Some(recommendation.best()))
}

/// One column for each layout under each dispatcher.
fn table(comparison: &Comparison, currency: &Currency) -> Vec<Vec<String>> {
    let (recommendation, trials) = (&comparison.advice.recommendation, comparison.trials());
    let indices = || trials.iter().flat_map(|trial| 0..trial.len());
    let evaluations: Vec<&Evaluation> = trials.concat();
    let each = |label: &str, cell: fn(&Evaluation) -> String| {
        row(label, evaluations.iter().copied().map(cell))
    };
    let names = indices().map(|index| recommendation.name(index).to_owned());
    let cost = format!("Cost ({})", currency.0);
    let mut rows = vec![
        row("Layout", names),
        each("Dispatcher", |run| run.setup().dispatcher.name().to_owned()),
        each("Terminals", |run| run.layout.total().to_string()),
        each("Stations", |run| run.layout.stations().count().to_string()),
        each(&cost, |run| number(run.cost, 0)),
    ];
    if evaluations.iter().any(|run| run.is_overloaded()) {
        rows.push(each("Overloaded", |run| {
            String::from(if run.is_overloaded() { "yes" } else { "no" })
        }));
    }
    rows.extend(figures::metric_rows(&evaluations, currency));

    let mut paired = |title: String, metrics: &[&Metric], bases: Vec<&Evaluation>| {
        rows.extend([row("", []), row(title, [])]);
        for metric in metrics {
            let cell = |(&run, &base): (&&Evaluation, &&Evaluation)| match std::ptr::eq(run, base) {
                true => String::new(),
                false => signed(run.minus(base, metric)),
            };
            let label = format!("  {}", figures::label(metric, currency));
            rows.push(row(label, evaluations.iter().zip(&bases).map(cell)));
        }
    };
    let choice = recommendation.decision.choice;
    let chosen = trials.iter().map(|trial| vec![trial[choice]; trial.len()]);
    paired(
        format!("Paired difference from {}", recommendation.name(choice)),
        &[&SERVED, &LOST_HOURS, &KM_TO_STATIONS, &YEARLY_COST],
        chosen.flatten().collect(),
    );
    if comparison.planned.is_some() {
        paired(
            "Paired difference from the rules".to_owned(),
            &[&SERVED, &BOOKINGS_SERVED, &LOST_HOURS],
            indices().map(|index| trials[0][index]).collect(),
        );
    }
    rows
}

pub(crate) fn json(view: &AdviceView, comparison: &Comparison) -> Value {
    let (region, recommendation, verdict) = (view.region, view.recommendation, &comparison.verdict);
    let all = Vec::from_iter(recommendation.evaluations());
    let entered = comparison.entered;
    let (entries, challengers) = (0..entered, entered..all.len());
    let entry = |index: usize| {
        let (entry, evaluation) = (&recommendation.entries[index], all[index]);
        let object = json!({
            "name": entry.name,
            "layout": layout::json(region, &evaluation.layout),
            "terminals": evaluation.layout.total(),
            "cost": evaluation.cost,
            "metrics": figures::metrics_json(evaluation),
            "difference": figures::differences_json(evaluation, all[verdict.leader]),
            "stations": simulation::stations_json(region, evaluation),
            "solve": entry.placed.as_ref().map(|placed| placement::json(region, placed)),
            "warmup_hours": evaluation.setup().warmup.hours(),
        });
        figures::with_state(object, evaluation)
    };
    let planned = |(evaluations, verdict): &(Vec<Evaluation>, Verdict)| {
        let entry = |index: usize| {
            let (evaluation, first) = (&evaluations[index], all[index]);
            let object = json!({
                "name": recommendation.name(index),
                "metrics": figures::metrics_json(evaluation),
                "difference": figures::differences_json(evaluation, first),
            });
            figures::with_state(object, evaluation)
        };
        json!({
            "dispatcher": evaluations[0].setup().dispatcher.name(),
            "winner": verdict.winner().map(|winner| recommendation.name(winner)),
            "layouts": entries.clone().map(entry).collect::<Value>(),
            "challengers": challengers.clone().map(entry).collect::<Value>(),
        })
    };
    let stress = |stress: &Stress| {
        let entry = |index: usize| {
            let evaluation = stress.evaluations[index].as_ref();
            let metrics = evaluation.map(figures::metrics_json);
            let object = json!({"name": recommendation.name(index), "metrics": metrics});
            match evaluation {
                Some(evaluation) => figures::with_state(object, evaluation),
                None => object,
            }
        };
        json!({
            "name": stress.case.key,
            "winner": stress.winner(entered).map(|winner| recommendation.name(winner)),
            "survives": stress.is_survived_by(verdict.leader, entered),
            "layouts": entries.clone().map(entry).collect::<Value>(),
            "challengers": challengers.clone().map(entry).collect::<Value>(),
        })
    };
    let result = json!({
        "format": FORMAT,
        "recommendation": view.json(),
        "settled": all.iter().all(|evaluation| evaluation.is_settled()),
        "overloaded": recommendation.best().is_overloaded(),
        "verdict": {
            "winner": verdict.winner().map(|winner| recommendation.name(winner)),
            "basis": verdict.basis.name(),
            "leader": recommendation.name(verdict.leader),
            "rival": recommendation.name(verdict.rival),
            "served": verdict.served,
            "lost_hours": verdict.lost_hours,
            "sentence": verdict::sentence(comparison, view.currency()),
        },
        "layouts": entries.clone().map(entry).collect::<Value>(),
        "challengers": challengers.clone().map(entry).collect::<Value>(),
        "other_dispatchers": comparison.planned.iter().map(planned).collect::<Value>(),
        "stress": view.advice.stresses.iter().map(stress).collect::<Value>(),
        "refinement": comparison.refinement.as_ref().map(refinement::summary_json),
        "capacity": comparison.capacity,
        "time_limited": comparison.was_timed(),
    });
    view.with_basis(result)
}
