//! Every setting behind a result, with the value that it really had.

use serde_json::{Value, json};

use crate::evaluate::compare::Comparison;
use crate::scenario::Scenario;
use crate::scenario::section::Kind;
use crate::sim::Setup;
use crate::siting::Placed;

pub(crate) struct Assumption {
    pub section: &'static str,
    pub key: &'static str,
    pub meaning: &'static str,
    pub value: Value,
    /// Whether the user left it to its default.
    pub is_default: bool,
}

pub(crate) fn of_comparison(scenario: &Scenario, comparison: &Comparison) -> Vec<Assumption> {
    let demand_model = comparison
        .entries
        .iter()
        .filter_map(|entry| entry.placed.as_ref())
        .find(|placed| placed.radii.is_some());
    let mut all = list(scenario, &comparison.simulator.setup, demand_model);
    all.retain(|assumption| assumption.section != "sweep");
    all
}

/// The settings that have a value, with the defaults that follow from the study worked out.
pub(crate) fn list(
    scenario: &Scenario,
    setup: &Setup,
    demand_model: Option<&Placed>,
) -> Vec<Assumption> {
    let worked_out = |key: &str| match key {
        "daily_trips" => Some(setup.daily_trips.round()),
        "longest_hail_km" => Some(setup.longest_hail.km()),
        "hail_taxis" => Some(f64::from(setup.hail_taxis())),
        "days" => Some(setup.days()),
        "close_km" => Some(demand_model?.radii?.close_km),
        "far_km" => Some(demand_model?.radii?.far_km),
        "demand_total" => demand_model?.demand_total,
        _ => None,
    };
    let settings = scenario.sections().into_iter().flat_map(|section| {
        section
            .settings()
            .iter()
            .map(move |setting| (section, setting))
    });
    let assumptions = settings
        .filter(|(_, setting)| setting.kind != Kind::File)
        .filter_map(|(section, setting)| {
            Some(Assumption {
                section: section.name(),
                key: setting.key,
                meaning: setting.help,
                value: section
                    .get(setting.key)
                    .map(|value| json!(value))
                    .or_else(|| worked_out(setting.key).map(Value::from))?,
                is_default: !scenario.is_given(setting.key),
            })
        });
    let mut assumptions: Vec<Assumption> = assumptions.collect();
    // Those that move the result most come first.
    let order = [
        "fleet",
        "requests",
        "travel",
        "dispatch",
        "siting",
        "simulation",
    ];
    assumptions.sort_by_key(|assumption| {
        order
            .iter()
            .position(|&section| section == assumption.section)
            .unwrap_or(order.len())
    });
    assumptions
}

pub(crate) fn json(assumptions: &[Assumption]) -> Value {
    let entry = |assumption: &Assumption| {
        (
            assumption.key.to_owned(),
            json!({"value": assumption.value, "default": assumption.is_default}),
        )
    };
    Value::Object(assumptions.iter().map(entry).collect())
}
