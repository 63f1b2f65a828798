//! The columns of a trips file: its two ends, and how many trips a row stands for.

use crate::error::{Error, Result};
use crate::input::ids::Ids;
use crate::input::od::zone_column;
use crate::input::place::{End, Place, mostly};
use crate::input::row::Cell;
use crate::input::table::Table;
use crate::input::vocabulary::{LATITUDE, TAXI, TRIP_COUNT};

pub(super) enum Ends {
    Points([Place; 2]),
    Zones([usize; 2]),
}

/// Coordinates are preferred to zone ids, unless the zones have none or the ids are named outright.
pub(super) fn ends(table: &mut Table, zones: &Ids, can_place: bool) -> Result<Ends> {
    let ids =
        zone_column(table, End::Origin, zones)?.zip(zone_column(table, End::Destination, zones)?);
    if ids.is_none() || (can_place && table.named("origin")?.is_none()) {
        let mut found = (
            Place::find(table, End::Origin)?,
            Place::find(table, End::Destination)?,
        );
        // Beside one end that is marked, a bare pair of coordinates is the other.
        if let ((bare @ None, Some(_)) | (Some(_), bare @ None), None) = (&mut found, ids) {
            *bare = Place::find(table, End::Only)?;
        }
        match found {
            (Some(from), Some(to)) if can_place && from.crs == to.crs => {
                return Ok(Ends::Points([from, to]));
            }
            (Some(_), Some(_)) => {
                return Err(table.in_file(Error::input(
                    "has coordinates that cannot be matched with the zones",
                    "give --zones with coordinates, or give the trips origin and destination zone ids",
                )));
            }
            (Some(_), None) if ids.is_none() => {
                return Err(Place::missing(table, End::Destination));
            }
            _ => {}
        }
    }
    let Some((origin, destination)) = ids else {
        let has_origin = zone_column(table, End::Origin, zones)?.is_some();
        return Err(if has_origin {
            table.missing("destination")
        } else if let [only] = End::Only.columns(table, LATITUDE)[..] {
            let error = Error::input(
                "has one place a row, as a list of pick-ups does, and a trip needs its drop-off too",
                "add the columns d_lat and d_lon, or give the file as --zones to use its places alone",
            );
            table
                .at(table.header_line(), error.for_lack_of_a_column())
                .in_column(table.header(only))
        } else {
            Place::missing(table, End::Origin)
        });
    };
    Ok(Ends::Zones([
        table.choose("origin", origin)?,
        table.choose("destination", destination)?,
    ]))
}

/// The column that says how many trips a row stands for, if there is one.
pub(super) fn count(table: &mut Table) -> Result<Option<usize>> {
    if table
        .scenario
        .columns
        .get(&("trips".to_owned(), "count".to_owned()))
        .is_some_and(|header| header == "none")
    {
        return Ok(None);
    }
    // Beside the id of a taxi or a driver, such a column may be that driver's total.
    let are_single = !table
        .called(&[TAXI, &["driver", "driver_id", "trip_id"]].concat())
        .is_empty()
        || table.reading.columns.iter().any(|own| own.0 == "taxi");
    let is_numeric = |&column: &usize| !are_single && mostly(table, column, Cell::decimal);
    let column = table
        .named("count")?
        .or(table.called(TRIP_COUNT).into_iter().find(is_numeric));
    let varies = |&column: &usize| {
        table
            .cells(column)
            .any(|cell| cell.decimal().is_some_and(|count| count != 1.0))
    };
    match (column, table.called(&[TRIP_COUNT, &["count", "total_trips", "rides", "n", "weight", "volume", "flow"]].concat()).into_iter().find(varies)) {
        (Some(column), _) if table.scenario.drivers.from_records && varies(&column) => {
            let error = Error::input("a row stands for several trips, so no fleet can be fitted to it", "leave out --from-records");
            return Err(table.in_file(error).in_column(table.header(column)));
        }
        (None, Some(other)) => table.warn(format!("each row is one trip; if \"{0}\" says how many it stands for, add --column trips.count={0}, and otherwise trips.count=none", table.header(other))),
        _ => {}
    }
    column
        .map(|column| table.choose("count", column))
        .transpose()
}
