//! Simulated figures in words and as JSON, the same in every result.

use serde_json::{Value, json};

use super::phrases::{brief, figure, only_if, period, row, spaced, wrapped};
use super::table::optional;
use super::{fit, fleet, layout, year};
use crate::evaluate::metrics::{self, Metric};
use crate::evaluate::{Evaluation, Shortfall};
use crate::region::Region;
use crate::scenario::{Charging, Currency, Scenario};
use crate::sim::{Dispatcher, Setup};
use crate::study::words::{count, number};
use crate::study::{Charger, ChargerGroup};

/// The version of the JSON that this release writes.
pub(crate) const FORMAT: u32 = 1;

pub(crate) const TIMED: &str = "A time limit or Ctrl-C cut a search short, so another run may find a slightly different layout.";

/// The metrics that tables show. JSON has them all.
const SHOWN: [&Metric; 18] = [
    &metrics::LOST_TO_CHARGING,
    &metrics::CHARGING_COST,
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
const WITH_SHIFTS: [&Metric; 6] = [
    &metrics::SHIFT_HOURS,
    &metrics::HOURS_WITH_CUSTOMER,
    &metrics::PLUGGED_HOURS,
    &metrics::OFF_SHIFT_HOURS,
    &metrics::KWH_CHARGED,
    &metrics::KWH_HOME,
];

/// Such as `30 new terminals at 12 sites, 600,000 euros`.
pub(crate) fn price(region: &Region, evaluation: &Evaluation, currency: &Currency) -> String {
    let (layout, chargers) = (&evaluation.layout, &evaluation.setup().chargers);
    let is_built_on = |&(site, terminals): &(usize, u32)| terminals > region.sites[site].existing;
    let new = evaluation.stations().iter().map(|station| ChargerGroup {
        terminals: station.group.new_terminals(&region.sites),
        ..station.group
    });
    // The power goes without saying where it is the one setting for it.
    let is_plain = chargers.len() == 1 && chargers[0].name == Charger::STANDARD;
    let kinds = match layout::powers(chargers, new) {
        kinds if is_plain || kinds.is_empty() => String::new(),
        kinds => format!(" ({kinds})"),
    };
    let terminals = count(layout.new_terminals(&region.sites) as usize, "new terminal");
    let sites = count(layout.stations().filter(is_built_on).count(), "site");
    let cost = currency.amount(evaluation.cost);
    format!("{terminals}{kinds} at {sites}, {cost}")
}

/// Why a layout is overloaded, as the end of a sentence.
pub(crate) fn shortfall(shortfall: Shortfall, evaluation: &Evaluation) -> String {
    let takes = match evaluation.setup().home_share > 0.0 {
        true => "would take from the stations",
        false => "would use",
    };
    let (needed_kwh, supplied_kwh) = (shortfall.needed_kwh, shortfall.supplied_kwh);
    let [needed, supplied, short] =
        [needed_kwh, supplied_kwh, needed_kwh - supplied_kwh].map(|kwh| number(kwh, 0));
    if shortfall.is_local {
        return format!(
            "the fleet {takes} {needed} kWh a day and gets {supplied}, which is {short} short, because some stations draw more taxis than they can ever charge"
        );
    }
    let more =
        ((needed_kwh / supplied_kwh - 1.0) * f64::from(evaluation.layout.total())).ceil() as usize;
    format!(
        "the fleet {takes} {needed} kWh a day and the terminals can supply {supplied}, which is {short} short. It would take {} more like these, all in use day and night, and more again to keep the queues short",
        count(more, "terminal")
    )
}

/// What has to be said of an overloaded layout before anything else.
fn overload_warning(evaluation: &Evaluation) -> Option<String> {
    let why = shortfall(evaluation.shortfall()?, evaluation);
    Some(format!("This layout is overloaded: {why}."))
}

/// Adds the keys of the object `more`, in their order.
pub(super) fn merged(mut object: Value, more: Value) -> Value {
    if let (Some(keys), Value::Object(more)) = (object.as_object_mut(), more) {
        keys.extend(more);
    }
    object
}

/// Adds the keys that say whether a layout's figures could go on for ever.
pub(crate) fn with_state(mut object: Value, evaluation: &Evaluation) -> Value {
    object["settled"] = evaluation.is_settled().into();
    object["overloaded"] = evaluation.is_overloaded().into();
    object["shortfall"] = json!(evaluation.shortfall());
    object
}

/// Adds what a reader has to know of the fleet, and what was fitted to the records.
pub(crate) fn with_fleet(
    mut object: Value,
    region: &Region,
    scenario: &Scenario,
    evaluation: Option<&Evaluation>,
) -> Value {
    object["notices"] = json!(fleet::notices(region, scenario));
    let fitted = region.operation.fit.as_ref();
    object["fitted"] = fit::json(fitted, evaluation);
    evaluation.into_iter().fold(object, year::with_days)
}

/// What has to be read before a layout's figures, as paragraphs.
pub(crate) fn preface(
    region: &Region,
    scenario: &Scenario,
    evaluation: Option<&Evaluation>,
) -> String {
    let mut paragraphs = Vec::from_iter(evaluation.and_then(overload_warning));
    paragraphs.extend(fleet::notices(region, scenario));
    spaced(&paragraphs)
}

/// What was fitted to the records, or nothing.
pub(crate) fn fitted(region: &Region, evaluation: Option<&Evaluation>) -> String {
    let fitted = region.operation.fit.as_ref();
    optional(fitted.map(|fitted| fit::text(fitted, evaluation)))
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
pub(crate) fn conditions(region: &Region, scenario: &Scenario, evaluation: &Evaluation) -> String {
    let setup = evaluation.setup();
    let span = period(setup).replace("in ", "for ");
    let simulated = format!(
        "Simulated: {}, {} of {} h after a warm-up of {} h, seed {}. The fleet had {}settled. Totals are {}. When taxis need charge, {}.",
        count(setup.taxis as usize, "taxi"),
        count(evaluation.replications(), "replication"),
        brief(setup.measured_hours()),
        brief(setup.warmup.hours()),
        setup.seed,
        only_if(!evaluation.is_settled(), "NOT "),
        span.replace("a day", "for a day"),
        way(setup),
    );
    let travel = format!("Travel: {}.", region.travel.describe());
    let year = year::counted(evaluation, scenario.year.seasons.is_none()).map(|own| wrapped(&own));
    wrapped(&travel) + &wrapped(&fleet::sentence(setup)) + &optional(year) + &wrapped(&simulated)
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
        "cruise_kmh": setup.cruise_kmh,
    })
}

pub(crate) fn metrics_json(evaluation: &Evaluation) -> Value {
    let estimates = evaluation.estimates();
    Value::from_iter(estimates.map(|(metric, estimate)| (metric.key, json!(estimate))))
}

/// `evaluation` less `other`, paired, for every metric that both have.
pub(crate) fn differences_json(evaluation: &Evaluation, other: &Evaluation) -> Value {
    metrics::under(other.setup().dispatcher)
        .map(|metric| (metric.key, json!(evaluation.minus(other, metric))))
        .collect()
}

pub(crate) fn label(metric: &Metric, currency: &Currency) -> String {
    if metric.key.ends_with("_cost") {
        format!("{} ({})", metric.label, currency.0)
    } else {
        metric.label.to_owned()
    }
}

/// The rows of a table with one column an evaluation: the shown metrics, then the planner's stages.
pub(crate) fn metric_rows(evaluations: &[&Evaluation], currency: &Currency) -> Vec<Vec<String>> {
    let has = |evaluation: &Evaluation, metric: &Metric| {
        metrics::under(evaluation.setup().dispatcher).any(|own| own.key == metric.key)
    };
    let mut shown = SHOWN.to_vec();
    if evaluations[0].setup().rota.is_some() {
        shown.extend(WITH_SHIFTS);
    }
    if evaluations[0].setup().mileage.is_some() {
        shown.extend([&metrics::KM, &metrics::KM_CRUISING]);
    }
    if evaluations[0]
        .setup()
        .chargers
        .iter()
        .any(|kind| kind.efficiency < 1.0)
    {
        shown.push(&metrics::KWH_GRID);
    }
    shown.extend(metrics::STAGES);
    shown.retain(|metric| evaluations.iter().any(|evaluation| has(evaluation, metric)));
    let line = |metric: &Metric| {
        let cell = |evaluation: &&Evaluation| match has(evaluation, metric) {
            true => figure(evaluation.estimate(metric), metric.style),
            false => String::new(),
        };
        row(label(metric, currency), evaluations.iter().map(cell))
    };
    shown.into_iter().map(line).collect()
}
