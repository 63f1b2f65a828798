//! Telling misplaced points by the spread of their own file.

use std::collections::BinaryHeap;

use geo::Rect;

use crate::study::{Crs, Point};

const SAMPLE: usize = 4096;
/// No point this close to the middle of its file is far.
const NEAR_KM: f64 = 60.0;
/// A point is far if it is this many times farther out than the last one that is not.
const GAP: f64 = 3.0;
const KM_PER_DEGREE: f64 = 111.195;

/// A sample of a file's points that does not depend on their order.
#[derive(Default)]
pub(crate) struct Spread(BinaryHeap<(u64, u64, u64)>);

impl Spread {
    /// `salt` tells apart rows at one point, so that each has its own chance.
    pub fn add(&mut self, point: Point, salt: u64) {
        if has_zero(point) {
            return;
        }
        let (x, y) = (point.x().to_bits(), point.y().to_bits());
        let mix = |hash: u64, word: u64| {
            let product = (hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            product ^ (product >> 29)
        };
        let entry = ([x, y, salt, 0].into_iter().fold(0, mix), x, y);
        if self.0.len() < SAMPLE {
            self.0.push(entry);
        } else if let Some(mut last) = self.0.peek_mut().filter(|last| entry < **last) {
            *last = entry;
        }
    }

    pub fn fence(self, crs: Crs, keep_far: bool) -> Fence {
        let point = |(_, x, y)| Point::new(f64::from_bits(x), f64::from_bits(y));
        let points: Vec<Point> = self.0.into_iter().map(point).collect();
        let centre = middle(&points);
        let km_per_unit = match crs {
            Crs::Geographic => (
                KM_PER_DEGREE * centre.unwrap_or_default().y().to_radians().cos(),
                KM_PER_DEGREE,
            ),
            Crs::Planar => (0.001, 0.001),
        };
        let fewest = if crs == Crs::Planar { 20 } else { 5 };
        let judges_far = !keep_far && points.len() >= fewest;
        let mut fence = Fence {
            crs,
            centre,
            km_per_unit,
            radius_km: NEAR_KM,
            judges_far,
        };
        let mut distances: Vec<f64> = points.iter().map(|&point| fence.km_out(point)).collect();
        distances.sort_unstable_by(f64::total_cmp);
        let core = distances
            .len()
            .saturating_sub(1 + (distances.len() / 10).max(1));
        for (rank, &km) in distances.iter().enumerate() {
            if rank > core && km > fence.radius_km {
                break;
            }
            fence.radius_km = fence.radius_km.max(GAP * km);
        }
        fence
    }
}

/// The circle around a file's points.
pub(crate) struct Fence {
    crs: Crs,
    pub centre: Option<Point>,
    km_per_unit: (f64, f64),
    radius_km: f64,
    judges_far: bool,
}

impl Fence {
    fn km_out(&self, point: Point) -> f64 {
        let offset = point - self.centre.unwrap_or_default();
        let east = match self.crs {
            Crs::Geographic => offset.x().abs().min(360.0 - offset.x().abs()),
            Crs::Planar => offset.x(),
        };
        ((east * self.km_per_unit.0).powi(2) + (offset.y() * self.km_per_unit.1).powi(2)).sqrt()
    }

    /// The reason to skip a point, if any. A zero is real only among the file's other points.
    pub fn fault(&self, point: Point) -> Option<&'static str> {
        let is_zero = self.crs == Crs::Geographic && has_zero(point);
        match self.centre {
            None => (is_zero && point.x() == point.y()).then_some("zero_coordinates"),
            Some(_) if self.km_out(point) <= self.radius_km => None,
            Some(_) if is_zero => Some("zero_coordinates"),
            Some(_) => self.judges_far.then_some("far_from_the_rest"),
        }
    }
}

/// The median of each coordinate.
pub(super) fn middle(points: &[Point]) -> Option<Point> {
    let median = |axis: fn(Point) -> f64| {
        let mut values: Vec<f64> = points.iter().copied().map(axis).collect();
        (!values.is_empty()).then(|| {
            *values
                .select_nth_unstable_by(points.len() / 2, f64::total_cmp)
                .1
        })
    };
    Some(Point::new(median(Point::x)?, median(Point::y)?))
}

fn has_zero(point: Point) -> bool {
    point.x() == 0.0 || point.y() == 0.0
}

/// Widens an extent to hold a point.
pub(crate) fn extend(extent: &mut Option<Rect>, point: Point) {
    let (low, high) = extent.map_or((point.0, point.0), |known| (known.min(), known.max()));
    *extent = Some(Rect::new(
        (low.x.min(point.x()), low.y.min(point.y())),
        (high.x.max(point.x()), high.y.max(point.y())),
    ));
}
