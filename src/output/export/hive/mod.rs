//! A layout as stations for NREL's HIVE, alone or fitted into the user's scenario.

mod prices;
mod scenario;
mod sheet;

use std::iter::zip;
use std::path::Path;

use scenario::HiveScenario;
use sheet::Plugs;

use super::finished::Export;
use super::station::{Station, unique_ids};
use super::target::Target;
use crate::error::Result;
use crate::output::table::csv_text;
use crate::study::cell;

const STATION_COLUMNS: [&str; 6] = [
    "station_id",
    "lat",
    "lon",
    "charger_count",
    "charger_id",
    "on_shift_access",
];
const CHARGER_COLUMNS: [&str; 4] = ["charger_id", "energy_type", "rate", "units"];
/// A chargers file replaces HIVE's built-in kinds, so it repeats them for the other stations.
const BUILT_IN_CHARGERS: [[&str; 4]; 4] = [
    ["LEVEL_1", "electric", "3.3", "kilowatts"],
    ["LEVEL_2", "electric", "7.2", "kilowatts"],
    ["DCFC", "electric", "50", "kilowatts"],
    ["GAS_PUMP", "gasoline", "0.16", "gal_per_second"],
];

pub(super) fn export(stations: &[Station<'_>], target: &Target<'_>) -> Result<Export> {
    if let Some(path) = target.hive_scenario {
        return into_scenario(stations, &HiveScenario::read(path)?, target.folder);
    }
    let mut electric = built_in_chargers();
    electric.retain(|kind| kind[1] == "electric");
    let (_, mut export) = stations_and_chargers(stations, &[], electric);
    let note = "Name them as stations_file and chargers_file in a HIVE scenario, or add --hive-scenario to have that done.";
    export.notes.push(note.to_owned());
    Ok(export)
}

fn built_in_chargers() -> Vec<[String; 4]> {
    Vec::from(BUILT_IN_CHARGERS.map(|kind| kind.map(String::from)))
}

/// The layout's rows, and the two files that hold them together with the `kept` rows.
fn stations_and_chargers(
    stations: &[Station<'_>],
    kept: &[Plugs],
    mut chargers: Vec<[String; 4]>,
) -> (Vec<Plugs>, Export) {
    let mut powers: Vec<f64> = stations.iter().map(|station| station.kw).collect();
    powers.sort_by(f64::total_cmp);
    powers.dedup();
    let name = |kw: &f64| format!("TERMINAL_{}KW", (kw * 1000.0).floor() / 1000.0);
    let taken = Vec::from_iter(chargers.iter().map(|kind| &kind[0]));
    let names = unique_ids(powers.iter().map(name), &taken);
    let kinds = zip(&powers, &names)
        .map(|(kw, name)| [name, "electric", &kw.to_string(), "kilowatts"].map(String::from));
    chargers.splice(..0, kinds);
    // A site is one station, with a row for each power.
    let sites = stations.chunk_by(|a, b| std::ptr::eq(a.site, b.site));
    let wanted = |kinds: &[Station]| cell::guard(&kinds[0].site.id).into_owned();
    let taken = Vec::from_iter(kept.iter().map(|plugs| &plugs.station));
    let ids = unique_ids(sites.clone().map(wanted), &taken);
    let mut new = Vec::new();
    for (kinds, id) in sites.zip(&ids) {
        let [lat, lon] = [kinds[0].point.y(), kinds[0].point.x()].map(|angle| angle.to_string());
        for (kw, charger) in zip(&powers, &names) {
            let alike = kinds.iter().filter(|kind| kind.kw == *kw);
            let terminals: u32 = alike.map(|kind| kind.terminals).sum();
            if terminals > 0 {
                let cells = [id, &lat, &lon, &terminals.to_string(), charger, "true"];
                new.push(Plugs::from(cells.map(String::from)));
            }
        }
    }
    let rows = new.iter().chain(kept).map(|plugs| plugs.cells.to_vec());
    let mut export = Export::of_file("stations.csv", csv_text(&STATION_COLUMNS, rows));
    let chargers = csv_text(&CHARGER_COLUMNS, chargers.into_iter().map(Vec::from));
    export.files.push(("chargers.csv", chargers.into()));
    (new, export)
}

/// The layout takes the place of the scenario's electric stations, except those of its bases.
fn into_scenario(stations: &[Station<'_>], scenario: &HiveScenario, out: &Path) -> Result<Export> {
    let chargers = match scenario.file("chargers_file") {
        Some(path) => sheet::read(path, CHARGER_COLUMNS.each_ref().map(std::slice::from_ref))?,
        None => built_in_chargers(),
    };
    let bases = sheet::read(scenario.required_file("bases_file")?, [&["station_id"]])?;
    let stays = |plugs: &Plugs| {
        let is_fuel = |kind: &[String; 4]| {
            kind[0] == plugs.charger && !kind[1].eq_ignore_ascii_case("electric")
        };
        bases.iter().any(|[station]| *station == plugs.station) || chargers.iter().any(is_fuel)
    };
    let columns = STATION_COLUMNS.each_ref().map(std::slice::from_ref);
    let mut old = sheet::read(scenario.required_file("stations_file")?, columns)?;
    share_first_places(&mut old);
    let (kept, replaced): (Vec<_>, Vec<_>) = old.into_iter().map(Plugs::from).partition(stays);
    let (new, mut export) = stations_and_chargers(stations, &kept, chargers);
    let Export { files, notes, .. } = &mut export;
    let mut keys = vec![
        ("stations_file", "stations.csv"),
        ("chargers_file", "chargers.csv"),
    ];
    notes.push(format!(
        "Rows of the scenario's stations file: {} replaced, {} kept for its bases or for fuel.",
        replaced.len(),
        kept.len()
    ));
    if let Some(path) = scenario.file("charging_price_file") {
        let prices = prices::rewrite(path, &kept, &replaced, &new)?;
        files.push(("prices.csv", prices.into()));
        keys.push(("charging_price_file", "prices.csv"));
        notes.push("The new stations charge the mean price of those they replace.".to_owned());
    }
    if let Some(text) = scenario.rewritten_mechatronics()? {
        files.push(("vehicle-types.yaml", text.into()));
        keys.push(("mechatronics_file", "vehicle-types.yaml"));
    }
    files.push(("scenario.yaml", scenario.rewritten(&keys)?.into()));
    for (name, _) in files {
        scenario.check_not_shadowed(out, name)?;
    }
    let copy = out.join("scenario.yaml");
    notes.push(format!("Run it with: hive {}", copy.display()));
    if let Some(listed) = scenario.stations_in_fleets()? {
        export.warnings.push(fleets_warning(&new, &listed));
    }
    export.inputs = scenario.paths();
    Ok(export)
}

/// `listed` has the ids of the stations that the scenario's fleets claim.
fn fleets_warning(new: &[Plugs], listed: &[String]) -> String {
    let heirs = new.iter().filter(|plugs| listed.contains(&plugs.station));
    let mut heirs = Vec::from_iter(heirs.map(|plugs| plugs.station.as_str()));
    heirs.dedup();
    if heirs.is_empty() {
        return "the scenario has fleets, and the new stations belong to none; list them in its fleets file to reserve them".to_owned();
    }
    format!(
        "the scenario's fleets file lists {}, so only those fleets may use the new stations of that id; any other new station is open to all",
        heirs.join(", ")
    )
}

/// HIVE places a station by its first row, which may be one that is about to be dropped.
fn share_first_places(rows: &mut [[String; 6]]) {
    let mut places = rustc_hash::FxHashMap::default();
    for [station, lat, lon, ..] in rows {
        let first = places.entry(station.clone());
        (*lat, *lon) = first.or_insert((lat.clone(), lon.clone())).clone();
    }
}
