//! Registries of chargers: Open Charge Map and OCPI, with one row a site.

use serde_json::Value;

use super::{Object, list, number, point};
use crate::error::Result;
use crate::input::access::plugs::{self, Plugs};
use crate::input::formats::records::Records;

/// Open Charge Map's code for direct current.
const DC: f64 = 30.0;

/// A member whatever its case, since Open Charge Map also answers in camelCase.
fn get<'a>(object: &'a Value, key: &str) -> &'a Value {
    let mut members = object.as_object().into_iter().flatten();
    members
        .find(|(own, _)| own.eq_ignore_ascii_case(key))
        .map_or(&Value::Null, |(_, value)| value)
}

fn is_open(object: &Value) -> bool {
    let text = |(key, value): (&String, &Value)| match value {
        Value::String(text) => Some((key.clone(), text.clone())),
        // Where a code is left out, its entry in the reference data stands for it.
        Value::Object(_) => Some((format!("{key}id"), get(value, "id").to_string())),
        Value::Array(items) if items.first().is_some_and(Value::is_object) => None,
        other => Some((key.clone(), other.to_string())),
    };
    let fields = Vec::from_iter(object.as_object().into_iter().flatten().filter_map(text));
    plugs::is_open(
        fields
            .iter()
            .map(|(key, value)| (key.as_str(), value.as_str())),
    )
}

/// Whether an item is a registry's site.
pub(super) fn is_site(item: &Object) -> bool {
    let has = |key: &str| item.keys().any(|own| own.eq_ignore_ascii_case(key));
    has("addressinfo") || has("evses") || (has("party_id") && has("coordinates"))
}

/// Returns the registry's name.
pub(super) fn add(item: Object, records: &mut Records) -> Result<&'static str> {
    let item = &Value::Object(item);
    let open = |key: &str| {
        list(get(item, key))
            .iter()
            .filter(|own| is_open(item) && is_open(own))
    };
    let address = get(item, "addressinfo");
    let (kind, name, at, plugs) = if address.is_object() {
        let plugs = open("connections").map(|own| Plugs {
            count: number(get(own, "quantity")).unwrap_or(1.0) as u32,
            kw: number(get(own, "powerkw")),
            is_ac: number(get(own, "currenttypeid")).map(|current| current != DC),
        });
        (
            "Open Charge Map",
            get(address, "title"),
            address,
            Plugs::fastest(plugs).at_most(number(get(item, "numberofpoints"))),
        )
    } else {
        // An EVSE charges one car at a time, however many connectors it has.
        let plugs = open("evses").map(|evse| Plugs {
            count: 1,
            ..fastest_connector(evse)
        });
        (
            "OCPI",
            &item["name"],
            &item["coordinates"],
            Plugs::fastest(plugs),
        )
    };
    let fields = [("id", get(item, "id").clone()), ("name", name.clone())]
        .into_iter()
        .chain(plugs.fields());
    let hours = opening_hours(&item["opening_times"])
        .map(|[opens, closes]| [("opens", opens.into()), ("closes", closes.into())]);
    records.has_geometry = true;
    records.add(
        fields.chain(hours.into_iter().flatten()),
        point(get(at, "longitude"), get(at, "latitude")).map(Into::into),
    )?;
    Ok(kind)
}

/// A site has the same hours every day, so it gets those of most of its weekdays.
fn opening_hours(times: &Value) -> Option<[&str; 2]> {
    let periods = list(&times["regular_hours"])
        .iter()
        .filter(|_| times["twentyfourseven"] != true);
    let periods = Vec::from_iter(
        periods
            .filter_map(|day| Some([day["period_begin"].as_str()?, day["period_end"].as_str()?])),
    );
    let usual = periods
        .iter()
        .rev()
        .max_by_key(|own| periods.iter().take(50).filter(|other| other == own).count());
    usual
        .copied()
        .filter(|[opens, closes]| opens != closes && [*opens, *closes] != ["00:00", "23:59"])
}

fn fastest_connector(evse: &Value) -> Plugs {
    let plug = |connector: &Value| Plugs {
        count: 1,
        kw: ocpi_kw(connector),
        is_ac: connector["power_type"].as_str().and_then(plugs::is_ac),
    };
    let connectors = list(&evse["connectors"]).iter().map(plug);
    connectors
        .max_by(|a, b| a.kw.unwrap_or(0.0).total_cmp(&b.kw.unwrap_or(0.0)))
        .unwrap_or_default()
}

/// OCPI's voltage is from line to neutral, but many feeds give three phases' 400 V.
fn ocpi_kw(connector: &Value) -> Option<f64> {
    let figure = |keys: &[&str]| {
        keys.iter()
            .find_map(|key| number(&connector[key]))
            .filter(|value| *value > 0.0)
    };
    let rated = || {
        let volts = figure(&["max_voltage", "voltage"])?;
        let phases = match connector["power_type"].as_str() {
            Some("AC_3_PHASE") if volts > 300.0 => 3.0_f64.sqrt(),
            Some("AC_3_PHASE") => 3.0,
            Some("AC_2_PHASE") => 2.0,
            _ => 1.0,
        };
        Some(phases * volts * figure(&["max_amperage", "amperage"])?)
    };
    Some(figure(&["max_electric_power"]).or_else(rated)? / 1000.0)
}
