//! Kinds of terminal and their power, in layouts and advice.

use super::*;

#[test]
fn a_layout_carries_its_power_and_a_flag_still_sets_the_standard_kind() {
    let dir = town();
    dir.ok(&format!(
        "solve {TOWN} --terminals 3 --charge-kw 50 --out out"
    ));
    let power = |flags: &str| {
        let result = dir.json(&format!("simulate {TOWN} --layout out/layout.csv {flags}"));
        (mean(&result, "kwh_charged") / mean(&result, "plugged_hours")).round()
    };
    assert_eq!([power(""), power("--charge-kw 11")], [50.0, 11.0]);
    assert!(
        dir.ok(&format!(
            "simulate {TOWN} --layout out/layout.csv --charge-kw 11"
        ))
        .stderr
        .contains("made for terminals of 50 kW")
    );
    dir.write("own.csv", "site,terminals,Power (W)\na,2,50000\n");
    let own = dir.json(&format!("simulate {TOWN} --layout own.csv"));
    assert_eq!(own["layout"][0]["charge_kw"], 50.0);
}

#[test]
fn kinds_have_their_prices_and_survive_a_refinement() {
    let dir = town();
    dir.write("sites.csv", "id,x,y,existing,existing_kw\na,200,100,0,\nb,1600,700,0,\nc,3100,300,1,7\ne,9000,9000,0,\n")
        .write("chargers.csv", "charger,kw,cost,site_cost\nslow,11,3000,500\nfast,50,40000,9000\n")
        .write("start.csv", "site,terminals,charger\ne,2,fast\ne,1,slow\nc,1,slow\n");
    let inputs = format!("{TOWN} --chargers chargers.csv");
    assert_eq!(
        dir.json(&format!("simulate {inputs} --layout start.csv"))["cost"],
        2.0 * 40_000.0 + 2.0 * 3000.0 + 9000.0
    );
    let refined = dir.json(&format!(
        "refine {inputs} --layout start.csv --far-km 30 --simulations 150 --out out"
    ));
    let of = |result: &Value, kw: f64| -> u64 {
        let banks = result["layout"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|bank| bank["charge_kw"] == kw);
        banks.map(|bank| bank["terminals"].as_u64().unwrap()).sum()
    };
    assert_eq!([50.0, 11.0, 7.0].map(|kw| of(&refined, kw)), [2, 2, 1]);
    assert!(terminals_at(&refined, "e") < 2);
    assert_eq!(
        dir.json(&format!("simulate {inputs} --layout out/layout.csv"))["metrics"],
        refined["metrics"]
    );
    assert_eq!(
        of(
            &dir.json(&format!("solve {inputs} --terminals 3 --charger fast")),
            50.0
        ),
        3
    );
}

#[test]
fn the_models_keep_within_a_sites_power() {
    let dir = town();
    dir.write(
        "sites.csv",
        "id,x,y,max_kw\na,200,100,120\nb,1600,700,0\nd,5200,2100,400\n",
    );
    let result = dir.json(&format!(
        "compare {TOWN} --terminals 9 --charge-kw 50 --no-stress"
    ));
    for entry in result["layouts"]
        .as_array()
        .unwrap()
        .iter()
        .chain([&result["recommendation"]])
    {
        assert_eq!(
            ["a", "b", "d"].map(|site| terminals_at(entry, site)),
            [2, 0, 7]
        );
    }
}

#[test]
fn an_overloaded_layout_is_told_how_many_more_of_its_own_terminals_it_takes() {
    let dir = town();
    let run = |terminals: u32| {
        dir.write(
            "layout.csv",
            format!("site,terminals,charge_kw\nb,{terminals},3\n"),
        );
        dir.ok(&format!(
            "simulate {TOWN} --charge-kw 150 --layout layout.csv"
        ))
        .prose()
    };
    let more: u32 = run(1)
        .split("It would take ")
        .nth(1)
        .unwrap()
        .split(' ')
        .next()
        .unwrap()
        .parse()
        .unwrap();
    assert!(
        run(more).contains("overloaded") && !run(more + 2).contains("overloaded"),
        "{more}"
    );
}

/// The power and the terminals of each entry of a result's layout.
fn powers(result: &Value) -> Vec<(f64, u64)> {
    let entry = |entry: &Value| {
        (
            entry["charge_kw"].as_f64().unwrap(),
            entry["terminals"].as_u64().unwrap(),
        )
    };
    result["layout"]
        .as_array()
        .unwrap()
        .iter()
        .map(entry)
        .collect()
}

#[test]
fn a_layout_of_the_users_does_not_choose_the_kind_that_is_built() {
    let dir = town();
    dir.write("own.csv", "site,terminals,charge_kw\na,2,3\n");
    let plan = dir.json(&format!("plan {TOWN} --layout own.csv --no-stress"));
    assert!(
        powers(&plan).iter().all(|entry| entry.0 == 22.0),
        "{}",
        plan["layout"]
    );

    dir.write("sites.csv", "id,x,y,existing\na,200,100,1\nb,1600,700,0\n");
    let ran = dir.ok(&format!(
        "compare {TOWN} --terminals 1 --layout own.csv --no-stress --json"
    ));
    assert!(ran.stderr.contains("existing terminals count as 22 kW"));
    let compared: Value = serde_json::from_str(&ran.stdout).unwrap();
    for entry in compared["layouts"].as_array().unwrap() {
        if entry["name"] == "own" {
            assert_eq!(powers(entry), [(22.0, 1), (3.0, 1)]);
        } else {
            assert!(powers(entry).iter().all(|entry| entry.0 == 22.0));
        }
    }
    let simulated = dir.json(&format!("simulate {TOWN} --layout own.csv"));
    assert_eq!(powers(&simulated), [(3.0, 2)]);
}

#[test]
fn a_layout_is_valid_while_every_car_has_a_terminal() {
    let dir = town();
    let cars = "vehicle,usable_kwh,kwh_per_100km,ac_max_kw,dc_max_kw\nac_only,40,17,22,0\n";
    dir.write(
        "sites.csv",
        "id,x,y,existing,existing_kw\na,200,100,2,50\nb,1600,700,0,\n",
    )
    .write("one.csv", cars)
    .write("mixed.csv", format!("{cars}dc_only,70,20,0,150\n"))
    .write(
        "chargers.csv",
        "charger,kw,cost\npost,22,1000\nrapid,50,9000\n",
    );
    dir.ok(&format!("solve {TOWN} --terminals 2 --out out"));
    for (flags, cost) in [
        ("--vehicles one.csv", 40_000.0),
        ("--vehicles mixed.csv", 40_000.0),
        ("--vehicles mixed.csv --chargers chargers.csv", 2000.0),
    ] {
        for dispatcher in DISPATCHERS {
            let ran = dir.ok(&format!(
                "simulate {TOWN} --layout out/layout.csv {flags} --dispatcher {dispatcher} --json"
            ));
            let result: Value = serde_json::from_str(&ran.stdout).unwrap();
            assert_eq!(
                (total_terminals(&result), &result["cost"]),
                (4, &cost.into())
            );
            assert!(!ran.stderr.contains("layout.csv"), "{}", ran.stderr);
        }
    }
    let line = format!("simulate {TOWN} --vehicles one.csv --layout own.csv");
    dir.write("own.csv", "site,terminals,charge_kw\na,3,50\nb,2,22\n")
        .fails(
            &line,
            0,
            &["no car of the fleet can use its new terminals of 50 kW"],
        );
    dir.write("own.csv", "site,terminals,charge_kw\na,3,50\n")
        .fails(&line, 2, &["own.csv, line 2", "no car", "dc_max_kw"]);
}

#[test]
fn kinds_of_one_power_add_up_without_their_chargers_file() {
    let dir = town();
    dir.write(
        "own.csv",
        "site,terminals,charger,charge_kw\na,1,wall,22\na,2,post,22\n",
    );
    let result = dir.json(&format!("simulate {TOWN} --layout own.csv"));
    assert_eq!(powers(&result), [(22.0, 3)]);
}

#[test]
fn only_new_terminals_need_a_price() {
    let dir = town();
    dir.write(
        "sites.csv",
        "id,x,y,existing,existing_kw\na,200,100,2,7\nb,1600,700,0,\n",
    )
    .write("chargers.csv", "charger,kw,cost\nrapid,50,9000\n");
    let warns = |slow: u32| {
        dir.write(
            "own.csv",
            format!("site,terminals,charge_kw\na,{slow},7\nb,2,50\n"),
        );
        let ran = dir.ok(&format!(
            "simulate {TOWN} --chargers chargers.csv --layout own.csv"
        ));
        ran.stderr.contains("no kind of 7 kW")
    };
    assert_eq!([warns(2), warns(3)], [false, true]);
}

#[test]
fn existing_terminals_of_two_kinds_at_one_site_both_cost_nothing() {
    let dir = town();
    dir.write(
        "layout.csv",
        "site,x,y,terminals,charge_kw,existing\na,0,0,2,50,2\na,0,0,3,7,2\n",
    );
    let result = dir.json("simulate --zones zones.csv --taxis 24 --layout layout.csv");
    assert_eq!(result["cost"], 20_000.0);
}
