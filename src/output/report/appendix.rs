//! What a result rests on: the solves, the rows read and skipped, and the assumptions.

use maud::{Markup, html};
use serde_json::Value;

use super::page::{headed, table};
use crate::analysis::compare::Comparison;
use crate::evaluate::Evaluation;
use crate::output::assumptions::Assumption;
use crate::output::phrases::{brief, row};
use crate::output::{capacity, figures, fit, fleet, placement, refinement};
use crate::region::Region;
use crate::sim::Setup;
use crate::siting::{Model, Placed};
use crate::study::Reading;
use crate::study::words::{count, number};

/// How many of the zones that are exempt from the far rule are named.
const NAMED_ZONES: usize = 20;

pub(super) fn solves(region: &Region, comparison: &Comparison) -> Markup {
    let solves = || comparison.advice.recommendation.solves();
    let line = |placed: &Placed| {
        let aim = match placed.model {
            Model::PMedian => "least weighted km to a station",
            Model::Demand => "most demand met close by, in terminals",
            Model::PCentre => "least longest km to a station",
            Model::SetCover => "fewest new sites that cover every zone",
            Model::MaxCover => "most weight covered",
        };
        let cells = [
            aim.to_owned(),
            placed.status.name().to_owned(),
            brief(placed.objective),
            brief(placed.bound),
            format!("{:.3}%", placed.gap * 100.0),
            number(placed.mean_km, 2),
        ];
        row(placed.model.name(), cells)
    };
    let header = [
        "Model",
        "Aim",
        "Status",
        "Reached",
        "Proven bound",
        "Gap",
        "Mean km to a station",
    ];
    let rows = headed(&header, solves().map(line));
    html! { section #solves {
        h2 { "How well the models were solved" }
        p { "The gap is the most by which any layout could do better at that model's own aim. No model sees a queue, which is why the layouts are then simulated." }
        (table(&rows, 3))
        ul {
            @for placed in solves() {
                li { (placement::proof(placed)) }
                @for note in &placed.notes { li { (placed.model.name()) ": " (note) } }
                @if !placed.exempt_zones.is_empty() { li {
                    @let named: Vec<&str> = placed.exempt_zones.iter().take(NAMED_ZONES).map(|&zone| region.zones[zone].id.as_str()).collect();
                    "Exempt from the far rule, with no candidate site in reach: " (count(placed.exempt_zones.len(), "zone")) " (" (named.join(", "))
                    @if placed.exempt_zones.len() > NAMED_ZONES { "; results.json has the rest" } ")."
                } }
            }
            @if let Some(refinement) = &comparison.refinement { li { "refined: " (refinement::sentence(refinement)) } }
            @if let Some(need) = comparison.capacity.as_ref().and_then(capacity::need) { li { (need) } }
            @if comparison.was_timed() { li { (figures::TIMED) } }
        }
    } }
}

pub(super) fn fleet(region: &Region, setup: &Setup, evaluation: Option<&Evaluation>) -> Markup {
    html! { section #fleet {
        h2 { "The fleet" }
        p { (fleet::sentence(setup)) " Travel: " (region.travel.describe()) "." }
        @if let Some(fitted) = &region.operation.fit {
            (table(&fit::rows(fitted, evaluation), 1))
            @if let Some(gaps) = fit::gaps(fitted) { p { (gaps) } }
            @let week = fit::week_rows(fitted, evaluation);
                @if !week.is_empty() { (table(&week, 1)) }
                @let hours = fit::hourly_rows(fitted);
            @if !hours.is_empty() { details { summary { "Hour by hour" } (table(&hours, 1)) } }
        }
    } }
}

pub(super) fn inputs(region: &Region) -> Markup {
    let line = |reading: &Reading| {
        let mut reasons = Vec::new();
        for (reason, skipped) in &reading.skipped {
            let rows = number(skipped.count as f64, 0);
            reasons.push(format!("{rows} {}", reason.replace('_', " ")));
        }
        if reasons.is_empty() {
            reasons.push("none".to_owned());
        }
        let file = reading.path.file_name().unwrap_or_default().display();
        let [rows, used] = [reading.rows(), reading.used].map(|rows| number(rows as f64, 0));
        let cells = [file.to_string(), reasons.join("; "), rows, used];
        row(reading.input, cells)
    };
    let header = ["Input", "File", "Rows skipped", "Rows", "Used"];
    let rows = headed(&header, region.readings.iter().map(line));
    html! { section #inputs {
        h2 { "The data" }
        p { (count(region.zones.len(), "zone")) " and " (count(region.sites.len(), "candidate site")) "." }
        (table(&rows, 3))
        ul { @for warning in &region.warnings { li { (warning) } } }
    } }
}

pub(super) fn assumptions(assumptions: &[Assumption]) -> Markup {
    let value = |assumption: &Assumption| match &assumption.value {
        Value::String(text) => text.clone(),
        Value::Bool(on) => (if *on { "yes" } else { "no" }).to_owned(),
        other => match other.as_f64() {
            Some(value) if other.is_f64() => ((value * 1e6).round() / 1e6).to_string(),
            _ => other.to_string(),
        },
    };
    let defaults = assumptions.iter().filter(|own| own.is_default).count();
    html! { section #assumptions {
        h2 { "Assumptions" }
        p { (defaults) " of these " (assumptions.len()) " are marked " span .default { "default" } ": nobody chose them for this study, so check them before committing money." }
        table .assumptions {
            thead { tr { th .text scope="col" { "Setting" } th scope="col" { "Value" } th {} } }
            tbody { @for assumption in assumptions { tr {
                td .text { code { (assumption.key) } " " span .hint { (assumption.meaning.split(" [default").next().unwrap_or_default()) } }
                td { (value(assumption)) }
                td { @if assumption.is_default { span .default { "default" } } @if let Some(source) = assumption.source { span .hint { "from " (source) } } }
            } } }
        }
    } }
}
