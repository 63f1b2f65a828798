//! The one pass over a trips file's rows.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::calendar::Dates;
use super::columns::{self, Departure, Ends};
use super::details::Details;
use super::spool::{ONE, Spool, Spot, Trip, spot};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::input::ids::Ids;
use crate::input::od::zone_pair;
use crate::input::place::Spread;
use crate::input::table::{Row, Table};
use crate::study::words::count;

/// Exact repeats are looked for among this many rows.
const REPEAT_ROWS: u64 = 200_000;

/// The trips that parse, and what it takes to judge them.
#[derive(Default)]
pub(super) struct Scan {
    pub trips: Spool,
    pub dates: Dates,
    pub spread: Spread,
}

/// Shows progress, and fails if the work has been stopped.
pub(super) fn tick(rows: u64, control: &Control) -> Result<()> {
    if rows.is_multiple_of(100_000) {
        control.progress(|| format!("reading trips: {}", count(rows as usize, "row")));
        if control.is_stopped() {
            return Err(Error::other("stopped while reading the trips"));
        }
    }
    Ok(())
}

pub(super) fn scan(
    table: &mut Table,
    ends: &Ends,
    departure: &mut Departure,
    mut details: Option<&mut Details>,
    zones: &mut Ids,
    control: &Control,
) -> Result<Scan> {
    let counts = columns::count(table)?;
    table.narrow()?;
    let (mut scan, mut row) = (Scan::default(), Row::default());
    let (mut rows, mut repeats, mut seen) = (0_u64, 0, FxHashSet::default());
    while table.next(&mut row)? {
        rows += 1;
        tick(rows, control)?;
        let trips = counts.map_or(Ok(None), |_| {
            table.optional(&row, counts, "number of trips", 0.0..=1e7, "")
        })?;
        let parts = trips.map_or(ONE, |trips| (trips * f64::from(ONE)).round() as u32);
        if parts == 0 {
            continue;
        }
        let stamp = departure.read(&row);
        let salt = stamp.map_or(0, |stamp| stamp.second as u64);
        let spots = match ends {
            Ends::Points([from, to]) => from
                .point(&row)
                .and_then(|start| Ok([start, to.point(&row)?]))
                .map(|[start, end]| {
                    scan.spread.add(start, salt);
                    scan.spread.add(end, salt);
                    [spot(from.crs, start), spot(from.crs, end)]
                }),
            Ends::Zones(columns) => (zone_pair(&row, *columns, zones)
                .map_err(|error| table.at(row.line, error))?)
            .map(|pair| pair.map(|zone| -> Spot { [zone as i32, 0] })),
        };
        match (spots, stamp) {
            (Ok(ends), Ok(stamp)) => {
                scan.dates.entry(stamp.date).or_insert((0, row.line)).0 += 1;
                if let Some(details) = &mut details {
                    details.read(table, &row, stamp);
                }
                scan.trips.push(Trip {
                    ends,
                    stamp,
                    line: row.line as u32,
                    parts,
                })?;
                repeats += usize::from(
                    rows <= REPEAT_ROWS && !seen.insert(FxBuildHasher.hash_one(row.bytes())),
                );
            }
            (Err(reason), _) | (_, Err(reason)) => table.skip(reason, row.line)?,
        }
    }
    if repeats > 0 && matches!(ends, Ends::Points(_)) {
        let at_least = if rows > REPEAT_ROWS { "At least " } else { "" };
        table.note(format!(
            "{at_least}{} the same as an earlier one, and kept as separate trips.",
            count(repeats, "row")
        ));
    }
    Ok(scan)
}
