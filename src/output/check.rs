//! How each input file was understood, for people and as JSON.

use serde_json::{Map, Value, json};

use super::fit;
use super::table::aligned;
use crate::input::skipped;
use crate::study::words::number;
use crate::study::{Fit, Reading};

/// One paragraph a file.
pub(crate) fn text(readings: &[Reading], fitted: Option<&Fit>) -> String {
    let mut text = readings
        .iter()
        .map(paragraph)
        .collect::<Vec<_>>()
        .join("\n");
    if let Some(fitted) = fitted {
        text += &fit::text(fitted, None);
        text.extend(
            Some(fit::hourly_rows(fitted))
                .filter(|rows| !rows.is_empty())
                .map(|rows| format!("\n{}", aligned(rows, 1))),
        );
    }
    text
}

fn paragraph(reading: &Reading) -> String {
    let mut text = format!("{}: {}\n", reading.input, reading.path.display());
    let mut line = |label: &str, value: &str| {
        text.push_str(&format!(
            "  {label:<9} {}\n",
            value.replace(char::is_control, " ")
        ));
    };
    line("format", &reading.file_type);
    if let Some(encoding) = &reading.encoding {
        line("encoding", encoding);
    }
    for (index, (role, header)) in reading.columns.iter().enumerate() {
        line(
            if index == 0 { "columns" } else { "" },
            &format!("{role} = \"{header}\""),
        );
    }
    let [rows, used, left] = [reading.rows(), reading.used, reading.rows() - reading.used]
        .map(|rows| number(rows as f64, 0));
    line("rows", &format!("{rows} read, {used} used, {left} skipped"));
    for (reason, rows) in &reading.skipped {
        line("skipped", &skipped::reason(reason, rows));
    }
    if let Some(extent) = reading.extent {
        let (low, high) = (extent.min(), extent.max());
        line(
            "extent",
            &format!(
                "west {:.4}, south {:.4}, east {:.4}, north {:.4}",
                low.x, low.y, high.x, high.y
            ),
        );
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
        let key = match readings[..index]
            .iter()
            .filter(|other| other.input == reading.input)
            .count()
        {
            0 => reading.input.to_owned(),
            earlier => format!("{}_{}", reading.input, earlier + 1),
        };
        (key, file(reading))
    };
    Value::Object(readings.iter().enumerate().map(entry).collect())
}

fn file(reading: &Reading) -> Value {
    let by_reason = |value: fn(&crate::study::Skipped) -> Value| -> Map<String, Value> {
        reading
            .skipped
            .iter()
            .map(|(&reason, rows)| (reason.to_owned(), value(rows)))
            .collect()
    };
    let columns = reading
        .columns
        .iter()
        .map(|(role, header)| (role.clone(), json!(header)));
    let mut object = json!({
        "path": reading.path.to_string_lossy(),
        "type": reading.file_type,
        "encoding": reading.encoding,
        "columns": Map::from_iter(columns),
        "rows": reading.rows(),
        "used": reading.used,
        "skipped": by_reason(|rows| json!(rows.count)),
        "skipped_lines": by_reason(|rows| json!(rows.lines)),
        "extent": reading.extent.map(|extent| [extent.min().x, extent.min().y, extent.max().x, extent.max().y]),
        "time_span": reading.time_span,
        "notes": reading.notes,
    });
    if let Some(daily) = reading.trips_per_day {
        object["trips_per_day"] = daily.into();
    }
    object
}
