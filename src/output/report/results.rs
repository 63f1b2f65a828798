//! The report's figures for whole layouts: headline, differences, outcomes and stress.

use maud::{Markup, html};

use super::{charts, table};
use crate::evaluate::compare::Comparison;
use crate::evaluate::metrics::{
    self, KM_TO_STATIONS, LOST_HOURS, Metric, QUEUE_HOURS, REQUESTS, SERVED, SERVED_SHARE,
    UTILISATION, ratio,
};
use crate::evaluate::score::Score;
use crate::output::comparison::cost;
use crate::output::figures::{figure, period, row};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::study::words::number;

/// The recommended layout in four figures.
pub(super) fn headline(region: &Region, scenario: &Scenario, comparison: &Comparison) -> Markup {
    let trial = comparison.headline();
    let score = &trial.scores[trial.verdict.leader];
    let percent = |metric: &Metric| format!("{:.1}%", score.mean(metric) * 100.0);
    let tiles = [
        (
            format!(
                "€{}",
                number(cost(region, scenario, comparison.recommended()), 0)
            ),
            "to build".to_owned(),
        ),
        (
            percent(&SERVED_SHARE),
            format!(
                "of {} requests {} served",
                number(score.mean(&REQUESTS), 0),
                period(&score.setup)
            ),
        ),
        (
            format!("{} h", number(score.mean(&LOST_HOURS), 1)),
            format!(
                "lost {} driving to stations and queueing",
                period(&score.setup)
            ),
        ),
        (
            percent(&UTILISATION),
            "of the terminals' time in use".to_owned(),
        ),
    ];
    html! { ul .tiles { @for (value, meaning) in tiles { li { strong { (value) } (meaning) } } } }
}

pub(super) fn differences(comparison: &Comparison) -> Markup {
    let trial = comparison.headline();
    let (leader, period) = (trial.verdict.leader, period(&trial.scores[0].setup));
    let chart = |metric: &Metric, unit: &str, better: &str| {
        let others = comparison
            .entries
            .iter()
            .enumerate()
            .filter(|&(index, _)| index != leader);
        let rows: Vec<_> = others
            .map(|(index, entry)| {
                (
                    format!("against {}", entry.name),
                    index,
                    trial.scores[leader].minus(&trial.scores[index], metric),
                )
            })
            .collect();
        charts::intervals(
            metric.label,
            &format!("{unit} {period} ({better} is better)"),
            &rows,
        )
    };
    html! { section {
        h2 { "How the " (comparison.recommended().name) " layout differs from the rest" }
        p { "Every layout met the same requests in the same traffic. A bar is the 95% interval of the difference: where it crosses zero, the difference may be chance." }
        div .charts.pairs {
            (chart(&SERVED, "trips", "right")) (chart(&LOST_HOURS, "hours", "left"))
            (chart(&QUEUE_HOURS, "hours", "left")) (chart(&KM_TO_STATIONS, "km", "left"))
        }
    } }
}

pub(super) fn outcomes(comparison: &Comparison) -> Markup {
    let parts = [
        (&metrics::BOOKINGS_SERVED, "#0072b2", "#fff"),
        (&metrics::HAILS_SERVED, "#56b4e9", "#000"),
        (&metrics::HAILS_UNMET, "#f0e442", "#000"),
        (&metrics::BOOKINGS_REFUSED, "#e69f00", "#000"),
        (&metrics::BOOKINGS_CANCELLED, "#a33f00", "#fff"),
        (&metrics::OUT_OF_RANGE, "#444", "#fff"),
    ];
    html! { section {
        h2 { "What became of the requests" }
        p { "A booking is refused when it is made, or cancelled if no taxi can come after all. A hail is unmet when no taxi for hire is near." }
        @for (entry, score) in comparison.entries.iter().zip(&comparison.headline().scores) {
            div .outcome {
                span { (entry.name) }
                div .bar { @for (metric, fill, ink) in parts {
                    @let share = ratio(score.mean(metric), score.mean(&REQUESTS)) * 100.0;
                    span style=(format!("width:{share:.2}%;background:{fill};color:{ink}")) title=(format!("{}: {share:.1}%", metric.label)) {
                        @if share >= 7.0 { (format!("{share:.0}%")) }
                    }
                } }
            }
        }
        ul .legend { @for (metric, fill, _) in parts { li { span .swatch style={ "background:" (fill) } {} (metric.label) } } }
    } }
}

pub(super) fn stress(comparison: &Comparison) -> Markup {
    let trial = comparison.headline();
    let (leader, name) = (trial.verdict.leader, &comparison.recommended().name);
    let line = |label: &str, holds: &str, winner: Option<usize>, score: Option<&Score>| {
        let shown = |metric: &Metric| {
            score.map_or("no terminal left".to_owned(), |score| {
                figure(score.estimate(metric), metric.style)
            })
        };
        let winner = winner.map_or("none".to_owned(), |index| {
            comparison.entries[index].name.clone()
        });
        row(
            label,
            [
                holds.to_owned(),
                winner,
                shown(&SERVED_SHARE),
                shown(&LOST_HOURS),
            ],
        )
    };
    let mut rows = vec![
        row(
            "Case",
            ["Holds up?", "Clear winner", "Requests served", "Lost hours"].map(str::to_owned),
        ),
        line(
            "As assumed",
            "",
            trial.verdict.winner(),
            Some(&trial.scores[leader]),
        ),
    ];
    rows.extend(comparison.stresses.iter().map(|stress| {
        let holds = if trial.scores[0].runs.len() < 2 {
            "unknown"
        } else if stress.is_survived_by(leader) {
            "yes"
        } else {
            "no"
        };
        line(
            stress.label,
            holds,
            stress.verdict.and_then(|verdict| verdict.winner()),
            stress.scores[leader].as_ref(),
        )
    }));
    html! { @if !comparison.stresses.is_empty() { section #stress {
        h2 { "If things are worse than assumed" }
        p { "The figures are the " (name) " layout's. It holds up where no other layout is clearly better under the same stress. In the last case each layout loses its own busiest station." }
        (table(&rows, 3))
    } } }
}

pub(super) fn all_figures(comparison: &Comparison) -> Markup {
    html! { section {
        h2 { "All the figures" }
        @for trial in &comparison.trials {
            p { "Under the " (trial.dispatcher.name()) " dispatcher. Totals are " (period(&trial.scores[0].setup)) ", and each ± is a 95% interval." }
            div .scroll tabindex="0" { table data-dispatcher=(trial.dispatcher.name()) {
                thead { tr { th .text scope="col" { "Figure" } @for entry in &comparison.entries { th scope="col" { (entry.name) } } } }
                tbody { @for metric in metrics::under(trial.dispatcher) { tr data-metric=(metric.key) {
                    td .text { (metric.label) }
                    @for score in &trial.scores { td { (figure(score.estimate(metric), metric.style)) } }
                } } }
            } }
        }
    } }
}
