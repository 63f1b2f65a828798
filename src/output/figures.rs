//! Simulated figures in words and as JSON, the same in every result.

use serde_json::{Value, json};

use crate::evaluate::metrics::{self, Metric, Style};
use crate::evaluate::score::Score;
use crate::evaluate::statistics::Estimate;
use crate::region::Region;
use crate::sim::Setup;
use crate::study::words::{count, number};

pub(crate) const TIMED: &str = "A time limit or Ctrl-C cut a search short, so another run may find a slightly different layout.";

/// The metrics that tables show. JSON has them all.
pub(crate) const SHOWN: [&Metric; 15] = [
    &metrics::REQUESTS,
    &metrics::SERVED,
    &metrics::SERVED_SHARE,
    &metrics::BOOKINGS_SERVED,
    &metrics::BOOKINGS_REFUSED,
    &metrics::BOOKINGS_CANCELLED,
    &metrics::HAILS_SERVED,
    &metrics::HAILS_UNMET,
    &metrics::OUT_OF_RANGE,
    &metrics::MEAN_WAIT,
    &metrics::LOST_HOURS,
    &metrics::QUEUE_HOURS,
    &metrics::KM_TO_STATIONS,
    &metrics::UTILISATION,
    &metrics::STRANDED,
];

/// Such as `1,204 ± 13` or `61.2% ± 0.4`.
pub(crate) fn figure(estimate: Estimate, style: Style) -> String {
    let (estimate, unit) = if style == Style::Share {
        (estimate.scaled(100.0), "%")
    } else {
        (estimate, "")
    };
    let decimals = usize::from(style != Style::Count);
    with_interval(estimate, decimals, unit)
}

/// The size of a difference, with the decimals that its interval needs, such as `3.2 ± 1.4`.
pub(crate) fn size(difference: Estimate) -> String {
    let scale = difference
        .ci95
        .filter(|&half| half > 0.0)
        .unwrap_or(difference.mean.abs());
    let decimals = if scale >= 10.0 || scale == 0.0 {
        0
    } else if scale >= 0.5 {
        1
    } else {
        2
    };
    with_interval(
        Estimate {
            mean: difference.mean.abs(),
            ..difference
        },
        decimals,
        "",
    )
}

/// A difference with its sign, such as `+3.2 ± 1.4`.
pub(crate) fn signed(difference: Estimate) -> String {
    format!(
        "{}{}",
        if difference.mean < 0.0 { "-" } else { "+" },
        size(difference)
    )
}

fn with_interval(estimate: Estimate, decimals: usize, unit: &str) -> String {
    let mean = number(estimate.mean, decimals);
    match estimate.ci95.filter(|&half| half > 1e-9) {
        Some(half) => format!("{mean}{unit} ± {}", number(half, decimals)),
        None => format!("{mean}{unit}"),
    }
}

pub(crate) fn euros(amount: f64) -> String {
    format!("{} euros", number(amount, 0))
}

/// A number with no more decimals than it needs, up to two.
pub(crate) fn brief(value: f64) -> String {
    number(value, 2)
        .trim_end_matches('0')
        .trim_end_matches('.')
        .to_owned()
}

/// The span that totals cover: `a day`, or `in 7 days`.
pub(crate) fn period(setup: &Setup) -> String {
    match setup.days() {
        1.0 => "a day".to_owned(),
        days if days < 1.0 => format!("in {} hours", brief(setup.measured_hours())),
        days => format!("in {} days", brief(days)),
    }
}

/// What was simulated, in two lines.
pub(crate) fn conditions(region: &Region, score: &Score) -> String {
    let setup = &score.setup;
    format!(
        "Travel: {}.\nSimulated: {}, {} of {} h after a warm-up of {} h, seed {}.\n",
        region.travel.describe(),
        count(setup.taxis as usize, "taxi"),
        count(score.runs.len(), "replication"),
        brief(setup.measured_hours()),
        brief(setup.warmup.hours()),
        setup.seed,
    )
}

pub(crate) fn conditions_json(setup: &Setup, replications: usize) -> Value {
    json!({
        "dispatcher": setup.dispatcher.name(),
        "taxis": setup.taxis,
        "days": setup.days(),
        "warmup_hours": setup.warmup.hours(),
        "replications": replications,
        "seed": setup.seed,
    })
}

pub(crate) fn metrics_json(score: &Score) -> Value {
    Value::Object(
        score
            .estimates()
            .map(|(metric, estimate)| (metric.key.to_owned(), json!(estimate)))
            .collect(),
    )
}

/// `score` less `other`, paired, for every metric that both have.
pub(crate) fn differences_json(score: &Score, other: &Score) -> Value {
    Value::Object(
        metrics::under(other.setup.dispatcher)
            .map(|metric| (metric.key.to_owned(), json!(score.minus(other, metric))))
            .collect(),
    )
}

/// The rows of a table with one column a score: the shown metrics, then the planner's stages.
pub(crate) fn metric_rows(scores: &[&Score]) -> Vec<Vec<String>> {
    let has = |score: &Score, metric: &Metric| {
        metrics::under(score.setup.dispatcher).any(|own| own.key == metric.key)
    };
    let row = |metric: &Metric| {
        let cells = scores.iter().map(|score| {
            if has(score, metric) {
                figure(score.estimate(metric), metric.style)
            } else {
                String::new()
            }
        });
        row(metric.label, cells)
    };
    SHOWN
        .into_iter()
        .chain(metrics::STAGES)
        .filter(|metric| scores.iter().any(|score| has(score, metric)))
        .map(row)
        .collect()
}

pub(crate) fn row(
    label: impl Into<String>,
    cells: impl IntoIterator<Item = String>,
) -> Vec<String> {
    std::iter::once(label.into()).chain(cells).collect()
}

/// Breaks a paragraph into lines for a terminal.
pub(crate) fn wrapped(text: &str) -> String {
    textwrap::fill(
        text,
        textwrap::Options::new(100)
            .break_words(false)
            .word_splitter(textwrap::WordSplitter::NoHyphenation),
    ) + "\n"
}
