//! From a study's coordinates to a simulator network's.

use crate::error::{Error, Result};
use crate::input::system::System;
use crate::study::{Crs, Point};

/// A step of about a metre, in degrees, for measuring a projection's scale.
const STEP: f64 = 1e-5;

pub(super) struct Projection {
    /// A planar study has none: it is taken to be in the network's coordinates.
    system: Option<System>,
    offset: Point,
}

/// A point in the network's coordinates, with the metres that one unit of each spans there.
#[derive(Clone, Copy)]
pub(super) struct Projected {
    pub point: Point,
    pub metres_per_unit: [f64; 2],
}

impl Projection {
    /// `system` is an EPSG code or a PROJ string. `offset` is added after projecting.
    pub fn new(region: Crs, system: Option<&str>, offset: Point) -> Result<Self> {
        let system = match (region, system) {
            (Crs::Planar, _) => None,
            (Crs::Geographic, Some(system)) => Some(parse(system)?),
            (Crs::Geographic, None) => {
                let problem = "does not say which coordinate system it is in";
                return Err(Error::input(problem, "name it, as in --crs EPSG:32632"));
            }
        };
        Ok(Self { system, offset })
    }

    /// `None` where the projection does not reach.
    pub fn project(&self, point: Point) -> Option<Projected> {
        let Some(system) = &self.system else {
            return Some(Projected {
                point: point + self.offset,
                metres_per_unit: [1.0, 1.0],
            });
        };
        let here = system.project(point)?;
        let scale = |step: Point| {
            let moved = system.project(point + step)? - here;
            let metres = 1000.0 * Crs::Geographic.straight_km(point, point + step);
            Some(metres / moved.x().hypot(moved.y()))
        };
        Some(Projected {
            point: here + self.offset,
            metres_per_unit: [scale(Point::new(STEP, 0.0))?, scale(Point::new(0.0, STEP))?],
        })
    }
}

fn parse(system: &str) -> Result<System> {
    System::parse(system).map_err(|cause| {
        Error::input(
            format!("the coordinate system \"{system}\" cannot be used: {cause}"),
            "give --crs an EPSG code, such as EPSG:32632, or a PROJ string",
        )
    })
}
