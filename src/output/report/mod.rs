//! The HTML reports. Each is one file that needs no network, and reads whole without scripts.

mod appendix;
mod charts;
mod frame;
mod ground;
mod map;
mod markers;
mod plan;
mod results;
mod stations;
mod summary;
mod sweep;
mod tiles;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::recommendation::Advice;
use super::{assumptions, fleet, verdict};
use crate::region::Region;
use crate::scenario::Scenario;
use map::Maps;
pub(crate) use plan::of_plan;
pub(crate) use sweep::of_sweep;

/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000",
];

fn colour(index: usize) -> &'static str {
    COLOURS[index % COLOURS.len()]
}

pub(crate) fn of_comparison(advice: &Advice) -> String {
    let Advice {
        region,
        scenario,
        comparison,
    } = *advice;
    let maps = Maps::new(advice);
    let sureness = html! {
        @if let Some(sentence) = advice.standing() { p #standing { (sentence) } }
        @for sentence in advice.shortage().into_iter().chain(advice.surplus()) { p { (sentence) } }
    };
    let body = html! {
        (summary::page(advice, "Where to put the charging terminals", maps.as_ref(), sureness))
        (stations::to_build(advice))
        (results::costs(advice))
        (results::stress(advice))
        @if let Some(maps) = &maps { (maps.side_by_side()) }
        (results::differences(advice))
        (results::outcomes(comparison))
        (stations::by_hour(comparison))
        (stations::by_station(region, comparison))
        p .part { "Appendix" }
        section { h2 { "Which model won" } p #verdict { (verdict::sentence(comparison, advice.currency())) } }
        (results::all_figures(advice))
        (appendix::fleet(region, &comparison.contest.recommended().setup, Some(comparison.contest.recommended())))
        (appendix::solves(region, comparison))
        (appendix::inputs(region))
        (appendix::assumptions(&assumptions::of_comparison(scenario, comparison)))
    };
    page(
        "Charging terminals: recommendation",
        &body,
        &tiles::origins(scenario),
    )
}

fn notices(region: &Region, scenario: &Scenario) -> Markup {
    html! { @for notice in fleet::notices(region, scenario) { p .caution { (notice) } } }
}

fn kicker(subject: &str, scenario: &Scenario) -> Markup {
    html! { p .kicker { (subject) @if scenario.is_demo() { " · synthetic demo city, not real data" } } }
}

/// Apart from images of `origins`, the browser refuses to load anything.
fn page(title: &str, body: &Markup, origins: &str) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy"
                    content={ "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data: " (origins) };
                link rel="icon" href="data:,";
                title { (title) }
                style { (PreEscaped(include_str!("report.css"))) }
            }
            body {
                main { (body) }
                footer { "Made with chargesite " (env!("CARGO_PKG_VERSION")) ". The figures are simulated, and hold only as far as the assumptions do." }
                script { (PreEscaped(include_str!("report.js"))) }
            }
        }
    };
    page.into_string()
}

/// A table that scrolls sideways on a narrow screen. The first `text_columns` lean left.
fn table(rows: &[Vec<String>], text_columns: usize) -> Markup {
    html! {
        div .scroll tabindex="0" { table {
            thead { tr { @for (column, cell) in rows[0].iter().enumerate() { th .text[column < text_columns] scope="col" { (cell) } } } }
            tbody { @for row in &rows[1..] { tr { @for (column, cell) in row.iter().enumerate() { td .text[column < text_columns] { (cell) } } } } }
        } }
    }
}
