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
    values: (f64, f64),
    pixels: (f64, f64),
}

impl Axis {
    /// Widened to round ticks.
    fn covering(values: impl IntoIterator<Item = f64>, pixels: (f64, f64)) -> Self {
        let (low, high) = values
            .into_iter()
            .fold((f64::MAX, f64::MIN), |(low, high), value| {
                (low.min(value), high.max(value))
            });
        let (low, high) = if low > high {
            (0.0, 1.0)
        } else if high - low < 0.04 {
            (low, low + 0.04)
        } else {
            (low, high)
        };
        let step = round_up((high - low) / 5.0);
        let ticks: Vec<f64> = ((low / step).floor() as i64..=(high / step).ceil() as i64)
            .map(|index| index as f64 * step)
            .collect();
        Self {
            values: (ticks[0], ticks[ticks.len() - 1]),
            ticks,
            pixels,
        }
    }

    fn at(&self, value: f64) -> f64 {
        let share = (value - self.values.0) / (self.values.1 - self.values.0);
        ((self.pixels.0 + share * (self.pixels.1 - self.pixels.0)) * 10.0).round() / 10.0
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

/// The least of 1, 2, 5, 10, 20... times a power of ten that is not below `value`.
pub(super) fn round_up(value: f64) -> f64 {
    let power = 10f64.powf(value.log10().floor());
    [1.0, 2.0, 5.0]
        .map(|step| step * power)
        .into_iter()
        .find(|&round| round >= value)
        .unwrap_or(10.0 * power)
}

pub(super) struct Line {
    pub name: String,
    /// The position of its colour and its dashes.
    pub style: usize,
    pub points: Vec<(f64, Estimate)>,
}

pub(super) struct LineChart<'a> {
    pub title: &'a str,
    pub x_title: &'a str,
    pub y_title: &'a str,
    pub lines: Vec<Line>,
    /// Whether x is the hour of the day. Otherwise each point is marked, with its interval.
    pub is_daily: bool,
}

impl LineChart<'_> {
    pub fn draw(&self) -> Markup {
        let (left, bottom) = (66.0, 186.0);
        let points = || self.lines.iter().flat_map(|line| &line.points);
        let mut x = Axis::covering(
            points().map(|point| point.0).chain([0.0]),
            (left, WIDTH - 16.0),
        );
        if self.is_daily {
            x = Axis {
                ticks: vec![0.0, 6.0, 12.0, 18.0, 24.0],
                values: (0.0, 24.0),
                ..x
            };
        }
        let y = Axis::covering(
            points()
                .map(|(_, y)| y.mean + y.ci95.unwrap_or(0.0))
                .chain([0.0]),
            (bottom, 10.0),
        );
        let path = |line: &Line| {
            line.points
                .iter()
                .map(|(at, value)| format!("{},{} ", x.at(*at), y.at(value.mean)))
                .collect::<String>()
        };
        html! { figure {
            figcaption { (self.title) }
            svg .chart viewBox="0 0 360 228" role="img" aria-label=(self.title) {
                @for &tick in &y.ticks {
                    line .grid x1=(left) x2=(x.pixels.1) y1=(y.at(tick)) y2=(y.at(tick)) {}
                    text x=(left - 5.0) y=(y.at(tick) + 4.0) text-anchor="end" { (brief(tick)) }
                }
                text transform="translate(11 98) rotate(-90)" text-anchor="middle" { (self.y_title) }
                (x.along_bottom(bottom, self.x_title))
                @for line in &self.lines {
                    polyline points=(path(line)) fill="none" stroke=(colour(line.style)) stroke-width="2" stroke-dasharray=(DASHES[line.style % 4]) {}
                    @for (at, value) in line.points.iter().filter(|_| !self.is_daily) {
                        @let half = value.ci95.unwrap_or(0.0);
                        line x1=(x.at(*at)) x2=(x.at(*at)) y1=(y.at((value.mean - half).max(0.0))) y2=(y.at(value.mean + half)) stroke=(colour(line.style)) {}
                        circle cx=(x.at(*at)) cy=(y.at(value.mean)) r="2.5" fill=(colour(line.style)) { title { (brief(*at)) ": " (brief(value.mean)) } }
                    }
                }
            }
            ul .legend { @for line in &self.lines { li {
                svg width="26" height="8" aria-hidden="true" {
                    line x1="0" x2="26" y1="4" y2="4" stroke=(colour(line.style)) stroke-width="2" stroke-dasharray=(DASHES[line.style % 4]) {}
                }
                (line.name)
            } } }
        } }
    }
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
