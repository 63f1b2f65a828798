//! Real cars, chargers, shifts, traffic and prices: what their tests share.

mod events;
mod files;
mod kinds;

use serde_json::Value;

use crate::common::Workdir;
use crate::simulate::{Row, rows};
use crate::town::{PLAIN_TOWN, TOWN, mean, terminals_at, total_terminals, town};

const VEHICLES: &str = "vehicle,usable_kwh,kwh_per_100km,ac_max_kw,dc_max_kw\nsmall,20,20,6.6,45\nlarge,30,25,11,200\n";
const CURVES: &str = "vehicle,soc_percent,kw\nsmall,0,40\nsmall,50,45\nsmall,51,20\nsmall,100,0\nlarge,10,200\nlarge,90,30\n";
const SHIFTS: &str = "start,hours,taxis\n06:30,9,14\n18:00,10.5,10\n";
const ONE_RUN: &str = "--replications 1 --warmup-hours 0 --days 3 --events events.csv";
const DISPATCHERS: [&str; 2] = ["rules", "planner"];

fn table(text: &str) -> Vec<Vec<String>> {
    text.lines()
        .skip(1)
        .map(|line| line.split(',').map(|cell| cell.trim().to_owned()).collect())
        .collect()
}

/// Holds every charge of every car against a step-by-step integral of its curve.
pub fn charges_follow_their_curves(dir: &Workdir, inputs: &str, site: &str, powers: &[f64]) {
    let (vehicles, curves) = (
        table(&dir.read("vehicles.csv")),
        table(&dir.read("curves.csv")),
    );
    for (car, &kw) in vehicles
        .iter()
        .flat_map(|car| powers.iter().map(move |kw| (car, kw)))
    {
        let [battery, ac] = [1, 3].map(|column| car[column].parse::<f64>().unwrap());
        let own = curves.iter().filter(|point| point[0] == car[0]);
        let points: Vec<[f64; 2]> = own
            .map(|point| [1, 2].map(|column| point[column].parse().unwrap()))
            .collect();
        let power = |kwh: f64| {
            let percent = (100.0 * kwh / battery).clamp(points[0][0], points[points.len() - 1][0]);
            let [a, b] = *points
                .array_windows()
                .find(|[_, next]| next[0] >= percent)
                .unwrap();
            let curve = a[1] + (b[1] - a[1]) * (percent - a[0]) / (b[0] - a[0]);
            curve.max(3.0).min(kw).min(if kw <= 22.0 { ac } else { kw })
        };
        dir.write(
            "layout.csv",
            format!("site,terminals,charge_kw\n{site},9,{kw}\n"),
        )
        .write("car.toml", format!("vehicle = \"{}\"\n", car[0]));
        for dispatcher in DISPATCHERS {
            dir.ok(&format!("simulate car.toml {inputs} --vehicles vehicles.csv --curves curves.csv --layout layout.csv {ONE_RUN} --dispatcher {dispatcher}"));
            let charges: Vec<Row> = rows(&dir.read("events.csv"))
                .into_iter()
                .filter(|row| row.kind == "charge")
                .collect();
            assert!(charges.len() > 5, "{car:?}");
            for row in &charges {
                let (from, to) = (row.kwh_start.unwrap(), row.kwh_end.unwrap());
                let step = (to - from) / 5000.0;
                let seconds = 300.0
                    + (0..5000)
                        .map(|index| 3600.0 * step / power(from + step * (f64::from(index) + 0.5)))
                        .sum::<f64>();
                assert!(
                    ((row.end_s - row.start_s) as f64 / seconds - 1.0).abs() < 0.003,
                    "{car:?} at {kw} kW: {seconds} s for {row:?}"
                );
            }
            let highest = charges
                .iter()
                .map(|row| row.kwh_end.unwrap() / battery)
                .fold(0.0, f64::max);
            assert!(
                (highest - if kw <= 22.0 { 1.0 } else { 0.8 }).abs() < 0.003,
                "{car:?} at {kw} kW stops at {highest}"
            );
        }
    }
}
