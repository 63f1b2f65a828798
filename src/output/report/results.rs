//! The report's figures for whole layouts: costs, differences, outcomes and stress.

use maud::{Markup, html};

use super::{charts, table};
use crate::evaluate::compare::Comparison;
use crate::evaluate::metrics::{
    self, LOST_HOURS, Metric, QUEUE_HOURS, REQUESTS, SERVED, SERVED_SHARE, YEARLY_COST, ratio,
};
use crate::evaluate::score::Score;
use crate::evaluate::stress::Stress;
use crate::output::figures::{brief, figure, label, period, row};
use crate::output::recommendation::Advice;
use crate::study::words::number;

/// Each layout's yearly cost, part by part.
pub(super) fn costs(advice: &Advice) -> Markup {
    let header = [
        "Stations",
        "To build",
        "Building, a year",
        "Hours lost",
        "Hours plugged in",
        "Requests not served",
        "Electricity and peaks",
        "Yearly cost",
    ];
    let line = |(name, score): (&str, &Score)| {
        let yearly = score.yearly();
        let amounts = [
            score.cost,
            yearly.building,
            yearly.lost_hours,
            yearly.plugged_hours,
            yearly.unserved,
            yearly.electricity + yearly.demand_charge,
        ]
        .map(|amount| number(amount, 0));
        let cells = [score.layout.stations().count().to_string()]
            .into_iter()
            .chain(amounts)
            .chain([figure(score.estimate(&YEARLY_COST), YEARLY_COST.style)]);
        row(
            format!(
                "{name}{}",
                if score.is_overloaded() {
                    " (overloaded)"
                } else {
                    ""
                }
            ),
            cells,
        )
    };
    let mut rows = vec![row("Layout", header.map(str::to_owned))];
    rows.extend(advice.comparison.named_scores().map(line));
    let money = &advice.scenario.money;
    html! { section #costs {
        h2 { "What each layout costs, in " (advice.currency().0) }
        @if let Some(sentence) = advice.costs() { p { (sentence) } }
        (table(&rows, 1))
        p .hint { "Building is spread over " (money.life_years) " years at " (brief(money.discount_rate * 100.0)) "%. " (advice.intervals()) }
    } }
}

pub(super) fn differences(advice: &Advice) -> Markup {
    let (comparison, scores) = (advice.comparison, &advice.comparison.contest.scores);
    let (leader, period) = (comparison.contest.choice(), period(&scores[0].setup));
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
                    scores[leader].minus(&scores[index], metric),
                )
            })
            .collect();
        charts::intervals(metric.label, &format!("{unit} ({better} is better)"), &rows)
    };
    html! { section {
        h2 { "How the " (comparison.name(leader)) " layout differs from the rest" }
        p { "Every layout met the same requests in the same traffic. A bar is the 95% interval of the difference: where it crosses zero, the difference may be chance." }
        div .charts.pairs {
            (chart(&YEARLY_COST, &format!("{} a year", advice.currency().0), "left")) (chart(&SERVED, &format!("trips {period}"), "right"))
            (chart(&LOST_HOURS, &format!("hours {period}"), "left")) (chart(&QUEUE_HOURS, &format!("hours {period}"), "left"))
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
        @for (name, score) in comparison.named_scores() {
            div .outcome {
                span { (name) }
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

pub(super) fn stress(advice: &Advice) -> Markup {
    let (comparison, choice) = (advice.comparison, advice.comparison.contest.choice());
    let figures = |score: Option<&Score>| {
        [&SERVED_SHARE, &LOST_HOURS].map(|metric| {
            score.map_or("no terminal left".to_owned(), |score| {
                figure(score.estimate(metric), metric.style)
            })
        })
    };
    let line = |stress: &Stress| {
        let (score, regret) = (stress.scores[choice].as_ref(), stress.regret(choice));
        let holds = match regret {
            Some(regret) if regret.is_sure => "no",
            _ if comparison.contest.scores[0].runs.len() < 2 => "unknown",
            Some(_) => "too close to call",
            None => "yes",
        };
        let state = match score {
            Some(score) if score.is_overloaded() => " (overloaded)",
            Some(score) if !score.is_settled => " (not settled)",
            _ => "",
        };
        let best = regret.map(|regret| comparison.name(regret.best).to_owned());
        let cost = regret.and_then(|regret| advice.regret(&stress.case, &regret));
        let cells = [
            holds.to_owned(),
            best.unwrap_or_default(),
            cost.unwrap_or_default(),
        ];
        row(
            format!("{}{state}", stress.case.label),
            cells.into_iter().chain(figures(score)),
        )
    };
    let header = [
        "Holds up?",
        "Better layout",
        "Cost of being wrong",
        "Requests served",
        "Lost hours",
    ];
    let blanks = std::iter::repeat_n(String::new(), 3);
    let mut rows = vec![
        row("Case", header.map(str::to_owned)),
        row(
            "As assumed",
            blanks.chain(figures(Some(comparison.contest.recommended()))),
        ),
    ];
    rows.extend(comparison.stresses.iter().map(line));
    html! { @if !comparison.stresses.is_empty() { section #stress {
        h2 { "If the assumptions are wrong" }
        p { "The figures are the " (comparison.name(choice)) " layout's. It holds up where none of the layouts above costs less by more than the margin. Where a station is lost, each layout loses its own busiest." }
        (table(&rows, 3))
    } } }
}

pub(super) fn all_figures(advice: &Advice) -> Markup {
    html! { section {
        h2 { "All the figures" }
        @for scores in advice.comparison.trials() {
            @let setup = &scores[0].setup;
            p { "Under the " (setup.dispatcher.name()) " dispatcher. Totals are " (period(setup)) ", and each ± is a 95% interval." }
            div .scroll tabindex="0" { table data-dispatcher=(setup.dispatcher.name()) {
                thead { tr { th .text scope="col" { "Figure" } @for entry in &advice.comparison.entries { th scope="col" { (entry.name) } } } }
                tbody { @for metric in metrics::under(setup.dispatcher) { tr data-metric=(metric.key) {
                    td .text { (label(metric, advice.currency())) }
                    @for score in scores { td { (figure(score.estimate(metric), metric.style)) } }
                } } }
            } }
        }
    } }
}
