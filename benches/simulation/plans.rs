//! What `plan` saves against the paper's models, on a seed that it did not see.

use serde_json::Value;

use crate::fleets::{REAL_CARS, RECORDS};
use crate::process::Bench;
use crate::{CHICAGO, MANHATTAN, PARIS, header, mean};

/// Synthetic prices.
const CHARGERS: &str = "charger,kw,cost\nrapid,150,150000\nfast,50,45000\nkerb,11,8000\n";
const ANNUITY: f64 = 0.135_868;

pub fn against_the_models(bench: &Bench) {
    bench.write("chargers.csv", CHARGERS);
    header(&[
        "case",
        "seconds",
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
            "{case} | {:.0} | {:.2}%",
            run.seconds,
            plan["model"]["gap"].as_f64().unwrap_or(f64::NAN) * 100.0
        );
        for entry in [&plan]
            .into_iter()
            .chain(plan["baselines"].as_array().into_iter().flatten())
        {
            let metrics = measure(entry);
            println!(
                "| {} | {} | {} | {} | {:.0} | {:+.0} |",
                std::mem::replace(&mut first, " | | ".to_owned()),
                entry["name"].as_str().unwrap_or("plan"),
                entry["terminals"],
                entry["layout"].as_array().map_or(0, Vec::len),
                entry["cost"].as_f64().unwrap_or(f64::NAN) * ANNUITY
                    + 20.0 * 365.0 * mean(&metrics, "lost_hours"),
                mean(&metrics, "yearly_cost") - own,
            );
        }
    }
}
