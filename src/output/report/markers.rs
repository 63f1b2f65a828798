//! A layout's stations on a map, moved apart where they would hide each other, with their names.

use maud::{Markup, html};

use super::charts::tenth;
use super::frame::{Frame, WIDTH};
use super::stations::{busiest_first, letter, summary};
use crate::evaluate::{Evaluation, StationFigures};
use crate::output::layout::powers;
use crate::region::Region;
use crate::study::ChargerGroup;

/// Light enough for black figures, and told apart by colour-blind readers.
const KINDS: [&str; 5] = ["#ffb000", "#5fd0a5", "#f2a0cf", "#f0e442", "#b9a5ff"];
const EXISTING: &str = "#fff";
/// The radius of a marker with one terminal, and the height of a label, in map units.
const RADIUS: f64 = 20.0;
const LABEL: f64 = 24.0;
/// The most of a map that markers cover. Where they are many, they shrink to it.
const MOST_COVERED: f64 = 0.12;
const MOST_LETTERS: usize = 15;
/// The directions from its marker in which a label is tried, in order of preference.
const SIDES: [Place; 8] = [
    (1.0, 0.0),
    (-1.0, 0.0),
    (0.0, -1.0),
    (0.0, 1.0),
    (0.8, -0.8),
    (-0.8, -0.8),
    (0.8, 0.8),
    (-0.8, 0.8),
];

type Place = (f64, f64);

struct Marker<'a> {
    station: &'a StationFigures,
    /// Its place in the list of sites.
    rank: usize,
    site: Place,
    /// Where it is drawn.
    at: Place,
    radius: f64,
    /// The radius that no other marker may enter.
    room: f64,
}

fn fill(region: &Region, station: &StationFigures) -> &'static str {
    let new = |group: &&ChargerGroup| group.new_terminals(&region.sites);
    let built = station.groups.iter().filter(|group| new(group) > 0);
    let main = built.max_by_key(new);
    main.map_or(EXISTING, |group| KINDS[group.charger % KINDS.len()])
}

/// Items of a legend, for what these layouts have.
pub(super) fn keys(region: &Region, evaluations: &[&Evaluation]) -> Markup {
    let is_built = |kind: usize| {
        let mut stations = evaluations.iter().flat_map(|layout| layout.stations());
        stations.any(|own| own.group.charger == kind && own.group.new_terminals(&region.sites) > 0)
    };
    html! {
        @for (index, kind) in region.operation.chargers.iter().enumerate().filter(|kind| is_built(kind.0)) {
            li { span .key style={ "background:" (KINDS[index % KINDS.len()]) } { "2" } "New terminals, " (kind.kw) " kW" }
        }
        @if region.existing_terminals() > 0 { li { span .key.existing-key { "2" } "Existing station; coloured where it grows" } }
    }
}

/// With `is_named`, each has its letter in the list of sites, and its name if there is room.
pub(super) fn draw(region: &Region, frame: &Frame, layout: &Evaluation, is_named: bool) -> Markup {
    let stations = busiest_first(layout);
    let terminals = stations.iter().map(|station| station.terminals);
    let largest = terminals.fold(2, u32::max);
    let growth = 0.25_f64.min(1.7_f64.ln() / f64::from(largest).ln());
    let mut markers = Vec::new();
    for (rank, station) in stations.iter().enumerate() {
        let site = &region.sites[station.site];
        let radius = RADIUS * f64::from(station.terminals).powf(growth);
        let room = radius * if site.existing > 0 { 1.3 } else { 1.08 };
        markers.extend(site.point.map(|point| frame.place(point)).map(|at| Marker {
            station,
            rank,
            site: at,
            at,
            radius,
            room,
        }));
    }
    let covered: f64 = markers.iter().map(|marker| 4.0 * marker.room.powi(2)).sum();
    let allowed = MOST_COVERED * WIDTH * frame.height;
    let size = (allowed / covered).sqrt().min(1.0);
    for marker in &mut markers {
        marker.radius *= size;
        marker.room *= size;
    }
    spread(&mut markers, frame.height);
    let labels = is_named.then(|| labels(region, &markers, LABEL * size, frame.height));
    let offset =
        |marker: &Marker, (x, y): Place| (tenth(x - marker.site.0), tenth(y - marker.site.1));
    // What is in a pin keeps its size as the map zooms.
    let pin = |marker: &Marker, content: Markup| html! { g transform={ "translate(" (marker.site.0) " " (marker.site.1) ")" } { g .pin { (content) } } };
    html! {
        @for marker in markers.iter().filter(|marker| marker.at != marker.site) {
            @let (x, y) = offset(marker, marker.at);
            (pin(marker, html! { path .leader d={ "M0 0L" (x) " " (y) } {} circle r=(tenth(4.0 * size)) {} }))
        }
        @for marker in &markers {
            @let (station, site, (x, y), radius) = (marker.station, &region.sites[marker.station.site], offset(marker, marker.at), tenth(marker.radius));
            @let words = format!("{}\n{} new, {} existing: {}\n{}", site.label(), station.terminals.saturating_sub(site.existing), site.existing, powers(&region.operation.chargers, station.groups.clone()), summary(station, layout.setup()));
            (pin(marker, html! { g .station tabindex="0" role="img" aria-label=(words) data-site=(station.site) transform={ "translate(" (x) " " (y) ")" } {
                @let half = if site.existing > 0 { tenth(0.9 * radius) } else { radius };
                rect x=(-half) y=(-half) width=(2.0 * half) height=(2.0 * half) rx=(if site.existing > 0 { 0.0 } else { half }) fill=(fill(region, station)) {}
                text dy="0.35em" font-size=(tenth(1.2 * RADIUS * size)) { (station.terminals) }
            } }))
        }
        @for (marker, (text, at)) in markers.iter().zip(labels.unwrap_or_default()) {
            @let (x, y) = offset(marker, at);
            (pin(marker, html! { text .name x=(x) y=(y) dy="0.35em" font-size=(tenth(LABEL * size)) { (text) } }))
        }
    }
}

/// Pushes markers off each other, within the map.
fn spread(markers: &mut [Marker], height: f64) {
    for _ in 0..400.min(200_000_000 / markers.len().pow(2).max(1)) {
        let mut is_settled = true;
        for second in 1..markers.len() {
            let (earlier, later) = markers.split_at_mut(second);
            let b = &mut later[0];
            for a in earlier {
                let (east, south) = (b.at.0 - a.at.0, b.at.1 - a.at.1);
                let overlap = a.room + b.room - (east * east + south * south).sqrt();
                if overlap > 0.2 {
                    // The turn parts markers that share a place, or lie in one line.
                    let angle = south.atan2(east) + 0.05 * (second as f64).sin();
                    let (x, y) = (0.55 * overlap * angle.cos(), 0.55 * overlap * angle.sin());
                    (a.at, b.at, is_settled) =
                        ((a.at.0 - x, a.at.1 - y), (b.at.0 + x, b.at.1 + y), false);
                }
            }
        }
        for marker in &mut *markers {
            let inside = |value: f64, end: f64| value.clamp(marker.room, end - marker.room);
            marker.at = (inside(marker.at.0, WIDTH), inside(marker.at.1, height));
        }
        if is_settled {
            break;
        }
    }
}

/// For each marker a text and its middle. Every letter is placed before any name is tried.
fn labels(region: &Region, markers: &[Marker], size: f64, height: f64) -> Vec<(String, Place)> {
    // A box is its middle and its half-sides. The markers' come first, and then their labels'.
    let square = |marker: &Marker| (marker.at, (0.9 * marker.radius, 0.9 * marker.radius));
    let mut boxes = Vec::from_iter(markers.iter().map(square));
    boxes.extend(markers.iter().map(|marker| (marker.at, (0.0, 0.0))));
    let mut labels = vec![(String::new(), (0.0, 0.0)); markers.len()];
    for has_name in [false, true] {
        for (index, marker) in markers.iter().enumerate() {
            let mut text = letter(marker.rank);
            if has_name {
                text += ": ";
                text += &shortened(region.sites[marker.station.site].label());
            }
            let half = (size * text_width(&text) / 2.0, size / 2.0);
            let own = markers.len() + index;
            let hidden = |at: Place| {
                let fits_across = (half.0..WIDTH - half.0).contains(&at.0);
                if !fits_across || !(half.1..height - half.1).contains(&at.1) {
                    return f64::MAX;
                }
                let others = (0..boxes.len()).filter(|&other| other != own && other != index);
                others.map(|other| overlap((at, half), boxes[other])).sum()
            };
            let places = SIDES.into_iter().map(|(x, y)| {
                let across = marker.at.0 + x * (marker.room + 2.0) + (1.25 * x).round() * half.0;
                let at = (across, marker.at.1 + y * (marker.room + half.1));
                (hidden(at), at)
            });
            let best = places.min_by(|a, b| a.0.total_cmp(&b.0));
            let (hides, at) = best.expect("there are places");
            if !has_name || hides == 0.0 {
                (boxes[own], labels[index]) = ((at, half), (text, at));
            }
        }
    }
    labels
}

fn shortened(name: &str) -> String {
    if name.chars().count() <= MOST_LETTERS {
        return name.to_owned();
    }
    let start = String::from_iter(name.chars().take(MOST_LETTERS - 1));
    format!("{}…", start.trim_end())
}

/// A rough width, as a multiple of the font's size.
fn text_width(text: &str) -> f64 {
    let width = |letter: char| match letter {
        'A'..='Z' | '0'..='9' | '…' => 0.74,
        '\u{2e80}'.. => 1.0,
        _ => 0.58,
    };
    text.chars().map(width).sum()
}

/// The area that two boxes share.
fn overlap((at, half): (Place, Place), (other_at, other_half): (Place, Place)) -> f64 {
    let across = half.0 + other_half.0 - (at.0 - other_at.0).abs();
    let down = half.1 + other_half.1 - (at.1 - other_at.1).abs();
    across.max(0.0) * down.max(0.0)
}
