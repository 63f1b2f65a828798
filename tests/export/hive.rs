//! HIVE's files, on a synthetic scenario. scripts/check-exports runs HIVE itself.

use std::path::Path;

use yaml_rust2::{Yaml, YamlLoader};

use crate::common::Workdir;
use crate::{column, csv_rows, with_awkward_layout, with_layout};

const EXPORT: &str = "export --layout layout.csv --format hive --hive-scenario town/town.yaml";

const SCENARIO: &str = "sim:
  start_time: \"2020-01-01 00:00:00\"
input:
  vehicles_file: cars.csv
  bases_file: bases.csv
  stations_file: stations.csv
  charging_price_file: tariff.csv
";

/// One of the layout's ids is also that of a base's station.
fn with_scenario(prices: &str) -> Workdir {
    let folder = with_layout(&[("new", 2, 45.0, 9.0), ("home", 3, 45.01, 9.01)]);
    let stations = "station_id,lon,lat,charger_count,charger_id,on_shift_access
old1,9.1,45.1,5,DCFC,TRUE\nold2,9.2,45.2,5,DCFC,TRUE\nold2,0,0,4,GAS_PUMP,TRUE\nhome,9.3,45.3,9,LEVEL_2,FALSE\n";
    folder
        .write("town/town.yaml", SCENARIO)
        .write("town/vehicles/cars.csv", "")
        .write("town/bases.csv", "\u{feff}station_id,base_id\nhome,b1\n")
        .write("town/stations/stations.csv", stations)
        .write("town/charging_prices/tariff.csv", prices);
    folder
}

const PRICES: &str = "time,station_id,charger_id,price_kwh
0,home,LEVEL_2,0.05\n0,old1,DCFC,0.2\n0,old2,DCFC,0.4\n0,old2,GAS_PUMP,3\n60,old1,DCFC,0.6\n";

fn yaml(folder: &Workdir, name: &str) -> Yaml {
    YamlLoader::load_from_str(&folder.read(name))
        .unwrap()
        .remove(0)
}

#[test]
fn stations_name_a_charger_of_the_studys_power() {
    let folder = with_awkward_layout();
    folder.ok("export --layout layout.csv --format hive --charge-kw 11.5 --out out");
    let header = "station_id,lat,lon,charger_count,charger_id,on_shift_access\n";
    assert!(folder.read("out/stations.csv").starts_with(header));
    let stations = csv_rows(&folder, "out/stations.csv");
    assert_eq!(
        column(&stations, "station_id"),
        ["<script>", "a&b\"", "'=1+1", "Gare de l’Est"]
    );
    assert_eq!(column(&stations, "charger_count"), ["1", "2", "3", "4"]);
    let charger = format!("\n{},electric,11.5,kilowatts\n", stations[0]["charger_id"]);
    assert!(folder.read("out/chargers.csv").contains(&charger));
}

#[test]
fn a_scenario_keeps_its_bases_its_fuel_and_its_other_files() {
    let folder = with_scenario(PRICES);
    folder.ok(&format!("{EXPORT} --out out"));
    let stations = csv_rows(&folder, "out/stations.csv");
    assert_eq!(
        column(&stations, "station_id"),
        ["new", "home_2", "old2", "home"]
    );
    assert_eq!(column(&stations, "lat"), ["45", "45.01", "45.2", "45.3"]);
    let chargers = csv_rows(&folder, "out/chargers.csv");
    for charger in column(&stations, "charger_id") {
        assert!(column(&chargers, "charger_id").contains(&charger));
    }
    let scenario = yaml(&folder, "out/scenario.yaml");
    assert_eq!(scenario["sim"], yaml(&folder, "town/town.yaml")["sim"]);
    assert_eq!(
        scenario["input"]["stations_file"].as_str(),
        Some("stations.csv")
    );
    for name in scenario["input"].as_hash().unwrap().values() {
        assert!(
            folder.path("out").join(name.as_str().unwrap()).is_file(),
            "{name:?}"
        );
    }
}

#[test]
fn every_change_of_price_lists_every_station() {
    let by_region = "time,geoid,charger_id,price_kwh
0,8a,LEVEL_2,0.05\n0,8a,DCFC,0.3\n0,8a,GAS_PUMP,3\n60,8a,DCFC,0.5\n";
    for prices in [PRICES, by_region] {
        let folder = with_scenario(prices);
        folder.ok(&format!("{EXPORT} --out out"));
        let rows = csv_rows(&folder, "out/prices.csv");
        assert_eq!(
            column(&rows, "station_id"),
            ["old2", "home", "new", "home_2"].repeat(2)
        );
        assert_eq!(
            column(&rows, "price_kwh"),
            ["3", "0.05", "0.3", "0.3", "3", "0.05", "0.5", "0.5"]
        );
    }
}

#[test]
fn vehicle_types_still_find_their_own_files() {
    let folder = with_scenario(PRICES);
    folder.write(
        "town/mechatronics/mechatronics.yaml",
        "van:\n  powertrain_file: van.yaml\n",
    );
    folder
        .write("town/powertrain/van.yaml", "")
        .ok(&format!("{EXPORT} --out out"));
    let scenario = yaml(&folder, "out/scenario.yaml");
    let types = yaml(
        &folder,
        &format!(
            "out/{}",
            scenario["input"]["mechatronics_file"].as_str().unwrap()
        ),
    );
    assert!(Path::new(types["van"]["powertrain_file"].as_str().unwrap()).is_file());
}

#[test]
fn the_users_scenario_is_never_changed() {
    let folder = with_scenario(PRICES);
    folder.fails(
        &format!("{EXPORT} --out town/stations"),
        2,
        &["overwritten"],
    );
    folder.fails(&format!("{EXPORT} --out town"), 2, &["take the place"]);
    assert!(!folder.path("town/stations.csv").exists());
}

#[test]
fn a_broken_scenario_is_explained() {
    let folder = with_scenario(&PRICES.replace("0.4", "dear"));
    let export = format!("{EXPORT} --out out");
    folder.fails(&export, 2, &["tariff.csv", "dear"]);
    folder
        .write("town/town.yaml", SCENARIO.replace("cars", "vans"))
        .fails(&export, 2, &["vans.csv"]);
    folder
        .write("town/town.yaml", "just words")
        .fails(&export, 2, &["not a HIVE scenario"]);
}
