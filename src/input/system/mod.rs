//! The one place that knows about coordinate systems: naming one, and moving points to and from it.

mod datum;
mod definition;
mod projjson;
mod wkt;

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;
use proj4rs::errors::Error;

use self::datum::Area;
use self::definition::Definition;
use crate::study::Point;

const WGS84: &str = "+proj=longlat +datum=WGS84 +no_defs";
/// A transverse Mercator stretches distances so much at 1,500 km from its central meridian, beyond the widest in use.
const MOST_TRANSVERSE_SCALE: f64 = 1.03;
/// Cones that cover a continent come near this stretch at their edges.
const MOST_SCALE: f64 = 1.2;
/// Maps of the world stretch distances many times over near the poles.
const MOST_WORLD_SCALE: f64 = 100.0;
/// A step of about 10 km, in degrees. It is long enough to hide a change of shift between two areas.
const STEP: f64 = 0.1;
const METRES_IN_A_DEGREE: f64 = 111_200.0;

pub(crate) struct System {
    /// For people.
    pub name: String,
    /// False where points may land some hundreds of metres from their place on a street map.
    pub has_datum: bool,
    own: Proj,
    /// The same projection with the shifts that suit parts of its datum's area, the best first.
    regional: Vec<(Area, Proj)>,
    wgs84: Proj,
    /// Whether its coordinates are WGS 84's own, as near as matters.
    is_wgs84: bool,
    calls_northing_x: bool,
}

impl System {
    /// From an EPSG code in any of its spellings, WKT, PROJJSON or a PROJ string. The error is a clause.
    pub fn parse(text: &str) -> Result<Self, String> {
        let definition = Definition::of(text)?;
        let (mut proj, mut regional) = (definition.proj.clone(), Vec::new());
        if let Some(datum) = &definition.datum {
            proj = definition.shifted(datum.shift);
            for (area, shift) in &datum.regional {
                regional.push((*area, build(&definition.shifted(shift))?));
            }
        }
        let own = build(&proj)?;
        if own.is_geocent() || !own.has_inverse() {
            return Err("it is not a map's system".to_owned());
        }
        let has_shift = proj.contains("+towgs84");
        let is_modern = (own.ellipse_parameters().0 - 6_378_137.0).abs() < 1.0;
        let is_unshifted = !has_shift
            || proj
                .split(' ')
                .any(|part| ["+towgs84=0,0,0", "+towgs84=0,0,0,0,0,0,0"].contains(&part));
        Ok(Self {
            name: definition.name,
            has_datum: (is_modern || has_shift || proj.contains("+datum"))
                && !definition.datum.is_some_and(|datum| datum.is_doubtful),
            is_wgs84: own.is_latlong() && is_modern && is_unshifted && own.from_greenwich() == 0.0,
            own,
            regional,
            wgs84: build(WGS84)?,
            calls_northing_x: definition.calls_northing_x,
        })
    }

    /// Whether the system's own axes put the northing first or call it X. It is false for degrees, and for a
    /// definition that names no axes, such as Esri's WKT.
    pub fn calls_northing_x(&self) -> bool {
        self.calls_northing_x
    }

    /// Whether an easting and a northing could lie in the system's area of use. A projection is chosen to keep
    /// distances true in its area, so a point at which it stretches them much is somewhere else.
    pub fn is_plausible(&self, point: Point) -> bool {
        let Some(degrees) = self.to_degrees(point).filter(|at| at.y().abs() <= 90.0) else {
            return false;
        };
        let Some(metres) = self.metres() else {
            return degrees.x().abs() <= 360.0;
        };
        let most = match self.own.projname() {
            "tmerc" | "etmerc" | "utm" => MOST_TRANSVERSE_SCALE,
            "lcc" | "sterea" | "somerc" | "omerc" | "krovak" => MOST_SCALE,
            _ => MOST_WORLD_SCALE,
        };
        // The step also shows up a point beyond the projection's reach, which does not come back to itself.
        let step = Point::new(0.0, STEP.copysign(-degrees.y()));
        self.moved(&self.wgs84, self.at(degrees), degrees + step)
            .map(|near| near - point)
            .is_some_and(|moved| {
                let scale = metres * moved.x().hypot(moved.y()) / (STEP * METRES_IN_A_DEGREE);
                scale < most
            })
    }

    /// The metres in one of its units, or `None` if they are degrees.
    pub fn metres(&self) -> Option<f64> {
        (!self.own.is_latlong()).then(|| self.own.to_meter())
    }

    /// The longitude and latitude of one of its points, where it has them.
    pub fn to_degrees(&self, point: Point) -> Option<Point> {
        let degrees = self.moved(&self.own, &self.wgs84, point)?;
        if self.regional.is_empty() {
            return Some(degrees);
        }
        self.moved(self.at(degrees), &self.wgs84, point)
    }

    pub fn project(&self, degrees: Point) -> Option<Point> {
        self.moved(&self.wgs84, self.at(degrees), degrees)
    }

    /// The projection with the best shift for a place.
    fn at(&self, degrees: Point) -> &Proj {
        let best = self.regional.iter().find(|(area, _)| area.holds(degrees));
        best.map_or(&self.own, |(_, proj)| proj)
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

fn build(proj: &str) -> Result<Proj, String> {
    Proj::from_proj_string(proj).map_err(|cause| match cause {
        Error::ProjectionNotFound => {
            let name = proj.split(' ').find_map(|part| part.strip_prefix("+proj="));
            format!(
                "its projection, {:.80}, is not supported",
                name.unwrap_or_default()
            )
        }
        other => other.to_string(),
    })
}
