//! What every report is made of: the page, its tables and its colours.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::output::fleet;
use crate::region::Region;
use crate::scenario::Scenario;

/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000",
];

pub(super) fn colour(index: usize) -> &'static str {
    COLOURS[index % COLOURS.len()]
}

pub(super) fn notices(region: &Region, scenario: &Scenario) -> Markup {
    html! { @for notice in fleet::notices(region, scenario) { p .caution { (notice) } } }
}

pub(super) fn kicker(subject: &str, scenario: &Scenario) -> Markup {
    html! { p .kicker { (subject) @if scenario.is_demo() { " · synthetic demo city, not real data" } } }
}

/// Apart from images of `origins`, the browser refuses to load anything.
pub(super) fn page(title: &str, body: &Markup, origins: &str) -> String {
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

/// The rows of a table, with its header first.
pub(super) fn headed(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> Vec<Vec<String>> {
    let header = header.iter().map(|&name| name.to_owned()).collect();
    std::iter::once(header).chain(rows).collect()
}

/// A table that scrolls sideways on a narrow screen. The first `text_columns` lean left.
pub(super) fn table(rows: &[Vec<String>], text_columns: usize) -> Markup {
    html! {
        div .scroll tabindex="0" { table {
            thead { tr { @for (column, cell) in rows[0].iter().enumerate() { th .text[column < text_columns] scope="col" { (cell) } } } }
            tbody { @for row in &rows[1..] { tr { @for (column, cell) in row.iter().enumerate() { td .text[column < text_columns] { (cell) } } } } }
        } }
    }
}
