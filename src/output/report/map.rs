//! The layouts side by side on one scale, over the demand.

use std::fmt::Write;

use geo::{Area, MapCoords, Simplify};
use maud::{Markup, html};

use super::charts::round_up;
use super::frame::{Frame, WIDTH};
use super::stations::{site_label, summary};
use crate::evaluate::compare::Comparison;
use crate::evaluate::score::Score;
use crate::output::figures::brief;
use crate::region::Region;
use crate::scenario::Scenario;
use crate::siting::Radii;
use crate::study::Zone;
use crate::study::words::count;

/// One hue from light to dark, so that the order survives colour blindness and grey print.
const SHADES: [&str; 5] = ["#eef3f8", "#d3e1ee", "#abc8e2", "#7aa8d2", "#4a85bd"];
/// The radius of a one-terminal station, in map units.
const MARKER: f64 = 13.0;
const MOST_STREETS: usize = 60_000;

fn aim(layout: &str) -> Option<&'static str> {
    Some(match layout {
        "planned" => "has the sites and the terminals that a search found to cost least a year",
        "p-median" => "keeps the average drive to a station short",
        "demand" => "gives each area as many terminals close by as it needs",
        _ => return None,
    })
}

pub(super) fn section(region: &Region, scenario: &Scenario, comparison: &Comparison) -> Markup {
    let Some(frame) = Frame::around(region, comparison.entries.iter().map(|entry| &entry.layout))
    else {
        return html! { section { h2 { "The layouts" } p { "The sites have no coordinates, so there is no map." } } };
    };
    let radii = comparison
        .entries
        .iter()
        .find_map(|entry| entry.placed.as_ref()?.radii);
    // Radii are driven distances, and a circle on the ground is smaller by the detour.
    let reach = |km: f64| {
        (km / scenario.travel.detour * frame.units_per_km)
            .round()
            .min(10.0 * WIDTH)
    };
    let circles = radii
        .map(|Radii { close_km, far_km }| [("close", reach(close_km)), ("far", reach(far_km))]);
    let (contest, has_outlines) = (
        &comparison.contest,
        region.zones.iter().any(|zone| zone.outline.is_some()),
    );
    let streets = streets(region, &frame);
    let bar_km = round_up(WIDTH / 8.0 / frame.units_per_km);
    html! { section #maps data-height=(frame.height) data-units-per-km=(frame.units_per_km) {
        h2 { "The layouts, on one scale" }
        p {
            @for entry in &comparison.entries { @if let Some(aim) = aim(&entry.name) { "The " strong { (entry.name) } " layout " (aim) ". " } }
            @if contest.scores.len() > contest.entries { "The " strong { "challenger" } " has the same terminals, on the number of stations that a search found best for the queues. " }
            @if comparison.refinement.is_some() { "The " strong { "refined" } " layout is the better of the two, improved by simulation if a clear gain was found." }
        }
        div .tools hidden {
            button type="button" data-zoom="0.6" aria-label="Zoom in" { "+" }
            button type="button" data-zoom="1.6667" aria-label="Zoom out" { "−" }
            button type="button" data-zoom="0" { "Reset" }
            @if radii.is_some() {
                label { input type="checkbox" data-layer="close" checked; " Close radius" }
                label { input type="checkbox" data-layer="far"; " Far radius" }
            }
            span .hint { "Drag to move. Point at a station, tap it or tab to it for its figures." }
        }
        svg .definitions aria-hidden="true" { defs { g #ground { (zones(region, &frame)) path .streets d=(streets) {} } } }
        div .maps { @for (index, (entry, score)) in comparison.entries.iter().zip(&contest.scores).enumerate() {
            figure {
                figcaption {
                    (entry.name) @if contest.choice() == index && !score.serves_nobody() { " " span .badge { @if score.is_overloaded() { "least bad" } @else { "recommended" } } }
                    span .hint { " " (count(entry.layout.total() as usize, "terminal")) " at " (count(entry.layout.stations().count(), "station")) }
                }
                div .map {
                    svg viewBox={ "0 0 " (WIDTH) " " (frame.height) } role="group" aria-label={ "Map of the " (entry.name) " layout" } {
                        use href="#ground" {}
                        (stations(region, &frame, score, circles))
                    }
                    div .scale style={ "width:" (format!("{:.2}", bar_km * frame.units_per_km / WIDTH * 100.0)) "%" } { (brief(bar_km)) " km" }
                    div .north { "↑ N" }
                }
            }
        } }
        ul .legend {
            li { span .key.station-key { "2" } "Station, with its terminals" }
            li { "Demand" @if has_outlines { " per km²" } ": low" span .ramp { @for shade in SHADES { span style={ "background:" (shade) } {} } } "high" }
            @if let Some(radii) = radii {
                li .close { span .key.close-key {} "Close radius: " (brief(radii.close_km)) " km of driving" }
                li .far { span .key.far-key {} "Far radius: " (brief(radii.far_km)) " km of driving" }
            }
            @if !streets.is_empty() { li { span .street-key {} "Road" } }
        }
        p .hint {
            "Each shade holds a fifth of the demand. Travel: " (region.travel.describe()) "."
            @if radii.is_some() { " The circles are the radii divided by " (scenario.travel.detour) ", the assumed detour." }
            @if region.readings.iter().any(|reading| reading.input == "roads" && is_open_street_map(&reading.path)) { " Roads © OpenStreetMap contributors." }
        }
        div #tip role="status" hidden {}
    } }
}

fn is_open_street_map(path: &std::path::Path) -> bool {
    path.file_name().is_some_and(|name| {
        [".osm", ".pbf"]
            .iter()
            .any(|mark| name.to_string_lossy().contains(mark))
    })
}

fn stations(
    region: &Region,
    frame: &Frame,
    score: &Score,
    circles: Option<[(&str, f64); 2]>,
) -> Markup {
    let mut stations = score.stations();
    // The largest go underneath, so that none hides another.
    stations.sort_by_key(|station| std::cmp::Reverse(station.terminals));
    let largest = stations
        .first()
        .map_or(1.0, |station| f64::from(station.terminals));
    let radius = |terminals: u32| {
        (MARKER * f64::from(terminals).powf(0.5f64.min(3.5f64.ln() / largest.max(2.0).ln())))
            .round()
    };
    let placed: Vec<_> = stations
        .iter()
        .filter_map(|station| Some((station, frame.place(region.sites[station.site].point?))))
        .collect();
    html! {
        @for (layer, radius) in circles.into_iter().flatten() {
            g class={ "radius " (layer) } { @for (_, (x, y)) in &placed { circle cx=(x) cy=(y) r=(radius) {} } }
        }
        @for (station, (x, y)) in &placed {
            @let words = format!("{}\n{}", site_label(&region.sites[station.site]), summary(station, &score.setup));
            g transform={ "translate(" (x) " " (y) ")" } {
                g .station tabindex="0" role="img" aria-label=(words) {
                    circle r=(radius(station.terminals)) {}
                    text dy="0.35em" { (station.terminals) }
                }
            }
        }
    }
}

/// Zones as their outlines shaded by density, or as dots shaded by weight.
fn zones(region: &Region, frame: &Frame) -> Markup {
    let shape = |zone: &Zone| {
        Some(
            zone.outline
                .as_ref()?
                .map_coords(|point| frame.place(point).into()),
        )
    };
    let mut zones: Vec<_> = region
        .zones
        .iter()
        .filter_map(|zone| Some((zone.weight, frame.place(zone.point?), shape(zone))))
        .collect();
    let in_view = zones
        .iter()
        .filter(|(_, (x, y), _)| (0.0..WIDTH).contains(x) && (0.0..frame.height).contains(y))
        .count();
    let dot = (0.42 * (WIDTH * frame.height / in_view.max(1) as f64).sqrt())
        .clamp(2.0, 36.0)
        .round();
    let density = |(weight, _, shape): &(f64, _, Option<geo::MultiPolygon>)| {
        weight
            / shape
                .as_ref()
                .map_or(4.0 * dot * dot, Area::unsigned_area)
                .max(0.01)
    };
    zones.sort_by(|a, b| density(a).total_cmp(&density(b)));
    let (total, mut lighter) = (zones.iter().map(|zone| zone.0).sum::<f64>(), 0.0);
    let is_even = zones.first().map(density) == zones.last().map(density);
    let mut paths = SHADES.map(|_| String::new());
    for (weight, (x, y), shape) in zones {
        let shade = if is_even {
            1
        } else {
            ((lighter + weight / 2.0) / total * SHADES.len() as f64) as usize
        };
        let path = &mut paths[shade.min(SHADES.len() - 1)];
        lighter += weight;
        match shape {
            _ if !frame.is_near((x, y)) => {}
            Some(shape) => shape
                .simplify(0.3)
                .iter()
                .flat_map(|part| std::iter::once(part.exterior()).chain(part.interiors()))
                .for_each(|ring| {
                    ring.coords().enumerate().for_each(|(index, at)| {
                        _ = write!(
                            path,
                            "{}{} {}",
                            if index == 0 { 'M' } else { 'L' },
                            at.x,
                            at.y
                        )
                    });
                }),
            None => {
                _ = write!(
                    path,
                    "M{:.1} {y}a{dot} {dot} 0 1 0 {} 0a{dot} {dot} 0 1 0 -{} 0",
                    x - dot,
                    2.0 * dot,
                    2.0 * dot
                )
            }
        }
    }
    html! { @for (path, shade) in paths.iter().zip(SHADES) { path .zones d=(path) fill=(shade) {} } }
}

/// The streets as one path. In a large network, the longest stretches stand for the rest.
fn streets(region: &Region, frame: &Frame) -> String {
    let placed = region
        .travel
        .streets()
        .into_iter()
        .map(|street| (frame.place(street.start), frame.place(street.end)));
    let mut streets: Vec<_> = placed
        .filter(|&(from, to)| from != to && frame.is_near(from))
        .collect();
    let length = |(from, to): &((f64, f64), (f64, f64))| (from.0 - to.0).hypot(from.1 - to.1);
    streets.sort_by(|a, b| length(b).total_cmp(&length(a)));
    streets
        .iter()
        .take(MOST_STREETS)
        .map(|(from, to)| format!("M{} {}L{} {}", from.0, from.1, to.0, to.1))
        .collect()
}
