//! Moving each station to the nearest point of a simulator's network.

use geo::{Coord, Distance, Euclidean, Line, LineLocatePoint, Point};
use rayon::prelude::*;

use super::finished::Move;
use super::projection::{Projected, Projection};
use super::station::Station;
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
        let remedy = "give the network that the taxis drive on";
        return Err(Error::input("has no road that is open to cars", remedy));
    }
    let limit_metres = 1000.0 * limit_km;
    let project = |station: &Station| projection.project(station.point);
    let places = Vec::from_iter(stations.iter().map(project));
    let stops = places.par_iter().map(|&place| nearest(roads, place?));
    let stops: Vec<_> = stops.collect();
    let mut far = Vec::new();
    for (station, stop) in stations.iter().zip(&stops) {
        let fault = match stop {
            Some(stop) if stop.moved_metres <= limit_metres => continue,
            Some(stop) => format!("{:.0} m away", stop.moved_metres),
            None => "beyond its projection".to_owned(),
        };
        far.push(format!("site \"{}\" is {fault}", station.site.id));
    }
    if far.is_empty() {
        return Ok(stops.into_iter().flatten().collect());
    }
    if far.len() > 10 {
        let more = far.split_off(9).len();
        far.push(format!("and {more} more"));
    }
    let far = far.join(", ");
    Err(Error::input(
        format!("has no road open to cars within {limit_metres:.0} m of every station: {far}"),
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
    let span = |line: &Line| line.dx().hypot(line.dy());
    let length = |lines: &[Line]| lines.iter().map(span).sum::<f64>();
    let within = lines[index].line_locate_point(&origin)? * span(&lines[index]);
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
    let segments = road.shape.windows(2);
    segments.map(move |ends| Line::new(local(ends[0]), local(ends[1])))
}

impl Stop<'_> {
    pub fn record(&self, id: &str) -> Move {
        Move {
            id: id.to_owned(),
            road: self.road.id.clone(),
            metres: self.moved_metres,
        }
    }
}
