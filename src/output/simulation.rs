//! One layout's simulation as text, JSON and CSV.

use serde_json::{Value, json};

use super::figures;
use super::figures::FORMAT;
use super::layout;
use super::phrases::row;
use super::table::{aligned, csv_text};
use crate::analysis::cautions;
use crate::evaluate::Evaluation;
use crate::evaluate::{LoadFigures, StationFigures};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::study::cell;
use crate::study::words::{count, number};

pub(crate) fn text(region: &Region, scenario: &Scenario, evaluation: &Evaluation) -> String {
    let currency = &scenario.money.currency;
    figures::preface(region, scenario, Some(evaluation))
        + &format!(
            "{}Layout: {} at {}, under the {} dispatcher. Each ± is a 95% interval.\n\n{}\n{}",
            figures::conditions(region, evaluation),
            count(evaluation.layout.total() as usize, "terminal"),
            count(evaluation.layout.stations().count(), "station"),
            evaluation.setup().dispatcher.name(),
            aligned(figures::metric_rows(&[evaluation], currency), 1),
            stations_text(region, evaluation),
        )
        + &figures::fitted(region, Some(evaluation))
}

pub(crate) fn stations_text(region: &Region, evaluation: &Evaluation) -> String {
    let header = row(
        "Site",
        [
            "Name",
            "Terminals",
            "Power",
            "Charges",
            "kWh",
            "Use",
            "Mean queue (min)",
            "Peak kW",
            "Highest",
        ]
        .map(str::to_owned),
    );
    let station = |station: StationFigures| {
        let site = &region.sites[station.site];
        vec![
            site.id.clone(),
            site.name.clone().unwrap_or_default(),
            station.terminals.to_string(),
            layout::powers(&evaluation.setup().chargers, station.groups),
            number(station.charges, 1),
            number(station.kwh, 0),
            format!("{:.0}%", station.utilisation * 100.0),
            number(station.mean_queue_min, 1),
            number(station.load.peak_kw, 0),
            number(station.load.highest_kw, 0),
        ]
    };
    aligned(
        std::iter::once(header).chain(evaluation.station_figures().into_iter().map(station)),
        2,
    )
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
    figures::with_fleet(
        figures::with_state(result, evaluation),
        region,
        scenario,
        Some(evaluation),
    )
}

const STATION_FIGURES: [&str; 9] = [
    "terminals",
    "charges",
    "kwh",
    "terminal_utilisation",
    "queue_hours",
    "mean_queue_min",
    "longest_queue_min",
    "peak_kw",
    "highest_kw",
];

fn station_figures(station: &StationFigures) -> [Value; 9] {
    let StationFigures {
        terminals,
        charges,
        kwh,
        utilisation,
        queue_hours,
        mean_queue_min,
        longest_queue_min,
        load: LoadFigures {
            peak_kw,
            highest_kw,
            ..
        },
        ..
    } = *station;
    [
        terminals.into(),
        charges.into(),
        kwh.into(),
        utilisation.into(),
        queue_hours.into(),
        mean_queue_min.into(),
        longest_queue_min.into(),
        peak_kw.into(),
        highest_kw.into(),
    ]
}

pub(crate) fn stations_json(region: &Region, evaluation: &Evaluation) -> Value {
    let station = |station: StationFigures| {
        let mut object = json!({"site": region.sites[station.site].id});
        STATION_FIGURES
            .into_iter()
            .zip(station_figures(&station))
            .for_each(|(key, value)| object[key] = value);
        object["use_by_hour"] = json!(station.use_by_hour);
        object["queue_by_hour"] = json!(station.queue_by_hour);
        object["kw_by_hour"] = json!(station.load.kw_by_hour);
        object
    };
    evaluation
        .station_figures()
        .into_iter()
        .map(station)
        .collect()
}

/// Every station of every named layout.
pub(crate) fn stations_csv<'a>(
    region: &Region,
    evaluations: impl IntoIterator<Item = (&'a str, &'a Evaluation)>,
) -> String {
    let rows = evaluations.into_iter().flat_map(|(name, evaluation)| {
        evaluation
            .station_figures()
            .into_iter()
            .map(move |station| {
                let site = &region.sites[station.site];
                let texts = [name, &site.id, site.name.as_deref().unwrap_or_default()]
                    .map(|text| cell::guard(text).into_owned());
                texts
                    .into_iter()
                    .chain(station_figures(&station).map(|value| value.to_string()))
                    .collect()
            })
    });
    csv_text(
        &[&["layout", "site", "name"][..], &STATION_FIGURES].concat(),
        rows,
    )
}

/// Each station's mean load in each hour of the day, with its peaks.
pub(crate) fn loads_csv(region: &Region, evaluation: &Evaluation) -> String {
    let hours: Vec<String> = (0..24).map(|hour| format!("kw_{hour:02}")).collect();
    let header: Vec<&str> = ["site", "name", "peak_kw", "highest_kw"]
        .into_iter()
        .chain(hours.iter().map(String::as_str))
        .collect();
    let station = |station: StationFigures| {
        let site = &region.sites[station.site];
        (
            [site.id.as_str(), site.name.as_deref().unwrap_or_default()],
            station.load,
        )
    };
    let depot = evaluation
        .depot_load()
        .map(|load| (["", "The depot's own chargers"], load));
    let rows = evaluation
        .station_figures()
        .into_iter()
        .map(station)
        .chain(depot)
        .map(|(texts, load)| {
            let loads = [load.peak_kw, load.highest_kw]
                .into_iter()
                .chain(load.kw_by_hour);
            texts
                .map(|text| cell::guard(text).into_owned())
                .into_iter()
                .chain(loads.map(|kw| format!("{kw:.1}")))
                .collect()
        });
    csv_text(&header, rows)
}

/// Every metric of every named layout, one to a row.
pub(crate) fn metrics_csv<'a>(
    evaluations: impl IntoIterator<Item = (&'a str, &'a Evaluation)>,
) -> String {
    let rows = evaluations.into_iter().flat_map(|(name, evaluation)| {
        evaluation.estimates().map(move |(metric, estimate)| {
            let half = estimate
                .ci95
                .map(|half| half.to_string())
                .unwrap_or_default();
            row(
                cell::guard(name),
                [
                    evaluation.setup().dispatcher.name().to_owned(),
                    metric.key.to_owned(),
                    estimate.mean.to_string(),
                    half,
                ],
            )
        })
    });
    csv_text(&["layout", "dispatcher", "metric", "mean", "ci95"], rows)
}
