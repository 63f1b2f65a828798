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
        "optimal: no layout does better",
        "1.750",
    ] {
        assert!(text.contains(words), "{words:?} is not in {text}");
    }
    let verbose = town()
        .ok(&format!("solve {INPUTS} {DEMAND} --verbose"))
        .stdout;
    assert!(
        !text.contains("bound")
            && verbose.starts_with(&text)
            && verbose.contains("bound 1.750; optimal"),
        "{verbose}"
    );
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
        (
            "--model p-centre --terminals 1",
            include_str!("../../models/p-centre.lp"),
        ),
        (
            "--model set-cover --cover-km 7",
            include_str!("../../models/set-cover.lp"),
        ),
        (
            "--model max-cover --cover-km 2 --terminals 1",
            include_str!("../../models/max-cover.lp"),
        ),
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

#[test]
fn the_covering_models_give_the_answers_of_their_pages() {
    let town = town();
    for (flags, objective, site) in [
        ("P-Center --terminals 1", 7.0, "market"),
        ("set-cover --cover-km 7", 1.0, "market"),
        ("max-cover --cover-km 2 --terminals 1", 6.0, "depot"),
    ] {
        let result = town.json(&format!("solve {INPUTS} --model {flags}"));
        assert_eq!(
            (
                &result["objective"],
                &result["status"],
                &result["layout"][0]["site"]
            ),
            (&json!(objective), &json!("optimal"), &json!(site)),
            "{flags}"
        );
    }
    let most = town.json(&format!(
        "solve {INPUTS} --model max-cover --cover-km 2 --terminals 1"
    ));
    assert_eq!(
        (&most["covered_share"], &most["longest_km"]),
        (&json!(0.75), &json!(9.0))
    );
    town.fails(
        &format!("solve {INPUTS} --model set-cover --cover-km 2"),
        3,
        &["farm", "--cover-km to 7"],
    );
    town.fails(
        &format!("solve {INPUTS} --model max-cover --terminals 1"),
        2,
        &["--cover-km"],
    );
}

#[test]
fn compare_adds_the_models_that_are_asked_for() {
    let dir = Workdir::new();
    let result = dir.json("compare --demo --also p-center,max-cover --cover-km 1.5 --replications 2 --no-stress --out out");
    let names = Vec::from_iter(
        result["layouts"]
            .as_array()
            .unwrap()
            .iter()
            .map(|layout| layout["name"].as_str().unwrap()),
    );
    assert_eq!(names, ["p-median", "demand", "p-centre", "max-cover"]);
    dir.ok("solve --demo --model p-centre --out alone");
    assert_eq!(dir.read("out/p-centre.csv"), dir.read("alone/layout.csv"));
    dir.fails("compare --demo --also nearest", 2, &["p-centre"]);
}

#[test]
fn among_equal_covers_the_drive_is_kept_short() {
    let dir = Workdir::new();
    dir.write(
        "m.csv",
        "zone,far,near,farther\na,4,1,4\nb,4,4,4\nc,4,1,4\nremote,9,6,9\n",
    );
    for flags in [
        "max-cover --cover-km 5",
        "max-cover --cover-km 0.5",
        "set-cover --cover-km 9",
    ] {
        let result = dir.json(&format!(
            "solve --matrix m.csv --terminals 1 --model {flags}"
        ));
        assert_eq!(result["layout"][0]["site"], "near", "{flags}");
    }
    dir.fails(
        "solve --matrix m.csv --model set-cover --cover-km 9 --terminals 0",
        3,
        &["existing"],
    );
    dir.write("m.csv", "zone,x,y\na,1,\nb,,1\nc,2,\n");
    assert!(
        dir.json("solve --matrix m.csv --model max-cover --cover-km 3 --terminals 1")["longest_km"]
            .is_null()
    );
}

/// Beyond 16 million pairs the command keeps no matrix, and the library's matrix is its judge.
#[test]
fn points_too_many_for_a_matrix_keep_a_true_bound() {
    use chargesite::siting::{Model, Options, Problem};
    use rand::{RngExt, SeedableRng};

    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(3);
    let points = Vec::from_iter(
        (0..4100).map(|_| [(); 2].map(|()| (30_000.0 * random.random::<f64>().powi(2)).round())),
    );
    let rows: String = points
        .iter()
        .enumerate()
        .map(|(id, [x, y])| format!("{id},{x},{y}\n"))
        .collect();
    let dir = Workdir::new();
    dir.write("points.csv", format!("id,x,y\n{rows}"));
    let matrix = points.iter().flat_map(|a| {
        points
            .iter()
            .map(|b| (a[0] - b[0]).hypot(a[1] - b[1]) / 1000.0)
    });
    let problem = Problem::new(matrix.collect(), points.len()).unwrap();
    // With two stations the search samples the sites, and with forty it shortens their lists.
    for terminals in [2, 40] {
        let ours = dir.json(&format!("solve --zones points.csv --sites points.csv --detour 1 --gap 0.01 --terminals {terminals}"));
        let judge = problem
            .solve(Model::PMedian, &Options::new(terminals).gap(0.01))
            .unwrap();
        let [objective, bound] = ["objective", "bound"].map(|key| ours[key].as_f64().unwrap());
        assert!(
            bound <= judge.objective() * (1.0 + 1e-9)
                && judge.bound() <= objective * (1.0 + 1e-9)
                && bound >= 0.99 * objective,
            "{ours} against {judge:?}"
        );
    }
}
