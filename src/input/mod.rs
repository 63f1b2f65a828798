//! From the planner's files to a validated, immutable study.

mod access;
mod draft;
mod formats;
mod ids;
mod layout;
mod limits;
mod listing;
mod locator;
mod matrix;
mod measures;
mod od;
mod operation;
mod place;
mod plugs;
mod records;
mod road_files;
mod roads;
mod roles;
mod row;
mod sites;
pub(crate) mod skipped;
pub(crate) mod system;
mod table;
mod time;
mod trips;
mod vocabulary;
mod zones;

use std::path::PathBuf;
use std::sync::Arc;

use draft::Draft;
pub(crate) use formats::xml;

use crate::control::Control;
use crate::error::{Error, Result};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::study::{Crs, Fit, Layout, Reading};
use crate::travel::Travel;

pub(crate) type Loaded = (Scenario, Region, Vec<Layout>);

/// Reads the scenario's files, and the layout files against its sites. The scenario that it
/// returns has the settings that follow from the files.
pub(crate) fn load(scenario: &Scenario, layouts: &[PathBuf], control: &Control) -> Result<Loaded> {
    let draft = Draft::read(scenario, layouts, true, control)?;
    let demand = scenario
        .inputs
        .trips
        .0
        .first()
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

/// How the files were understood, the warnings, and what was fitted. Unlike [`load`], any one file is enough.
pub(crate) fn inspect(
    scenario: &Scenario,
    layouts: &[PathBuf],
    control: &Control,
) -> Result<(Vec<Reading>, Vec<String>, Option<Fit>)> {
    let mut draft = Draft::read(scenario, layouts, false, control)?;
    if lacks_places(&draft) {
        if let Some((.., reading)) = roads::load(scenario)? {
            draft.record(reading);
        }
        draft
            .warnings
            .extend(formats::check_layers(&draft.readings, &scenario.inputs)?);
        let fit = draft.records.take().map(|mut records| {
            let notes = records.convert(&|_| 0.0);
            records
                .fit(None, &|_| f64::INFINITY, 0.0)
                .inspect(|_| draft.note("trips", notes))
        });
        return Ok((draft.readings, draft.warnings, fit.transpose()?));
    }
    let (_, region, _) = complete(draft)?;
    if region.readings.is_empty() {
        return Err(Error::input(
            "there is no file to check",
            "give --sites, --zones, --trips, --od, --matrix, --roads, --layout or a scenario file",
        ));
    }
    Ok((region.readings, region.warnings, region.operation.fit))
}

/// Every file that loading the scenario would read, those in a folder of trips and beside the road network included.
pub(crate) fn files(scenario: &Scenario) -> Vec<PathBuf> {
    let mut files = scenario.files();
    let folders = scenario.inputs.trips.0.iter().filter(|path| path.is_dir());
    files.extend(folders.flat_map(|folder| formats::files_in(folder)));
    files.extend(
        scenario
            .travel
            .roads
            .iter()
            .flat_map(|path| road_files::all(path)),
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
fn complete(mut draft: Draft) -> Result<Loaded> {
    let mut scenario = draft.scenario.clone();
    let mut network = None;
    if let Some((roads, crs, reading)) = roads::load(&scenario)? {
        place::agree(&mut draft.crs, crs, &reading.path)?;
        draft.record(reading);
        network = Some(roads);
    }
    draft
        .warnings
        .extend(formats::check_layers(&draft.readings, &scenario.inputs)?);
    let crs = draft.crs.unwrap_or(Crs::Geographic);
    let checks_overlap =
        draft.matrix.is_none() && (scenario.inputs.sites.is_some() || !draft.layouts.is_empty());
    let mut records = draft.records.take();
    let straight = |[from, to]: [u32; 2]| {
        let points = draft.zones[from as usize]
            .point
            .zip(draft.zones[to as usize].point);
        points.map_or(0.0, |(from, to)| crs.straight_km(from, to))
    };
    let notes = records.as_mut().map(|records| records.convert(&straight));
    let is_straight = network.is_none() && draft.matrix.is_none();
    let detour = records
        .as_ref()
        .filter(|_| is_straight)
        .and_then(|records| records.detour(&straight));
    draft.note("trips", notes.unwrap_or_default());
    if let Some(fitted) = detour {
        scenario.derive("detour", fitted.detour, "the records");
    }
    draft.parts.set_mean_speed(&mut scenario);
    measures::fill_inner_km(
        &mut draft.zones,
        crs,
        draft.matrix.as_deref(),
        scenario.travel.detour,
    );
    let mut travel = Travel::new(
        crs,
        &draft.zones,
        &draft.sites,
        draft.matrix.take(),
        network,
        &scenario.travel,
    )?;
    if let Some(records) = records {
        for (zone, km) in records
            .inner_km(draft.zones.len())
            .into_iter()
            .flatten()
            .enumerate()
        {
            draft.zones[zone].inner_km = km;
        }
        let between = travel.zone_km()?;
        let km = |[from, to]: [u32; 2]| {
            if from == to {
                draft.zones[from as usize].inner_km
            } else {
                between(from, to)
            }
        };
        draft.warnings.extend(records.doubts());
        let fit = records.fit(detour, &km, scenario.requests.min_trip_min * 60.0)?;
        draft.parts.adopt(fit, &mut scenario, &mut draft.warnings);
    }
    draft.parts.speeds.kerb = scenario.requests.kerb_min * 60.0;
    travel.set_speeds(std::mem::take(&mut draft.parts.speeds));
    let mut operation = draft
        .parts
        .finish(&mut scenario, draft.kinds, &mut draft.warnings)?;
    let depot = scenario
        .drivers
        .depot
        .as_ref()
        .map(|id| operation::depot(id, &draft.zones, &draft.sites, &travel));
    operation.depot = depot.transpose()?;
    let roads = draft
        .readings
        .iter_mut()
        .find(|reading| reading.input == "roads");
    travel.report(roads, &mut draft.warnings);
    if !draft.has_weights && !draft.demand.flows.is_empty() {
        measures::weigh(
            &mut draft.zones,
            &draft.demand,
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
        operation,
        readings: draft.readings,
        warnings: draft.warnings,
    };
    Ok((scenario, region, draft.layouts))
}
