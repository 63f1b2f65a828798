//! `plan`, on a town small enough to try every layout.

use serde_json::Value;

use crate::town::{PLAIN_TOWN, TOWN, mean, terminals_at, total_terminals, town};

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn no_layout_of_a_full_grid_beats_the_plan_on_another_seed() {
    let dir = town();
    dir.write("sites.csv", "id,x,y\na,200,100\nc,3100,300\ne,9000,9000\n");
    let inputs = format!("{PLAIN_TOWN} --terminal-cost 40000 --site-cost 30000 --trip-value 0");
    let plan = dir.json(&format!("plan {inputs} --no-stress --out plan"));
    let cost = |layout: &str| {
        mean(
            &dir.json(&format!(
                "simulate {inputs} --layout {layout} --seed 77 --days 10 --replications 8"
            )),
            "yearly_cost",
        )
    };
    let own = cost("plan/layout.csv");
    let margin = number(&plan["recommendation"]["margin"]);
    for (a, c) in (0..=6)
        .flat_map(|a| (0..=6).map(move |c| (a, c)))
        .filter(|(a, c)| (3..=7).contains(&(a + c)))
    {
        dir.write("grid.csv", format!("site,terminals\na,{a}\nc,{c}\n"));
        let other = cost("grid.csv");
        assert!(
            own <= other + margin,
            "{own} against {other} for {a} and {c}"
        );
    }
    let model = &plan["model"];
    assert!(
        number(&model["bound"]) <= number(&model["objective"]) && number(&model["gap"]) <= 0.005
    );
    let predicted = number(&model["predicted"]["lost_hours_a_day"]) / mean(&plan, "lost_hours");
    assert!((0.75..1.33).contains(&predicted), "{predicted}");
    let parts: f64 = plan["yearly"]
        .as_object()
        .unwrap()
        .values()
        .map(number)
        .sum();
    assert!((parts / mean(&plan, "yearly_cost") - 1.0).abs() < 1e-9);
}

#[test]
fn a_plan_keeps_the_sites_limits_and_what_exists() {
    let dir = town();
    dir.write("sites.csv", "id,name,x,y,max_terminals,existing,max_kw\na,<script>,200,100,1,0,\nb,B,1600,700,,0,50\nc,C,3100,300,0,0,\nd,D,5200,2100,,1,\ne,E,9000,9000,,0,\n");
    dir.write(
        "chargers.csv",
        "charger,kw,cost\nslow,7,15000\nfast,50,20000\n",
    );
    let line =
        format!("plan {TOWN} --chargers chargers.csv --far-km 3 --out plan --write-model cost.lp");
    let plan = dir.json(&line);
    assert!(
        terminals_at(&plan, "a") <= 1
            && terminals_at(&plan, "b") <= 1
            && terminals_at(&plan, "c") == 0
            && terminals_at(&plan, "d") >= 1
    );
    let is_sensible =
        |group: &Value| group["charger"] == "fast" || group["terminals"] == group["existing"];
    assert!(
        plan["layout"].as_array().unwrap().iter().all(is_sensible),
        "{}",
        plan["layout"]
    );
    let nothing = plan["baselines"]
        .as_array()
        .unwrap()
        .iter()
        .find(|own| own["name"] == "existing")
        .unwrap();
    assert!(nothing["overloaded"] == true && number(&nothing["yearly_saving"]["mean"]) > 0.0);
    assert!(
        dir.read("cost.lp").contains("station_in_reach")
            && !dir
                .read("plan/report.html")
                .contains("<td class=\"text\"><script>")
    );
    let again = dir.json(&format!(
        "simulate {TOWN} --chargers chargers.csv --layout plan/layout.csv"
    ));
    assert_eq!(again["metrics"], plan["metrics"]);
    assert_eq!(dir.json(&format!("{line} --threads 1")), plan);
}

#[test]
fn too_small_a_budget_is_overloaded_and_told_what_would_do() {
    let dir = town();
    let line = format!("plan {TOWN} --charge-kw 3 --no-stress");
    let poor = dir.json(&format!("{line} --budget 50000"));
    assert!(poor["overloaded"] == true && total_terminals(&poor) == 2);
    let least = number(&poor["least_budget"]);
    let enough = dir.json(&format!("{line} --budget {least}"));
    assert!(enough["overloaded"] == false && number(&enough["cost"]) <= least);
}

#[test]
fn a_limit_on_the_wait_buys_terminals() {
    let line = format!("plan {TOWN} --terminal-cost 400000 --no-stress");
    let (free, quick) = (
        town().json(&line),
        town().json(&format!("{line} --max-wait-min 1")),
    );
    assert!(number(&free["terminal_wait_min"]) > 2.0 && number(&quick["terminal_wait_min"]) <= 1.0);
    assert!(total_terminals(&quick) > total_terminals(&free));
}

#[test]
fn limits_that_cannot_be_met_together_are_named() {
    let (dir, line) = (town(), format!("plan {TOWN} --no-stress"));
    dir.fails(
        &format!("{line} --budget 100"),
        3,
        &["buys no station", "--budget"],
    );
    dir.fails(
        &format!("{line} --budget 40000 --far-km 1"),
        3,
        &["--budget or --far-km"],
    );
    dir.fails(
        &format!("{line} --budget 40000 --max-wait-min 0.2"),
        3,
        &["--max-wait-min", "--budget"],
    );
}

#[test]
fn enough_terminals_already_means_building_nothing() {
    let dir = town();
    dir.write(
        "sites.csv",
        "id,x,y,existing\na,200,100,6\nb,1600,700,0\nc,3100,300,6\nd,5200,2100,4\n",
    );
    let text = dir
        .ok(&format!(
            "plan {TOWN} --range-km 80 --terminal-cost 200000 --no-stress"
        ))
        .stdout;
    assert!(text.starts_with("Build nothing"), "{text}");
}

#[test]
fn a_kind_that_only_some_cars_can_use_is_built_beside_one_for_the_rest() {
    let dir = town();
    dir.write("cars.csv", "vehicle,usable_kwh,kwh_per_100km,ac_max_kw,dc_max_kw,count\nold,30,17,22,0,4\nnew,50,17,11,100,20\n");
    dir.write(
        "chargers.csv",
        "charger,kw,cost\npost,22,8000\nrapid,100,9000\n",
    );
    let plan = dir.json(&format!(
        "plan {TOWN} --vehicles cars.csv --chargers chargers.csv --no-stress"
    ));
    let builds = |kind: &str| {
        plan["layout"]
            .as_array()
            .unwrap()
            .iter()
            .any(|own| own["charger"] == kind)
    };
    assert!(builds("rapid") && builds("post"), "{}", plan["layout"]);
    assert_eq!(mean(&plan, "stranded"), 0.0);
}

/// The model is written just before its proof, so the signal comes once the handler is there.
#[test]
#[cfg(unix)]
fn ctrl_c_keeps_the_best_so_far() {
    let dir = town();
    let mut command = dir.command(&format!(
        "plan {TOWN} --simulations 1000000 --write-model cost.lp --out plan --json"
    ));
    let mut child = command
        .stdout(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    while !dir.path("cost.lp").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    std::process::Command::new("sh")
        .args(["-c", &format!("kill -INT {}", child.id())])
        .status()
        .unwrap();
    let output = child.wait_with_output().unwrap();
    let plan: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.success() && plan["time_limited"] == true && plan["overloaded"] == false);
    assert!(dir.read("plan/report.html").contains("was cut short"));
    let again = dir.json(&format!("simulate {TOWN} --layout plan/layout.csv"));
    assert_eq!(again["metrics"], plan["metrics"]);
}

#[test]
fn a_tight_budget_is_told_what_a_faster_kind_would_save() {
    let dir = town();
    dir.write(
        "chargers.csv",
        "charger,kw,cost\npost,7,4000\nrapid,50,45000\n",
    );
    let text = dir
        .ok(&format!(
            "plan {TOWN} --chargers chargers.csv --budget 40000 --no-stress --out plan"
        ))
        .prose();
    assert!(
        text.contains("More would pay") && !text.contains("has some room"),
        "{text}"
    );
    let plan: Value = serde_json::from_str(&dir.read("plan/results.json")).unwrap();
    assert!(plan["frontier"].to_string().contains("rapid") && number(&plan["cost"]) <= 40_000.0);
}

#[test]
fn a_substitute_that_closes_at_night_is_priced_by_the_simulator() {
    let dir = town();
    dir.write(
        "sites.csv",
        "id,x,y,opens,closes\na,200,100,,\nb,300,100,07:00,19:00\n",
    );
    let plan = dir.json(&format!("plan {TOWN} --site-cost 200000 --no-stress"));
    dir.write(
        "moved.csv",
        format!("site,terminals\nb,{}\n", terminals_at(&plan, "a")),
    );
    let moved = dir.json(&format!(
        "simulate {TOWN} --site-cost 200000 --layout moved.csv --seed 77"
    ));
    let ratio = number(&plan["reasons"][0]["substitute"]["yearly_extra"])
        / (mean(&moved, "yearly_cost") - mean(&plan, "yearly_cost"));
    assert!((0.75..1.33).contains(&ratio), "{ratio}");
}
