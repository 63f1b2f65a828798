//! The report's figures for whole layouts: costs, differences, outcomes and stress.

use maud::{Markup, html};

use super::charts;
use super::page::{headed, table};
use super::stations::site_table;
use crate::analysis::recommendation::Recommendation;
use crate::evaluate::Evaluation;
use crate::evaluate::metrics::{
    self, LOST_HOURS, Metric, QUEUE_HOURS, REQUESTS, SERVED, YEARLY_COST, ratio,
};
use crate::output::figures::label;
use crate::output::phrases::{brief, figure, period};
use crate::output::recommendation::AdviceView;
use crate::output::stress;
use crate::output::table::Section;
use crate::study::words::number;

/// Each layout's yearly cost, part by part.
pub(super) fn costs(view: &AdviceView) -> Markup {
    let header = [
        "Layout",
        "Stations",
        "To build",
        "Building, a year",
        "Hours lost",
        "Hours plugged in",
        "Drivers' own time",
        "Site outages",
        "Requests not served",
        "Electricity and peaks",
        "Yearly cost",
    ];
    let line = |(name, evaluation): (&str, &Evaluation)| {
        let yearly = evaluation.yearly();
        let amounts = [
            evaluation.cost,
            yearly.building,
            yearly.lost_hours,
            yearly.plugged_hours,
            yearly.off_shift_hours,
            yearly.site_outages,
            yearly.unserved,
            yearly.electricity + yearly.demand_charge,
        ];
        let mut cells = vec![name.to_owned()];
        if evaluation.is_overloaded() {
            cells[0] += " (overloaded)";
        }
        cells.push(evaluation.layout.stations().count().to_string());
        cells.extend(amounts.map(|amount| number(amount, 0)));
        cells.push(figure(evaluation.estimate(&YEARLY_COST), YEARLY_COST.style));
        cells
    };
    let rows = headed(&header, view.recommendation.named().map(line));
    let money = &view.scenario.money;
    html! { section #costs {
        h2 { "What each layout costs, in " (view.currency().0) }
        @if let Some(sentence) = view.costs() { p { (sentence) } }
        (table(&rows, 1))
        p .hint { "Building is spread over " (money.life_years) " years at " (brief(money.discount_rate * 100.0)) "%. " (view.intervals()) }
    } }
}

pub(super) fn differences(view: &AdviceView) -> Markup {
    let recommendation = view.recommendation;
    let (leader, best) = (recommendation.decision.choice, recommendation.best());
    let period = period(best.setup());
    let chart = |metric: &Metric, unit: &str, better: &str| {
        let mut rows = Vec::new();
        for (index, (name, other)) in recommendation.named().enumerate() {
            if index != leader {
                rows.push((format!("against {name}"), index, best.minus(other, metric)));
            }
        }
        charts::intervals(metric.label, &format!("{unit} ({better} is better)"), &rows)
    };
    html! { section {
        h2 { "How the " (recommendation.name(leader)) " layout differs from the rest" }
        p { "Every layout met the same requests in the same traffic. A bar is the 95% interval of the difference: where it crosses zero, the difference may be chance." }
        div .charts.pairs {
            (chart(&YEARLY_COST, &format!("{} a year", view.currency().0), "left")) (chart(&SERVED, &format!("trips {period}"), "right"))
            (chart(&LOST_HOURS, &format!("hours {period}"), "left")) (chart(&QUEUE_HOURS, &format!("hours {period}"), "left"))
        }
    } }
}

pub(super) fn outcomes(recommendation: &Recommendation) -> Markup {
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
        @for (name, evaluation) in recommendation.named() {
            div .outcome {
                span { (name) }
                div .bar { @for (metric, fill, ink) in parts {
                    @let share = ratio(evaluation.mean(metric), evaluation.mean(&REQUESTS)) * 100.0;
                    span style=(format!("width:{share:.2}%;background:{fill};color:{ink}")) title=(format!("{}: {share:.1}%", metric.label)) {
                        @if share >= 7.0 { (format!("{share:.0}%")) }
                    }
                } }
            }
        }
        ul .legend { @for (metric, fill, _) in parts { li { span .swatch style={ "background:" (fill) } {} (metric.label) } } }
    } }
}

pub(super) fn stress(view: &AdviceView) -> Markup {
    html! { @if let Some(own) = stress::section(view.advice, view.currency()) { (section(view, &own)) } }
}

pub(super) fn section(view: &AdviceView, own: &Section) -> Markup {
    html! { section id=(own.id) {
        h2 { (own.title) }
        @if own.sites.is_empty() { (table(&own.rows, own.text_columns)) } @else { (site_table(view, &own.rows, own.text_columns, &own.sites)) }
        p .hint { (own.note) }
    } }
}

pub(super) fn all_figures(view: &AdviceView, trials: &[Vec<&Evaluation>]) -> Markup {
    html! { section {
        h2 { "All the figures" }
        @for evaluations in trials {
            @let setup = evaluations[0].setup();
            p { "Under the " (setup.dispatcher.name()) " dispatcher. Totals are " (period(setup)) ", and each ± is a 95% interval." }
            div .scroll tabindex="0" { table data-dispatcher=(setup.dispatcher.name()) {
                thead { tr { th .text scope="col" { "Figure" } @for entry in &view.recommendation.entries { th scope="col" { (entry.name) } } } }
                tbody { @for metric in metrics::under(setup.dispatcher) { tr data-metric=(metric.key) {
                    td .text { (label(metric, view.currency())) }
                    @for evaluation in evaluations { td { (figure(evaluation.estimate(metric), metric.style)) } }
                } } }
            } }
        }
    } }
}
