//! Finding the zone of a point: the polygon that holds it, or else the nearest zone.

use geo::{BoundingRect, Intersects, Polygon};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{PointDistance, RTree};

use crate::study::{Crs, Point, Zone};

/// A point belongs to no zone if the nearest is farther than this, and than the zones are wide.
const LEAST_REACH_KM: f64 = 60.0;

/// Points on a plane that keeps local distances in proportion.
pub(super) struct Nearest {
    tree: RTree<GeomWithData<[f64; 2], u32>>,
    squeeze: f64,
}

impl Nearest {
    /// Each point is known by its position, counting the absent ones.
    pub fn new(crs: Crs, points: impl Iterator<Item = Option<Point>>) -> Self {
        let points: Vec<(Point, u32)> = points
            .zip(0..)
            .filter_map(|(point, at)| Some((point?, at)))
            .collect();
        let latitude =
            points.iter().map(|(point, _)| point.y()).sum::<f64>() / points.len().max(1) as f64;
        let squeeze = if crs == Crs::Geographic {
            latitude.to_radians().cos()
        } else {
            1.0
        };
        let entry =
            |(point, at): (Point, u32)| GeomWithData::new([point.x() * squeeze, point.y()], at);
        Self {
            tree: RTree::bulk_load(points.into_iter().map(entry).collect()),
            squeeze,
        }
    }

    fn flat(&self, point: Point) -> [f64; 2] {
        [point.x() * self.squeeze, point.y()]
    }

    pub fn to(&self, point: Point) -> Option<u32> {
        Some(self.tree.nearest_neighbor(self.flat(point))?.data)
    }

    /// The nearest of those that are not at the point itself.
    pub fn beside(&self, point: Point) -> Option<u32> {
        let flat = self.flat(point);
        let mut nearest = self.tree.nearest_neighbor_iter(flat).take(16);
        Some(nearest.find(|other| *other.geom() != flat)?.data)
    }
}

type Part<'a> = GeomWithData<Rectangle<[f64; 2]>, (u32, &'a Polygon)>;

pub(super) struct Locator<'a> {
    polygons: RTree<Part<'a>>,
    /// The zones that have no polygon.
    points: Nearest,
    /// How far from the nearest of them a point may be, in the units of `points`.
    reach: f64,
}

impl<'a> Locator<'a> {
    pub fn new(crs: Crs, zones: &'a [Zone]) -> Self {
        let parts = zones.iter().zip(0..).flat_map(|(zone, at)| {
            zone.outline.iter().flatten().filter_map(move |polygon| {
                let bounds = polygon.bounding_rect()?;
                Some(Part::new(
                    Rectangle::from_corners(bounds.min().into(), bounds.max().into()),
                    (at, polygon),
                ))
            })
        });
        let points = zones
            .iter()
            .map(|zone| zone.point.filter(|_| zone.outline.is_none()));
        let points = Nearest::new(crs, points);
        let least = LEAST_REACH_KM
            * if crs == Crs::Geographic {
                1.0 / 111.195
            } else {
                1000.0
            };
        let reach = match points.tree.size() {
            0 => least,
            _ => {
                let bounds = points.tree.root().envelope();
                bounds.lower().distance_2(&bounds.upper()).sqrt().max(least)
            }
        };
        Self {
            polygons: RTree::bulk_load(parts.collect()),
            points,
            reach,
        }
    }

    /// On a border or where polygons overlap, the first in the file.
    pub fn zone(&self, point: Point) -> Option<u32> {
        let around = self.polygons.locate_all_at_point(point.into());
        let holding = around.filter(|part| part.data.1.intersects(&point));
        holding.map(|part| part.data.0).min().or_else(|| {
            let flat = self.points.flat(point);
            let nearest = self.points.tree.nearest_neighbor(flat)?;
            (nearest.geom().distance_2(&flat) <= self.reach.powi(2)).then_some(nearest.data)
        })
    }
}
