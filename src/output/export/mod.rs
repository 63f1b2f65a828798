//! Layouts in the formats that other tools read.

mod geojson;
mod geopackage;
mod hive;
mod markup;
mod matsim;
mod projection;
mod snap;
mod summary;
mod sumo;

use std::path::{Path, PathBuf};

pub(crate) use geojson::geojson;

use crate::error::{Error, Result};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::study::{Charger, ChargerGroup, Crs, Layout, Point, Site};

/// The names that `--format` takes.
pub(crate) const FORMATS: [&str; 6] = ["csv", "geojson", "geopackage", "hive", "sumo", "matsim"];

/// What to write, and which of the other tool's files to fit it to.
pub(crate) struct Target<'a> {
    /// One of [`FORMATS`].
    pub format: &'a str,
    pub folder: &'a Path,
    pub network: Option<&'a Path>,
    pub crs: Option<&'a str>,
    pub hive_scenario: Option<&'a Path>,
}

/// A finished export, not yet written.
#[derive(Default)]
pub(crate) struct Export {
    /// (name, content).
    pub files: Vec<(&'static str, Vec<u8>)>,
    /// The other tool's files, which must not be overwritten.
    pub inputs: Vec<PathBuf>,
    pub warnings: Vec<String>,
    /// What to do with the files, for people.
    notes: Vec<String>,
    /// Where each station joined the network, in the layout's order. Empty without a network.
    moves: Vec<Move>,
}

/// Where one station stands in the other tool's network.
struct Move {
    id: String,
    road: String,
    metres: f64,
}

/// The terminals of one kind, at a site that has a place.
struct Station<'a> {
    kind: &'a Charger,
    /// What each terminal can give at once, within the site's limit.
    kw: f64,
    existing: u32,
    site: &'a Site,
    terminals: u32,
    point: Point,
}

impl Export {
    pub fn new(
        region: &Region,
        layout: &Layout,
        scenario: &Scenario,
        target: &Target<'_>,
    ) -> Result<Self> {
        target.check()?;
        match target.format {
            "csv" => Ok(Self::of_file(
                "layout.csv",
                super::layout::csv(region, layout),
            )),
            "geojson" => Ok(Self::of_file("layout.geojson", geojson(region, layout)?)),
            "geopackage" => Ok(Self::of_file(
                "layout.gpkg",
                geopackage::bytes(&stations(region, layout)?, region.crs)?,
            )),
            "hive" => hive::export(&on_earth(region, layout, "HIVE")?, target),
            "sumo" => sumo::export(&stations(region, layout)?, region.crs, scenario, target),
            "matsim" => matsim::export(&stations(region, layout)?, region.crs, scenario, target),
            other => Err(Error::input(
                format!("there is no format called \"{other}\""),
                format!("choose one of {}", FORMATS.join(", ")),
            )),
        }
    }

    fn of_file(name: &'static str, content: impl Into<Vec<u8>>) -> Self {
        Self {
            files: vec![(name, content.into())],
            ..Self::default()
        }
    }
}

impl Target<'_> {
    /// Refuses a flag that the format would silently ignore.
    fn check(&self) -> Result<()> {
        let snaps = ["sumo", "matsim"].contains(&self.format);
        let unused = [
            ("--network", self.network.is_some() && !snaps),
            ("--crs", self.crs.is_some() && !snaps),
            (
                "--hive-scenario",
                self.hive_scenario.is_some() && self.format != "hive",
            ),
        ];
        match unused.iter().find(|flag| flag.1) {
            Some((flag, _)) => Err(Error::input(
                format!("{flag} has no use with --format {}", self.format),
                "leave it out, or choose the format that it belongs to",
            )),
            None => Ok(()),
        }
    }

    fn network(&self, example: &str) -> Result<&Path> {
        self.network.ok_or_else(|| {
            Error::input(
                format!(
                    "--format {} puts stations on a network, and none was given",
                    self.format
                ),
                format!("name yours, as in --network {example}"),
            )
        })
    }
}

fn stations<'a>(region: &'a Region, layout: &Layout) -> Result<Vec<Station<'a>>> {
    let (groups, chargers) = (layout.groups(&region.sites), &region.operation.chargers);
    let station = |group: &ChargerGroup| {
        let (site, kind) = (&region.sites[group.site], &chargers[group.charger]);
        let point = site.point.ok_or_else(|| {
            Error::input(
                format!("site \"{}\" has no coordinates", site.id),
                "give --sites with lat and lon, or add those columns to the layout",
            )
        })?;
        Ok(Station {
            site,
            kind,
            kw: kind.kw.min(site.fair_share(
                groups.iter().filter(|other| other.site == group.site),
                chargers,
            )),
            terminals: group.terminals,
            existing: group.existing(&region.sites),
            point,
        })
    };
    groups.iter().map(station).collect()
}

/// The stations, for a `tool` that needs their latitude and longitude.
fn on_earth<'a>(region: &'a Region, layout: &Layout, tool: &str) -> Result<Vec<Station<'a>>> {
    let stations = stations(region, layout)?;
    match region.crs {
        Crs::Geographic => Ok(stations),
        Crs::Planar => Err(Error::input(
            format!("{tool} needs latitude and longitude, and this study has planar x and y"),
            "give the sites lat and lon, or export as csv",
        )),
    }
}

/// An id for each of `wanted`, numbered where it would repeat another or one that is `taken`.
fn unique_ids(wanted: Vec<String>, taken: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut taken: rustc_hash::FxHashSet<String> = taken.into_iter().collect();
    // Ids that are free go first, so that no numbered id takes a site's own.
    let is_free: Vec<bool> = wanted.iter().map(|id| taken.insert(id.clone())).collect();
    let choose = |(id, is_free): (String, bool)| {
        let mut number = 1;
        let mut chosen = id.clone();
        while !is_free && !taken.insert(chosen.clone()) {
            number += 1;
            chosen = format!("{id}_{number}");
        }
        chosen
    };
    wanted.into_iter().zip(is_free).map(choose).collect()
}
