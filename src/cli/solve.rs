//! `chargesite solve`.

use std::path::{Path, PathBuf};

use clap::{Arg, ArgMatches, Command};

use super::context::Context;
use super::flags::{path_flag, study_command};
use crate::error::{Error, Result};
use crate::evaluate::capacity::Capacity;
use crate::output::{capacity, layout, placement};
use crate::region::Region;
use crate::scenario::{Scenario, SitingSettings};
use crate::sim::Simulator;
use crate::siting::{self, Model};
use crate::study::Layout;

const MODELS: [Model; 2] = [Model::PMedian, Model::Demand];
const MOST_ZONES_FOR_NEED: usize = 3_000;
const FILES: [&str; 3] = ["layout.csv", "results.json", "settings.toml"];

pub(super) fn command() -> Command {
    study_command(
        "solve",
        "Place terminals with one model, and prove how good the layout is",
        "chargesite solve --model p-median --sites sites.csv --zones zones.csv --terminals 20 --out out",
        &["inputs", "travel", "siting"],
    )
    .arg(
        Arg::new("model")
            .long("model")
            .value_name("MODEL")
            .value_parser(MODELS.map(Model::name))
            .ignore_case(true)
            .default_value(Model::PMedian.name())
            .help("p-median: least distance to a station. demand: most demand met close by"),
    )
    .arg(path_flag("write-model", "FILE", "Also write the textbook model, to a file ending in .lp or .mps"))
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    let mut context = Context::new(matches)?;
    let name = matches
        .get_one::<String>("model")
        .expect("it has a default");
    let model = MODELS
        .into_iter()
        .find(|model| model.name().eq_ignore_ascii_case(name))
        .expect("clap checked it");
    let model_file = matches.get_one::<PathBuf>("write-model");
    model_file.map_or(Ok(()), |path| check_ending(path))?;
    let mut outputs = context.outputs();
    outputs.check_folder(context.out.as_deref(), FILES)?;
    model_file.map_or(Ok(()), |path| outputs.check(path))?;

    let (region, _) = context.load()?;
    if let Some(path) = model_file {
        // Committed at once: the model is most wanted when the solve fails.
        let mut outputs = context.outputs();
        outputs.add_with(path, |file| {
            siting::write_model(&region, model, &context.scenario.siting, file.path())
        })?;
        outputs.commit()?;
    }
    let need = (model == Model::Demand)
        .then(|| physical_need(&region, &context.scenario))
        .flatten();
    let placed = siting::place(&region, model, &remaining(&context), None, &context.control)?;
    let mut text = placement::text(&region, &placed, |key| context.scenario.is_given(key));
    let mut json = placement::json(&region, &placed);
    if let Some(need) = &need {
        text.extend(capacity::need(need).map(|sentence| format!("\n{sentence}\n")));
        json["terminals_needed"] = need.terminals_needed.into();
    }
    if let Some(folder) = context.out.clone() {
        if let Some(radii) = placed.radii {
            context.scenario.siting.close_km = Some(radii.close_km);
            context.scenario.siting.far_km = Some(radii.far_km);
        }
        outputs.add(
            &folder.join("layout.csv"),
            layout::csv(&region, &placed.layout),
        )?;
        context.stage_record(&mut outputs, &folder, &json)?;
        context.commit(outputs)?;
    }
    if matches.get_flag("json") {
        context.warn(&placed.notes);
    }
    context.print(&text, &json)
}

/// What the requests' energy calls for, to set beside the model's demand total. It needs the trips
/// between all zones, which a bare matrix does not give and a large study cannot afford.
fn physical_need(region: &Region, scenario: &Scenario) -> Option<Capacity> {
    let has_trips =
        !region.demand.flows.is_empty() || region.zones.iter().all(|zone| zone.point.is_some());
    if !has_trips || region.zones.len() > MOST_ZONES_FOR_NEED {
        return None;
    }
    let simulator = Simulator::new(
        region,
        scenario,
        Some(&Layout {
            terminals: Vec::new(),
        }),
    )
    .ok()?;
    Capacity::of_demand(&simulator, &scenario.fleet, scenario.siting.terminals?).ok()
}

/// The time limit is for the whole command, so reading the inputs counts against it.
fn remaining(context: &Context) -> SitingSettings {
    let settings = &context.scenario.siting;
    let left = settings.time_limit.unwrap_or(siting::DEFAULT_SECONDS)
        - context.started.elapsed().as_secs_f64();
    SitingSettings {
        time_limit: Some(left.max(0.0)),
        ..settings.clone()
    }
}

fn check_ending(path: &Path) -> Result<()> {
    if path
        .extension()
        .is_some_and(|ending| ending == "lp" || ending == "mps")
    {
        return Ok(());
    }
    Err(Error::input("is no name for a model file", "end it in .lp or .mps").in_file(path))
}
