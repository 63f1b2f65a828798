//! JSON: a list of records, or one of the dialects that portals and services answer in.

mod esri;
mod features;
mod osrm;
mod registries;

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::osm::overpass;
use super::records::Records;
use super::values::{list, number, point};
use crate::error::{Error, Result};
use crate::input::row::Opened;
use crate::study::Reading;

/// What starts each feature of a GeoJSON sequence.
pub(super) const RECORD_SEPARATOR: u8 = 0x1e;

type Object = Map<String, Value>;
/// An object whose members are parsed only when they are wanted, since a parsed one is ten times the size.
type Members<'a> = BTreeMap<String, &'a RawValue>;

pub(super) fn open(mut text: Vec<u8>, reading: &mut Reading) -> Result<Opened> {
    if text.trim_ascii_start().starts_with(&[RECORD_SEPARATOR]) {
        text.retain(|&byte| byte != RECORD_SEPARATOR);
    }
    let text = String::from_utf8_lossy(&text);
    let tops: Vec<&RawValue> = serde_json::Deserializer::from_str(&text)
        .into_iter()
        .collect::<serde_json::Result<_>>()
        .map_err(|cause| invalid(&cause).at_line(cause.line() as u64))?;
    let (mut records, mut system) = (Records::default(), None);
    "JSON".clone_into(&mut reading.file_type);
    for &top in &tops {
        let members: Members = parse(top).unwrap_or_default();
        if members.contains_key("code")
            && ["distances", "durations", "message"]
                .iter()
                .any(|key| members.contains_key(*key))
            && tops.len() == 1
        {
            return osrm::open(&members, reading);
        }
        if let Some(elements) = members
            .get("elements")
            .filter(|_| members.contains_key("osm3s") || members.contains_key("generator"))
        {
            "Overpass JSON".clone_into(&mut reading.file_type);
            if let Some(remark) = member(&members, "remark").as_str() {
                reading.doubt_download(remark);
            }
            overpass::read(
                parse::<Vec<&RawValue>>(elements)?
                    .iter()
                    .map(|element| parse(element)),
                &mut records,
            )?;
            continue;
        }
        if let (1, Some(message)) = (members.len(), member(&members, "error")["message"].as_str()) {
            return Err(Error::input(
                format!("is a service's refusal: {message:.200}"),
                "correct the request and ask again",
            ));
        }
        system = system
            .or_else(|| features::system(&members))
            .or_else(|| esri::system(&members));
        if [Some(&top), members.get("properties")]
            .into_iter()
            .flatten()
            .any(|part| esri::is_cut_short(part))
        {
            reading.doubts.push("the service sent only a part of the layer (exceededTransferLimit); download it whole".to_owned());
        }
        for item in items(top, &members, tops.len() == 1)? {
            let Value::Object(item) = parse(item)? else {
                continue;
            };
            let kind = if features::is_feature(&item) {
                features::add(item, &mut records)?
            } else if item.get("attributes").is_some_and(Value::is_object)
                && members.contains_key("features")
            {
                esri::add(item, &mut records)?
            } else if registries::is_site(&item) {
                registries::add(item, &mut records)?
            } else {
                records
                    .add(item.into_iter().flat_map(flattened), None)
                    .map(|()| "JSON")?
            };
            kind.clone_into(&mut reading.file_type);
        }
    }
    Ok(Opened::new(records, system))
}

/// The members of a nested object are columns too, as in `start_location.lat`. A geometry stays whole.
fn flattened((name, value): (String, Value)) -> Vec<(String, Value)> {
    match value {
        Value::Object(members)
            if !members.contains_key("coordinates") && !members.contains_key("geometries") =>
        {
            members
                .into_iter()
                .flat_map(|(own, value)| flattened((format!("{name}.{own}"), value)))
                .collect()
        }
        value => vec![(name, value)],
    }
}

/// A list's items, those of the list that an envelope wraps, or else the value itself.
fn items<'a>(
    top: &'a RawValue,
    members: &Members<'a>,
    is_alone: bool,
) -> Result<Vec<&'a RawValue>> {
    let is_list = |value: &&&RawValue| {
        value
            .get()
            .strip_prefix('[')
            .is_some_and(|rest| rest.trim_start().starts_with('{'))
    };
    // OCPI's envelope may hold a single location.
    let envelope = members.contains_key("status_code").then_some("data");
    let known = ["features", "geometries"]
        .into_iter()
        .chain(envelope)
        .find_map(|key| members.get(key));
    let lists = Vec::from_iter(members.iter().filter(|(key, value)| {
        is_list(value) && !["evses", "Connections", "connections"].contains(&key.as_str())
    }));
    let list = match (known, &lists[..]) {
        (Some(list), _) => list,
        (None, [(_, list)]) if is_alone => list,
        _ => &top,
    };
    if list.get().starts_with('[') {
        parse(list)
    } else {
        Ok(vec![list])
    }
}

fn parse<'a, T: Deserialize<'a>>(value: &'a RawValue) -> Result<T> {
    serde_json::from_str(value.get()).map_err(|cause| invalid(&cause))
}

fn member(members: &Members, key: &str) -> Value {
    members
        .get(key)
        .and_then(|value| parse(value).ok())
        .unwrap_or_default()
}

fn invalid(cause: &serde_json::Error) -> Error {
    Error::input(
        format!("is not valid JSON: {cause}"),
        "download or save it again",
    )
}
