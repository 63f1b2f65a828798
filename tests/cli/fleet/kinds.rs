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
    assert!(
        dir.ok(&format!("simulate {TOWN} --layout own.csv"))
            .stderr
            .contains("\"Power (W)\" is not used")
    );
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
