//! What `plan` saves against the paper's models, on a seed that it did not see.

use serde_json::Value;

use crate::fleets::{REAL_CARS, RECORDS};
use crate::process::Bench;
use crate::{CHICAGO, MANHATTAN, PARIS, header, mean};

/// Synthetic prices.
const CHARGERS: &str = "charger,kw,cost\nrapid,150,150000\nfast,50,45000\nkerb,11,8000\n";
const ANNUITY: f64 = 0.135_868;

fn building_and_lost_hours(price: f64, metrics: &Value) -> f64 {
    price * ANNUITY + 20.0 * 365.0 * mean(metrics, "lost_hours")
}

/// Every P-median in a box of terminals and stations. The best are picked on one seed and measured on another.
pub fn against_a_grid(bench: &Bench) {
    let inputs = format!("{CHICAGO} --terminal-cost 150000 --site-cost 25000");
    let plan = bench
        .chargesite(&format!("plan {inputs} --out plan"))
        .json();
    let measure = |folder: &str, flags: &str| {
        bench
            .chargesite(&format!(
                "simulate {inputs} --layout {folder}/layout.csv --warmup-hours 120 {flags}"
            ))
            .json()["metrics"]
            .take()
    };
    let price =
        |terminals: u32, stations: u32| 150e3 * f64::from(terminals) + 25e3 * f64::from(stations);
    let mut grid = Vec::new();
    for (terminals, stations) in
        (26..=37).flat_map(|terminals| (5..=18).map(move |stations| (terminals, stations)))
    {
        let folder = format!("{terminals}-{stations}");
        bench.chargesite(&format!("solve {inputs} --model p-median --terminals {terminals} --stations {stations} --out {folder}"));
        let metrics = measure(&folder, "--seed 55 --replications 4 --days 5");
        let daily = mean(&metrics, "lost_hours") / 5.0;
        grid.push((
            price(terminals, stations) * ANNUITY + 20.0 * 365.0 * daily,
            mean(&metrics, "yearly_cost"),
            terminals,
            stations,
        ));
    }
    let mut best = Vec::new();
    for by_whole in [false, true] {
        grid.sort_by(|a, b| {
            if by_whole {
                a.1.total_cmp(&b.1)
            } else {
                a.0.total_cmp(&b.0)
            }
        });
        best.extend(grid[..3].iter().map(|&(_, _, terminals, stations)| {
            (
                format!("{terminals}-{stations}"),
                price(terminals, stations),
            )
        }));
    }
    best.sort_by(|a, b| a.0.cmp(&b.0));
    best.dedup();
    header(&[
        "terminals-stations",
        "building and lost hours, a year",
        "whole yearly cost, over the plan's",
    ]);
    let mut own = None;
    for (folder, price) in [("plan".to_owned(), plan["cost"].as_f64().unwrap_or(f64::NAN))]
        .into_iter()
        .chain(best)
    {
        let metrics = measure(&folder, "--seed 77 --replications 100");
        let whole = mean(&metrics, "yearly_cost");
        println!(
            "| {folder} | {:.0} | {:+.0} |",
            building_and_lost_hours(price, &metrics),
            whole - *own.get_or_insert(whole)
        );
    }
    println!(
        "\nThe grid has {} layouts, and the margin is {:.0}.",
        grid.len(),
        plan["recommendation"]["margin"]
            .as_f64()
            .unwrap_or(f64::NAN)
    );
}

pub fn against_the_models(bench: &Bench) {
    bench.write("chargers.csv", CHARGERS);
    header(&[
        "case",
        "seconds",
        "peak MB",
        "model's gap",
        "layout",
        "terminals",
        "sites",
        "building and lost hours, a year",
        "whole yearly cost, over the plan's",
    ]);
    for (case, inputs) in [
        ("Chicago", format!("{CHICAGO} --terminal-cost 150000")),
        (
            "Chicago, from records",
            format!("{RECORDS} {REAL_CARS} --chargers chargers.csv"),
        ),
        ("Manhattan", format!("{MANHATTAN} --terminal-cost 45000")),
        (
            "Manhattan, three kinds",
            format!("{MANHATTAN} --vehicle saloon --chargers chargers.csv")
                .replace(" --charge-kw 50", ""),
        ),
        ("Paris", PARIS.to_owned()),
    ] {
        let inputs = format!("{inputs} --site-cost 25000");
        let run = bench.chargesite(&format!("plan {inputs}"));
        let plan = run.json();
        let measure = |entry: &Value| {
            let row = |bank: &Value| {
                format!(
                    "{},{},{}\n",
                    bank["site"], bank["terminals"], bank["charge_kw"]
                )
            };
            let rows: String = entry["layout"]
                .as_array()
                .into_iter()
                .flatten()
                .map(row)
                .collect();
            bench.write("layout.csv", &format!("site,terminals,charge_kw\n{rows}"));
            bench
                .chargesite(&format!("simulate {inputs} --layout layout.csv --seed 77"))
                .json()["metrics"]
                .take()
        };
        let own = mean(&measure(&plan), "yearly_cost");
        let mut first = format!(
            "{case} | {:.0} | {:.0} | {:.2}%",
            run.seconds,
            run.peak_mb,
            plan["model"]["gap"].as_f64().unwrap_or(f64::NAN) * 100.0
        );
        for entry in [&plan]
            .into_iter()
            .chain(plan["baselines"].as_array().into_iter().flatten())
        {
            let metrics = measure(entry);
            println!(
                "| {} | {} | {} | {} | {:.0} | {:+.0} |",
                std::mem::replace(&mut first, " | | | ".to_owned()),
                entry["name"].as_str().unwrap_or("plan"),
                entry["terminals"],
                entry["layout"].as_array().map_or(0, Vec::len),
                building_and_lost_hours(entry["cost"].as_f64().unwrap_or(f64::NAN), &metrics),
                mean(&metrics, "yearly_cost") - own,
            );
        }
    }
}
