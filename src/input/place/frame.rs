//! What a file's coordinates mean, and so how they become the study's.

use std::sync::Arc;

use super::header::Header;
use super::{fence, others};
use crate::error::{Error, Result};
use crate::input::system::System;
use crate::input::table::Table;
use crate::scenario::{InputSettings, XyUnit};
use crate::study::{Crs, Point};

/// Planar coordinates beyond this many metres are on no map.
const PLANAR_LIMIT: f64 = 2e7;

#[derive(Clone)]
pub(crate) struct Frame {
    pub crs: Crs,
    /// To metres, or to the system's unit.
    scale: f64,
    system: Option<Arc<System>>,
}

/// What is known before the frame is chosen.
pub(in crate::input) struct Clues<'a> {
    /// The first rows' points, as they are written.
    pub points: &'a [Point],
    /// What the header or the format states.
    pub stated: Header,
    /// Whether the scenario's other files may be asked.
    pub consult: bool,
}

pub(in crate::input) fn are_degrees(points: &[Point]) -> bool {
    let fits = |point: &&Point| point.x().abs() <= 180.0 && point.y().abs() <= 90.0;
    2 * points.iter().filter(fits).count() >= points.len()
}

pub(in crate::input) fn stated_system(settings: &InputSettings) -> Result<Option<System>> {
    let parse = |text: &String| {
        System::parse(text).map_err(|cause| {
            Error::input(
                format!("--xy-crs cannot be \"{text:.80}\": {cause}"),
                "give an EPSG code, such as EPSG:2263, or WKT or a PROJ string",
            )
        })
    };
    settings.xy_crs.as_ref().map(parse).transpose()
}

/// The code that a column such as `srid` gives all of the first rows.
fn system_in_column(table: &mut Table) -> Option<String> {
    let column = *table
        .called(&["srid", "epsg", "epsg_code", "crs", "wkid"])
        .first()?;
    let code = table.examples(column).next()?.to_owned();
    table
        .examples(column)
        .all(|own| own == code)
        .then_some(())?;
    table.file.system = Some(
        code.parse::<u32>()
            .map_or(code, |code| format!("EPSG:{code}")),
    );
    table.mark_used(column);
    table.file.system.clone()
}

impl Frame {
    pub const DEGREES: Self = Self {
        crs: Crs::Geographic,
        scale: 1.0,
        system: None,
    };

    /// By the file itself, the settings or the other files, in that order. `guess` gives the unit where nothing states one.
    pub(in crate::input) fn of(
        table: &mut Table,
        clues: Clues,
        guess: impl FnOnce(&mut Table) -> XyUnit,
    ) -> Result<Self> {
        let (settings, is_small) = (&table.scenario.inputs, are_degrees(clues.points));
        let unit = clues.stated.unit.or(settings.xy_unit);
        let has_setting = settings.xy_crs.is_some() || unit.is_some();
        // Such a system is a grid of the file's own, or stands for none.
        let is_on_earth = |text: &String| {
            !["LOCAL_CS", "ENGCRS"]
                .iter()
                .any(|kind| text.starts_with(kind))
        };
        match clues
            .stated
            .system
            .or(table.file.system.clone())
            .or_else(|| system_in_column(table))
            .filter(is_on_earth)
            .map(|text| System::parse(&text))
        {
            Some(Ok(system))
                if system.metres().is_none() == is_small || clues.points.is_empty() =>
            {
                return Ok(Self::within(table, Arc::new(system), clues.stated.unit, ""));
            }
            Some(Ok(system)) => table.warn(format!(
                "it says that it is in {}, which its coordinates do not fit, so that is ignored",
                system.name
            )),
            Some(Err(cause)) if !is_small && !has_setting => {
                return Err(table.in_file(Error::input(format!("its coordinate system cannot be used: {cause}"), "give --xy-crs its EPSG code, WKT or PROJ string, give --xy-unit to read it as a flat plan, or save it in WGS 84")));
            }
            _ => {}
        }
        let looks_like_degrees = unit.map_or(is_small, |unit| unit == XyUnit::Degrees);
        if let Some(system) = stated_system(settings)?
            .filter(|system| system.metres().is_none() == looks_like_degrees)
        {
            return Ok(Self::within(
                table,
                Arc::new(system),
                unit,
                ", as --xy-crs says",
            ));
        }
        if let Some((system, input)) = (clues.consult && !is_small)
            .then(|| others::system(table))
            .flatten()
        {
            return Ok(Self::within(
                table,
                system,
                unit,
                &format!(", like the {input}, since it names no system itself"),
            ));
        }
        Ok(match metres(unit.unwrap_or_else(|| guess(table))) {
            Some(scale) => Self {
                crs: Crs::Planar,
                scale,
                system: None,
            },
            None => Self::DEGREES,
        })
    }

    /// For columns called latitude and longitude, to which only a system in degrees can apply.
    pub(super) fn of_degrees(table: &mut Table, system: Option<String>) -> Self {
        let system = system
            .and_then(|text| System::parse(&text).ok())
            .filter(|system| system.metres().is_none());
        system.map_or(Self::DEGREES, |system| {
            table.note(format!("Latitudes and longitudes are in {}.", system.name));
            Self::within(table, Arc::new(system), None, "")
        })
    }

    /// For a cell that holds a whole position, in which small numbers are always degrees.
    pub(in crate::input) fn of_shapes(
        table: &mut Table,
        points: &[Point],
        system: Option<String>,
        consult: bool,
    ) -> Result<Self> {
        let is_small = are_degrees(points);
        let unit = is_small
            .then_some(XyUnit::Degrees)
            .filter(|_| table.file.system.is_none() || table.scenario.inputs.xy_unit.is_some());
        Self::of(
            table,
            Clues {
                points,
                stated: Header {
                    unit,
                    system,
                    ..Header::default()
                },
                consult,
            },
            |table| {
                if !is_small {
                    table.warn("the coordinates are not degrees, so they are read as planar metres; if they are in a coordinate system, add its .prj or set --xy-crs");
                }
                if is_small {
                    XyUnit::Degrees
                } else {
                    XyUnit::Metres
                }
            },
        )
    }

    fn within(table: &mut Table, system: Arc<System>, unit: Option<XyUnit>, why: &str) -> Self {
        if system.metres().is_some() {
            table.note(format!(
                "Coordinates are in {}{why}, and are turned into latitudes and longitudes.",
                system.name
            ));
        }
        if !system.has_datum {
            table.warn(format!("the datum of {} is not known, so its places may be some hundreds of metres from those of other files and maps", system.name));
        }
        // The two kinds of foot are not told apart by name.
        let scale = unit
            .and_then(metres)
            .zip(system.metres())
            .map(|(own, its)| own / its)
            .filter(|scale| (scale - 1.0).abs() > 1e-4);
        Self {
            crs: Crs::Geographic,
            scale: scale.unwrap_or(1.0),
            system: Some(system),
        }
    }

    /// The system, if it is a flat one.
    pub(super) fn projection(&self) -> Option<Arc<System>> {
        self.system
            .clone()
            .filter(|system| system.metres().is_some())
    }

    /// Whether a point, as it is written, could lie where the system is used.
    pub(super) fn is_plausible(&self, written: Point) -> bool {
        self.system
            .as_ref()
            .is_none_or(|system| system.is_plausible(written * self.scale))
    }

    /// `None` for a point that is out of range. Zeros stand for no place in any system.
    #[inline]
    pub fn point(&self, written: Point) -> Option<Point> {
        let point = match &self.system {
            Some(system) if written.x_y() != (0.0, 0.0) => {
                system.to_degrees(written * self.scale)?
            }
            _ => written * self.scale,
        };
        let (x_limit, y_limit) = match self.crs {
            Crs::Geographic => (180.0, 90.0),
            Crs::Planar => (PLANAR_LIMIT, PLANAR_LIMIT),
        };
        (point.x().abs() <= x_limit && point.y().abs() <= y_limit).then_some(point)
    }
}

fn metres(unit: XyUnit) -> Option<f64> {
    match unit {
        XyUnit::Degrees => None,
        XyUnit::Metres => Some(1.0),
        XyUnit::Kilometres => Some(1000.0),
        XyUnit::Feet => Some(0.3048),
    }
}

/// Degrees are small, have many decimals and lie close together, away from the origin.
pub(super) fn guess_unit(table: &mut Table, points: &[Point]) -> XyUnit {
    let is_small = |point: &&Point| point.x().abs() <= 180.0 && point.y().abs() <= 90.0;
    let Some(middle) = fence::middle(points)
        .filter(|_| 10 * points.iter().filter(is_small).count() > 9 * points.len())
    else {
        return XyUnit::Metres;
    };
    let is_like_degrees = |point: &&Point| {
        let is_fine = |value: f64| (value * 10.0 - (value * 10.0).round()).abs() > 1e-6;
        let offset = **point - middle;
        (is_fine(point.x()) || is_fine(point.y())) && offset.x().hypot(offset.y()) < 5.0
    };
    if 2 * points.iter().filter(is_like_degrees).count() > points.len()
        && middle.x().hypot(middle.y()) > 6.0
    {
        table.warn(
            "x and y look like longitude and latitude, and are read so; --xy-unit settles it",
        );
        return XyUnit::Degrees;
    }
    table.warn("x and y are read as metres, but are small enough to be degrees or km; --xy-unit settles it");
    XyUnit::Metres
}
