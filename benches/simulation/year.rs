//! What planning for a real year saves, and what it costs in time.

use std::fmt::Write;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

use crate::plans::CHICAGO;
use crate::process::{Bench, root};
use crate::{DISPATCHERS, ONE_RUN, header, mean};

/// The trips of each day from Monday over a mean day's, as in San Francisco's traces of 2008.
const WEEK: [f64; 7] = [0.83, 0.87, 0.91, 1.0, 1.15, 1.2, 1.03];
const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;

/// A synthetic week: Chicago's day seven times, with whole taxis left out or doubled.
fn write_week(bench: &Bench) {
    let day = std::fs::read_to_string(root().join("../shared/data/chicago/trips.csv"));
    let day = day.expect("the data is there");
    let mut week = format!("{}\n", day.lines().next().unwrap_or_default());
    for (date, factor) in (7..).zip(WEEK) {
        for (taxi, rest) in day.lines().skip(1).filter_map(|line| line.split_once(',')) {
            let draw = (taxi.parse::<f64>().unwrap_or(0.0) * GOLDEN_RATIO).fract();
            let rest = rest.replace("2022-03-01", &format!("2022-03-{date:02}"));
            for copy in 0..(factor + draw) as u32 {
                _ = writeln!(week, "{taxi}-{copy},{rest}");
            }
        }
    }
    bench.write("week.csv", &week);
}

pub fn beside_an_ideal_day(bench: &Bench) {
    let built = bench.time(Command::new(root().join("scripts/release-binary")).arg("0.2"));
    let earlier = PathBuf::from(built.stdout.trim());
    write_week(bench);
    let week = CHICAGO.replace("DATA/chicago/trips.csv", "week.csv");
    header(&["plan", "seconds", "peak MB"]);
    for (job, run) in [
        (
            "release 0.2, one ideal day",
            bench.run(&earlier, &format!("plan {CHICAGO}")),
        ),
        (
            "one ideal day",
            bench.chargesite(&format!("plan {CHICAGO} --out ideal")),
        ),
        (
            "`--conditions cold`",
            bench.chargesite(&format!("plan {CHICAGO} --conditions cold --out cold")),
        ),
        (
            "the same with a week of records",
            bench.chargesite(&format!("plan {week} --conditions cold")),
        ),
    ] {
        println!("| {job} | {:.1} | {:.0} |", run.seconds, run.peak_mb);
    }
    println!();
    header(&[
        "planned for",
        "terminals",
        "sites",
        "to build",
        "yearly cost of charging",
        "winter: trips lost to charging",
        "its wait, min",
    ]);
    for name in ["ideal", "cold"] {
        let flags =
            format!("--layout {name}/layout.csv --conditions cold --seed 77 --replications 40");
        let result = bench
            .chargesite(&format!("simulate {CHICAGO} {flags}"))
            .json();
        let number = |value: &Value| value.as_f64().expect("the result has that number");
        let stations = result["stations"].as_array().expect("there are stations");
        let terminals: f64 = stations.iter().map(|own| number(&own["terminals"])).sum();
        let (cost, winter) = (&result["metrics"]["charging_cost"], &result["days"][0]);
        println!(
            "| {name} | {terminals} | {} | {:.0} | {:.0} ± {:.0} | {:.0} | {:.1} |",
            stations.len(),
            number(&result["cost"]),
            number(&cost["mean"]),
            number(&cost["ci95"]),
            mean(&winter["metrics"], "lost_to_charging"),
            number(&winter["terminal_wait_min"]),
        );
    }
    println!();
    header(&["dispatcher", "release 0.2: seconds a day", "now", "ratio"]);
    for dispatcher in DISPATCHERS {
        let line = format!(
            "simulate {} --layout ideal/layout.csv {ONE_RUN} --dispatcher {dispatcher}",
            crate::CHICAGO
        );
        let binaries = [&earlier, &PathBuf::from(env!("CARGO_BIN_EXE_chargesite"))];
        // The releases take turns, and each has its quickest of five.
        let mut least = [[f64::INFINITY; 2]; 2];
        for turn in 0..20 {
            let (release, length) = (turn % 2, turn / 2 % 2);
            let run = bench.run(
                binaries[release],
                &format!("{line} --days {}", [1, 31][length]),
            );
            least[release][length] = least[release][length].min(run.seconds);
        }
        let [then, now] = least.map(|[short, long]| (long - short) / 30.0);
        // Each day is now simulated twice: as it is, and with a fleet that never charges.
        println!(
            "| {dispatcher} | {then:.4} | {:.4} | {:.2} |",
            now / 2.0,
            now / 2.0 / then
        );
    }
}
