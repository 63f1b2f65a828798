//! From the planner's files to a validated, immutable study.

mod draft;
mod ids;
mod layout;
mod limits;
mod listing;
mod locator;
mod matrix;
mod measures;
mod od;
mod place;
mod roads;
mod roles;
mod sites;
pub(crate) mod skipped;
pub(crate) mod table;
mod trips;
mod vocabulary;
pub(crate) mod xml;
mod zones;

use std::path::PathBuf;
use std::sync::Arc;

use draft::Draft;

use crate::control::Control;
use crate::error::{Error, Result};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::study::{Crs, Layout, Reading};
use crate::travel::Travel;

/// Reads the scenario's files, and the layout files against its sites.
pub(crate) fn load(
    scenario: &Scenario,
    layouts: &[PathBuf],
    control: &Control,
) -> Result<(Region, Vec<Layout>)> {
    let draft = Draft::read(scenario, layouts, true, control)?;
    let demand = scenario
        .inputs
        .trips
        .as_ref()
        .or(scenario.inputs.od.as_ref());
    match demand.filter(|_| lacks_places(&draft)) {
        Some(path) => Err(Error::input(
            "names its zones by id, and nothing says where they are",
            "give --zones with those ids and their coordinates or polygons",
        )
        .in_file(path)),
        None => complete(draft),
    }
}

/// How the files were understood, and the warnings. Unlike [`load`], any one file is enough.
pub(crate) fn inspect(
    scenario: &Scenario,
    layouts: &[PathBuf],
    control: &Control,
) -> Result<(Vec<Reading>, Vec<String>)> {
    let mut draft = Draft::read(scenario, layouts, false, control)?;
    if lacks_places(&draft) {
        if let Some((.., reading)) = roads::load(scenario)? {
            draft.record(reading);
        }
        return Ok((draft.readings, draft.warnings));
    }
    let (region, _) = complete(draft)?;
    if region.readings.is_empty() {
        return Err(Error::input(
            "there is no file to check",
            "give --sites, --zones, --trips, --od, --matrix, --roads, --layout or a scenario file",
        ));
    }
    Ok((region.readings, region.warnings))
}

/// Every file that loading the scenario would read, those found beside the road network included.
pub(crate) fn files(scenario: &Scenario) -> Vec<PathBuf> {
    let mut files = scenario.files();
    files.extend(
        scenario
            .travel
            .roads
            .iter()
            .flat_map(|path| roads::files::all(path)),
    );
    files
}

fn lacks_places(draft: &Draft) -> bool {
    let points = draft.zones.iter().map(|zone| zone.point);
    draft.matrix.is_none()
        && points
            .chain(draft.sites.iter().map(|site| site.point))
            .any(|point| point.is_none())
}

/// Adds the travel model and all that depends on it.
fn complete(mut draft: Draft) -> Result<(Region, Vec<Layout>)> {
    let scenario = draft.scenario;
    let mut network = None;
    if let Some((roads, crs, reading)) = roads::load(scenario)? {
        place::agree(&mut draft.crs, crs, &reading.path)?;
        draft.record(reading);
        network = Some(roads);
    }
    let crs = draft.crs.unwrap_or(Crs::Geographic);
    let checks_overlap =
        draft.matrix.is_none() && (scenario.inputs.sites.is_some() || !draft.layouts.is_empty());
    measures::fill_inner_km(
        &mut draft.zones,
        crs,
        draft.matrix.as_deref(),
        scenario.travel.detour,
    );
    let travel = Travel::new(
        crs,
        &draft.zones,
        &draft.sites,
        draft.matrix,
        network,
        &scenario.travel,
    )?;
    let roads = draft
        .readings
        .iter_mut()
        .find(|reading| reading.input == "roads");
    travel.report(roads, &mut draft.warnings);
    if !draft.has_weights && !draft.demand.flows.is_empty() {
        measures::weigh(
            &mut draft.zones,
            &draft.demand.flows,
            &travel,
            scenario.fleet.kwh_per_km,
        )?;
    }
    if checks_overlap {
        draft
            .warnings
            .extend(measures::overlap(&draft.zones, &draft.sites, crs));
    }
    let region = Region {
        crs,
        sites: draft.sites,
        zones: draft.zones,
        demand: Arc::new(draft.demand),
        travel,
        readings: draft.readings,
        warnings: draft.warnings,
    };
    Ok((region, draft.layouts))
}
