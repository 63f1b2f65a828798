//! One layout's simulation as text, JSON and CSV.

use serde_json::{Value, json};

use super::figures::{self, row};
use super::table::{aligned, csv_text};
use super::{FORMAT, layout};
use crate::evaluate::score::Score;
use crate::evaluate::stations::{LoadScore, StationScore};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::study::cell;
use crate::study::words::{count, number};

pub(crate) fn text(region: &Region, scenario: &Scenario, score: &Score) -> String {
    let currency = &scenario.money.currency;
    figures::preface(region, scenario, Some(score))
        + &format!(
            "{}Layout: {} at {}, under the {} dispatcher. Each ± is a 95% interval.\n\n{}\n{}",
            figures::conditions(region, score),
            count(score.layout.total() as usize, "terminal"),
            count(score.layout.stations().count(), "station"),
            score.setup.dispatcher.name(),
            aligned(figures::metric_rows(&[score], currency), 1),
            stations_text(region, score),
        )
        + &figures::fitted(region, Some(score))
}

pub(crate) fn stations_text(region: &Region, score: &Score) -> String {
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
    let station = |station: StationScore| {
        let site = &region.sites[station.site];
        vec![
            site.id.clone(),
            site.name.clone().unwrap_or_default(),
            station.terminals.to_string(),
            layout::powers(&score.setup.chargers, station.groups),
            number(station.charges, 1),
            number(station.kwh, 0),
            format!("{:.0}%", station.utilisation * 100.0),
            number(station.mean_queue_min, 1),
            number(station.load.peak_kw, 0),
            number(station.load.highest_kw, 0),
        ]
    };
    aligned(
        std::iter::once(header).chain(score.stations().into_iter().map(station)),
        2,
    )
}

pub(crate) fn json(region: &Region, scenario: &Scenario, score: &Score) -> Value {
    let result = json!({
        "format": FORMAT,
        "metrics": figures::metrics_json(score),
        "layout": layout::json(region, &score.layout),
        "stations": stations_json(region, score),
        "travel": region.travel.describe(),
        "simulation": figures::conditions_json(&score.setup, score.runs.len()),
        "warnings": region.warnings.iter().cloned().chain(score.cautions()).collect::<Vec<_>>(),
        "cost": score.cost,
    });
    figures::with_fleet(
        figures::with_state(result, score),
        region,
        scenario,
        Some(score),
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

fn station_figures(station: &StationScore) -> [Value; 9] {
    let StationScore {
        terminals,
        charges,
        kwh,
        utilisation,
        queue_hours,
        mean_queue_min,
        longest_queue_min,
        load: LoadScore {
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

pub(crate) fn stations_json(region: &Region, score: &Score) -> Value {
    let station = |station: StationScore| {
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
    score.stations().into_iter().map(station).collect()
}

/// Every station of every named layout.
pub(crate) fn stations_csv<'a>(
    region: &Region,
    scores: impl IntoIterator<Item = (&'a str, &'a Score)>,
) -> String {
    let rows = scores.into_iter().flat_map(|(name, score)| {
        score.stations().into_iter().map(move |station| {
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
pub(crate) fn loads_csv(region: &Region, score: &Score) -> String {
    let hours: Vec<String> = (0..24).map(|hour| format!("kw_{hour:02}")).collect();
    let header: Vec<&str> = ["site", "name", "peak_kw", "highest_kw"]
        .into_iter()
        .chain(hours.iter().map(String::as_str))
        .collect();
    let station = |station: StationScore| {
        let site = &region.sites[station.site];
        (
            [site.id.as_str(), site.name.as_deref().unwrap_or_default()],
            station.load,
        )
    };
    let depot = score
        .depot_load()
        .map(|load| (["", "The depot's own chargers"], load));
    let rows = score
        .stations()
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
pub(crate) fn metrics_csv<'a>(scores: impl IntoIterator<Item = (&'a str, &'a Score)>) -> String {
    let rows = scores.into_iter().flat_map(|(name, score)| {
        score.estimates().map(move |(metric, estimate)| {
            let half = estimate
                .ci95
                .map(|half| half.to_string())
                .unwrap_or_default();
            row(
                cell::guard(name),
                [
                    score.setup.dispatcher.name().to_owned(),
                    metric.key.to_owned(),
                    estimate.mean.to_string(),
                    half,
                ],
            )
        })
    });
    csv_text(&["layout", "dispatcher", "metric", "mean", "ci95"], rows)
}
