//! What lies under every map of a report: the demand, the roads and the candidate sites.

use std::fmt::Write;

use geo::{Area, MapCoords, Simplify};
use maud::{Markup, html};

use super::frame::{Frame, WIDTH};
use crate::region::Region;
use crate::study::Zone;

/// One hue from light to dark, so that the order survives colour blindness and grey print.
const SHADES: [&str; 5] = ["#dbe7f2", "#bcd4ea", "#97bbde", "#6a9dce", "#3d79b5"];
const MOST_STREETS: usize = 60_000;
/// More candidates than this would hide the demand.
const MOST_CANDIDATES: usize = 2_000;

pub(super) struct Ground {
    /// Drawn once, for each map to use as `#ground`.
    pub drawing: Markup,
    /// Items of a legend.
    pub keys: Markup,
}

impl Ground {
    pub fn new(region: &Region, frame: &Frame) -> Self {
        let streets = streets(region, frame);
        let has_outlines = region.zones.iter().any(|zone| zone.outline.is_some());
        let sites = region
            .sites
            .iter()
            .filter_map(|site| Some(frame.place(site.point?)));
        let candidates: String = sites
            .filter(|&at| region.sites.len() <= MOST_CANDIDATES && frame.is_near(at))
            .map(|(x, y)| format!("M{x} {y}h0"))
            .collect();
        let is_credited = region
            .readings
            .iter()
            .any(|reading| reading.input == "roads" && is_open_street_map(&reading.path));
        Self {
            drawing: html! { svg .definitions aria-hidden="true" { defs { g #ground { (zones(region, frame)) path .streets d=(streets) {} path .candidates d=(candidates) {} } } } },
            keys: html! {
                li { "Demand" @if has_outlines { " per km²" } ": low" span .ramp { @for shade in SHADES { span style={ "background:" (shade) } {} } } "high" }
                @if !candidates.is_empty() { li { span .candidate-key {} "Candidate site" } }
                @if !streets.is_empty() { li { span .street-key {} "Road" @if is_credited { " © OpenStreetMap contributors" } } }
            },
        }
    }
}

fn is_open_street_map(path: &std::path::Path) -> bool {
    path.file_name().is_some_and(|name| {
        [".osm", ".pbf"]
            .iter()
            .any(|mark| name.to_string_lossy().contains(mark))
    })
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
