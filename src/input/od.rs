//! Rates of trips between zones.

use super::ids::Ids;
use super::limits;
use super::place::End;
use super::table::{Row, Table};
use super::vocabulary::{DAILY_RATE, DESTINATION, HOUR, ID, ORIGIN, RATE, VOLUME, ZONE};
use crate::error::{Error, Result};
use crate::study::Flow;
use crate::study::words::{count, number};

/// The columns of zone ids at one end of a trip. Of several, the one that the zones know best.
pub(super) fn zone_column(table: &Table, end: End, zones: &Ids) -> Result<Option<usize>> {
    let (role, words) = if end == End::Origin {
        ("origin", ORIGIN)
    } else {
        ("destination", DESTINATION)
    };
    let mut columns = [
        table.spelt(&[words, ID]),
        table.spelt(&[ZONE, words, ID]),
        table.spelt(&[words]),
        table.spelt(&[ZONE, words]),
    ]
    .concat();
    columns.retain(|&column| {
        !table.examples(column).take(5).any(|text| {
            text.contains(':')
                && zones.get(text).is_none()
                && text.starts_with(|c: char| c.is_ascii_digit())
        })
    });
    let known = |&column: &usize| {
        table
            .examples(column)
            .filter(|id| zones.is_open() || zones.get(id).is_some())
            .count()
    };
    Ok(table
        .named(role)?
        .or_else(|| columns.into_iter().rev().max_by_key(known)))
}

/// The positions of a row's two zones, or the reason to skip it.
pub(super) fn zone_pair(
    row: &Row,
    columns: [usize; 2],
    zones: &mut Ids,
) -> Result<std::result::Result<[u32; 2], &'static str>> {
    let [origin, destination] = columns.map(|column| row.text(column));
    if origin.is_empty() || destination.is_empty() {
        return Ok(Err("blank_zone"));
    }
    let pair = zones.resolve(origin)?.zip(zones.resolve(destination)?);
    Ok(pair.map(<[u32; 2]>::from).ok_or("unknown_zone"))
}

pub(super) fn read(table: &mut Table, zones: &mut Ids) -> Result<Vec<Flow>> {
    let mut ends = [0; 2];
    for (slot, (end, role)) in ends
        .iter_mut()
        .zip([(End::Origin, "origin"), (End::Destination, "destination")])
    {
        let column = zone_column(table, end, zones)?.ok_or_else(|| table.missing(role))?;
        *slot = table.choose(role, column)?;
    }
    let hour = table.find("hour", HOUR)?;
    let (rate, hours) = rate_column(table, hour.is_some())?;
    let (mut flows, mut row) = (Vec::new(), Row::default());
    while table.next(&mut row)? {
        let per_hour = (table.amount(&row, rate, "rate")? / hours) as f32;
        let hour = hour
            .map(|column| hour_of_day(table, &row, column))
            .transpose()?
            .flatten();
        limits::check(flows.len() + 1, limits::DEMAND_ROWS, "rates", "merge zones")
            .map_err(|error| table.in_file(error))?;
        match zone_pair(&row, ends, zones).map_err(|error| table.at(row.line, error))? {
            Ok([origin, destination]) => flows.push(Flow {
                origin,
                destination,
                hour,
                per_hour,
            }),
            Err(reason) => table.skip(reason, row.line)?,
        }
    }
    table.require_rows()?;
    merge(table, &mut flows);
    if flows.is_empty() {
        let error = Error::input(
            "every rate is 0",
            "give at least one pair of zones some trips",
        );
        return Err(table.in_file(error).in_column(table.header(rate)));
    }
    let daily = flows.iter().map(daily_trips).sum();
    table.reading.trips_per_day = Some(daily);
    table.note(format!("{} trips a day.", number(daily, 0)));
    Ok(flows)
}

pub(super) fn daily_trips(flow: &Flow) -> f64 {
    f64::from(flow.per_hour) * if flow.hour.is_some() { 1.0 } else { 24.0 }
}

/// The column of rates, and the hours that each of its figures covers.
fn rate_column(table: &mut Table, has_hours: bool) -> Result<(usize, f64)> {
    let is_daily = table.named("trips_per_day")?.is_some();
    if !is_daily && let Some(column) = table.find("trips_per_hour", RATE)? {
        return Ok((column, 1.0));
    }
    if let Some(column) = table.find("trips_per_day", DAILY_RATE)? {
        return Ok((column, if has_hours { 1.0 } else { 24.0 }));
    }
    match table.called(VOLUME).first() {
        Some(&column) if has_hours => Ok((table.choose("trips_per_hour", column)?, 1.0)),
        Some(&column) => {
            let header = table.header(column);
            let error = Error::input(
                "could be trips in an hour or in a day",
                format!(
                    "say which with --column od.trips_per_hour={header} or --column od.trips_per_day={header}"
                ),
            );
            Err(table.at(table.header_line(), error).in_column(header))
        }
        None => Err(table.missing("trips_per_hour")),
    }
}

/// `8` or `08:00`. A blank cell means all day.
fn hour_of_day(table: &Table, row: &Row, column: usize) -> Result<Option<u8>> {
    let text = row.text(column);
    let whole = [":00:00", ":00", ".00", ",00", ".0", ",0", "h"]
        .iter()
        .find_map(|ending| text.strip_suffix(ending));
    match whole.unwrap_or(text).parse() {
        Ok(hour @ 0..24) => Ok(Some(hour)),
        _ if text.is_empty() => Ok(None),
        _ => {
            let error = Error::input(
                format!("\"{text}\" is not an hour of the day"),
                "write 0 to 23, or leave it blank for all day",
            );
            Err(table.at_cell(row, column, error))
        }
    }
}

/// Sorts the rates, adds up those of one pair and hour, and drops the zeros.
fn merge(table: &mut Table, flows: &mut Vec<Flow>) {
    let key = |flow: &Flow| (flow.origin, flow.destination, flow.hour);
    flows.sort_unstable_by_key(|flow| (key(flow), flow.per_hour.to_bits()));
    let rows = flows.len();
    flows.dedup_by(|next, kept| {
        let is_same = key(next) == key(kept);
        if is_same {
            kept.per_hour += next.per_hour;
        }
        is_same
    });
    if flows.len() < rows {
        table.warn(format!(
            "a pair of zones and an hour is repeated on {}; the rates are added up",
            count(rows - flows.len(), "row")
        ));
    }
    flows.retain(|flow| flow.per_hour > 0.0);
}
