//! What charging costs, each kind of day, and what the year leaves out.

use serde_json::{Value, json};

use super::figures::metrics_json;
use super::phrases::{brief, figure, money, percent, period, row, signed, size, whole_percent};
use super::table::{Section, headed};
use crate::evaluate::metrics::{
    CHARGING_COST, LOST_HOURS, LOST_TO_CHARGING, OFF_SHIFT_HOURS, REQUESTS, SERVED_SHARE, Style,
};
use crate::evaluate::{Day, Evaluation, days};
use crate::scenario::Currency;
use crate::study::words::number;

/// Such as `Sat in winter`.
fn name(day: &Day) -> String {
    let parts = day.weekday.into_iter().chain(day.season.as_deref());
    Vec::from_iter(parts).join(" in ")
}

/// Such as `31 ± 9 trips a day`, or words for a figure that noise could explain. `span` follows the figure.
fn trips_lost(evaluation: &Evaluation, span: &str) -> String {
    match evaluation.estimate(&LOST_TO_CHARGING) {
        lost if lost.is_positive() => format!("{} trips{span}", size(lost)),
        lost if lost.mean == 0.0 => "no trips".to_owned(),
        lost if lost.ci95.is_none() => format!("{} trips{span}", number(lost.mean, 0)),
        lost => format!("too few trips to measure ({}{span})", signed(lost)),
    }
}

/// What charging costs against a fleet that never charges, which day is worst, and what is left out.
pub(crate) fn summary(evaluation: &Evaluation, currency: &Currency) -> String {
    let cost = evaluation.estimate(&CHARGING_COST);
    let mut text = format!(
        "Against the same fleet if it never had to charge, charging {} {} a year, building included, and loses {}.",
        if cost.mean < 0.0 {
            "seems to save"
        } else {
            "costs"
        },
        money(cost, currency),
        trips_lost(evaluation, &format!(" {}", period(evaluation.setup()))),
    );
    if let Some(worst) = days::worst(&evaluation.days()) {
        text += &format!(
            " The worst kind of day is {}, when it loses {} and a taxi waits {:.1} minutes for a terminal, against {:.1} over the year.",
            if worst.weekday.is_some() {
                name(worst)
            } else {
                format!("one in {}", name(worst))
            },
            trips_lost(&worst.evaluation, ""),
            worst.evaluation.wait_min().mean,
            evaluation.wait_min().mean,
        );
    }
    text + &left_out(evaluation)
        .map(|line| format!(" {line}"))
        .unwrap_or_default()
}

/// The parts of a real year that were not simulated.
fn left_out(evaluation: &Evaluation) -> Option<String> {
    let setup = evaluation.setup();
    let has_losses = setup.chargers.iter().any(|kind| kind.efficiency < 1.0);
    let has_seasons = evaluation.cases[0].setup().season.name.is_some();
    let parts = [
        (has_seasons, "winter"),
        (setup.availability() < 1.0, "broken terminals"),
        (setup.site_outage_days > 0.0, "days without a whole site"),
        (has_losses, "charging losses"),
        (setup.mileage.is_some(), "cruising for fares"),
        (setup.calendar.is_weekly, "the days of the week"),
    ];
    let missing = Vec::from_iter(parts.iter().filter(|part| !part.0).map(|part| part.1));
    (!missing.is_empty()).then(|| format!("Left out: {}.", missing.join(", ")))
}

/// The parts of a real year that were simulated.
pub(crate) fn counted(evaluation: &Evaluation, is_synthetic: bool) -> Option<String> {
    let setup = evaluation.setup();
    let seasons = evaluation
        .cases
        .iter()
        .filter_map(|case| case.setup().season.name.as_deref());
    let seasons = Vec::from_iter(seasons).join("; ");
    let least = setup
        .chargers
        .iter()
        .map(|kind| kind.efficiency)
        .fold(1.0, f64::min);
    let synthetic = if is_synthetic { "synthetic " } else { "" };
    let parts = [
        (setup.calendar.is_weekly, "each day of the week".to_owned()),
        (
            !seasons.is_empty(),
            format!("{synthetic}seasons ({seasons})"),
        ),
        (
            setup.availability() < 1.0,
            format!(
                "terminals that work on {} of the days",
                percent(setup.availability())
            ),
        ),
        (
            setup.site_outage_days > 0.0,
            format!(
                "each site out for {} days a year",
                brief(setup.site_outage_days)
            ),
        ),
        (
            least < 1.0,
            format!("charging losses of up to {}", whole_percent(1.0 - least)),
        ),
        (
            setup.aux_kw > 0.0,
            format!("a standing load of {} kW", brief(setup.aux_kw)),
        ),
        (
            setup.cruise_kmh > 0.0,
            format!(
                "free taxis that cruise {} km an hour",
                brief(setup.cruise_kmh)
            ),
        ),
    ];
    let parts = Vec::from_iter(parts.into_iter().filter(|part| part.0).map(|part| part.1));
    (!parts.is_empty()).then(|| format!("The year has {}.", parts.join(", ")))
}

pub(crate) fn section(evaluation: &Evaluation) -> Option<Section> {
    let line = |day: &Day| {
        let own = &day.evaluation;
        let cells = [
            number(day.weight * 365.0, 0),
            number(own.mean(&REQUESTS), 0),
            percent(own.mean(&SERVED_SHARE)),
            figure(own.estimate(&LOST_TO_CHARGING), Style::Count),
            figure(own.wait_min(), Style::Decimal),
            number(own.mean(&LOST_HOURS), 1),
            number(own.mean(&OFF_SHIFT_HOURS), 1),
        ];
        row(name(day), cells)
    };
    let header = [
        "Day",
        "Days a year",
        "Requests",
        "Served",
        "Lost to charging",
        "Wait, min",
        "Lost hours",
        "Own hours",
    ];
    let days = evaluation.days();
    (!days.is_empty()).then(|| Section {
        id: "days",
        title: "Each kind of day",
        note: "The figures are for one such day. The wait is for a terminal, and own hours are those that charging takes from drivers after their shifts.".to_owned(),
        rows: headed(&header, days.iter().map(line)),
        text_columns: 1,
        sites: Vec::new(),
    })
}

/// Adds `left_out`, and `days` where they differ.
pub(crate) fn with_days(mut object: Value, evaluation: &Evaluation) -> Value {
    let day = |day: &Day| {
        json!({
            "name": day.weekday.unwrap_or("any day"),
            "season": day.season,
            "weight": day.weight,
            "metrics": metrics_json(&day.evaluation),
            "terminal_wait_min": day.evaluation.wait_min().mean,
        })
    };
    let days = evaluation.days();
    if !days.is_empty() {
        object["days"] = days.iter().map(day).collect();
    }
    object["left_out"] = json!(left_out(evaluation));
    object
}
