//! GeoJSON, or a JSON list of records, as a table with one row a feature.

use serde_json::{Map, Value};

use super::Row;
use super::source::Source;
use crate::error::{Error, Result};
use crate::study::Reading;

type Record = Map<String, Value>;

struct Features {
    headers: Vec<String>,
    records: std::vec::IntoIter<Record>,
    line: u64,
}

pub(super) fn open(text: &[u8], reading: &mut Reading) -> Result<Box<dyn Source>> {
    let text = String::from_utf8_lossy(text);
    let mut records = Vec::new();
    for value in serde_json::Deserializer::from_str(&text).into_iter() {
        let value = value.map_err(|cause| {
            Error::input(
                format!("is not valid JSON: {cause}"),
                "download or save it again",
            )
            .at_line(cause.line() as u64)
        })?;
        records.extend(items(value).into_iter().map(record));
    }
    let mut headers = Record::new();
    for name in records.iter().flat_map(Record::keys) {
        headers.entry(name).or_insert(Value::Null);
    }
    let is_geojson = headers.contains_key("geometry");
    (if is_geojson { "GeoJSON" } else { "JSON" }).clone_into(&mut reading.file_type);
    Ok(Box::new(Features {
        headers: headers.into_iter().map(|(name, _)| name).collect(),
        records: records.into_iter(),
        line: 0,
    }))
}

fn items(mut value: Value) -> Vec<Value> {
    match value.get_mut("features").map(Value::take).unwrap_or(value) {
        Value::Array(items) => items,
        single => vec![single],
    }
}

/// A feature's properties, with its own id and its geometry as two more.
fn record(item: Value) -> Record {
    let Value::Object(mut feature) = item else {
        return Record::new();
    };
    if !(feature.contains_key("properties") && feature.contains_key("geometry"))
        && feature.get("type").is_none_or(|kind| kind != "Feature")
    {
        return feature;
    }
    let mut record = match feature.remove("properties") {
        Some(Value::Object(properties)) => properties,
        _ => Record::new(),
    };
    if let Some(coordinates) = feature
        .get_mut("geometry")
        .and_then(|geometry| geometry.get_mut("coordinates"))
    {
        unquote(coordinates);
    }
    record.extend(feature.remove("id").map(|id| ("feature id".to_owned(), id)));
    record.insert(
        "geometry".to_owned(),
        feature.remove("geometry").unwrap_or_default(),
    );
    record
}

/// Some portals write coordinates as text.
fn unquote(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(unquote),
        Value::String(text) => *value = super::number::decimal(text.trim()).into(),
        _ => {}
    }
}

impl Source for Features {
    fn read(&mut self, row: &mut Row) -> Result<bool> {
        row.start(self.line.max(1));
        if self.line == 0 {
            self.headers.iter().for_each(|header| row.push(header));
        } else if let Some(record) = self.records.next() {
            for header in &self.headers {
                match record.get(header) {
                    Some(Value::Null) if header == "geometry" => row.push("null"),
                    None | Some(Value::Null) => row.push(""),
                    Some(Value::String(text)) => row.push(text),
                    Some(other) => row.push(other),
                }
            }
        } else {
            return Ok(false);
        }
        self.line += 1;
        Ok(true)
    }

    fn has_titles(&self) -> bool {
        false
    }
}
