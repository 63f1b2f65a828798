//! How each input file was understood, for people and as JSON.

use serde_json::{Map, Value, json};

use super::fit;
use super::phrases::only_if;
use super::table::aligned;
use crate::input::skipped;
use crate::study::words::{count, number};
use crate::study::{Fit, Reading, Skipped};

/// One paragraph a file.
pub(crate) fn text(readings: &[Reading], fitted: Option<&Fit>) -> String {
    let mut text = Vec::from_iter(readings.iter().map(paragraph)).join("\n");
    if let Some(fitted) = fitted {
        text += &fit::text(fitted, None);
        let hourly = fit::hourly_rows(fitted);
        if !hourly.is_empty() {
            text += &format!("\n{}", aligned(hourly, 1));
        }
    }
    text
}

fn paragraph(reading: &Reading) -> String {
    let mut text = format!("{}: {}\n", reading.input, reading.name());
    let mut line = |label: &str, value: &str| {
        let value = value.replace(char::is_control, " ");
        text += &format!("  {label:<9} {value}\n");
    };
    line("format", &reading.file_type);
    if let Some(encoding) = &reading.encoding {
        line("encoding", encoding);
    }
    for (index, (role, header)) in reading.columns.iter().enumerate() {
        let label = only_if(index == 0, "columns");
        line(label, &format!("{role} = \"{header}\""));
    }
    if !reading.unused.is_empty() {
        line(
            "not used",
            &format!("\"{}\"", reading.unused.join("\", \"")),
        );
    }
    if !reading.kinds.is_empty() {
        let kinds = reading
            .kinds
            .iter()
            .map(|&(kind, sites)| count(sites as usize, kind));
        line("kinds", &Vec::from_iter(kinds).join(", "));
    }
    let [rows, used, left] = [reading.rows(), reading.used, reading.rows() - reading.used]
        .map(|rows| number(rows as f64, 0));
    line("rows", &format!("{rows} read, {used} used, {left} skipped"));
    for (reason, rows) in &reading.skipped {
        line("skipped", &skipped::reason(reason, rows, reading));
    }
    if let Some(extent) = reading.extent {
        let ((west, south), (east, north)) = (extent.min().x_y(), extent.max().x_y());
        let sides = format!("west {west:.4}, south {south:.4}, east {east:.4}, north {north:.4}");
        line("extent", &sides);
    }
    if let Some((first, last)) = &reading.time_span {
        line("time span", &format!("{first} to {last}"));
    }
    reading.notes.iter().for_each(|note| line("note", note));
    text
}

/// The `inputs` object, keyed by flag. A second layout is `layout_2`, and so on.
pub(crate) fn json(readings: &[Reading]) -> Value {
    let entry = |(index, reading): (usize, &Reading)| {
        let is_same_input = |other: &&Reading| other.input == reading.input;
        let key = match readings[..index].iter().filter(is_same_input).count() {
            0 => reading.input.to_owned(),
            earlier => format!("{}_{}", reading.input, earlier + 1),
        };
        (key, file(reading))
    };
    Value::Object(readings.iter().enumerate().map(entry).collect())
}

fn file(reading: &Reading) -> Value {
    let by_reason = |value: fn(&Skipped) -> Value| {
        let skipped = reading.skipped.iter();
        Value::from_iter(skipped.map(|(&reason, rows)| (reason, value(rows))))
    };
    let columns = reading.columns.iter();
    let columns = columns.map(|(role, header)| (role.clone(), json!(header)));
    let mut object = json!({
        "path": reading.path.to_string_lossy(),
        "type": reading.file_type,
        "encoding": reading.encoding,
        "columns": Map::from_iter(columns),
        "rows": reading.rows(),
        "used": reading.used,
        "skipped": by_reason(|rows| json!(rows.count)),
        "skipped_lines": by_reason(|rows| rows.lines.iter().map(|own| own.1).collect()),
    "unused_columns": reading.unused,
        "extent": reading.extent.map(|extent| [extent.min().x, extent.min().y, extent.max().x, extent.max().y]),
        "time_span": reading.time_span,
        "notes": reading.notes,
    });
    if !reading.files.is_empty() {
        object["files"] = reading
            .files
            .iter()
            .map(|path| path.to_string_lossy())
            .collect();
    }
    if !reading.kinds.is_empty() {
        object["kinds"] = reading
            .kinds
            .iter()
            .map(|(kind, sites)| (kind.replace(' ', "_"), *sites))
            .collect();
    }
    if let Some(daily) = reading.trips_per_day {
        object["trips_per_day"] = daily.into();
    }
    object
}
