//! What lies under every map of a report: the demand, the roads and the candidate sites.

use geo::{Area, MapCoords, MultiPolygon, Simplify};
use maud::{Markup, html};

use super::frame::{Frame, WIDTH};
use crate::region::Region;
use crate::study::{Reading, Zone};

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
        let points = region.sites.iter().filter_map(|site| site.point);
        let candidates: String = points
            .map(|point| frame.place(point))
            .filter(|&at| region.sites.len() <= MOST_CANDIDATES && frame.is_near(at))
            .map(|(x, y)| format!("M{x} {y}h0"))
            .collect();
        let is_credited = region.readings.iter().any(is_open_street_map);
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

fn is_open_street_map(reading: &Reading) -> bool {
    let file = reading.path.file_name().unwrap_or_default();
    let file = file.to_string_lossy();
    reading.input == "roads" && (file.contains(".osm") || file.contains(".pbf"))
}

/// Zones as their outlines shaded by density, or as dots shaded by weight.
fn zones(region: &Region, frame: &Frame) -> Markup {
    let placed = |zone: &Zone| {
        let outline = zone.outline.as_ref();
        let shape = outline.map(|outline| outline.map_coords(|point| frame.place(point).into()));
        Some((zone.weight, frame.place(zone.point?), shape))
    };
    let mut zones = Vec::from_iter(region.zones.iter().filter_map(placed));
    let shows = |(x, y)| (0.0..WIDTH).contains(&x) && (0.0..frame.height).contains(&y);
    let in_view = zones.iter().filter(|(_, at, _)| shows(*at)).count();
    let spacing = (WIDTH * frame.height / in_view.max(1) as f64).sqrt();
    let dot = (0.42 * spacing).clamp(2.0, 36.0).round();
    let density = |(weight, _, shape): &(f64, _, Option<MultiPolygon>)| {
        let area = shape.as_ref().map_or(4.0 * dot * dot, Area::unsigned_area);
        weight / area.max(0.01)
    };
    zones.sort_by(|a, b| density(a).total_cmp(&density(b)));
    let (total, mut lighter) = (zones.iter().map(|zone| zone.0).sum::<f64>(), 0.0);
    let is_even = zones.first().map(density) == zones.last().map(density);
    let mut paths = SHADES.map(|_| String::new());
    for (weight, at, shape) in zones {
        let rank = (lighter + weight / 2.0) / total * SHADES.len() as f64;
        let shade = if is_even { 1 } else { rank as usize };
        lighter += weight;
        if frame.is_near(at) {
            let path = shape.map_or_else(|| dot_path(at, dot), |shape| outline_path(&shape));
            paths[shade.min(SHADES.len() - 1)] += &path;
        }
    }
    html! { @for (path, shade) in paths.iter().zip(SHADES) { path .zones d=(path) fill=(shade) {} } }
}

fn dot_path((x, y): (f64, f64), radius: f64) -> String {
    let (left, width) = (x - radius, 2.0 * radius);
    let arc = format!("a{radius} {radius} 0 1 0");
    format!("M{left:.1} {y}{arc} {width} 0{arc} -{width} 0")
}

fn outline_path(shape: &MultiPolygon) -> String {
    let mut path = String::new();
    for part in shape.simplify(0.3) {
        for ring in std::iter::once(part.exterior()).chain(part.interiors()) {
            for (index, at) in ring.coords().enumerate() {
                let command = if index == 0 { 'M' } else { 'L' };
                path += &format!("{command}{} {}", at.x, at.y);
            }
        }
    }
    path
}

/// The streets as one path. In a large network, the longest stretches stand for the rest.
fn streets(region: &Region, frame: &Frame) -> String {
    let streets = region.travel.streets().into_iter();
    let placed = streets.map(|street| (frame.place(street.start), frame.place(street.end)));
    let mut streets =
        Vec::from_iter(placed.filter(|&(from, to)| from != to && frame.is_near(from)));
    let length = |(from, to): &((f64, f64), (f64, f64))| (from.0 - to.0).hypot(from.1 - to.1);
    streets.sort_by(|a, b| length(b).total_cmp(&length(a)));
    streets
        .iter()
        .take(MOST_STREETS)
        .map(|(from, to)| format!("M{} {}L{} {}", from.0, from.1, to.0, to.1))
        .collect()
}
