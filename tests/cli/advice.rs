//! Whether a planner who acted on the recommendation would be right. Every run has the default
//! warm-up and replications, unless it is the long run that a result is held against.

use serde_json::Value;

use crate::common::Workdir;
use crate::town::{MIRRORED, PLAIN_TOWN, mean, mirrored, total_terminals, town};

/// Checks `compare`'s layout.csv against the P-median on each number of `stations`, on another
/// seed and after a long warm-up. The yearly costs are worked out here, from the default prices.
pub fn no_p_median_is_better(inputs: &str, stations: impl Iterator<Item = u32>, replications: u32) {
    let dir = Workdir::new();
    dir.ok(&format!("compare {inputs} --out advice"));
    let costs = |folder: &str| {
        let result = dir.json(&format!(
            "simulate {inputs} --layout {folder}/layout.csv --seed 77 --warmup-hours 240 --days 4 --replications {replications}"
        ));
        let yearly = |metric| mean(&result, metric) * 365.0 / 4.0;
        let building =
            total_terminals(&result) as f64 * 20_000.0 * 0.06 / (1.0 - 1.06f64.powi(-10));
        let plugged =
            mean(&result, "terminal_utilisation") * total_terminals(&result) as f64 * 8760.0;
        let base = building + 20.0 * yearly("lost_hours");
        (
            base + 20.0 * plugged + 10.0 * (yearly("requests") - yearly("served")),
            0.02 * base,
        )
    };
    let (own, margin) = costs("advice");
    for count in stations {
        dir.ok(&format!(
            "solve {inputs} --model p-median --stations {count} --out p{count}"
        ));
        let (other, _) = costs(&format!("p{count}"));
        assert!(
            own <= other + margin,
            "{inputs}: {own} against {other} on {count} stations"
        );
    }
}

#[test]
fn the_same_terminals_on_another_number_of_sites_do_no_better() {
    no_p_median_is_better("--demo", [2, 4, 6, 9, 16].into_iter(), 6);
}

#[test]
fn a_sweep_does_not_count_the_starting_charge_as_service() {
    let sweep = town().json(&format!(
        "sweep {PLAIN_TOWN} --range-km 900 --charge-kw 7 --terminals 1,4 --target-served 0.8"
    ));
    assert_eq!(sweep["targets"][0]["terminals"], 4);
    let [few, enough] = [0, 1].map(|point| &sweep["points"][point]);
    assert_eq!(
        [few, enough].map(|point| point["recommendation"]["overloaded"].as_bool()),
        [Some(true), Some(false)]
    );
    assert!(mean(&few["layouts"][0], "served_share") < 0.6);
}

#[test]
fn a_days_driving_is_what_the_terminals_can_supply() {
    let dir = town();
    dir.write("layout.csv", "site,terminals\nb,1\n");
    for (dispatcher, range) in [
        ("rules", 80),
        ("rules", 400),
        ("planner", 80),
        ("planner", 400),
    ] {
        let line = format!(
            "simulate {PLAIN_TOWN} --layout layout.csv --charge-kw 7 --range-km {range} --dispatcher {dispatcher}"
        );
        let result = dir.json(&line);
        let (used, most) = (mean(&result, "km") * 0.2, 7.0 * 24.0);
        let noise = result["metrics"]["km"]["ci95"].as_f64().unwrap() * 0.2;
        assert!(
            used - noise <= 1.01 * most && used >= 0.95 * most,
            "{line}: {used} ± {noise} kWh"
        );
        assert_eq!(
            (&result["settled"], &result["overloaded"]),
            (&true.into(), &true.into())
        );
        assert!(result["shortfall"]["needed_kwh"].as_f64() > Some(1.5 * most));
        assert!(
            dir.ok(&line)
                .stdout
                .starts_with("This layout is overloaded")
        );
    }
}

#[test]
fn a_warm_up_that_is_set_is_kept_and_flagged() {
    let dir = town();
    dir.write("layout.csv", "site,terminals\nb,1\n");
    let result = dir.json(&format!(
        "simulate {PLAIN_TOWN} --layout layout.csv --charge-kw 7 --range-km 900 --warmup-hours 24"
    ));
    assert_eq!(result["simulation"]["warmup_hours"], 24.0);
    assert_eq!(
        (&result["settled"], &result["overloaded"]),
        (&false.into(), &true.into())
    );
}

#[test]
fn a_slight_lead_does_not_pay_for_fifteen_times_the_terminals() {
    let dir = town();
    dir.write("rich.csv", "site,terminals\na,15\nb,15\nc,15\nd,15\n");
    let result = dir.json(&format!(
        "compare {PLAIN_TOWN} --terminals 4 --layout rich.csv --out out"
    ));
    assert_eq!(result["verdict"]["winner"], "rich");
    let built = dir.json(&format!("simulate {PLAIN_TOWN} --layout out/layout.csv"));
    assert_eq!(total_terminals(&built), 4);
    assert!(
        result["verdict"]["sentence"]
            .as_str()
            .unwrap()
            .contains("a year more")
    );
}

#[test]
fn either_will_do_is_not_said_without_evidence() {
    let dir = mirrored();
    dir.write("zones.csv", "id,x,y\nz1,-90000,0\nz2,90000,0\n");
    let none_served = dir
        .ok(&format!(
            "compare {MIRRORED} --layout east.csv --layout west.csv"
        ))
        .stdout;
    assert!(
        none_served.starts_with("No advice yet") && !none_served.contains("Either will do"),
        "{none_served}"
    );

    let dir = mirrored();
    let noisy = dir.json(&format!(
        "compare {MIRRORED} --layout east.csv --layout west.csv --replications 3"
    ));
    let advice = &noisy["recommendation"];
    assert!(advice["yearly_saving"]["ci95"].as_f64() > advice["margin"].as_f64());
    assert_eq!(advice["standing"], "undecided");
}

#[test]
fn a_wide_margin_makes_equals_as_good_and_the_cheaper_is_built() {
    let dir = mirrored();
    dir.write(
        "sites.csv",
        "id,x,y,cost\neast,1000,0,500\nwest,-1000,0,0\n",
    );
    let result = dir.json(&format!(
        "compare {MIRRORED} --layout east.csv --layout west.csv --margin 50000"
    ));
    let advice = &result["recommendation"];
    assert_eq!(
        (&advice["standing"], &advice["layout"][0]["site"]),
        (&"as-good".into(), &"west".into())
    );
}

#[test]
fn the_headline_says_when_the_way_of_choosing_a_station_reverses_the_advice() {
    // Drivers who see no queue all take the nearer of two neighbours, and leave the other empty.
    let dir = Workdir::new();
    dir.write("zones.csv", "id,x,y\nz1,0,0\nz2,0,3000\n").write(
        "sites.csv",
        "id,x,y,max_terminals\nnear,100,1500,1\nnext,200,1500,2\nhub,4000,1500,3\n",
    );
    let inputs = "--sites sites.csv --zones zones.csv --taxis 40 --terminals 3";
    let ran = dir.ok(&format!("compare {inputs} --out out"));
    let result: Value = serde_json::from_str(&dir.read("out/results.json")).unwrap();
    let advice = &result["recommendation"];
    assert!(
        advice["depends_on"]
            .as_array()
            .unwrap()
            .contains(&"charging_nearest".into()),
        "{advice}"
    );
    let text = ran.prose();
    assert!(
        text.contains("if drivers go to the nearest station, the challenger layout is better by"),
        "{text}"
    );

    let cost = |file: &str| {
        mean(
            &dir.json(&format!(
                "simulate {inputs} --layout {file} --charging nearest"
            )),
            "yearly_cost",
        )
    };
    let stress = advice["stress"]
        .as_array()
        .unwrap()
        .iter()
        .find(|case| case["name"] == "charging_nearest");
    let regret = &stress.unwrap()["yearly_regret"];
    let stated = regret["mean"].as_f64().unwrap();
    let found = cost("out/layout.csv") - cost("out/challenger.csv");
    assert!(
        (stated - found).abs() < regret["ci95"].as_f64().unwrap(),
        "{regret} against {found}"
    );
}

#[test]
fn the_yearly_cost_follows_its_formula() {
    let dir = town();
    dir.write(
        "sites.csv",
        "id,x,y,existing,cost\na,200,100,1,9000\nb,1600,700,0,7000\nd,5200,2100,0,\n",
    )
    .write("layout.csv", "site,terminals\na,2\nb,2\nd,1\n");
    let line = format!(
        "simulate {PLAIN_TOWN} --layout layout.csv --days 2 --terminal-cost 30000 --site-cost 5000 \
         --life-years 8 --discount-rate 0.04 --hour-value 33 --trip-value 7 --currency $"
    );
    let result = dir.json(&line);
    let cost = 4.0 * 30_000.0 + 7000.0 + 5000.0;
    assert_eq!(result["cost"], cost);
    let daily = |metric| mean(&result, metric) / 2.0;
    let running = 33.0 * (daily("lost_hours") + daily("plugged_hours"))
        + 7.0 * (daily("requests") - daily("served"));
    let yearly = cost * 0.04 / (1.0 - 1.04f64.powi(-8)) + 365.0 * running;
    assert!((mean(&result, "yearly_cost") / yearly - 1.0).abs() < 1e-9);
    let text = dir
        .ok(&format!("compare {PLAIN_TOWN} --terminals 3 --currency $"))
        .stdout;
    assert!(text.contains("$6") && !text.contains("euro"), "{text}");
    dir.fails(&format!("{line} --margin 2"), 2, &["0.02 for 2%"]);
}

#[test]
fn the_dispatcher_is_checked_before_the_fleet_is_blamed() {
    let line = format!("{PLAIN_TOWN} --taxis 60 --booking-share 1 --hail-taxis 58 --terminals 12");
    let dir = town();
    assert!(
        dir.ok(&format!("compare {line}"))
            .prose()
            .contains("The dispatcher is what binds")
    );
    let sweep = dir.json(&format!("sweep {line},16 --target-served 0.9"));
    let target = &sweep["targets"][0];
    assert_eq!(
        (&target["dispatcher_binds"], &target["fleet_binds"]),
        (&true.into(), &false.into())
    );
}

#[test]
fn a_fixed_number_of_stations_has_no_challenger() {
    let result = town().json(&format!("compare {PLAIN_TOWN} --terminals 4 --stations 3"));
    assert_eq!(result["challengers"], serde_json::json!([]));
}

#[test]
fn the_challenger_finds_the_sites_that_cost_nothing() {
    let (dir, grid) = (Workdir::new(), || {
        (0..36).map(|place| (place, place % 6 * 1500, place / 6 * 1500))
    });
    let zones: String = grid()
        .map(|(place, x, y)| format!("z{place},{x},{y}\n"))
        .collect();
    let sites: String = grid()
        .map(|(place, x, y)| {
            format!(
                "s{place},{x},{y},{}\n",
                if [0, 8, 27].contains(&place) {
                    0
                } else {
                    300_000
                }
            )
        })
        .collect();
    dir.write("zones.csv", format!("id,x,y\n{zones}"))
        .write("sites.csv", format!("id,x,y,cost\n{sites}"));
    for seed in 1..=4 {
        let result = dir.json(&format!("compare --zones zones.csv --sites sites.csv --taxis 40 --terminals 5 --gap 0.1 --no-stress --seed {seed}"));
        let advice = &result["recommendation"];
        assert!(
            advice["cost"] == 100_000.0 && advice["layout"].as_array().unwrap().len() > 1,
            "{}",
            advice["layout"]
        );
    }
}
