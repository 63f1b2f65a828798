//! Layouts in the formats that other tools read.

mod finished;
mod geojson;
mod geopackage;
mod hive;
mod markup;
mod matsim;
mod projection;
mod snap;
mod station;
mod sumo;
mod target;

pub(crate) use finished::Export;
pub(crate) use geojson::geojson;
use station::{on_earth, stations};
pub(crate) use target::Target;

use crate::error::{Error, Result};
use crate::output::layout::csv;
use crate::region::Region;
use crate::scenario::Scenario;
use crate::study::Layout;

/// The names that `--format` takes.
pub(crate) const FORMATS: [&str; 6] = ["csv", "geojson", "geopackage", "hive", "sumo", "matsim"];

impl Export {
    pub fn new(
        region: &Region,
        layout: &Layout,
        scenario: &Scenario,
        target: &Target,
    ) -> Result<Self> {
        target.check()?;
        let (crs, snap_km) = (region.crs, scenario.travel.snap_km);
        match target.format {
            "csv" => Ok(Self::of_file("layout.csv", csv(region, layout))),
            "geojson" => Ok(Self::of_file("layout.geojson", geojson(region, layout)?)),
            "geopackage" => geopackage::export(&stations(region, layout)?, crs),
            "hive" => hive::export(&on_earth(region, layout, "HIVE")?, target),
            "sumo" => sumo::export(&stations(region, layout)?, crs, snap_km, target),
            "matsim" => matsim::export(&stations(region, layout)?, crs, snap_km, target),
            other => Err(Error::input(
                format!("there is no format called \"{other}\""),
                format!("choose one of {}", FORMATS.join(", ")),
            )),
        }
    }
}
