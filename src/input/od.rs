//! Rates of trips between zones, long or wide.

use super::ids::Ids;
use super::place::End;
use super::row::Row;
use super::table::Table;
use super::vocabulary::{DAILY_RATE, DESTINATION, HOUR, ID, ORIGIN, RATE, VOLUME, ZONE};
use super::{limits, matrix};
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
    let ends = [
        zone_column(table, End::Origin, zones)?,
        zone_column(table, End::Destination, zones)?,
    ];
    let is_zone = |&column: &usize| match zones.is_open() {
        true => {
            table
                .header(column)
                .contains(|letter: char| letter.is_ascii_digit())
                || table.examples(0).any(|id| id == table.header(column))
        }
        false => zones.get(table.header(column)).is_some(),
    };
    let is_wide = ends[1].is_none_or(|column| column == 0 || is_zone(&column))
        && (1..table.width()).filter(is_zone).nth(1).is_some();
    let mut flows = if is_wide {
        read_wide(table, zones, ends == [None, Some(0)])
    } else {
        read_long(table, ends, zones)
    }?;
    table.require_rows()?;
    merge(table, &mut flows);
    if flows.is_empty() {
        let error = Error::input(
            "every rate is 0",
            "give at least one pair of zones some trips",
        );
        return Err(table.in_file(error));
    }
    let daily = flows.iter().map(Flow::daily_trips).sum();
    table.reading.trips_per_day = Some(daily);
    table.note(format!("{} trips a day.", number(daily, 0)));
    Ok(flows)
}

fn add(
    table: &Table,
    flows: &mut Vec<Flow>,
    [origin, destination]: [u32; 2],
    hour: Option<u8>,
    per_hour: f64,
) -> Result<()> {
    flows.push(Flow {
        origin,
        destination,
        hour,
        weekday: None,
        per_hour: per_hour as f32,
    });
    limits::check(flows.len(), limits::DEMAND_ROWS, "rates", "merge zones")
        .map_err(|error| table.in_file(error))
}

fn read_long(table: &mut Table, found: [Option<usize>; 2], zones: &mut Ids) -> Result<Vec<Flow>> {
    let mut take = |role, column: Option<usize>| {
        table.choose(role, column.ok_or_else(|| table.missing(role))?)
    };
    let ends = [take("origin", found[0])?, take("destination", found[1])?];
    let hour = table.find("hour", HOUR)?;
    let (rate, hours) = rate_column(table, hour.is_some())?;
    let (mut flows, mut row) = (Vec::new(), Row::default());
    while table.next(&mut row)? {
        let per_hour = table.amount(&row, rate, "rate")? / hours;
        let hour = hour
            .map(|column| hour_of_day(table, &row, column))
            .transpose()?
            .flatten();
        match zone_pair(&row, ends, zones).map_err(|error| table.at(row.line, error))? {
            Ok(pair) => add(table, &mut flows, pair, hour, per_hour)?,
            Err(reason) => table.skip(reason, row.line)?,
        }
    }
    Ok(flows)
}

/// Origins run down and destinations across, unless the corner says otherwise. A blank cell has no trips.
fn read_wide(table: &mut Table, zones: &mut Ids, is_transposed: bool) -> Result<Vec<Flow>> {
    table.reading.file_type.push_str(", wide");
    let role = if is_transposed {
        "destination"
    } else {
        "origin"
    };
    let down = table.choose(role, table.named(role)?.unwrap_or(0))?;
    let across = matrix::ids_across(
        table,
        zones,
        "zone",
        "origin, destination and trips_per_hour",
    )?;
    let hours = period(table, None)?;
    let (mut flows, mut row) = (Vec::new(), Row::default());
    while table.next(&mut row)? {
        let Some(from) = zones
            .resolve(row.text(down))
            .map_err(|error| table.at(row.line, error))?
        else {
            table.skip("unknown_zone", row.line)?;
            continue;
        };
        for &(column, to) in across
            .iter()
            .filter(|(column, _)| !["", "-"].contains(&row.text(*column)))
        {
            let trips = table.amount(&row, column, "number of trips")?;
            if trips > 0.0 {
                add(
                    table,
                    &mut flows,
                    if is_transposed {
                        [to as u32, from]
                    } else {
                        [from, to as u32]
                    },
                    None,
                    trips / hours,
                )?;
            }
        }
    }
    Ok(flows)
}

/// The hours that counts with no stated period cover. `column` holds them, in a long table.
fn period(table: &mut Table, column: Option<usize>) -> Result<f64> {
    let Some(hours) = table.scenario.inputs.od_hours else {
        let by_column = column.map(|column| table.header(column)).map(|header| format!("; or say so with --column od.trips_per_hour={header} or --column od.trips_per_day={header}"));
        let error = Error::input(
            "could be trips in an hour, in a day or in another period",
            format!(
                "give the hours that the counts cover, such as --od-hours 1, or --od-hours 24 for a day{}",
                by_column.unwrap_or_default()
            ),
        );
        return Err(column
            .into_iter()
            .fold(table.at(table.header_line(), error), |error, column| {
                error.in_column(table.header(column))
            }));
    };
    if hours < 24.0 {
        table.note("The rate of those hours is used all day, which overstates the day if they are its peak.");
    }
    Ok(hours)
}

/// The column of rates, and the hours that each of its figures covers.
fn rate_column(table: &mut Table, has_hours: bool) -> Result<(usize, f64)> {
    let (is_daily, named) = (
        table.named("trips_per_day")?.is_some(),
        table.named("trips")?,
    );
    for (role, names, hours) in [
        ("trips_per_hour", RATE, 1.0),
        ("trips_per_day", DAILY_RATE, 24.0),
    ] {
        if named.is_none()
            && (hours > 1.0 || !is_daily)
            && let Some(column) = table.find(role, names)?
        {
            if let Some(stated) = table
                .scenario
                .inputs
                .od_hours
                .filter(|stated| *stated != hours)
            {
                let error = Error::input(
                    format!(
                        "holds {}, but --od-hours is {stated}",
                        role.replace('_', " ")
                    ),
                    "leave out --od-hours, or name the column with --column od.trips=HEADER",
                );
                return Err(table
                    .at(table.header_line(), error)
                    .in_column(table.header(column)));
            }
            return Ok((column, if has_hours { 1.0 } else { hours }));
        }
    }
    let has_word = |&column: &usize| {
        VOLUME[..2]
            .iter()
            .any(|word| table.key(column).contains(word))
    };
    let only = |columns: Vec<usize>| (columns.len() == 1).then(|| columns[0]);
    let column = named
        .or(table.called(VOLUME).first().copied())
        .or_else(|| only(table.free().filter(has_word).collect()));
    let column = column.or_else(|| {
        only(table.free().collect()).filter(|_| table.scenario.inputs.od_hours.is_some())
    });
    let column = column.ok_or_else(|| table.missing("trips_per_hour").remedy("add a column headed trips_per_hour or trips_per_day, or name one with --column od.trips=HEADER and give its period with --od-hours"))?;
    // Beside an hour of the day, the period says how many days were added up.
    let hours = match table.scenario.inputs.od_hours {
        _ if !has_hours => period(table, Some(column))?,
        hours => (hours.unwrap_or(1.0) / 24.0).max(1.0),
    };
    Ok((
        table.choose(if has_hours { "trips_per_hour" } else { "trips" }, column)?,
        hours,
    ))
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
