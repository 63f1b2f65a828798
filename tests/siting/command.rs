//! `chargesite solve`.

use serde_json::json;

use crate::common::Workdir;

const INPUTS: &str = "--matrix matrix.csv --zones zones.csv --sites sites.csv";
const DEMAND: &str = "--model demand --terminals 2 --close-km 2 --far-km 4";

/// The worked example of models/.
fn town() -> Workdir {
    let town = Workdir::new();
    town.write(
        "matrix.csv",
        "zone,depot,market\nnorth,1,5\ncentre,2,2\nsouth,6,1\nfarm,9,7\n",
    )
    .write(
        "zones.csv",
        "id,weight\nnorth,4\ncentre,2\nsouth,1\nfarm,1\n",
    )
    .write("sites.csv", "id,max_terminals\ndepot,2\nmarket,1\n");
    town
}

#[test]
fn the_json_has_the_promised_keys() {
    let result = town().json(&format!("solve {INPUTS} --model p-median --terminals 1"));
    for (key, value) in [
        ("format", json!(1)),
        ("model", json!("p-median")),
        ("status", json!("optimal")),
        ("objective", json!(23.0)),
        ("bound", json!(23.0)),
        ("gap", json!(0.0)),
    ] {
        assert_eq!(result[key], value, "{key}");
    }
    assert_eq!(
        (
            &result["layout"][0]["site"],
            &result["layout"][0]["terminals"]
        ),
        (&json!("depot"), &json!(1))
    );
}

#[test]
fn unweighted_counts_every_zone_alike() {
    let result = town().json(&format!("solve {INPUTS} --terminals 1 --unweighted"));
    assert_eq!(
        (&result["objective"], &result["layout"][0]["site"]),
        (&json!(15.0), &json!("market"))
    );
}

#[test]
fn the_text_names_the_travel_model_the_exempt_zones_and_the_proof() {
    let text = town().ok(&format!("solve {INPUTS} {DEMAND}")).stdout;
    for words in [
        "distance matrix",
        "1 zone: farm",
        "optimal, proven by",
        "1.750",
    ] {
        assert!(text.contains(words), "{words:?} is not in {text}");
    }
}

#[test]
fn the_physical_need_stands_beside_the_demand_total() {
    let town = Workdir::new();
    town.write("zones.csv", "id,x,y\na,0,0\nb,3000,0\n")
        .write("od.csv", "origin,destination,trips_per_hour\na,b,10\n");
    let line = "solve --zones zones.csv --od od.csv --model demand --terminals 2 --detour 1 --charge-kw 12";
    // Ten trips an hour of 3 km at 0.2 kWh a km take 6 kW.
    assert!((town.json(line)["terminals_needed"].as_f64().unwrap() - 0.5).abs() < 1e-3);
}

#[test]
fn highs_prints_nothing() {
    let ran = town().ok(&format!(
        "solve {INPUTS} {DEMAND} --method milp --write-model m.mps --json"
    ));
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&ran.stdout).unwrap()["objective"],
        1.75
    );
    assert!(!ran.stderr.contains("HiGHS"));
}

#[test]
fn the_settings_written_repeat_the_result() {
    let town = town();
    let first = town.json(&format!(
        "solve {INPUTS} --model demand --terminals 3 --out out"
    ));
    assert_eq!(town.read("out/results.json"), format!("{first:#}\n"));
    assert!(town.read("out/layout.csv").starts_with("site,terminals"));
    assert!(
        town.read("out/settings.toml")
            .contains(&format!("\nfar_km = {}", first["far_km"]))
    );
    assert_eq!(town.json("solve out/settings.toml --model demand"), first);
}

#[test]
fn an_infeasible_budget_exits_3_with_both_remedies_and_leaves_the_outputs() {
    let town = town();
    town.write("out/layout.csv", "earlier");
    let line = format!("solve {INPUTS} {DEMAND} --terminals 1 --out out");
    town.fails(&line, 3, &["--terminals to 2", "--far-km to 5"]);
    assert_eq!(town.read("out/layout.csv"), "earlier");
}

#[test]
fn bad_usage_exits_2() {
    let town = town();
    town.fails(&format!("solve {INPUTS}"), 2, &["--terminals"]);
    town.fails(
        &format!("solve {INPUTS} --terminals 0"),
        2,
        &["--terminals"],
    );
    town.fails(
        &format!("solve {INPUTS} --terminals 1 --write-model zones.csv"),
        2,
        &[".lp or .mps"],
    );
}

#[test]
fn the_model_files_in_models_are_what_solve_writes() {
    let town = town();
    for (flags, kept) in [
        ("--terminals 1", include_str!("../../models/p-median.lp")),
        (DEMAND, include_str!("../../models/demand.lp")),
    ] {
        town.ok(&format!("solve {INPUTS} {flags} --write-model model.lp"));
        assert_eq!(town.read("model.lp"), kept);
    }
}

#[test]
fn awkward_ids_become_distinct_names_in_a_model_file() {
    let town = Workdir::new();
    town.write(
        "matrix.csv",
        "zone,site,distance\nz 1,Gare de l’Est,1\nz+1,Gare de l'Est,2\n",
    );
    town.ok("solve --matrix matrix.csv --terminals 2 --write-model model.mps");
    for name in [
        "open(Gare_de_l_Est#1)",
        "open(Gare_de_l_Est#2)",
        "served_once(z_1#2)",
    ] {
        assert!(town.read("model.mps").contains(name), "{name}");
    }
}
