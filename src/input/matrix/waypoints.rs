//! A router's table, whose rows and columns have places or an order but no ids.

use super::Whereabouts;
use super::cells::{Cells, distance};
use crate::error::{Error, Result};
use crate::input::ids::Ids;
use crate::input::locator::Nearest;
use crate::input::row::{Row, Waypoint};
use crate::input::table::Table;
use crate::study::{Crs, Point};

/// How far from its waypoint a place may be, beyond what the router says that it moved it.
const SLACK_KM: f64 = 0.05;
const USUAL_MOVE_KM: f64 = 0.5;

pub(super) fn read(
    table: &mut Table,
    cells: &mut Cells,
    waypoints: &[Vec<Waypoint>; 2],
    places: &Whereabouts,
) -> Result<()> {
    let (mut rows, mut row) = (Vec::new(), Row::default());
    while table.next(&mut row)? {
        rows.push(
            (1..table.width())
                .map(|column| distance(table, &row, column))
                .collect::<Result<Vec<f64>>>()?,
        );
    }
    let mut matched = |axis: usize, ids: &mut Ids, count: usize| {
        let points = places.points[axis]
            .iter()
            .copied()
            .collect::<Option<Vec<Point>>>();
        let noun = ["zone", "site"][axis];
        match points.filter(|points| places.crs == Crs::Geographic && !points.is_empty() && !waypoints[axis].is_empty()) {
            Some(points) => by_place(&points, &waypoints[axis]).map_err(|at| {
                Error::input(format!("none of its {} is at {noun} \"{}\"", ["sources", "destinations"][axis], ids.list[at]), "ask for the zones as sources and the sites as destinations, each with the longitude first")
            }),
            None => {
                table.note(format!("The {noun}s are matched by their order."));
                by_order(ids, count, noun)
            }
        }
    };
    let found = matched(0, cells.zones, rows.len()).and_then(|down| {
        Ok((
            down,
            matched(1, cells.sites, rows.first().map_or(0, Vec::len))?,
        ))
    });
    let (down, across) = found.map_err(|error| table.in_file(error))?;
    for (id, source) in cells.zones.list.clone().iter().zip(down) {
        if let Some(own) = cells.row(id)? {
            *own = across
                .iter()
                .map(|&destination| rows[source][destination])
                .collect();
        }
    }
    Ok(())
}

/// The waypoint of each place, or the first place that has none. Where the order fits, it tells close neighbours apart.
fn by_place(points: &[Point], waypoints: &[Waypoint]) -> std::result::Result<Vec<usize>, usize> {
    let fits = |place: usize, at: usize| {
        Crs::Geographic.straight_km(points[place], waypoints[at].point)
            <= SLACK_KM + waypoints[at].moved_km.unwrap_or(USUAL_MOVE_KM)
    };
    let in_order = [0, waypoints.len().saturating_sub(points.len())]
        .into_iter()
        .find(|first| {
            points.len() <= waypoints.len()
                && (0..points.len()).all(|place| fits(place, first + place))
        });
    if let Some(first) = in_order {
        return Ok((first..first + points.len()).collect());
    }
    let nearest = Nearest::new(Crs::Geographic, waypoints.iter().map(|own| Some(own.point)));
    (0..points.len())
        .map(|place| {
            nearest
                .to(points[place])
                .map(|at| at as usize)
                .filter(|&at| fits(place, at))
                .ok_or(place)
        })
        .collect()
}

fn by_order(ids: &mut Ids, count: usize, noun: &str) -> Result<Vec<usize>> {
    for number in 1..=count {
        ids.resolve(&format!("{noun}-{number}"))?;
    }
    if ids.list.len() != count {
        return Err(Error::input(
            format!(
                "has distances for {count} {noun}s, but there are {}",
                ids.list.len()
            ),
            format!("ask for exactly the {noun}s, in the order of their file"),
        ));
    }
    Ok((0..count).collect())
}
