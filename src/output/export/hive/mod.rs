//! A layout as stations for NREL's HIVE, alone or fitted into the user's scenario.

mod prices;
mod scenario;
mod sheet;

use std::path::Path;

use scenario::HiveScenario;

use super::{Export, Station, Target, unique_ids};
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

/// A row of the stations file: one kind of charger at one station.
struct Plugs {
    station: String,
    charger: String,
    cells: [String; 6],
}

impl From<[String; 6]> for Plugs {
    fn from(cells: [String; 6]) -> Self {
        Self {
            station: cells[0].clone(),
            charger: cells[4].clone(),
            cells,
        }
    }
}

pub(super) fn export(stations: &[Station<'_>], target: &Target<'_>) -> Result<Export> {
    if let Some(path) = target.hive_scenario {
        return into_scenario(stations, &HiveScenario::read(path)?, target.folder);
    }
    let electric = built_in_chargers()
        .into_iter()
        .filter(|kind| kind[1] == "electric");
    let (_, files) = stations_and_chargers(stations, &[], electric.collect());
    Ok(Export {
        files,
        notes: vec![
            "Name them as stations_file and chargers_file in a HIVE scenario, or add --hive-scenario to have that done."
                .to_owned(),
        ],
        ..Export::default()
    })
}

fn built_in_chargers() -> Vec<[String; 4]> {
    BUILT_IN_CHARGERS
        .map(|kind| kind.map(String::from))
        .to_vec()
}

/// The layout's rows, and the two files that hold them together with the `kept` rows.
fn stations_and_chargers(
    stations: &[Station<'_>],
    kept: &[Plugs],
    mut chargers: Vec<[String; 4]>,
) -> (Vec<Plugs>, Vec<(&'static str, Vec<u8>)>) {
    let mut powers: Vec<f64> = stations.iter().map(|station| station.kw).collect();
    powers.sort_by(f64::total_cmp);
    powers.dedup();
    let names = powers
        .iter()
        .map(|kw| format!("TERMINAL_{}KW", (kw * 1000.0).floor() / 1000.0));
    let names = unique_ids(names.collect(), chargers.iter().map(|kind| kind[0].clone()));
    let kinds = powers
        .iter()
        .zip(&names)
        .map(|(kw, name)| [name, "electric", &kw.to_string(), "kilowatts"].map(String::from));
    chargers.splice(..0, kinds);
    // A site is one station, with a row for each power.
    let sites: Vec<&[Station<'_>]> = stations
        .chunk_by(|a, b| std::ptr::eq(a.site, b.site))
        .collect();
    let wanted = sites
        .iter()
        .map(|kinds| cell::guard(&kinds[0].site.id).into_owned());
    let ids = unique_ids(
        wanted.collect(),
        kept.iter().map(|plugs| plugs.station.clone()),
    );
    let mut new: Vec<Plugs> = Vec::new();
    for (kinds, id) in sites.into_iter().zip(ids) {
        for (kw, charger) in powers.iter().zip(&names) {
            let terminals: u32 = kinds
                .iter()
                .filter(|kind| kind.kw == *kw)
                .map(|kind| kind.terminals)
                .sum();
            let lat = kinds[0].point.y().to_string();
            let lon = kinds[0].point.x().to_string();
            new.extend((terminals > 0).then(|| {
                Plugs::from([
                    id.clone(),
                    lat,
                    lon,
                    terminals.to_string(),
                    charger.clone(),
                    "true".to_owned(),
                ])
            }));
        }
    }
    let rows = new.iter().chain(kept).map(|plugs| plugs.cells.to_vec());
    let files = vec![
        ("stations.csv", csv_text(&STATION_COLUMNS, rows).into()),
        (
            "chargers.csv",
            csv_text(&CHARGER_COLUMNS, chargers.into_iter().map(Vec::from)).into(),
        ),
    ];
    (new, files)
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
    let mut old = sheet::read(
        scenario.required_file("stations_file")?,
        STATION_COLUMNS.each_ref().map(std::slice::from_ref),
    )?;
    share_first_places(&mut old);
    let (kept, replaced): (Vec<Plugs>, Vec<Plugs>) =
        old.into_iter().map(Plugs::from).partition(stays);
    let (new, mut files) = stations_and_chargers(stations, &kept, chargers);
    let mut keys = vec![
        ("stations_file", "stations.csv"),
        ("chargers_file", "chargers.csv"),
    ];
    let mut notes = vec![format!(
        "Rows of the scenario's stations file: {} replaced, {} kept for its bases or for fuel.",
        replaced.len(),
        kept.len()
    )];
    if let Some(path) = scenario.file("charging_price_file") {
        files.push((
            "prices.csv",
            prices::rewrite(path, &kept, &replaced, &new)?.into(),
        ));
        keys.push(("charging_price_file", "prices.csv"));
        notes.push("The new stations charge the mean price of those they replace.".to_owned());
    }
    if let Some(text) = scenario.rewritten_mechatronics()? {
        files.push(("vehicle-types.yaml", text.into()));
        keys.push(("mechatronics_file", "vehicle-types.yaml"));
    }
    files.push(("scenario.yaml", scenario.rewritten(&keys)?.into()));
    for (name, _) in &files {
        scenario.check_not_shadowed(out, name)?;
    }
    notes.push(format!(
        "Run it with: hive {}",
        out.join("scenario.yaml").display()
    ));
    let fleets = scenario.stations_in_fleets()?.map(|listed| {
        let mut heirs = Vec::from_iter(new.iter().map(|plugs| plugs.station.as_str()).filter(|id| listed.iter().any(|own| own == id)));
        heirs.dedup();
        match heirs.is_empty() {
            true => "the scenario has fleets, and the new stations belong to none; list them in its fleets file to reserve them".to_owned(),
            false => format!("the scenario's fleets file lists {}, so only those fleets may use the new stations of that id; any other new station is open to all", heirs.join(", ")),
        }
    });
    Ok(Export {
        files,
        notes,
        inputs: scenario.paths(),
        warnings: fleets.into_iter().collect(),
        moves: Vec::new(),
    })
}

/// HIVE places a station by its first row, which may be one that is about to be dropped.
fn share_first_places(rows: &mut [[String; 6]]) {
    let mut places = rustc_hash::FxHashMap::default();
    for [station, lat, lon, ..] in rows {
        let first = places.entry(station.clone());
        (*lat, *lon) = first.or_insert((lat.clone(), lon.clone())).clone();
    }
}
