//! The tables of docs/benchmarks-simulation.md: `cargo bench --bench simulation [-- TABLE...]`.

mod advice;
mod fleets;
mod plans;
mod process;
#[path = "../common/timing.rs"]
mod timing;
mod year;

use std::process::Command;

use process::{Bench, root};
use serde_json::Value;

const CHICAGO: &str = "--sites DATA/chicago/sites.csv --trips DATA/chicago/trips.csv --speed-kmh 30 \
    --taxis 1500 --range-km 350 --kwh-per-km 0.19 --charge-kw 150";
const MANHATTAN: &str =
    "--sites DATA/manhattan/sites.csv --trips DATA/manhattan/trips.csv --charge-kw 50";
const PARIS: &str = "--sites DATA/paris/sites.csv --zones DATA/paris/zones.csv";
const ONE_RUN: &str = "--warmup-hours 0 --replications 1 --threads 1";
const DISPATCHERS: [&str; 2] = ["rules", "planner"];

/// A table's name, and what prints it.
type Table = (&'static str, fn(&Bench));

const TABLES: [Table; 14] = [
    ("advice", advice::against_every_p_median),
    ("plans", plans::against_the_best_known),
    ("speed", plans::beside_the_second_release),
    ("year", year::beside_an_ideal_day),
    ("release", advice::beside_the_first_release),
    ("commands", commands),
    ("hive", hive),
    ("scale", fleets::scale),
    ("zones", fleets::zones),
    ("features", fleets::features),
    ("records", fleets::records),
    ("plugs", fleets::plugs),
    ("dispatchers", dispatchers),
    ("refine", refine),
];

fn main() {
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with("--"))
        .collect();
    let names = TABLES.map(|(name, _)| name);
    assert!(
        wanted.iter().all(|name| names.contains(&name.as_str())),
        "the tables are {names:?}"
    );
    for (name, table) in TABLES
        .iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name))
    {
        println!("\n## {name}\n");
        table(&Bench::new());
    }
}

fn header(columns: &[&str]) {
    println!(
        "| {} |\n|{}",
        columns.join(" | "),
        " --- |".repeat(columns.len())
    );
}

fn mean(metrics: &Value, name: &str) -> f64 {
    metrics[name]["mean"].as_f64().expect("the metric is there")
}

fn difference(differences: &Value, name: &str) -> String {
    format!(
        "{:+.1} ± {:.1}",
        mean(differences, name),
        differences[name]["ci95"]
            .as_f64()
            .expect("there is an interval")
    )
}

fn commands(bench: &Bench) {
    header(&["command", "seconds", "peak MB"]);
    let run = bench.chargesite(&format!("compare {MANHATTAN} --terminals 30 --out out"));
    println!(
        "| `compare --out` on Manhattan | {:.1} | {:.0} |",
        run.seconds, run.peak_mb
    );
}

fn hive(bench: &Bench) {
    let venv = bench
        .time(&mut Command::new(root().join("scripts/hive-venv")))
        .stdout;
    let logs =
        "states events instructions station_capacities time_step_stats fleet_time_step_stats";
    let off: String = logs
        .split(' ')
        .map(|log| format!("log_{log}: false\n"))
        .collect();
    bench.write(".hive.yaml", &off);
    let peer = bench.time(
        Command::new(format!("{}/bin/hive", venv.trim()))
            .arg("manhattan.yaml")
            .stderr(std::process::Stdio::null()),
    );
    bench.chargesite(&format!(
        "solve {MANHATTAN} --model p-median --terminals 30 --out layout"
    ));
    header(&[
        "simulator",
        "seconds",
        "peak MB",
        "times HIVE's speed",
        "served",
    ]);
    let served = peer
        .stdout
        .lines()
        .find(|line| line.contains("Requests Served"))
        .unwrap_or_default();
    let served: String = served
        .chars()
        .filter(|character| character.is_ascii_digit() || *character == '.')
        .collect();
    println!(
        "| HIVE 1.3.1 | {:.1} | {:.0} | 1 | {served}% |",
        peer.seconds, peer.peak_mb
    );
    for (travel, flags) in [
        ("straight lines", ""),
        ("roads", "--roads DATA/manhattan/road_edges.csv"),
    ] {
        for dispatcher in DISPATCHERS {
            let run = bench.median(&format!("simulate {MANHATTAN} --layout layout/layout.csv --replay {ONE_RUN} {flags} --dispatcher {dispatcher}"));
            let served = mean(&run.json()["metrics"], "served_share") * 100.0;
            println!(
                "| {dispatcher}, {travel} | {:.3} | {:.0} | {:.0} | {served:.1}% |",
                run.seconds,
                run.peak_mb,
                peer.seconds / run.seconds
            );
        }
    }
}

/// The rules get the k that serves most bookings, and then the k that serves most trips, each
/// chosen on another seed than the one that is reported.
fn dispatchers(bench: &Bench) {
    header(&[
        "case",
        "k tuned for",
        "k",
        "rules: bookings",
        "planner, more bookings",
        "rules: trips",
        "planner, more trips",
    ]);
    let mut stages = Vec::new();
    for (case, inputs) in [
        ("demo", "--demo".to_owned()),
        ("Manhattan", format!("{MANHATTAN} --terminals 30")),
    ] {
        bench.chargesite(&format!("solve {inputs} --model p-median --out layout"));
        let tried = [0, 10, 20, 40, 60, 80, 100, 120, 140, 160, 180].map(|k| {
            (
                k,
                bench
                    .chargesite(&format!(
                        "simulate {inputs} --layout layout/layout.csv --seed 2 --hail-taxis {k}"
                    ))
                    .json()["metrics"]
                    .take(),
            )
        });
        for aim in ["bookings_served", "served"] {
            let (k, _) = tried
                .iter()
                .rev()
                .max_by(|a, b| mean(&a.1, aim).total_cmp(&mean(&b.1, aim)))
                .expect("some k was tried");
            let both = bench
                .chargesite(&format!(
                    "compare {inputs} --dispatcher both --hail-taxis {k} --time-limit 2 --no-stress"
                ))
                .json();
            let (rules, planner) = (
                &both["layouts"][0]["metrics"],
                &both["other_dispatchers"][0]["layouts"][0],
            );
            let [bookings, trips] = ["bookings_served", "served"].map(|name| {
                format!(
                    "{:.0} | {}",
                    mean(rules, name),
                    difference(&planner["difference"], name)
                )
            });
            println!("| {case} | `{aim}` | {k} | {bookings} | {trips} |");
            stages.extend((aim == "served").then(|| (case, planner["metrics"].clone())));
        }
    }
    let names = [
        "bookings_by_insertion",
        "bookings_by_rescheduling",
        "bookings_rebooked",
        "charges_by_gap",
        "charges_by_bisection",
    ];
    println!();
    header(&[
        "case",
        "by insertion",
        "by rescheduling",
        "displaced and placed again",
        "charges in a gap",
        "charges by bisection",
    ]);
    for (case, metrics) in stages {
        println!(
            "| {case} | {} |",
            names
                .map(|name| format!("{:.0}", mean(&metrics, name)))
                .join(" | ")
        );
    }
}

fn refine(bench: &Bench) {
    header(&[
        "case",
        "dispatcher",
        "seconds",
        "runs",
        "better model",
        "its lost hours",
        "change",
        "its trips",
        "change",
        "kept",
    ]);
    let cases = [
        ("demo", "--demo".to_owned()),
        ("Manhattan", format!("{MANHATTAN} --terminals 30")),
        ("Paris, 20", format!("{PARIS} --terminals 20")),
        ("Paris, 30", format!("{PARIS} --terminals 30")),
    ];
    for ((case, inputs), dispatcher) in cases
        .iter()
        .flat_map(|case| DISPATCHERS.map(|dispatcher| (case, dispatcher)))
    {
        let run = bench.chargesite(&format!(
            "refine {inputs} --dispatcher {dispatcher} --time-limit 60"
        ));
        let json = run.json();
        let (start, search) = (&json["start"]["metrics"], &json["refinement"]);
        let change = &search["difference"];
        println!(
            "| {case} | {dispatcher} | {:.0} | {} | {} | {:.1} | {} ({:+.0}%) | {:.0} | {} | {} |",
            run.seconds,
            search["simulations"],
            search["start"].as_str().unwrap_or_default(),
            mean(start, "lost_hours"),
            difference(change, "lost_hours"),
            mean(change, "lost_hours") / mean(start, "lost_hours") * 100.0,
            mean(start, "served"),
            difference(change, "served"),
            if search["improved"] == true {
                "refined"
            } else {
                "start"
            },
        );
    }
}
