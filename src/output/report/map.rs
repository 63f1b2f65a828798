//! The maps: the recommended layout by itself, and all the layouts side by side on one scale.

use maud::{Markup, html};

use super::charts::round_up;
use super::frame::{Frame, WIDTH};
use super::ground::Ground;
use super::{markers, tiles};
use crate::evaluate::Evaluation;
use crate::output::phrases::brief;
use crate::output::recommendation::AdviceView;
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
        "pooled" => "keeps the average drive short too, on as many stations as suit the queues",
        "challenger" => {
            "has the same terminals, on the stations that a search found best for the queues"
        }
        "refined" => {
            "is the better of the paper's two models, improved by simulation if a clear gain was found"
        }
        _ => return None,
    })
}

pub(super) struct Maps<'a> {
    view: &'a AdviceView<'a>,
    frame: Frame,
    ground: Ground,
}

impl<'a> Maps<'a> {
    /// `None` where the sites have no coordinates.
    pub fn new(view: &'a AdviceView<'a>) -> Option<Self> {
        let layouts = view.recommendation.evaluations().map(|own| &own.layout);
        let frame = Frame::around(view.region, layouts)?;
        Some(Self {
            view,
            ground: Ground::new(view.region, &frame),
            frame,
        })
    }

    pub fn recommended(&self) -> Markup {
        let (region, evaluation) = (self.view.region, self.view.recommendation.best());
        html! {
            (self.ground.drawing)
            div #tip role="status" hidden {}
            (self.atlas("place", html! {}, html! {
                (self.map("what to build", markers::draw(region, &self.frame, evaluation, true)))
                ul .legend { (markers::keys(region, &[evaluation])) (self.ground.keys) }
            }))
        }
    }

    pub fn side_by_side(&self) -> Markup {
        let (region, recommendation) = (self.view.region, self.view.recommendation);
        let radii = recommendation.solves().find_map(|placed| placed.radii);
        let layers = html! { @if radii.is_some() {
            label { input type="checkbox" data-layer="close"; " Close radius" }
            label { input type="checkbox" data-layer="far"; " Far radius" }
        } };
        html! { section {
            h2 { "The layouts, on one scale" }
            p {
                @for entry in &recommendation.entries { @if let Some(aim) = aim(&entry.name) { "The " strong { (entry.name) } " layout " (aim) ". " } }
            }
            (self.atlas("maps", layers, html! {
                div .maps { @for (index, (name, evaluation)) in recommendation.named().enumerate() {
                    figure {
                        figcaption {
                            (name) @if recommendation.decision.choice == index && !evaluation.serves_nobody() { " " span .badge { @if evaluation.is_overloaded() { "least bad" } @else { "recommended" } } }
                            span .hint { " " (count(evaluation.layout.total() as usize, "terminal")) " at " (count(evaluation.layout.stations().count(), "station")) }
                        }
                        (self.map(&format!("the {name} layout"), html! {
                            @if let Some(radii) = radii { (self.circles(evaluation, radii)) }
                            (markers::draw(region, &self.frame, evaluation, false))
                        }))
                    }
                } }
                ul .legend {
                    (markers::keys(region, &Vec::from_iter(recommendation.evaluations()))) (self.ground.keys)
                    @if let Some(radii) = radii {
                        li .close { span .key.close-key {} "Close radius: " (brief(radii.close_km)) " km of driving" }
                        li .far { span .key.far-key {} "Far radius: " (brief(radii.far_km)) " km of driving" }
                    }
                }
            }))
            p .hint {
                "Each shade holds a fifth of the demand. A marker that had to move aside has a line to its site. Travel: " (region.travel.describe()) "."
                @if radii.is_some() { " The circles are the radii divided by " (self.view.scenario.travel.detour) ", the assumed detour." }
            }
        } }
    }

    /// Maps that zoom and move together, with their buttons.
    fn atlas(&self, id: &str, layers: Markup, maps: Markup) -> Markup {
        let world = self.frame.world();
        let world = world.map(|[left, top, side]| format!("{left} {top} {side}"));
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
            @if frame.world().is_some() { (tiles::credit(self.view.scenario)) }
        } }
    }

    fn circles(&self, evaluation: &Evaluation, Radii { close_km, far_km }: Radii) -> Markup {
        // Radii are driven distances, and a circle on the ground is smaller by the detour.
        let (frame, detour) = (&self.frame, self.view.scenario.travel.detour);
        let reach = |km: f64| (km / detour * frame.units_per_km).round().min(10.0 * WIDTH);
        let place = |(site, _): (usize, _)| Some(frame.place(self.view.region.sites[site].point?));
        let places = || evaluation.layout.stations().filter_map(place);
        html! { @for (layer, km) in [("close", close_km), ("far", far_km)] {
            g class={ "radius " (layer) } { @for (x, y) in places() { circle cx=(x) cy=(y) r=(reach(km)) {} } }
        } }
    }
}
