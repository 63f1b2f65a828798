//! The one place that knows about coordinate systems: naming one, and moving points to and from it.

mod definition;

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

use crate::study::Point;

const WGS84: &str = "+proj=longlat +datum=WGS84 +no_defs";

pub(crate) struct System {
    /// For people.
    pub name: String,
    /// False where points may land some hundreds of metres from their place on a street map.
    pub has_datum: bool,
    own: Proj,
    wgs84: Proj,
    /// Whether its coordinates are WGS 84's own, as near as matters.
    is_wgs84: bool,
}

impl System {
    /// From an EPSG code in any of its spellings, WKT, PROJJSON or a PROJ string. The error is a clause.
    pub fn parse(text: &str) -> Result<Self, String> {
        let (name, definition) = definition::of(text)?;
        let build = |text: &str| Proj::from_proj_string(text).map_err(|cause| cause.to_string());
        let own = build(&definition)?;
        if own.is_geocent() || !own.has_inverse() {
            return Err("it is not a map's system".to_owned());
        }
        let has_shift = definition.contains("+towgs84");
        let is_modern = (own.ellipse_parameters().0 - 6_378_137.0).abs() < 1.0;
        let is_unshifted = !has_shift
            || definition
                .split(' ')
                .any(|part| ["+towgs84=0,0,0", "+towgs84=0,0,0,0,0,0,0"].contains(&part));
        Ok(Self {
            name,
            has_datum: is_modern || has_shift || definition.contains("+datum"),
            is_wgs84: own.is_latlong() && is_modern && is_unshifted && own.from_greenwich() == 0.0,
            own,
            wgs84: build(WGS84)?,
        })
    }

    /// The metres in one of its units, or `None` if they are degrees.
    pub fn metres(&self) -> Option<f64> {
        (!self.own.is_latlong()).then(|| self.own.to_meter())
    }

    /// The longitude and latitude of one of its points, where it has them.
    pub fn to_degrees(&self, point: Point) -> Option<Point> {
        self.moved(&self.own, &self.wgs84, point)
    }

    pub fn project(&self, degrees: Point) -> Option<Point> {
        self.moved(&self.wgs84, &self.own, degrees)
    }

    fn moved(&self, from: &Proj, to: &Proj, point: Point) -> Option<Point> {
        if self.is_wgs84 {
            return Some(point);
        }
        let (x, y) = if from.is_latlong() {
            point.to_radians()
        } else {
            point
        }
        .x_y();
        let moved = Point::from(transform_xy(from, to, x, y).ok()?);
        Some(if to.is_latlong() {
            moved.to_degrees()
        } else {
            moved
        })
        .filter(|at| at.x().is_finite() && at.y().is_finite())
    }
}
