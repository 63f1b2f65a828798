//! The report's figures for stations: by hour, one by one, and the list to build.

use maud::{Markup, html};

use super::charts::{Across, Line, exact, line_chart};
use super::page::headed;
use crate::analysis::recommendation::Recommendation;
use crate::evaluate::metrics::ratio;
use crate::evaluate::{Evaluation, StationFigures};
use crate::output::layout;
use crate::output::phrases::{brief, period, row};
use crate::output::recommendation::AdviceView;
use crate::region::Region;
use crate::sim::Setup;
use crate::study::Crs;
use crate::study::words::number;

/// A layout's figure for one hour of the day, if it has one.
type HourlyFigure = fn(&Evaluation, &[StationFigures], usize) -> Option<f64>;
/// A station's figure for each hour of the day.
type DailyProfile = fn(&StationFigures) -> [f64; 24];

/// A station's figures, one to a line.
pub(super) fn summary(station: &StationFigures, setup: &Setup) -> String {
    format!(
        "{:.0}% in use, {:.0} charges {}\nMean queue {:.1} min, longest {:.0} min",
        station.utilisation * 100.0,
        station.charges,
        period(setup),
        station.mean_queue_min,
        station.longest_queue_min
    )
}

pub(super) fn by_hour(recommendation: &Recommendation) -> Markup {
    let chart = |title: &str, y_title: &str, value: HourlyFigure| {
        let line = |(style, evaluation): (usize, &Evaluation)| {
            let (stations, exposure) = (evaluation.station_figures(), evaluation.exposure());
            let hours = (0..24).filter(|&hour| exposure[hour] > 0.0);
            let point = |hour| {
                let mean = value(evaluation, &stations, hour)?;
                Some((hour as f64 + 0.5, exact(mean)))
            };
            Line {
                name: recommendation.entries[style].name.clone(),
                style,
                points: hours.filter_map(point).collect(),
            }
        };
        let lines = Vec::from_iter(recommendation.evaluations().enumerate().map(line));
        line_chart(title, Across::HoursOfDay, y_title, &lines)
    };
    html! { section {
        h2 { "Through the day" }
        div .charts {
            (chart("Terminals in use", "% of terminals", |evaluation, stations, hour| {
                let in_use: f64 = stations.iter().map(|station| station.use_by_hour[hour] * f64::from(station.terminals)).sum();
                Some(100.0 * ratio(in_use, f64::from(evaluation.layout.total())))
            }))
            (chart("Taxis queueing", "taxis", |_, stations, hour| Some(stations.iter().map(|station| station.queue_by_hour[hour]).sum())))
            (chart("Load of all the stations", "kW", |_, stations, hour| Some(stations.iter().map(|station| station.load.kw_by_hour[hour]).sum())))
            (chart("Requests served", "% of requests", |evaluation, _, hour| {
                let requests = evaluation.total(|tally| tally.requests_by_hour[hour] as f64);
                (requests > 0.0).then(|| 100.0 * evaluation.total(|tally| tally.served_by_hour[hour] as f64) / requests)
            }))
        }
    } }
}

pub(super) fn busiest_first(evaluation: &Evaluation) -> Vec<StationFigures> {
    let mut stations = evaluation.station_figures();
    stations.sort_by(|a, b| b.kwh.total_cmp(&a.kwh));
    stations
}

pub(super) fn by_station(region: &Region, recommendation: &Recommendation) -> Markup {
    let stations = busiest_first(recommendation.best());
    let peak = |values: DailyProfile, least| stations.iter().flat_map(values).fold(least, f64::max);
    let longest = peak(|station| station.queue_by_hour, 0.1);
    let heaviest = peak(|station| station.load.kw_by_hour, 1.0).ceil();
    let heat = |title: &str, hue: &str, most: f64, unit: &str, values: DailyProfile| {
        html! { figure {
            figcaption { (title) }
            table .heat {
                thead { tr { th .text { "Hour of the day" } @for hour in [0, 6, 12, 18] { th .text colspan="6" { (hour) } } } }
                tbody { @for station in &stations { tr {
                    @let label = region.sites[station.site].label();
                    th .text scope="row" title=(label) { (label) }
                    @for (hour, value) in values(station).into_iter().enumerate() {
                        td style=(format!("background:rgba({hue},{:.2})", value / most)) title=(format!("{hour}:00, {value:.1}{unit}")) {}
                    }
                } } }
            }
            ul .legend { li { "0" span .ramp style=(format!("background:linear-gradient(90deg,#fff,rgb({hue}))")) {} (brief(most)) (unit) } }
        } }
    };
    html! { section {
        h2 { "Each station of the " (recommendation.name(recommendation.decision.choice)) " layout, through the day" }
        div .charts.pairs {
            (heat("Terminals in use", "0,90,150", 100.0, "% in use", |station| station.use_by_hour.map(|share| share * 100.0)))
            (heat("Taxis queueing", "175,65,0", longest, " taxis", |station| station.queue_by_hour))
            (heat("Mean load", "0,110,80", heaviest, " kW", |station| station.load.kw_by_hour))
        }
    } }
}

/// What marks a station on the map and in the lists: A to Z, then AA, as in a spreadsheet.
pub(super) fn letter(rank: usize) -> String {
    let before = (rank >= 26).then(|| letter(rank / 26 - 1));
    let last = char::from(b'A' + (rank % 26) as u8);
    format!("{}{last}", before.unwrap_or_default())
}

/// A table whose rows are `sites` of the recommended layout. Each finds its marker, and links to a street map.
pub(super) fn site_table(
    view: &AdviceView,
    rows: &[Vec<String>],
    text_columns: usize,
    sites: &[usize],
) -> Markup {
    let (region, stations) = (view.region, busiest_first(view.recommendation.best()));
    let has_links = region.crs == Crs::Geographic;
    let link = |site: usize| {
        let (lon, lat) = region.sites[site].point?.x_y();
        Some(format!(
            "https://www.openstreetmap.org/?mlat={lat:.6}&mlon={lon:.6}#map=18/{lat:.6}/{lon:.6}"
        ))
    };
    html! { div .scroll tabindex="0" { table {
        thead { tr { @for (column, cell) in rows[0].iter().enumerate() { th .text[column < text_columns] scope="col" { (cell) } } @if has_links { th .link {} } } }
        tbody { @for (row, &site) in rows[1..].iter().zip(sites) { tr data-site=(site) {
            td .text.site data-letter=[stations.iter().position(|station| station.site == site).map(letter)] { span { (row[0]) } }
            @for (column, cell) in row.iter().enumerate().skip(1) { td .text[column < text_columns] { (cell) } }
            @if has_links { td .link { @if let Some(link) = link(site) { a href=(link) target="_blank" rel="noreferrer" aria-label={ (row[0]) " on a street map" } { "map" } } } }
        } } }
    } } }
}

pub(super) fn to_build(view: &AdviceView) -> Markup {
    let (region, recommendation) = (view.region, view.recommendation);
    let stations = busiest_first(recommendation.best());
    let position = match region.crs {
        Crs::Geographic => "Latitude, longitude",
        Crs::Planar => "x, y (m)",
    };
    let header = [
        "Site",
        "New terminals",
        "Existing",
        "Power",
        &format!("Cost ({})", view.currency().0),
        "In use",
        "Mean queue (min)",
        "Peak kW",
        "Highest kW",
        "Site id",
        position,
    ];
    let line = |station: &StationFigures| {
        let site = &region.sites[station.site];
        let new = station.terminals.saturating_sub(site.existing);
        let position = site.point.map(|point| match region.crs {
            Crs::Geographic => format!("{:.5}, {:.5}", point.y(), point.x()),
            Crs::Planar => format!("{:.0}, {:.0}", point.x(), point.y()),
        });
        let cells = [
            new.to_string(),
            (station.terminals - new).to_string(),
            layout::powers(&region.operation.chargers, station.groups.clone()),
            number(recommendation.best().prices.station(&station.groups), 0),
            format!("{:.0}%", station.utilisation * 100.0),
            number(station.mean_queue_min, 1),
            number(station.load.peak_kw, 0),
            number(station.load.highest_kw, 0),
            site.id.clone(),
            position.unwrap_or_default(),
        ];
        row(site.label(), cells)
    };
    let mut rows = headed(&header, stations.iter().map(line));
    if region.existing_terminals() == 0 {
        rows.iter_mut().for_each(|row| _ = row.remove(2));
    }
    html! { section #build {
        h2 { "Sites to build" }
        p { "The " (recommendation.name(recommendation.decision.choice)) " layout, busiest station first. The same list is in layout.csv. A peak is the busiest quarter of an hour of a usual run, and the highest is that of all the runs." }
        (site_table(view, &rows, 1, &Vec::from_iter(stations.iter().map(|station| station.site))))
    } }
}
