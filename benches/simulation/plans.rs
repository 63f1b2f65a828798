//! Whether `plan` finds the best layout known, and how fast.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

use crate::process::{Bench, root};
use crate::{MANHATTAN, header, mean};

pub const CHICAGO: &str = "--sites DATA/chicago/sites.csv --trips DATA/chicago/trips.csv --from-records \
    --vehicle saloon --charge-kw 150 --terminal-cost 80000 --site-cost 25000 --hour-value 25 --trip-value 12";
const THREE_CHARGERS: &str = "DATA/chicago/three-chargers/scenario.toml";
const MANHATTAN_CHARGERS: &str = "--sites DATA/manhattan/sites.csv --trips DATA/manhattan/trips.csv \
    --vehicle saloon --chargers chargers.csv --site-cost 25000";
/// Synthetic prices.
const CHARGERS: &str = "charger,kw,cost\nrapid,150,150000\nfast,50,45000\nkerb,11,8000\n";
const FRESH: &str = "--seed 77 --replications 120";

fn number(value: &Value) -> f64 {
    value.as_f64().expect("the result has that number")
}

fn groups(result: &Value) -> impl Iterator<Item = &Value> {
    result["layout"].as_array().into_iter().flatten()
}

/// A result's layout as a file. With `kw`, its new terminals are all of that power.
fn layout_file(result: &Value, kw: Option<f64>) -> String {
    let row = |group: &Value| {
        let new = number(&group["terminals"]) - number(&group["existing"]);
        let own = |count: f64, kw: f64| ((group["site"].to_string(), kw.to_string()), count);
        let standing = number(&group["charge_kw"]);
        [
            own(number(&group["existing"]), standing),
            own(new, kw.unwrap_or(standing)),
        ]
    };
    let mut counts = std::collections::BTreeMap::<(String, String), f64>::new();
    for (key, count) in groups(result).flat_map(row).filter(|own| own.1 > 0.0) {
        *counts.entry(key).or_default() += count;
    }
    let rows = counts
        .iter()
        .map(|((site, kw), count)| format!("{site},{count},{kw}\n"));
    format!("site,terminals,charge_kw\n{}", String::from_iter(rows))
}

/// The three best of a grid of P-medians around a plan's size, on its commonest kind of terminal.
/// They are picked on other replications than those that measure them.
fn best_p_medians(bench: &Bench, inputs: &str, plan: &Value) -> Vec<(String, String)> {
    let commonest = groups(plan).max_by_key(|group| group["terminals"].as_u64());
    let kw = commonest.map(|group| number(&group["charge_kw"]));
    let mut grid = Vec::new();
    for terminals in
        [0.85, 0.92, 1.0, 1.08, 1.16].map(|share| (share * number(&plan["terminals"])).round())
    {
        for stations in
            [0.5, 0.7, 1.0, 1.4].map(|share| (share * groups(plan).count() as f64).round())
        {
            let solve = format!(
                "solve {inputs} --model p-median --terminals {terminals} --stations {stations}"
            );
            let layout = layout_file(&bench.chargesite(&solve).json(), kw);
            bench.write("layout.csv", &layout);
            let line = format!(
                "simulate {inputs} --layout layout.csv --seed 55 --replications 4 --days 10"
            );
            let cost = mean(&bench.chargesite(&line).json()["metrics"], "yearly_cost");
            grid.push((cost, format!("P-median, {terminals} on {stations}"), layout));
        }
    }
    grid.sort_by(|a, b| a.0.total_cmp(&b.0));
    grid.into_iter()
        .take(3)
        .map(|(_, name, layout)| (name, layout))
        .collect()
}

/// The plans of five seeds, beside every other layout known.
pub fn against_the_best_known(bench: &Bench) {
    let data = |name: &str| {
        std::fs::read_to_string(
            root()
                .join("../shared/data/chicago/three-chargers")
                .join(name),
        )
    };
    let [chargers, better] =
        ["chargers.csv", "better.csv"].map(|name| data(name).expect("the data is there"));
    bench.write("chargers.csv", CHARGERS);
    header(&[
        "case",
        "layout",
        "terminals",
        "sites",
        "to build",
        "a year over the best",
    ]);
    for (case, inputs, chargers, known) in [
        ("Chicago", CHICAGO, "", None),
        ("Three chargers", THREE_CHARGERS, &chargers, Some(better)),
        ("Manhattan", MANHATTAN_CHARGERS, CHARGERS, None),
    ] {
        let plan = |flags: &str| {
            bench
                .chargesite(&format!("plan {inputs} --no-stress {flags}"))
                .json()
        };
        let plans = Vec::from_iter((1..=5).map(|seed| plan(&format!("--seed {seed}"))));
        let mut layouts = Vec::from_iter(
            (1..)
                .zip(&plans)
                .map(|(seed, plan)| (format!("seed {seed}"), layout_file(plan, None))),
        );
        for kind in chargers.lines().skip(1) {
            bench.write(
                "alone.csv",
                &format!("{}\n{kind}\n", chargers.lines().next().unwrap_or_default()),
            );
            let name = format!("{} alone", kind.split(',').next().unwrap_or_default());
            layouts.push((
                name,
                layout_file(&plan("--chargers alone.csv --seed 6"), None),
            ));
        }
        for baseline in plans[0]["baselines"]
            .as_array()
            .into_iter()
            .flatten()
            .take(3)
        {
            layouts.push((
                baseline["name"].as_str().unwrap_or_default().to_owned(),
                layout_file(baseline, None),
            ));
        }
        layouts.extend(known.map(|layout| ("better.csv".to_owned(), layout)));
        layouts.extend(best_p_medians(bench, inputs, &plans[0]));

        let measure = |(_, layout): &(String, String)| {
            bench.write("layout.csv", layout);
            bench
                .chargesite(&format!("simulate {inputs} --layout layout.csv {FRESH}"))
                .json()
        };
        let results = Vec::from_iter(layouts.iter().map(measure));
        let cost = |result: &Value| mean(&result["metrics"], "yearly_cost");
        let least = results.iter().map(cost).fold(f64::INFINITY, f64::min);
        let mut first = format!(
            "{case}: {least:.0} a year, margin {:.0}",
            number(&plans[0]["recommendation"]["margin"])
        );
        for ((name, _), result) in layouts.iter().zip(&results) {
            println!(
                "| {} | {name} | {} | {} | {:.0} | {:.0} |",
                std::mem::take(&mut first),
                groups(result)
                    .map(|group| number(&group["terminals"]))
                    .sum::<f64>(),
                result["stations"].as_array().map_or(0, Vec::len),
                number(&result["cost"]),
                cost(result) - least
            );
        }
    }
}

pub fn beside_the_second_release(bench: &Bench) {
    let built = bench.time(Command::new(root().join("scripts/release-binary")).arg("0.2"));
    let earlier = PathBuf::from(built.stdout.trim());
    header(&[
        "job",
        "release 0.2: seconds",
        "peak MB",
        "now: seconds",
        "peak MB",
    ]);
    for (job, line) in [
        ("`plan`, Chicago", format!("plan {CHICAGO}")),
        ("`plan`, three chargers", format!("plan {THREE_CHARGERS}")),
        (
            "`sweep`, Manhattan, ten budgets",
            format!("sweep {MANHATTAN} --terminals 10:100:10"),
        ),
    ] {
        let runs = [bench.run(&earlier, &line), bench.chargesite(&line)];
        let cells = runs.map(|run| format!("{:.1} | {:.0}", run.seconds, run.peak_mb));
        println!("| {job} | {} |", cells.join(" | "));
    }
    let run = bench.chargesite(&format!(
        "plan {CHICAGO} --taxis 15220 --daily-trips 124880"
    ));
    println!(
        "| `plan`, ten times Chicago | | | {:.1} | {:.0} |",
        run.seconds, run.peak_mb
    );
}
