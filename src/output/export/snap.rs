//! Moving each station to the nearest point of a simulator's network.

use geo::{Coord, Distance, Euclidean, Line, LineLocatePoint, Point};
use rayon::prelude::*;

use super::Station;
use super::projection::{Projected, Projection};
use crate::error::{Error, Result};

/// A lane or a link that is open to cars.
pub(super) struct Road {
    pub id: String,
    pub shape: Vec<Coord>,
    /// As the simulator counts it, which may differ from the shape's.
    pub length: f64,
}

/// Where a station stands on a road.
pub(super) struct Stop<'a> {
    pub road: &'a Road,
    /// From 0 at the road's start to 1 at its end.
    pub share: f64,
    pub moved_metres: f64,
}

/// Fails, naming the sites, if any station is more than `limit_km` from every road.
pub(super) fn snap<'a>(
    stations: &[Station<'_>],
    roads: &'a [Road],
    projection: &Projection,
    limit_km: f64,
) -> Result<Vec<Stop<'a>>> {
    if roads.is_empty() {
        return Err(Error::input(
            "has no road that is open to cars",
            "give the network that the taxis drive on",
        ));
    }
    let places: Vec<_> = stations
        .iter()
        .map(|station| projection.project(station.point))
        .collect();
    let stops: Vec<_> = places
        .par_iter()
        .map(|&place| nearest(roads, place?))
        .collect();
    let too_far = |(station, stop): (&Station<'_>, &Option<Stop<'_>>)| match stop {
        Some(stop) if stop.moved_metres <= 1000.0 * limit_km => None,
        Some(stop) => Some(format!(
            "site \"{}\" is {:.0} m away",
            station.site.id, stop.moved_metres
        )),
        None => Some(format!(
            "site \"{}\" is beyond its projection",
            station.site.id
        )),
    };
    let mut far: Vec<String> = stations.iter().zip(&stops).filter_map(too_far).collect();
    if far.is_empty() {
        return Ok(stops.into_iter().flatten().collect());
    }
    if far.len() > 10 {
        let more = far.split_off(9).len();
        far.push(format!("and {more} more"));
    }
    Err(Error::input(
        format!(
            "has no road open to cars within {:.0} m of every station: {}",
            1000.0 * limit_km,
            far.join(", ")
        ),
        "check that the network covers the layout and that its coordinate system (--crs) is right, or raise --snap-km",
    ))
}

fn nearest(roads: &[Road], place: Projected) -> Option<Stop<'_>> {
    let origin = Point::new(0.0, 0.0);
    let distance = |line: &Line| Euclidean.distance(&origin, line);
    let candidates = roads.iter().flat_map(|road| {
        let lines = lines_around(road, place).enumerate();
        lines.map(move |(index, line)| (distance(&line), road, index))
    });
    let (moved_metres, road, index) = candidates
        .filter(|candidate| candidate.0.is_finite())
        .min_by(|a, b| a.0.total_cmp(&b.0))?;
    let lines: Vec<Line> = lines_around(road, place).collect();
    let length = |lines: &[Line]| {
        lines
            .iter()
            .map(|line| line.dx().hypot(line.dy()))
            .sum::<f64>()
    };
    let within = lines[index].line_locate_point(&origin)? * length(&lines[index..=index]);
    Some(Stop {
        road,
        share: (length(&lines[..index]) + within) / length(&lines).max(f64::MIN_POSITIVE),
        moved_metres,
    })
}

/// The road's segments, in metres from `place`.
fn lines_around(road: &Road, place: Projected) -> impl Iterator<Item = Line> {
    let local = move |coord: Coord| Coord {
        x: (coord.x - place.point.x()) * place.metres_per_unit[0],
        y: (coord.y - place.point.y()) * place.metres_per_unit[1],
    };
    road.shape
        .windows(2)
        .map(move |ends| Line::new(local(ends[0]), local(ends[1])))
}

impl Stop<'_> {
    pub fn record(&self, id: &str) -> super::Move {
        super::Move {
            id: id.to_owned(),
            road: self.road.id.clone(),
            metres: self.moved_metres,
        }
    }
}
