//! The text files of the Transportation Networks collection: trip tables and links.

use serde_json::Value;

use super::bytes::{Peeked, damaged};
use super::grid::Grid;
use super::records::Records;
use crate::error::{Error, Result};
use crate::input::limits;
use crate::input::row::Opened;
use crate::study::Reading;

const MOST_ZONES: usize = 10_000;

pub(super) fn open(text: Peeked, reading: &mut Reading) -> Result<Opened> {
    let bytes = text.whole()?;
    let text = String::from_utf8_lossy(&bytes);
    let (head, body) = text
        .split_once("<END OF METADATA>")
        .ok_or_else(|| damaged("it has no <END OF METADATA>"))?;
    let stated = |key: &str| {
        head.split_once(key)?
            .1
            .split_whitespace()
            .next()?
            .parse::<f64>()
            .ok()
            .filter(|value| value.is_finite())
    };
    let lines = (1 + head.matches('\n').count() as u64..)
        .zip(body.lines().map(str::trim))
        .filter(|line| !line.1.is_empty());
    "TNTP".clone_into(&mut reading.file_type);
    match (stated("<NUMBER OF LINKS>"), stated("<NUMBER OF ZONES>")) {
        (Some(count), _) => links(
            lines.map(|line| line.1),
            count,
            stated("<FIRST THRU NODE>").unwrap_or(1.0),
        ),
        (None, Some(zones)) => trips(lines, zones as usize, stated("<TOTAL OD FLOW>")),
        (None, None) => Err(damaged("it has no <NUMBER OF ZONES>")),
    }
}

fn trips<'a>(
    lines: impl Iterator<Item = (u64, &'a str)>,
    zones: usize,
    total: Option<f64>,
) -> Result<Opened> {
    limits::check(zones, MOST_ZONES, "zones in a TNTP table", "save it as CSV")?;
    let (mut cells, mut origin) = (vec![0.0; zones * zones], None);
    let zone = |text: &str| {
        text.trim()
            .parse::<usize>()
            .ok()?
            .checked_sub(1)
            .filter(|&zone| zone < zones)
    };
    for (number, line) in lines.filter(|line| !line.1.starts_with('~')) {
        let bad = |text: &str| {
            Error::input(
                format!(
                    "\"{:.60}\" is not an origin, or a zone and its trips",
                    text.trim()
                ),
                format!("write \"Origin 1\" and then \"2 : 27.0;\", with zones from 1 to {zones}"),
            )
            .at_line(number)
        };
        if let Some(id) = line.strip_prefix("Origin") {
            origin = Some(zone(id).ok_or_else(|| bad(line))?);
            continue;
        }
        for entry in line.split(';').filter(|entry| !entry.trim().is_empty()) {
            let read = |(id, trips): (&str, &str)| {
                Some((
                    origin? * zones + zone(id)?,
                    trips
                        .trim()
                        .parse::<f64>()
                        .ok()
                        .filter(|trips| trips.is_finite())?,
                ))
            };
            let (cell, trips) = entry
                .split_once(':')
                .and_then(read)
                .ok_or_else(|| bad(entry))?;
            cells[cell] += trips;
        }
    }
    let sum: f64 = cells.iter().sum();
    if let Some(total) = total.filter(|total| (sum - total).abs() > 0.01 * total + 1.0) {
        return Err(damaged(format!(
            "its trips add up to {sum:.0}, and <TOTAL OD FLOW> says {total:.0}"
        )));
    }
    let ids = Vec::from_iter((1..=zones).map(|id| id.to_string()));
    Ok(Opened::new(
        Grid::new("origin", [ids.clone(), ids], cells),
        None,
    ))
}

/// The format fixes the order of the columns, and not their units. Nodes before `first` are zones, which no route may pass through.
fn links<'a>(lines: impl Iterator<Item = &'a str>, stated: f64, first: f64) -> Result<Opened> {
    let (mut records, mut count) = (Records::default(), 0.0);
    for line in lines.filter(|line| !line.starts_with('~')) {
        count += 1.0;
        if line
            .split_whitespace()
            .take(2)
            .any(|node| node.parse().is_ok_and(|node: f64| node < first))
        {
            continue;
        }
        let cells = line
            .trim_end_matches(';')
            .split_whitespace()
            .map(Value::from);
        records.add(
            [
                "init_node",
                "term_node",
                "capacity",
                "length",
                "free_flow_time",
            ]
            .into_iter()
            .zip(cells),
            None,
        )?;
    }
    if count < stated {
        return Err(damaged(format!(
            "it has {count} links, and <NUMBER OF LINKS> says {stated}"
        )));
    }
    Ok(Opened::new(records, None))
}
