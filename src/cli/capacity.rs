//! `chargesite capacity`.

use clap::{Arg, ArgMatches, Command};

use super::context::Context;
use super::flags::{path_flag, study_command};
use crate::error::{Error, Result};
use crate::evaluate::capacity::Capacity;
use crate::output::capacity;
use crate::scenario::section::Value;
use crate::sim::{Simulator, TripSummary};
use crate::study::Layout;

const DEFAULT_TRIP_MINUTES: f64 = 15.0;

pub(super) fn command() -> Command {
    study_command(
        "capacity",
        "The most trips that the fleet and its terminals could sustain, and which of the two binds",
        "chargesite capacity --taxis 200 --terminals 20 --trip-minutes 18",
        &["inputs", "travel", "fleet"],
    )
    .mut_arg("terminals", |flag| flag.hide(false))
    .mut_arg("daily_trips", |flag| flag.hide(false))
    .arg(path_flag(
        "layout",
        "FILE",
        "Count the terminals of this layout, instead of --terminals",
    ))
    .arg(
        Arg::new("trip-minutes")
            .long("trip-minutes")
            .value_name("MINUTES")
            .value_parser(|text: &str| {
                f64::parse(text, Some(0.1..=1440.0)).map_err(|expected| format!("give {expected}"))
            })
            .help("Mean duration of a trip [default: from the demand files, or else 15]"),
    )
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    let context = Context::new(matches)?;
    let (scenario, inputs) = (&context.scenario, &context.scenario.inputs);
    let has_files = [
        &inputs.sites,
        &inputs.zones,
        &inputs.trips,
        &inputs.od,
        &inputs.matrix,
    ]
    .iter()
    .any(|file| file.is_some());
    let (region, layouts) = (has_files || !context.layouts.is_empty())
        .then(|| context.load())
        .transpose()?
        .unzip();
    let existing = region
        .as_ref()
        .map_or(0, |region| region.existing_terminals());
    let terminals = layouts.iter().flatten().next().map_or(
        scenario.siting.terminals.unwrap_or(0) + existing,
        Layout::total,
    );
    if terminals == 0 {
        return Err(Error::input(
            "there are no terminals",
            "give --terminals or --layout",
        ));
    }
    let region = region.filter(|region| !region.zones.is_empty());
    let no_station = Layout {
        terminals: Vec::new(),
    };
    let simulator = region
        .as_ref()
        .map(|region| Simulator::new(region, scenario, Some(&no_station)))
        .transpose()?;
    let result = match (&simulator, matches.get_one::<f64>("trip-minutes")) {
        (Some(simulator), None) => Capacity::of_demand(simulator, &scenario.fleet, terminals)?,
        (_, minutes) => {
            let hours = minutes.unwrap_or(&DEFAULT_TRIP_MINUTES) / 60.0;
            let daily = simulator
                .map(|simulator| simulator.setup.daily_trips)
                .or(scenario.requests.daily_trips);
            Capacity::new(
                &scenario.fleet,
                terminals,
                TripSummary {
                    km: hours * scenario.travel.speed_kmh,
                    hours,
                },
                daily.map(|trips| trips / 24.0),
            )
        }
    };
    let travel = region.map(|region| region.travel.describe());
    let (json, mut outputs) = (
        capacity::json(&result, travel.as_deref()),
        context.outputs(),
    );
    if let Some(folder) = &context.out {
        context.stage_record(&mut outputs, folder, &json)?;
    }
    context.commit(outputs)?;
    context.print(&capacity::text(&result, travel.as_deref()), &json)
}
