//! Whether the intervals that are printed cover the long-run value about 95 times in 100.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::common::Workdir;
use crate::town::{mean, town};

/// A mixed fleet on shifts, with queues.
const FLEET: &str = "--sites sites.csv --zones zones.csv --vehicles cars.csv --shifts shifts.csv --terminal-cost 25000 --daily-trips 300";
/// Each kind of interval is seen at least 100 times, so a true 95% lies above this 99 times in 100.
const LEAST: f64 = 0.89;

fn fleet() -> Workdir {
    let dir = town();
    dir.write("cars.csv", "vehicle,usable_kwh,kwh_per_100km,ac_max_kw,dc_max_kw,count\nsmall,12,18,22,50,8\nlarge,20,20,11,50,8\n")
        .write("shifts.csv", "start,hours,taxis\n06:00,12,10\n14:00,12,6\n");
    dir
}

/// For each kind of interval, whether each one covered.
#[derive(Default)]
struct Coverage(BTreeMap<&'static str, Vec<bool>>);

impl Coverage {
    fn see(&mut self, kind: &'static str, estimate: &Value, truth: f64) {
        if let Some(half) = estimate["ci95"].as_f64().filter(|&half| half > 1e-9) {
            let covers = (estimate["mean"].as_f64().unwrap() - truth).abs() <= half;
            self.0.entry(kind).or_default().push(covers);
        }
    }

    fn check(&self, kinds: usize, most: f64) {
        assert_eq!(self.0.len(), kinds);
        for (kind, seen) in &self.0 {
            let share = seen.iter().filter(|covers| **covers).count() as f64 / seen.len() as f64;
            assert!(
                seen.len() >= 100 && (LEAST..=most).contains(&share),
                "{kind}: {share} of {}",
                seen.len()
            );
        }
    }
}

#[test]
fn a_simulations_intervals_cover() {
    let (dir, mut coverage) = (fleet(), Coverage::default());
    dir.write("layout.csv", "site,terminals\na,1\nc,1\n");
    let line = format!("simulate {FLEET} --layout layout.csv");
    let truth = dir.json(&format!("{line} --seed 1000 --replications 4000"));
    let metrics = [
        "served",
        "served_share",
        "lost_hours",
        "queue_hours",
        "kwh_charged",
        "yearly_cost",
    ];
    for seed in 1..=200 {
        let result = dir.json(&format!("{line} --seed {seed}"));
        for metric in metrics {
            coverage.see(metric, &result["metrics"][metric], mean(&truth, metric));
        }
    }
    coverage.check(metrics.len(), 0.99);
}

/// These follow a search, which must not have flattered them. Some allow for several looks or for
/// the surrogate's error, and so may cover more often.
#[test]
fn a_plans_intervals_cover() {
    let (dir, mut coverage, mut known) = (fleet(), Coverage::default(), BTreeMap::new());
    let mut truth = |layout: &[Value], flags: &str| {
        let rows = layout
            .iter()
            .map(|group| format!("{},{}\n", group["site"], group["terminals"]));
        let rows = format!("site,terminals\n{}", String::from_iter(rows));
        let simulate = || {
            dir.write("layout.csv", &rows);
            dir.json(&format!(
                "simulate {FLEET} --layout layout.csv --seed 1000 --replications 500 {flags}"
            ))
        };
        known
            .entry((rows.clone(), flags.to_owned()))
            .or_insert_with(simulate)
            .clone()
    };
    let list = |value: &Value| value.as_array().unwrap().clone();
    for seed in 1..=40 {
        let plan = dir.json(&format!("plan {FLEET} --simulations 32 --seed {seed}"));
        let (layout, cost) = (list(&plan["layout"]), |result: &Value| {
            mean(result, "yearly_cost")
        });
        let own = truth(&layout, "");
        for metric in ["lost_hours", "served_share", "yearly_cost"] {
            coverage.see(
                "the plan's own figures",
                &plan["metrics"][metric],
                mean(&own, metric),
            );
        }
        for key in ["baselines", "frontier"] {
            for other in list(&plan[key])
                .iter()
                .filter(|other| other["overloaded"] == false)
            {
                coverage.see(
                    "a baseline or another spend",
                    &other["yearly_saving"],
                    cost(&truth(&list(&other["layout"]), "")) - cost(&own),
                );
            }
        }
        for reason in list(&plan["reasons"])
            .iter()
            .filter(|reason| !reason["yearly_loss"].is_null())
        {
            let rest = Vec::from_iter(
                layout
                    .iter()
                    .filter(|group| group["site"] != reason["site"])
                    .cloned(),
            );
            let without = truth(&rest, "");
            let sunk = (own["cost"].as_f64().unwrap() - without["cost"].as_f64().unwrap()) * 0.06
                / (1.0 - 1.06f64.powi(-10));
            coverage.see(
                "a stress or a lost station",
                &reason["yearly_loss"],
                cost(&without) + sunk - cost(&own),
            );
        }
        for stress in list(&plan["recommendation"]["stress"]) {
            let flags = match stress["name"].as_str().unwrap() {
                "winter" => "--consumption-factor 1.5",
                "charging_nearest" => "--charging nearest",
                _ => continue,
            };
            let extra = (cost(&truth(&layout, flags)) - cost(&own)) / 365.0;
            coverage.see(
                "a stress or a lost station",
                &stress["against_a_normal_day"]["extra_cost"],
                extra,
            );
        }
    }
    coverage.check(3, 1.0);
}

#[test]
fn the_usual_warm_up_gives_the_long_run_cost_of_shifts_and_of_sites_that_close() {
    let dir = town();
    dir.write("layout.csv", "site,terminals\na,2\n")
        .write("shifts.csv", "start,hours,taxis\n06:00,8,10\n20:00,8,10\n")
        .write(
            "closing.csv",
            "id,x,y,opens,closes\na,200,100,07:00,19:00\n",
        );
    for inputs in [
        "--sites sites.csv --shifts shifts.csv",
        "--sites closing.csv --taxis 20",
    ] {
        let line = format!(
            "simulate {inputs} --zones zones.csv --vehicle saloon --charge-kw 150 --layout layout.csv --replications 400"
        );
        let [usual, long] =
            ["", "--warmup-hours 480 --days 4"].map(|flags| dir.json(&format!("{line} {flags}")));
        let noise = |result: &Value| result["metrics"]["yearly_cost"]["ci95"].as_f64().unwrap();
        let bias = mean(&usual, "yearly_cost") - mean(&long, "yearly_cost");
        assert!(
            bias.abs() < noise(&usual) + noise(&long),
            "{inputs}: {bias}"
        );
    }
}
