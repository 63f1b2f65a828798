//! Trip records, streamed into zones and hourly rates.
//!
//! Whether a date or a point is stray depends on the whole file, so the text is parsed once into
//! compact trips, which are then judged, binned and counted.

mod calendar;
mod columns;
mod coverage;
mod details;
mod grid;
mod scan;
mod spool;
mod stamp;
mod tally;
mod traces;

use rayon::prelude::*;

use columns::{Departure, Ends};
use details::{Detail, Details};
use grid::Grid;
use spool::{Spool, Spot, Trip, point};
use tally::Tally;

use super::ids::Ids;
use super::locator::Locator;
use super::place::{self, Fence};
use super::records::{Record, Records};
use super::table::Table;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::scenario::TimeZone;
use crate::study::{Crs, Demand, Zone};

/// Trips that one thread locates at a time.
const SHARE: usize = 8192;

/// Reads the trips. With no `zones` it makes them from a grid, or leaves their ids in `ids`.
/// A zone's `inner_km` becomes the mean straight length of the trips within it, where there are any.
pub(super) fn read(
    table: &mut Table,
    zones: &mut Vec<Zone>,
    ids: &mut Ids,
    crs: &mut Option<Crs>,
    control: &Control,
) -> Result<(Demand, Option<Records>)> {
    let can_place = zones.is_empty() || zones.iter().any(|zone| zone.point.is_some());
    let (parsed, departure) = match columns::ends(table, ids, can_place) {
        Ok(ends) => parse(table, &ends, ids, control)?,
        Err(error) => match traces::Columns::find(table)?.filter(|_| can_place) {
            Some(columns) => traces::parse(table, &columns, control)?,
            None => return Err(error),
        },
    };
    let Parsed {
        trips: spool,
        judge,
    } = parsed;
    if let Some((own, _)) = judge.fence {
        place::agree(crs, own, &table.reading.path)?;
    }
    match (departure.clock.met_utc, departure.clock.zone) {
        (true, None) => table.warn("the times are in UTC, and are taken as local; --utc-offset with your time zone, such as Europe/Paris, shifts them"),
        (false, Some(zone)) if zone != TimeZone::Hours(0.0) => table.warn("--utc-offset changes nothing, since the times are not marked as UTC; if they are, write them year first and put utc in their header"),
        _ => {}
    }
    control.progress(|| "placing trips in zones".to_owned());
    let counted = match &judge.fence {
        None => judge.count(table, &spool, |end| Some(end[0] as u32)),
        Some((crs, fence)) if zones.is_empty() => {
            let latitude = fence.centre.unwrap_or_default().y();
            let (grid, cells) = Grid::over(
                table,
                &spool,
                |trip| judge.day(trip).is_ok(),
                *crs,
                latitude,
            )?;
            *zones = cells;
            judge.count(table, &spool, |end| grid.zone(end))
        }
        Some((crs, _)) => {
            let locator = Locator::new(*crs, zones);
            judge.count(table, &spool, |end| locator.zone(point(*crs, end)))
        }
    };
    let (tally, inner, trips) = counted?;
    table.require_rows()?;
    for (zone, (trips, metres)) in zones.iter_mut().zip(inner) {
        zone.inner_km = metres as f64 / 1000.0 / trips.max(1) as f64;
    }
    let demand = tally.demand(table, departure.clock.met_time_of_day)?;
    if judge.details.is_some() && !departure.clock.met_time_of_day {
        return Err(table.in_file(Error::input(
            "has no times of day to fit shifts and speeds to",
            "leave out --from-records",
        )));
    }
    let days = trips.len() as f64 / table.reading.trips_per_day.unwrap_or(1.0);
    Ok((
        demand,
        judge
            .details
            .map(|(_, units)| Records { trips, days, units }),
    ))
}

/// The trips that parse, and what it takes to judge them.
struct Parsed {
    trips: Spool,
    judge: Judge,
}

fn parse(
    table: &mut Table,
    ends: &Ends,
    ids: &mut Ids,
    control: &Control,
) -> Result<(Parsed, Departure)> {
    let mut departure = Departure::find(table)?;
    let mut details = Details::find(table, ends, &departure)?;
    let scan = scan::scan(table, ends, &mut departure, details.as_mut(), ids, control)?;
    table.require_rows()?;
    if scan.dates.is_empty() {
        return Err(table.in_file(Error::input(
            "every row stands for 0 trips",
            "name the right column with --column trips.count=HEADER",
        )));
    }
    let judge = Judge {
        details: details.map(|details| (details.of_trips, details.units)),
        days: calendar::days(table, departure.column, &scan.dates)?,
        fence: match ends {
            Ends::Points([place, _]) => Some((
                place.crs,
                scan.spread
                    .fence(place.crs, table.scenario.inputs.keep_outliers),
            )),
            Ends::Zones(_) => None,
        },
    };
    Ok((
        Parsed {
            trips: scan.trips,
            judge,
        },
        departure,
    ))
}

/// The tally; for each zone, the number and the metres of the trips that move within it; and the
/// trips themselves, if they are to be fitted.
type Counted = (Tally, Vec<(u64, u64)>, Vec<Record>);

struct Judge {
    /// Of each trip, with the units of their durations and lengths.
    details: Option<(Vec<Detail>, [Option<f32>; 2])>,
    days: calendar::Days,
    fence: Option<(Crs, Fence)>,
}

impl Judge {
    /// A trip's day, or the reason to skip it.
    fn day(&self, trip: &Trip) -> std::result::Result<i32, &'static str> {
        if let Some((crs, fence)) = &self.fence {
            let [from, to] = trip.ends.map(|end| fence.fault(point(*crs, end)));
            // A zero says more than "far" does, and sorts after it.
            from.max(to).map_or(Ok(()), Err)?;
        }
        self.days[&trip.stamp.date]
    }

    fn count(
        &self,
        table: &mut Table,
        trips: &Spool,
        zone: impl Fn(Spot) -> Option<u32> + Sync,
    ) -> Result<Counted> {
        let mut tally = Tally::new(table.scenario.requests.replay);
        let mut inner: Vec<(u64, u64)> = Vec::new();
        let (mut details, mut records) = (
            self.details.iter().flat_map(|details| &details.0),
            Vec::new(),
        );
        let locate = |trip: &Trip| {
            let day = self.day(trip)?;
            let zones = zone(trip.ends[0])
                .zip(zone(trip.ends[1]))
                .ok_or("outside_the_zones")?;
            Ok((day, <[u32; 2]>::from(zones)))
        };
        trips.pass(|batch| {
            let located: Vec<std::result::Result<_, &'static str>> =
                batch.par_iter().with_min_len(SHARE).map(locate).collect();
            for (trip, located) in batch.iter().zip(located) {
                let detail = details.next();
                let (day, zones) = match located {
                    Ok(located) => located,
                    Err(reason) => {
                        table.skip(reason, trip.line.into())?;
                        continue;
                    }
                };
                tally
                    .add(day, trip.stamp.second, zones, trip.parts)
                    .map_err(|error| table.in_file(error))?;
                records.extend(detail.map(|detail| Record {
                    taxi: detail.taxi,
                    day,
                    second: trip.stamp.second,
                    zones,
                    seconds: detail.duration,
                    km: detail.length,
                }));
                let Some((crs, _)) = self.fence else { continue };
                let [from, to] = trip.ends.map(|end| point(crs, end));
                place::extend(&mut table.reading.extent, from);
                place::extend(&mut table.reading.extent, to);
                if zones[0] == zones[1] && from != to {
                    let within = zones[0] as usize;
                    inner.resize(inner.len().max(within + 1), (0, 0));
                    inner[within].0 += 1;
                    inner[within].1 += (1000.0 * crs.straight_km(from, to)) as u64;
                }
            }
            Ok(true)
        })?;
        Ok((tally, inner, records))
    }
}
