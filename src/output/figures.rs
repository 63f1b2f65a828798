//! Simulated figures in words and as JSON, the same in every result.

use serde_json::{Value, json};

use super::{fit, fleet, layout};
use crate::evaluate::metrics::{self, Metric, Style};
use crate::evaluate::score::{Score, Shortfall};
use crate::evaluate::statistics::Estimate;
use crate::region::Region;
use crate::scenario::{Charging, Currency, Scenario};
use crate::sim::{Dispatcher, Setup};
use crate::study::words::{count, number};
use crate::study::{Charger, ChargerGroup};

pub(crate) const TIMED: &str = "A time limit or Ctrl-C cut a search short, so another run may find a slightly different layout.";

/// The metrics that tables show. JSON has them all.
const SHOWN: [&Metric; 16] = [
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
    &metrics::YEARLY_COST,
];

/// Those that tables add for a fleet with shifts.
const WITH_SHIFTS: [&Metric; 5] = [
    &metrics::SHIFT_HOURS,
    &metrics::HOURS_WITH_CUSTOMER,
    &metrics::PLUGGED_HOURS,
    &metrics::KWH_CHARGED,
    &metrics::KWH_HOME,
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

/// An amount that was simulated, to the digits that its interval leaves, such as `41,000 ± 12,000 euros`.
pub(crate) fn money(amount: Estimate, currency: &Currency) -> String {
    let scale = amount
        .ci95
        .filter(|&half| half > 0.0)
        .unwrap_or(amount.mean.abs() / 10.0);
    let step = 10_f64.powf((scale.max(10.0).log10() - 1.0).floor());
    let round = |value: f64| (value / step).round() * step;
    let rounded = Estimate {
        mean: round(amount.mean.abs()),
        ci95: amount.ci95.map(round),
    };
    currency.around(&with_interval(rounded, 0, ""))
}

/// An amount to three digits.
pub(crate) fn roughly(amount: f64, currency: &Currency) -> String {
    let step = 10_f64.powf((amount.abs().max(100.0).log10() - 2.0).floor());
    currency.amount((amount / step).round() * step)
}

/// Such as `30 new terminals at 12 sites, 600,000 euros`.
pub(crate) fn price(region: &Region, score: &Score, currency: &Currency) -> String {
    let is_built_on = |&(site, terminals): &(usize, u32)| terminals > region.sites[site].existing;
    let new = score.stations.iter().map(|station| ChargerGroup {
        terminals: station.group.new_terminals(&region.sites),
        ..station.group
    });
    // The power goes without saying where it is the one setting for it.
    let is_plain =
        score.setup.chargers.len() == 1 && score.setup.chargers[0].name == Charger::STANDARD;
    let kinds = Some(layout::powers(&score.setup.chargers, new))
        .filter(|kinds| !is_plain && !kinds.is_empty());
    let kinds = kinds.map(|kinds| format!(" ({kinds})")).unwrap_or_default();
    format!(
        "{}{kinds} at {}, {}",
        count(
            score.layout.new_terminals(&region.sites) as usize,
            "new terminal"
        ),
        count(score.layout.stations().filter(is_built_on).count(), "site"),
        currency.amount(score.cost)
    )
}

/// Why a layout is overloaded, as the end of a sentence.
pub(crate) fn shortfall(shortfall: Shortfall, score: &Score) -> String {
    let takes = if score.setup.home_share > 0.0 {
        "would take from the stations"
    } else {
        "would use"
    };
    let Shortfall {
        needed_kwh,
        supplied_kwh,
        is_local,
    } = shortfall;
    let [needed, supplied, short] =
        [needed_kwh, supplied_kwh, needed_kwh - supplied_kwh].map(|kwh| number(kwh, 0));
    if is_local {
        return format!(
            "the fleet {takes} {needed} kWh a day and gets {supplied}, which is {short} short, because some stations draw more taxis than they can ever charge"
        );
    }
    let more =
        ((needed_kwh / supplied_kwh - 1.0) * f64::from(score.layout.total())).ceil() as usize;
    format!(
        "the fleet {takes} {needed} kWh a day and the terminals can supply {supplied}, which is {short} short. It would take {} more like these, all in use day and night, and more again to keep the queues short",
        count(more, "terminal")
    )
}

/// What has to be said of an overloaded layout before anything else.
fn overload_warning(score: &Score) -> Option<String> {
    Some(format!(
        "This layout is overloaded: {}.",
        shortfall(score.shortfall?, score)
    ))
}

/// Adds the keys that say whether a layout's figures could go on for ever.
pub(crate) fn with_state(mut object: Value, score: &Score) -> Value {
    object["settled"] = score.is_settled.into();
    object["overloaded"] = score.is_overloaded().into();
    object["shortfall"] = json!(score.shortfall);
    object
}

/// Adds what a reader has to know of the fleet, and what was fitted to the records.
pub(crate) fn with_fleet(
    mut object: Value,
    region: &Region,
    scenario: &Scenario,
    score: Option<&Score>,
) -> Value {
    object["notices"] = json!(fleet::notices(region, scenario));
    object["fitted"] = json!(
        region
            .operation
            .fit
            .as_ref()
            .map(|fitted| fit::json(fitted, score))
    );
    object
}

/// What has to be read before a layout's figures, as paragraphs.
pub(crate) fn preface(region: &Region, scenario: &Scenario, score: Option<&Score>) -> String {
    let paragraphs = score
        .and_then(overload_warning)
        .into_iter()
        .chain(fleet::notices(region, scenario));
    paragraphs
        .map(|paragraph| wrapped(&paragraph) + "\n")
        .collect()
}

/// What was fitted to the records, or nothing.
pub(crate) fn fitted(region: &Region, score: Option<&Score>) -> String {
    region
        .operation
        .fit
        .as_ref()
        .map(|fitted| fit::text(fitted, score))
        .unwrap_or_default()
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
        days if days < 1.0 => format!("in {} hours", brief(days * 24.0)),
        days => format!("in {} days", brief(days)),
    }
}

/// How taxis are taken to choose a station, as the end of a sentence.
pub(crate) fn way(setup: &Setup) -> &'static str {
    match (setup.dispatcher, setup.charging) {
        (Dispatcher::Planner, _) => "the planner reserves their terminals",
        (_, Charging::Nearest) => "they go to the nearest station",
        (_, Charging::Visible) => "they see the queues, but not who else is heading for a station",
        (_, Charging::Dispatched) => "a control room sends them, and counts the taxis on their way",
    }
}

/// What was simulated.
pub(crate) fn conditions(region: &Region, score: &Score) -> String {
    let setup = &score.setup;
    let simulated = format!(
        "Simulated: {}, {} of {} h after a warm-up of {} h, seed {}. {} Totals are {}. When taxis need charge, {}.",
        count(setup.taxis as usize, "taxi"),
        count(score.runs.len(), "replication"),
        brief(setup.measured_hours()),
        brief(setup.warmup.hours()),
        setup.seed,
        if score.is_settled {
            "The fleet had settled."
        } else {
            "The fleet had NOT settled."
        },
        period(setup)
            .replace("in ", "for ")
            .replace("a day", "for a day"),
        way(setup),
    );
    format!(
        "{}{}{}",
        wrapped(&format!("Travel: {}.", region.travel.describe())),
        wrapped(&fleet::sentence(setup)),
        wrapped(&simulated)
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
        "days_run": setup.measured_days(),
        "charging": setup.charging.name(),
        "cars": fleet::cars_json(setup),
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

pub(crate) fn label(metric: &Metric, currency: &Currency) -> String {
    if [metrics::YEARLY_COST.key, metrics::ELECTRICITY.key].contains(&metric.key) {
        format!("{} ({})", metric.label, currency.0)
    } else {
        metric.label.to_owned()
    }
}

/// The rows of a table with one column a score: the shown metrics, then the planner's stages.
pub(crate) fn metric_rows(scores: &[&Score], currency: &Currency) -> Vec<Vec<String>> {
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
        row(label(metric, currency), cells)
    };
    SHOWN
        .into_iter()
        .chain(
            WITH_SHIFTS
                .into_iter()
                .filter(|_| scores[0].setup.rota.is_some()),
        )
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
