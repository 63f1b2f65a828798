//! GPS traces with a flag for a customer aboard, in any order, cut into trips.

use std::num::NonZeroU32;

use rayon::prelude::*;

use super::departure::Departure;
use super::details::{Detail, Details};
use super::judge::Judge;
use super::scan::Scan;
use super::spool::{ONE, Spool, Spot, Trip, point, spot};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::input::place::{End, Place};
use crate::input::records::Traced;
use crate::input::row::{Cell, Row, is_missing};
use crate::input::table::Table;
use crate::input::time::{DAY, Stamp};
use crate::input::vocabulary::{OCCUPIED, STATUS, TAXI, TRACKER, VACANT, key};
use crate::study::Crs;
use crate::study::words::count;

/// The points that are sorted at once. A longer file is gone through for some of its taxis at a time.
const AT_ONCE: u64 = 6_000_000;
/// In seconds: a silence that ends a trip, a vacancy that is only the flag flickering, and the shortest trip.
const SILENCE: i64 = 1800;
const FLICKER: i64 = 40;
const SHORTEST: i64 = 45;
/// Points that are farther apart than this many seconds cut the corners.
const DENSE: i64 = 90;
/// A shorter move is the scatter of a parked taxi's position, and a faster one is a false position.
const LEAST_MOVE_KM: f64 = 0.06;
const FASTEST_KMH: f64 = 200.0;

pub(super) struct Columns {
    pub place: Place,
    taxi: usize,
    pub flag: usize,
    /// Whether the flag is set when there is no customer.
    is_vacancy: bool,
    occupied: Vec<String>,
}

#[derive(Clone, Copy)]
struct Ping {
    taxi: u32,
    time: i64,
    is_occupied: bool,
    spot: Spot,
    stamp: Stamp,
    line: u32,
}

impl Columns {
    /// `None` if the table does not look like traces.
    pub fn find(table: &mut Table) -> Result<Option<Self>> {
        let taxi = table
            .named("taxi")?
            .or(table.called(&[TAXI, TRACKER].concat()).first().copied());
        let (Some(taxi), Ok(Some(place))) = (taxi, Place::find(table, End::Only)) else {
            return Ok(None);
        };
        let vacancy = table.named("vacant")?.map(|column| (column, true));
        let usual = || {
            [(OCCUPIED, false), (VACANT, true), (STATUS, false)]
                .into_iter()
                .find_map(|(names, is_vacancy)| Some((*table.called(names).first()?, is_vacancy)))
        };
        let Some((flag, is_vacancy)) = table
            .named("occupied")?
            .map(|column| (column, false))
            .or(vacancy)
            .or_else(usual)
        else {
            let remedy = "for GPS traces, name the column that shows a customer aboard with --column trips.occupied=HEADER; for trips, add d_lat and d_lon";
            return Err(table.missing("occupied").remedy(remedy));
        };
        let stated = table
            .scenario
            .inputs
            .occupied
            .iter()
            .flat_map(|values| values.split(','));
        Ok(Some(Self {
            place,
            taxi: table.choose("taxi", taxi)?,
            flag: table.choose(if is_vacancy { "vacant" } else { "occupied" }, flag)?,
            is_vacancy,
            occupied: stated.map(|value| value.trim().to_owned()).collect(),
        }))
    }

    /// Each point is spooled as a trip whose second end is its taxi and its flag.
    pub fn scan(
        &self,
        table: &mut Table,
        scan: &mut Scan,
        departure: &mut Departure,
        control: &Control,
    ) -> Result<()> {
        table.narrow()?;
        let mut row = Row::default();
        while table.next(&mut row)? {
            scan.tick(control)?;
            let (id, flag) = (row.text(self.taxi), row.cell(self.flag));
            let is_whole = (!is_missing(id) && !is_missing(flag.text))
                .then_some(())
                .ok_or("blank_taxi_or_status");
            let (at, stamp) = match is_whole
                .and_then(|()| Ok((self.place.point(&row)?, departure.read(&row)?)))
            {
                Ok(read) => read,
                Err(reason) => {
                    table.skip(reason, row.line)?;
                    continue;
                }
            };
            let is_occupied = self.is_occupied(flag).ok_or_else(|| {
                let error = Error::input(
                    format!(
                        "\"{:.60}\" does not say whether a customer is aboard",
                        flag.text
                    ),
                    "list the values that mean so, as in --occupied 1,3",
                );
                table.at_cell(&row, self.flag, error)
            })?;
            let taxis = &mut scan.taxis;
            let next = taxis.len() as i32;
            let taxi = taxis
                .get(id)
                .copied()
                .unwrap_or_else(|| *taxis.entry(id.to_owned()).or_insert(next));
            scan.spread.add(at, stamp.second as u64);
            scan.add(Trip {
                ends: [spot(self.place.crs, at), [taxi, is_occupied.into()]],
                stamp,
                line: row.line as u32,
                parts: ONE,
            })?;
        }
        Ok(())
    }

    /// `None` for a status that could mean either.
    fn is_occupied(&self, cell: Cell<'_>) -> Option<bool> {
        if !self.occupied.is_empty() {
            return Some(self.occupied.iter().any(|value| {
                value.eq_ignore_ascii_case(cell.text)
                    || value
                        .parse()
                        .ok()
                        .is_some_and(|value: f64| cell.decimal() == Some(value))
            }));
        }
        let is_set = cell
            .decimal()
            .filter(|value| [0.0, 1.0].contains(value))
            .map(|value| value == 1.0);
        let in_words = || match key(cell.text).as_str() {
            "occupied" | "hired" | "pob" | "onboard" | "intrip" | "ontrip" => Some(true),
            "vacant" | "free" | "empty" | "available" | "idle" | "forhire" | "offline" => {
                Some(false)
            }
            _ => None,
        };
        is_set
            .or_else(|| cell.answer())
            .map(|is_set| is_set != self.is_vacancy)
            .or_else(in_words)
    }
}

/// Cuts the points into trips. The rows that are used are the points, and a trip goes by the line of its first.
pub(super) fn cut(
    table: &mut Table,
    points: &Spool,
    taxis: usize,
    judge: &Judge,
    crs: Crs,
    flag: usize,
    control: &Control,
) -> Result<(Spool, Details)> {
    let (passes, mut trips, mut details) = (
        table.reading.used.div_ceil(AT_ONCE) as u32,
        Spool::default(),
        Details::default(),
    );
    let (mut found, mut pings) = (0, Vec::new());
    for pass in 0..passes {
        control.progress(|| "cutting the traces into trips".to_owned());
        pings.clear();
        points.pass(|batch| {
            for own in batch
                .iter()
                .filter(|own| own.ends[1][0] as u32 % passes == pass)
            {
                let [spot, [taxi, flag]] = own.ends;
                match judge.time(&Trip {
                    ends: [spot; 2],
                    ..*own
                }) {
                    Ok(time) => pings.push(Ping {
                        taxi: taxi as u32,
                        time,
                        is_occupied: flag != 0,
                        spot,
                        stamp: own.stamp,
                        line: own.line,
                    }),
                    Err(reason) => table.skip(reason, own.line.into())?,
                }
            }
            Ok(true)
        })?;
        pings.par_sort_unstable_by_key(|ping| (ping.taxi, ping.time, ping.is_occupied, ping.spot));
        if table.scenario.drivers.from_records {
            let traced = details.traced.get_or_insert_default();
            pings
                .chunk_by(|a, b| a.taxi == b.taxi)
                .for_each(|trace| measure(trace, crs, traced));
        }
        for ride in pings.chunk_by(|a, b| a.taxi == b.taxi).flat_map(rides) {
            let (first, last) = (ride[0], ride[ride.len() - 1]);
            trips.push(Trip {
                ends: [first.spot, last.spot],
                stamp: first.stamp,
                line: first.line,
                parts: ONE,
            })?;
            details.of_trips.extend(
                table
                    .scenario
                    .drivers
                    .from_records
                    .then(|| detail(ride, crs)),
            );
            found += 1;
        }
    }
    if found == 0 {
        let error = Error::input(
            "no taxi is seen to take a customer anywhere",
            "check that this column shows a customer aboard, and say by which values with --occupied",
        );
        return Err(table.in_file(error).in_column(table.header(flag)));
    }
    table.note(format!(
        "The rows are GPS points of {}, which make {}.",
        count(taxis, "taxi"),
        count(found, "trip")
    ));
    table.reading.could_be_fitted = !table.scenario.drivers.from_records;
    Ok((trips, details))
}

/// One taxi's trips, each from its first point with a customer to the first without.
fn rides(trace: &[Ping]) -> Vec<&[Ping]> {
    let (mut rides, mut at) = (Vec::new(), 0);
    while let Some(start) = (at..trace.len()).find(|&next| trace[next].is_occupied) {
        let mut last = start;
        for next in start + 1..trace.len() {
            if trace[next].time - trace[last].time
                > if next == last + 1 { SILENCE } else { FLICKER }
            {
                break;
            }
            last = if trace[next].is_occupied { next } else { last };
        }
        let is_seen_empty = trace
            .get(last + 1)
            .is_some_and(|next| next.time - trace[last].time <= SILENCE);
        let end = last + usize::from(is_seen_empty);
        // A file that starts at midnight catches some trips under way, and their origins are not known.
        let is_cut = start == 0 && trace[0].time.rem_euclid(DAY) < 120;
        if !is_cut && trace[end].time - trace[start].time >= SHORTEST {
            rides.push(&trace[start..=end]);
        }
        at = last + 1;
    }
    rides
}

/// Adds the km of one taxi's trace. What it did in a silence is not known, and does not count.
fn measure(trace: &[Ping], crs: Crs, traced: &mut Traced) {
    // The last point that it had clearly moved to.
    let mut from = trace[0];
    for step in trace.windows(2) {
        let (to, seconds) = (step[1], step[1].time - step[0].time);
        let km = crs.straight_km(point(crs, from.spot), point(crs, to.spot));
        let is_move = km >= LEAST_MOVE_KM && km * 3600.0 <= FASTEST_KMH * seconds.max(10) as f64;
        if seconds <= SILENCE && is_move {
            traced.km[usize::from(step[0].is_occupied)] += km;
            traced.sparse_km += if seconds > DENSE { km } else { 0.0 };
        }
        if km >= LEAST_MOVE_KM {
            from = to;
        }
    }
}

fn detail(ride: &[Ping], crs: Crs) -> Detail {
    let steps = ride
        .windows(2)
        .map(|step| crs.straight_km(point(crs, step[0].spot), point(crs, step[1].spot)));
    let seconds = ride[ride.len() - 1].time - ride[0].time;
    let is_dense = seconds <= DENSE * (ride.len() as i64 - 1);
    Detail {
        taxi: NonZeroU32::new(ride[0].taxi + 1),
        duration: seconds as f32,
        length: if is_dense {
            steps.sum::<f64>() as f32
        } else {
            f32::NAN
        },
    }
}
