//! Trip records, streamed into zones and hourly rates.
//!
//! Whether a date or a point is stray depends on all the files, so their text is parsed once into
//! compact trips, which are then judged, binned and counted.

mod columns;
mod coverage;
mod departure;
mod details;
mod files;
mod grid;
mod judge;
mod recognise;
mod scan;
mod spool;
mod strays;
mod tally;
mod traces;

use files::{Parsed, Shape};
use grid::Grid;
use judge::Judge;
use spool::point;

use super::ids::Ids;
use super::locator::Locator;
use super::place;
use super::records::Records;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::scenario::Scenario;
use crate::study::{Crs, Demand, Reading, Zone};

/// Reads the trips. With no `zones` it makes them from a grid, or leaves their ids in `ids`.
/// A zone's `inner_km` becomes the mean straight length of the trips within it, where there are any.
pub(super) fn read(
    scenario: &Scenario,
    zones: &mut Vec<Zone>,
    ids: &mut Ids,
    crs: &mut Option<Crs>,
    control: &Control,
) -> Result<(Demand, Option<Records>, Reading)> {
    let can_place = zones.is_empty() || zones.iter().any(|zone| zone.point.is_some());
    let Parsed {
        mut table,
        scan,
        shape,
        departure,
        has_hours,
    } = files::parse(scenario, ids, can_place, control)?;
    table.require_rows()?;
    if scan.dates.is_empty() {
        return Err(table.in_file(Error::input(
            "every row stands for 0 trips",
            "name the right column with --column trips.count=HEADER",
        )));
    }
    if scan.dates.len() == 1 {
        departure.doubt_one_day(&mut table);
    }
    let header = departure.date_header(&table);
    let judge = Judge {
        days: strays::days(&mut table, &header, &scan.dates)?,
        zone: scenario.inputs.utc_offset,
        fence: shape
            .crs()
            .map(|crs| (crs, scan.spread.fence(crs, scenario.inputs.keep_outliers))),
    };
    let (spool, details) = match shape {
        Shape::Traces { crs, flag } => traces::cut(
            &mut table,
            &scan.trips,
            scan.taxis.len(),
            &judge,
            crs,
            flag,
            control,
        )?,
        _ => (scan.trips, scan.details),
    };
    if let Some(own) = shape.crs() {
        place::agree(crs, own, &table.reading.path)?;
    }
    table.warn_of_utc(scan.met_utc);
    control.progress(|| "placing trips in zones".to_owned());
    let counted = match &judge.fence {
        None => judge.count(&mut table, &spool, &details.of_trips, |end| {
            Some(end[0] as u32)
        }),
        Some((crs, fence)) if zones.is_empty() => {
            let latitude = fence.centre.unwrap_or_default().y();
            let (grid, cells) = Grid::over(
                &mut table,
                &spool,
                |trip| judge.time(trip).is_ok(),
                *crs,
                latitude,
            )?;
            *zones = cells;
            judge.count(&mut table, &spool, &details.of_trips, |end| grid.zone(end))
        }
        Some((crs, _)) => {
            let locator = Locator::new(*crs, zones);
            judge.count(&mut table, &spool, &details.of_trips, |end| {
                locator.zone(point(*crs, end))
            })
        }
    };
    let (tally, inner, trips) = counted?;
    table.require_rows()?;
    for (zone, (trips, metres)) in zones.iter_mut().zip(inner) {
        zone.inner_km = metres as f64 / 1000.0 / trips.max(1) as f64;
    }
    let demand = tally.demand(&mut table, has_hours)?;
    if scenario.drivers.from_records && !has_hours {
        return Err(table.in_file(Error::input(
            "has no times of day to fit shifts and speeds to",
            "leave out --from-records",
        )));
    }
    let days = trips.len() as f64 / table.reading.trips_per_day.unwrap_or(1.0);
    let trips_by_weekday = demand.is_weekly.then(|| {
        let mut trips = [0.0; 7];
        for flow in &demand.flows {
            trips[flow.kind_of_day()] += 7.0 * flow.daily_trips();
        }
        trips
    });
    let records = scenario.drivers.from_records.then(|| Records {
        trips_by_weekday,
        traced: details.traced,
        trips,
        days,
        has_units: details.has_units.map(|has| has != Some(false)),
    });
    Ok((demand, records, table.finish()?))
}
