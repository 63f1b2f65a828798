//! Numbers, amounts and paragraphs as people read them.

use crate::evaluate::Estimate;
use crate::evaluate::metrics::Style;
use crate::scenario::Currency;
use crate::sim::Setup;
use crate::study::words::number;

/// Such as `1,204 ± 13` or `61.2% ± 0.4`.
pub(crate) fn figure(estimate: Estimate, style: Style) -> String {
    match style {
        Style::Share => with_interval(estimate.scaled(100.0), 1, "%"),
        _ => with_interval(estimate, usize::from(style != Style::Count), ""),
    }
}

/// The size of a difference, with the decimals that its interval needs, such as `3.2 ± 1.4`.
pub(crate) fn size(difference: Estimate) -> String {
    let mean = difference.mean.abs();
    let scale = difference.ci95.filter(|&half| half > 0.0).unwrap_or(mean);
    let decimals = if scale >= 10.0 || scale == 0.0 {
        0
    } else if scale >= 0.5 {
        1
    } else {
        2
    };
    with_interval(Estimate { mean, ..difference }, decimals, "")
}

/// A difference with its sign, such as `+3.2 ± 1.4`.
pub(crate) fn signed(difference: Estimate) -> String {
    let sign = if difference.mean < 0.0 { "-" } else { "+" };
    format!("{sign}{}", size(difference))
}

fn with_interval(estimate: Estimate, decimals: usize, unit: &str) -> String {
    let mean = number(estimate.mean, decimals);
    match estimate.ci95.filter(|&half| half > 1e-9) {
        Some(half) => format!("{mean}{unit} ± {}", number(half, decimals)),
        None => format!("{mean}{unit}"),
    }
}

/// An amount that was simulated, to the digits that its interval leaves, such as `41,000 ± 12,000 euros`.
pub(crate) fn money(amount: Estimate, currency: &Currency) -> String {
    let interval = amount.ci95.filter(|&half| half > 0.0);
    let scale = interval.unwrap_or(amount.mean.abs() / 10.0);
    let step = 10_f64.powf((scale.max(10.0).log10() - 1.0).floor());
    let round = |value: f64| (value / step).round() * step;
    let rounded = Estimate {
        mean: round(amount.mean.abs()),
        ci95: amount.ci95.map(round),
    };
    currency.around(&with_interval(rounded, 0, ""))
}

/// A simulated difference in cost with its direction, such as `41,000 ± 12,000 euros more`.
pub(crate) fn money_more_or_less(amount: Estimate, currency: &Currency) -> String {
    format!("{} {}", money(amount, currency), more_or_less(amount.mean))
}

/// An amount to three digits.
pub(crate) fn roughly(amount: f64, currency: &Currency) -> String {
    to_digits(amount, 3, currency)
}

/// An amount that is only estimated, to two digits.
pub(crate) fn about(amount: f64, currency: &Currency) -> String {
    to_digits(amount, 2, currency)
}

fn to_digits(amount: f64, digits: i32, currency: &Currency) -> String {
    let magnitude = amount.abs().log10().floor() as i32;
    let step = 10_f64.powi(magnitude.saturating_sub(digits - 1).max(0));
    currency.amount((amount / step).round() * step)
}

/// A share with one decimal, such as `61.2%`.
pub(crate) fn percent(share: f64) -> String {
    format!("{:.1}%", share * 100.0)
}

/// A share with no decimals, such as `61%`.
pub(crate) fn whole_percent(share: f64) -> String {
    format!("{:.0}%", share * 100.0)
}

/// The words if the condition holds, and otherwise nothing.
pub(crate) fn only_if(holds: bool, words: &str) -> &str {
    if holds { words } else { "" }
}

/// Which way a difference in cost goes.
pub(crate) fn more_or_less(difference: f64) -> &'static str {
    if difference < 0.0 { "less" } else { "more" }
}

/// A number with no more decimals than it needs, up to two.
pub(crate) fn brief(value: f64) -> String {
    let text = number(value, 2);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// The span that totals cover: `a day`, or `in 7 days`.
pub(crate) fn period(setup: &Setup) -> String {
    match setup.days() {
        1.0 => "a day".to_owned(),
        days if brief(days * 24.0) == "1" => "in one hour".to_owned(),
        days if days < 1.0 => format!("in {} hours", brief(days * 24.0)),
        days => format!("in {} days", brief(days)),
    }
}

pub(crate) fn row(
    label: impl Into<String>,
    cells: impl IntoIterator<Item = String>,
) -> Vec<String> {
    std::iter::once(label.into()).chain(cells).collect()
}

/// Breaks a paragraph into lines for a terminal.
pub(crate) fn wrapped(text: &str) -> String {
    let options = textwrap::Options::new(100)
        .break_words(false)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::fill(text, options) + "\n"
}

/// Wraps each paragraph, and leaves an empty line after it.
pub(crate) fn spaced(paragraphs: &[String]) -> String {
    paragraphs.iter().map(|text| wrapped(text) + "\n").collect()
}
