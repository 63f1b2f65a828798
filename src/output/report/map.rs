//! The maps: the recommended layout by itself, and all the layouts side by side on one scale.

use maud::{Markup, html};

use super::charts::round_up;
use super::frame::{Frame, WIDTH};
use super::ground::Ground;
use super::{markers, tiles};
use crate::evaluate::score::Score;
use crate::output::figures::brief;
use crate::output::recommendation::Advice;
use crate::siting::Radii;
use crate::study::words::count;

fn aim(layout: &str) -> Option<&'static str> {
    Some(match layout {
        "planned" => "has the sites and the terminals that a search found to cost least a year",
        "p-median" => "keeps the average drive to a station short",
        "demand" => "gives each area as many terminals close by as it needs",
        "p-centre" => "keeps the longest drive to a station short",
        "set-cover" => "puts every zone within the covering radius with the fewest stations",
        "max-cover" => "puts the most demand within the covering radius",
        _ => return None,
    })
}

pub(super) struct Maps<'a> {
    advice: &'a Advice<'a>,
    frame: Frame,
    ground: Ground,
}

impl<'a> Maps<'a> {
    /// `None` where the sites have no coordinates.
    pub fn new(advice: &'a Advice<'a>) -> Option<Self> {
        let frame = Frame::around(
            advice.region,
            advice.comparison.entries.iter().map(|entry| &entry.layout),
        )?;
        Some(Self {
            advice,
            ground: Ground::new(advice.region, &frame),
            frame,
        })
    }

    pub fn recommended(&self) -> Markup {
        let (region, score) = (
            self.advice.region,
            self.advice.comparison.contest.recommended(),
        );
        html! {
            (self.ground.drawing)
            div #tip role="status" hidden {}
            (self.atlas("place", html! {}, html! {
                (self.map("what to build", markers::draw(region, &self.frame, score, true)))
                ul .legend { (markers::keys(region, std::slice::from_ref(score))) (self.ground.keys) }
            }))
        }
    }

    pub fn side_by_side(&self) -> Markup {
        let Advice {
            region,
            scenario,
            comparison,
        } = *self.advice;
        let (contest, radii) = (
            &comparison.contest,
            comparison
                .entries
                .iter()
                .find_map(|entry| entry.placed.as_ref()?.radii),
        );
        let layers = html! { @if radii.is_some() {
            label { input type="checkbox" data-layer="close"; " Close radius" }
            label { input type="checkbox" data-layer="far"; " Far radius" }
        } };
        html! { section {
            h2 { "The layouts, on one scale" }
            p {
                @for entry in &comparison.entries { @if let Some(aim) = aim(&entry.name) { "The " strong { (entry.name) } " layout " (aim) ". " } }
                @if contest.scores.len() > contest.entries { "The " strong { "challenger" } " has the same terminals, on the number of stations that a search found best for the queues. " }
                @if comparison.refinement.is_some() { "The " strong { "refined" } " layout is the better of the two, improved by simulation if a clear gain was found." }
            }
            (self.atlas("maps", layers, html! {
                div .maps { @for (index, (entry, score)) in comparison.entries.iter().zip(&contest.scores).enumerate() {
                    figure {
                        figcaption {
                            (entry.name) @if contest.choice() == index && !score.serves_nobody() { " " span .badge { @if score.is_overloaded() { "least bad" } @else { "recommended" } } }
                            span .hint { " " (count(entry.layout.total() as usize, "terminal")) " at " (count(entry.layout.stations().count(), "station")) }
                        }
                        (self.map(&format!("the {} layout", entry.name), html! {
                            @if let Some(radii) = radii { (self.circles(score, radii)) }
                            (markers::draw(region, &self.frame, score, false))
                        }))
                    }
                } }
                ul .legend {
                    (markers::keys(region, &contest.scores)) (self.ground.keys)
                    @if let Some(radii) = radii {
                        li .close { span .key.close-key {} "Close radius: " (brief(radii.close_km)) " km of driving" }
                        li .far { span .key.far-key {} "Far radius: " (brief(radii.far_km)) " km of driving" }
                    }
                }
            }))
            p .hint {
                "Each shade holds a fifth of the demand. A marker that had to move aside has a line to its site. Travel: " (region.travel.describe()) "."
                @if radii.is_some() { " The circles are the radii divided by " (scenario.travel.detour) ", the assumed detour." }
            }
        } }
    }

    /// Maps that zoom and move together, with their buttons.
    fn atlas(&self, id: &str, layers: Markup, maps: Markup) -> Markup {
        let world = self
            .frame
            .world()
            .map(|[left, top, side]| format!("{left} {top} {side}"));
        html! { div .atlas id=(id) data-height=(self.frame.height) data-units-per-km=(self.frame.units_per_km) data-world=[&world] {
            div .tools hidden {
                button type="button" data-zoom="0.6" aria-label="Zoom in" { "+" }
                button type="button" data-zoom="1.6667" aria-label="Zoom out" { "−" }
                button type="button" data-zoom="0" { "Reset" }
                @if world.is_some() { button .load-streets type="button" aria-pressed="false" { "Load street map" } }
                (layers)
                span .hint.tile-state role="status" {}
            }
            (maps)
        } }
    }

    fn map(&self, subject: &str, stations: Markup) -> Markup {
        let frame = &self.frame;
        let bar_km = round_up(WIDTH / 8.0 / frame.units_per_km);
        html! { div .map style={ "--shape:" (WIDTH / frame.height) } {
            svg viewBox={ "0 0 " (WIDTH) " " (frame.height) } role="group" aria-label={ "Map of " (subject) } {
                g .street-tiles {}
                use href="#ground" {}
                (stations)
            }
            div .scale style={ "width:" (format!("{:.2}", bar_km * frame.units_per_km / WIDTH * 100.0)) "%" } { (brief(bar_km)) " km" }
            div .north { "↑ N" }
            @if frame.world().is_some() { (tiles::credits(self.advice.scenario)) }
        } }
    }

    fn circles(&self, score: &Score, Radii { close_km, far_km }: Radii) -> Markup {
        // Radii are driven distances, and a circle on the ground is smaller by the detour.
        let reach = |km: f64| {
            (km / self.advice.scenario.travel.detour * self.frame.units_per_km)
                .round()
                .min(10.0 * WIDTH)
        };
        let places = || {
            score.layout.stations().filter_map(|(site, _)| {
                Some(self.frame.place(self.advice.region.sites[site].point?))
            })
        };
        html! { @for (layer, km) in [("close", close_km), ("far", far_km)] {
            g class={ "radius " (layer) } { @for (x, y) in places() { circle cx=(x) cy=(y) r=(reach(km)) {} } }
        } }
    }
}
