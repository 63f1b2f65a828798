//! Whether the recommendation is right, and what it costs in time beside release 0.1.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

use crate::process::{Bench, root};
use crate::{CHICAGO, MANHATTAN, ONE_RUN, PARIS, header, mean};

const BUDGET: u32 = 20;
const DAYS: u32 = 20;

pub fn beside_the_first_release(bench: &Bench) {
    let first = bench.time(Command::new(root().join("scripts/release-binary")).arg("0.1"));
    let first = PathBuf::from(first.stdout.trim());
    bench.chargesite(&format!(
        "solve {CHICAGO} --terminals {BUDGET} --stations 8 --model p-median --out layout"
    ));
    header(&[
        "job",
        "release 0.1: seconds",
        "peak MB",
        "now: seconds",
        "peak MB",
    ]);
    let day = format!("simulate {CHICAGO} --layout layout/layout.csv {ONE_RUN} --days {DAYS}");
    for (job, line, parts) in [
        ("a Chicago day, rules", day.clone(), DAYS),
        (
            "a Chicago day, planner",
            format!("{day} --dispatcher planner"),
            DAYS,
        ),
        (
            "`compare --out` on Chicago",
            format!("compare {CHICAGO} --terminals {BUDGET} --out out"),
            1,
        ),
        ("`compare --demo`", "compare --demo".to_owned(), 1),
    ] {
        // The two take turns, so that a slow spell of the machine falls on both.
        let (mut then, mut now): (Vec<_>, Vec<_>) = (0..3)
            .map(|_| (bench.run(&first, &line), bench.chargesite(&line)))
            .unzip();
        let cells = [&mut then, &mut now].map(|runs| {
            runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
            let decimals = if parts > 1 { 3 } else { 1 };
            format!(
                "{:.decimals$} | {:.0}",
                runs[1].seconds / f64::from(parts),
                runs[1].peak_mb
            )
        });
        println!("| {job} | {} |", cells.join(" | "));
    }
}

/// Every layout is measured on a seed that `compare` did not see, after a long warm-up.
pub fn against_every_p_median(bench: &Bench) {
    header(&[
        "case",
        "recommended: stations",
        "its lost hours",
        "the P-median's",
        "best P-median: stations",
        "its yearly cost over the recommended",
        "margin",
    ]);
    for (case, inputs) in [
        ("Chicago", CHICAGO),
        ("Manhattan", MANHATTAN),
        ("Paris", PARIS),
    ] {
        let inputs = format!("{inputs} --terminals {BUDGET}");
        let advice = bench
            .chargesite(&format!("compare {inputs} --out advice"))
            .json()["recommendation"]
            .take();
        let measure = |folder: &str| -> Value {
            let flags = "--seed 77 --warmup-hours 240 --days 5";
            bench
                .chargesite(&format!(
                    "simulate {inputs} --layout {folder}/layout.csv {flags}"
                ))
                .json()["metrics"]
                .take()
        };
        let own = measure("advice");
        let p_median = |stations: u32| {
            bench.chargesite(&format!(
                "solve {inputs} --model p-median --stations {stations} --out rival"
            ));
            (stations, measure("rival"))
        };
        let rivals: Vec<(u32, Value)> = (1..=BUDGET).map(p_median).collect();
        let over = |metrics: &Value| mean(metrics, "yearly_cost") - mean(&own, "yearly_cost");
        let (stations, best) = rivals
            .iter()
            .min_by(|a, b| over(&a.1).total_cmp(&over(&b.1)))
            .expect("there are rivals");
        println!(
            "| {case} | {} | {:.1} | {:.1} | {stations} | {:+.0} | {:.0} |",
            advice["layout"].as_array().map_or(0, Vec::len),
            mean(&own, "lost_hours") / 5.0,
            mean(&rivals[BUDGET as usize - 1].1, "lost_hours") / 5.0,
            over(best),
            advice["margin"].as_f64().unwrap_or_default(),
        );
    }
}
