//! Registries of chargers: Open Charge Map, OCPI and OpenStreetMap's tags, with one row a site.

use serde_json::Value;

use super::{Object, list, number, point};
use crate::error::Result;
use crate::input::formats::records::Records;
use crate::input::plugs::Plugs;

type Fields = Vec<(&'static str, Value)>;

/// Open Charge Map's statuses for out of order, planned, removed and duplicate.
const NOT_IN_USE: [f64; 4] = [100.0, 150.0, 200.0, 210.0];

/// The registry's name, or `None` if the item is from neither.
pub(super) fn add(item: &Object, records: &mut Records) -> Result<Option<&'static str>> {
    let field = |key: &str| item.get(key).unwrap_or(&Value::Null);
    let (kind, id, name, place, plugs) = if let Some(address) = item.get("AddressInfo") {
        let is_in_use =
            |status: &Value| number(status).is_none_or(|status| !NOT_IN_USE.contains(&status));
        let working = list(field("Connections"))
            .iter()
            .filter(|own| is_in_use(&own["StatusTypeID"]) && is_in_use(field("StatusTypeID")));
        let plugs = working.map(|own| Plugs {
            count: number(&own["Quantity"]).unwrap_or(1.0) as u32,
            kw: number(&own["PowerKW"]),
        });
        (
            "Open Charge Map",
            field("ID"),
            &address["Title"],
            point(&address["Longitude"], &address["Latitude"]),
            at_most(plugs, field("NumberOfPoints")),
        )
    } else if item.contains_key("evses")
        || (item.contains_key("party_id") && item.contains_key("coordinates"))
    {
        let working = list(field("evses")).iter().filter(|evse| {
            !["REMOVED", "PLANNED"]
                .iter()
                .any(|status| evse["status"] == *status)
        });
        // An EVSE charges one car at a time, however many connectors it has.
        let plugs = working.map(|evse| Plugs {
            count: 1,
            kw: list(&evse["connectors"])
                .iter()
                .filter_map(ocpi_kw)
                .reduce(f64::max),
        });
        let at = field("coordinates");
        (
            "OCPI",
            field("id"),
            field("name"),
            point(&at["longitude"], &at["latitude"]),
            at_most(plugs, &Value::Null),
        )
    } else {
        return Ok(None);
    };
    records.has_geometry = true;
    records.add(
        [("id", id.clone()), ("name", name.clone())]
            .into_iter()
            .chain(plugs),
        place.map(Into::into),
    )?;
    Ok(Some(kind))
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

/// From `socket:KIND`, `socket:KIND:output` and `capacity`.
pub(super) fn tagged(tags: &Object) -> Fields {
    let kw = |key: &str| {
        let text = tags
            .get(key)?
            .as_str()?
            .split(';')
            .next()?
            .trim()
            .to_lowercase();
        let size = if text.ends_with('w') && !text.ends_with("kw") {
            0.001
        } else {
            1.0
        };
        Some(number(&text.trim_end_matches(char::is_alphabetic).into())? * size)
    };
    let sockets = tags.iter().filter(|(key, value)| {
        key.starts_with("socket:") && key.matches(':').count() == 1 && *value != "no"
    });
    let mut plugs = Vec::from_iter(sockets.map(|(key, count)| Plugs {
        count: number(count).unwrap_or(1.0) as u32,
        kw: kw(&format!("{key}:output")).or(kw("charging_station:output")),
    }));
    let cars = tags.get("capacity").unwrap_or(&Value::Null);
    if plugs.is_empty() {
        plugs.push(Plugs {
            count: number(cars).unwrap_or(1.0) as u32,
            kw: kw("charging_station:output"),
        });
    }
    at_most(plugs, cars)
}

/// `cars` is how many can charge at once, where the registry says.
fn at_most(plugs: impl IntoIterator<Item = Plugs>, cars: &Value) -> Fields {
    let Plugs { count, kw } = Plugs::fastest(plugs);
    let most = number(cars)
        .filter(|cars| *cars >= 1.0)
        .map_or(u32::MAX, |cars| cars as u32);
    vec![("plugs", count.min(most).into()), ("plug_kw", kw.into())]
}
