//! Small SVG charts, drawn at a size that reads on a phone and sits three abreast on a page.

use maud::{Markup, html};

use super::page::colour;
use crate::evaluate::Estimate;
use crate::output::phrases::{brief, signed};

const WIDTH: f64 = 360.0;
/// Lines differ in their dashes as well as their colours, for print in grey.
const DASHES: [&str; 4] = ["none", "7 3", "2 3", "9 3 2 3"];

/// A range of values laid over a range of pixels.
struct Axis {
    ticks: Vec<f64>,
    pixels: (f64, f64),
}

impl Axis {
    /// Widened to round ticks.
    fn covering(values: impl IntoIterator<Item = f64>, pixels: (f64, f64)) -> Self {
        let (low, high) = match extent(values) {
            (low, high) if low > high => (0.0, 1.0),
            (low, high) if high - low < 0.04 => (low, low + 0.04),
            range => range,
        };
        let step = round_up((high - low) / 5.0);
        let steps = (low / step).floor() as i64..=(high / step).ceil() as i64;
        let ticks = steps.map(|index| index as f64 * step).collect();
        Self { ticks, pixels }
    }

    fn at(&self, value: f64) -> f64 {
        let (low, high) = (self.ticks[0], self.ticks[self.ticks.len() - 1]);
        let share = (value - low) / (high - low);
        tenth(self.pixels.0 + share * (self.pixels.1 - self.pixels.0))
    }

    /// Its ticks and title, along the bottom of a plot.
    fn along_bottom(&self, y: f64, title: &str) -> Markup {
        html! {
            line .axis x1=(self.pixels.0) x2=(self.pixels.1) y1=(y) y2=(y) {}
            @for &tick in &self.ticks {
                line .axis x1=(self.at(tick)) x2=(self.at(tick)) y1=(y) y2=(y + 4.0) {}
                text x=(self.at(tick)) y=(y + 17.0) text-anchor="middle" { (brief(tick)) }
            }
            text x=(self.pixels.0.midpoint(self.pixels.1)) y=(y + 34.0) text-anchor="middle" { (title) }
        }
    }
}

/// The least and the greatest of `values`. With no values, the first is above the second.
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), value| (low.min(value), high.max(value));
    values.into_iter().fold((f64::MAX, f64::MIN), widen)
}

pub(super) fn tenth(value: f64) -> f64 {
    (value * 10.0).round() / 10.0
}

/// The least of 1, 2, 5, 10, 20... times a power of ten that is not below `value`.
pub(super) fn round_up(value: f64) -> f64 {
    let power = 10f64.powf(value.log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter();
    power * steps.find(|step| step * power >= value).unwrap_or(10.0)
}

pub(super) struct Line {
    pub name: String,
    /// The position of its colour and its dashes.
    pub style: usize,
    pub points: Vec<(f64, Estimate)>,
}

/// A value to plot that has no interval.
pub(super) fn exact(mean: f64) -> Estimate {
    Estimate { mean, ci95: None }
}

/// What the x axis of a line chart counts.
pub(super) enum Across {
    HoursOfDay,
    /// Each point is marked, with its interval.
    NewTerminals,
}

pub(super) fn line_chart(title: &str, across: Across, y_title: &str, lines: &[Line]) -> Markup {
    let (left, bottom) = (66.0, 186.0);
    let pixels = (left, WIDTH - 16.0);
    let points = || lines.iter().flat_map(|line| &line.points);
    let (x, x_title, has_marks) = match across {
        Across::HoursOfDay => {
            let ticks = vec![0.0, 6.0, 12.0, 18.0, 24.0];
            (Axis { ticks, pixels }, "hour of the day", false)
        }
        Across::NewTerminals => {
            let terminals = points().map(|point| point.0).chain([0.0]);
            (Axis::covering(terminals, pixels), "new terminals", true)
        }
    };
    let tops = points().map(|(_, y)| y.mean + y.ci95.unwrap_or(0.0));
    let y = Axis::covering(tops.chain([0.0]), (bottom, 10.0));
    let corner = |(at, value): &(f64, Estimate)| format!("{},{} ", x.at(*at), y.at(value.mean));
    let path = |line: &Line| String::from_iter(line.points.iter().map(corner));
    html! { figure {
        figcaption { (title) }
        svg .chart viewBox="0 0 360 228" role="img" aria-label=(title) {
            @for &tick in &y.ticks {
                line .grid x1=(left) x2=(x.pixels.1) y1=(y.at(tick)) y2=(y.at(tick)) {}
                text x=(left - 5.0) y=(y.at(tick) + 4.0) text-anchor="end" { (brief(tick)) }
            }
            text transform="translate(11 98) rotate(-90)" text-anchor="middle" { (y_title) }
            (x.along_bottom(bottom, x_title))
            @for line in lines {
                polyline points=(path(line)) fill="none" stroke=(colour(line.style)) stroke-width="2" stroke-dasharray=(DASHES[line.style % 4]) {}
                @for (at, value) in line.points.iter().filter(|_| has_marks) {
                    @let half = value.ci95.unwrap_or(0.0);
                    line x1=(x.at(*at)) x2=(x.at(*at)) y1=(y.at((value.mean - half).max(0.0))) y2=(y.at(value.mean + half)) stroke=(colour(line.style)) {}
                    circle cx=(x.at(*at)) cy=(y.at(value.mean)) r="2.5" fill=(colour(line.style)) { title { (brief(*at)) ": " (brief(value.mean)) } }
                }
            }
        }
        ul .legend { @for line in lines { li {
            svg width="26" height="8" aria-hidden="true" {
                line x1="0" x2="26" y1="4" y2="4" stroke=(colour(line.style)) stroke-width="2" stroke-dasharray=(DASHES[line.style % 4]) {}
            }
            (line.name)
        } } }
    } }
}

/// Differences with their intervals against a line at zero, as (label, colour's position, difference).
pub(super) fn intervals(title: &str, x_title: &str, rows: &[(String, usize, Estimate)]) -> Markup {
    let reach = rows
        .iter()
        .map(|(.., row)| row.mean.abs() + row.ci95.unwrap_or(0.0))
        .fold(0.02, f64::max);
    let x = Axis::covering([-reach, reach], (24.0, WIDTH - 24.0));
    let bottom = 44.0 * rows.len() as f64 + 4.0;
    html! { figure {
        figcaption { (title) }
        svg .chart viewBox={ "0 0 360 " (bottom + 42.0) } role="img" aria-label=(title) {
            @for (index, (label, style, row)) in rows.iter().enumerate() {
                @let (y, half) = (44.0 * index as f64 + 32.0, row.ci95.unwrap_or(0.0));
                @let is_clear = row.is_positive() || row.is_negative();
                text .label x="24" y=(y - 16.0) { (label) ": " @if row.mean == 0.0 && half == 0.0 { "no difference" } @else {
                    (signed(*row)) @if !is_clear && row.ci95.is_some() { ", within noise" }
                } }
                line .zero x1=(x.at(0.0)) x2=(x.at(0.0)) y1=(y - 11.0) y2=(y + 16.0) {}
                line x1=(x.at(row.mean - half)) x2=(x.at(row.mean + half)) y1=(y) y2=(y) stroke=(colour(*style)) stroke-width="3" {}
                circle cx=(x.at(row.mean)) cy=(y) r="4.5" stroke=(colour(*style)) stroke-width="2" fill=(if is_clear { colour(*style) } else { "#fff" }) {}
            }
            (x.along_bottom(bottom, x_title))
        }
    } }
}
