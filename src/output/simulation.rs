//! One layout's simulation as text, JSON and CSV.

use serde_json::{Value, json};

use super::figures::{self, FORMAT};
use super::phrases::{row, spaced, whole_percent};
use super::table::{aligned, csv_text, headed, optional};
use super::{layout, year};
use crate::analysis::cautions;
use crate::evaluate::{Evaluation, LoadFigures, StationFigures};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::study::cell;
use crate::study::words::{count, number};

pub(crate) fn text(region: &Region, scenario: &Scenario, evaluation: &Evaluation) -> String {
    let currency = &scenario.money.currency;
    figures::preface(region, scenario, Some(evaluation))
        + &spaced(&[year::summary(evaluation, currency)])
        + &format!(
            "{}Layout: {} at {}, under the {} dispatcher. Each ± is a 95% interval.\n\n{}\n{}",
            figures::conditions(region, scenario, evaluation),
            count(evaluation.layout.total() as usize, "terminal"),
            count(evaluation.layout.stations().count(), "station"),
            evaluation.setup().dispatcher.name(),
            aligned(figures::metric_rows(&[evaluation], currency), 1),
            stations_text(region, evaluation),
        )
        + &optional(year::section(evaluation).map(|days| format!("\n{}\n", days.text().trim_end())))
        + &figures::fitted(region, Some(evaluation))
}

pub(crate) fn stations_text(region: &Region, evaluation: &Evaluation) -> String {
    let header = [
        "Site",
        "Name",
        "Terminals",
        "Power",
        "Charges",
        "kWh",
        "Use",
        "Mean queue (min)",
        "Peak kW",
        "Highest",
    ];
    let station = |station: StationFigures| {
        let site = &region.sites[station.site];
        vec![
            site.id.clone(),
            site.name.clone().unwrap_or_default(),
            station.terminals.to_string(),
            layout::powers(&evaluation.setup().chargers, station.groups),
            number(station.charges, 1),
            number(station.kwh, 0),
            whole_percent(station.utilisation),
            number(station.mean_queue_min, 1),
            number(station.load.peak_kw, 0),
            number(station.load.highest_kw, 0),
        ]
    };
    let rows = evaluation.station_figures().into_iter().map(station);
    aligned(headed(&header, rows), 2)
}

pub(crate) fn json(region: &Region, scenario: &Scenario, evaluation: &Evaluation) -> Value {
    let result = json!({
        "format": FORMAT,
        "metrics": figures::metrics_json(evaluation),
        "layout": layout::json(region, &evaluation.layout),
        "stations": stations_json(region, evaluation),
        "travel": region.travel.describe(),
        "simulation": figures::conditions_json(evaluation.setup(), evaluation.replications()),
        "warnings": region.warnings.iter().cloned().chain(cautions::of(evaluation)).collect::<Vec<_>>(),
        "cost": evaluation.cost,
    });
    let result = figures::with_state(result, evaluation);
    figures::with_fleet(result, region, scenario, Some(evaluation))
}

type Column = (&'static str, fn(&StationFigures) -> Value);

/// The figures of a station that JSON and CSV share, each with its key.
const STATION_FIGURES: [Column; 9] = [
    ("terminals", |station| station.terminals.into()),
    ("charges", |station| station.charges.into()),
    ("kwh", |station| station.kwh.into()),
    ("terminal_utilisation", |station| station.utilisation.into()),
    ("queue_hours", |station| station.queue_hours.into()),
    ("mean_queue_min", |station| station.mean_queue_min.into()),
    ("longest_queue_min", |station| {
        station.longest_queue_min.into()
    }),
    ("peak_kw", |station| station.load.peak_kw.into()),
    ("highest_kw", |station| station.load.highest_kw.into()),
];

pub(crate) fn stations_json(region: &Region, evaluation: &Evaluation) -> Value {
    let station = |station: StationFigures| {
        let mut object = json!({"site": region.sites[station.site].id});
        for (key, figure) in STATION_FIGURES {
            object[key] = figure(&station);
        }
        object["use_by_hour"] = json!(station.use_by_hour);
        object["queue_by_hour"] = json!(station.queue_by_hour);
        object["kw_by_hour"] = json!(station.load.kw_by_hour);
        object
    };
    Value::from_iter(evaluation.station_figures().into_iter().map(station))
}

/// Every station of every named layout.
pub(crate) fn stations_csv<'a>(
    region: &Region,
    evaluations: impl IntoIterator<Item = (&'a str, &'a Evaluation)>,
) -> String {
    let mut header = vec!["layout", "site", "name"];
    header.extend(STATION_FIGURES.map(|(key, _)| key));
    let mut rows = Vec::new();
    for (name, evaluation) in evaluations {
        for station in evaluation.station_figures() {
            let site = &region.sites[station.site];
            let texts = [name, &site.id, site.name.as_deref().unwrap_or_default()];
            let mut cells = Vec::from(texts.map(|text| cell::guard(text).into_owned()));
            cells.extend(STATION_FIGURES.map(|(_, figure)| figure(&station).to_string()));
            rows.push(cells);
        }
    }
    csv_text(&header, rows)
}

/// Each station's mean load in each hour of the day, with its peaks.
pub(crate) fn loads_csv(region: &Region, evaluation: &Evaluation) -> String {
    let hours: Vec<String> = (0..24).map(|hour| format!("kw_{hour:02}")).collect();
    let mut header = vec!["site", "name", "peak_kw", "highest_kw"];
    header.extend(hours.iter().map(String::as_str));
    let mut rows = Vec::new();
    let mut add = |id: &str, name: &str, load: LoadFigures| {
        let mut cells = vec![cell::guard(id).into_owned(), cell::guard(name).into_owned()];
        let peaks = [load.peak_kw, load.highest_kw].into_iter();
        cells.extend(peaks.chain(load.kw_by_hour).map(|kw| format!("{kw:.1}")));
        rows.push(cells);
    };
    for station in evaluation.station_figures() {
        let site = &region.sites[station.site];
        add(&site.id, site.name.as_deref().unwrap_or(""), station.load);
    }
    if let Some(load) = evaluation.depot_load() {
        add("", "The depot's own chargers", load);
    }
    csv_text(&header, rows)
}

/// Every metric of every named layout, one to a row.
pub(crate) fn metrics_csv<'a>(
    evaluations: impl IntoIterator<Item = (&'a str, &'a Evaluation)>,
) -> String {
    let rows = evaluations.into_iter().flat_map(|(name, evaluation)| {
        let dispatcher = evaluation.setup().dispatcher.name();
        evaluation.estimates().map(move |(metric, estimate)| {
            let (mean, half) = (estimate.mean.to_string(), optional(estimate.ci95));
            let cells = [dispatcher.to_owned(), metric.key.to_owned(), mean, half];
            row(cell::guard(name), cells)
        })
    });
    csv_text(&["layout", "dispatcher", "metric", "mean", "ci95"], rows)
}
