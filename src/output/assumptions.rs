//! Every setting behind a result, with the value that it really had.

use serde_json::{Value, json};

use crate::analysis::recommendation::Recommendation;
use crate::scenario::Scenario;
use crate::scenario::section::AUTO;
use crate::sim::Setup;
use crate::siting::Placed;

pub(crate) struct Assumption {
    pub section: &'static str,
    pub key: &'static str,
    pub meaning: &'static str,
    pub value: Value,
    /// Whether the user left it to its default.
    pub is_default: bool,
    /// The file that it follows from, in words.
    pub source: Option<&'static str>,
}

pub(crate) fn of(scenario: &Scenario, recommendation: &Recommendation) -> Vec<Assumption> {
    let mut solves = recommendation.solves();
    let demand_model = solves.find(|placed| placed.radii.is_some());
    let best = recommendation.best();
    let mut all = list(scenario, best.setup(), best.replications(), demand_model);
    all.retain(|assumption| assumption.section != "sweep");
    all
}

/// The settings that have a value, with the defaults that follow from the study worked out.
pub(crate) fn list(
    scenario: &Scenario,
    setup: &Setup,
    replications: usize,
    demand_model: Option<&Placed>,
) -> Vec<Assumption> {
    let worked_out = |key: &str| -> Option<Value> {
        Some(match key {
            "daily_trips" => setup.daily_trips.round().into(),
            "longest_hail_km" => setup.longest_hail.km().into(),
            "hail_taxis" if setup.rota.is_none() => f64::from(setup.hail_taxis(setup.taxis)).into(),
            "charge_to" => setup.usual_stop().into(),
            "plug_min" => (setup.plug.hours() * 60.0).into(),
            "waiting" => setup.waiting.name().into(),
            "idle_top_up" => setup.idle_top_up().into(),
            "days" => setup.days().into(),
            "warmup_hours" => setup.warmup.hours().into(),
            "replications" => replications.into(),
            "availability" => scenario.year.availability().into(),
            "site_outage_days" => scenario.year.site_outage_days().into(),
            "charge_efficiency" => scenario.year.charge_efficiency().into(),
            "off_shift_value" => scenario.money.off_shift_value().into(),
            "close_km" => demand_model?.radii?.close_km.into(),
            "far_km" => demand_model?.radii?.far_km.into(),
            "demand_total" => demand_model?.demand_total?.into(),
            _ => return None,
        })
    };
    let mut assumptions = Vec::new();
    for section in scenario.sections() {
        for setting in section.settings() {
            if setting.kind.is_path() || section.name() == "report" {
                continue;
            }
            let (key, source) = (setting.key, scenario.source(setting.key));
            let value = match section.get(key) {
                Some(value) if value.as_str() != Some(AUTO) => Some(json!(value)),
                auto => worked_out(key).or(auto.map(|auto| json!(auto))),
            };
            assumptions.extend(value.map(|value| Assumption {
                section: section.name(),
                key,
                meaning: setting.help,
                value,
                is_default: !scenario.is_given(key) && source.is_none(),
                source,
            }));
        }
    }
    // Those that move the result most come first.
    let order = [
        "fleet",
        "drivers",
        "year",
        "money",
        "requests",
        "travel",
        "dispatch",
        "siting",
        "simulation",
    ];
    let rank = |section| order.iter().position(|&listed| listed == section);
    assumptions.sort_by_key(|assumption| rank(assumption.section).unwrap_or(order.len()));
    assumptions
}

pub(crate) fn json(assumptions: &[Assumption]) -> Value {
    let mut object = json!({});
    for setting in assumptions {
        object[setting.key] =
            json!({"value": setting.value, "default": setting.is_default, "from": setting.source});
    }
    object
}
