//! Real cities, through the command.

use crate::instances::data;
use crate::process::{HEADINGS, Run};
use crate::{heading, verdict};

const CITIES: [(&str, &str); 3] = [
    ("paris", "zones"),
    ("manhattan", "trips"),
    ("chicago", "trips"),
];

fn solve((city, demand): (&str, &str), flags: &str) -> Run {
    Run::solve(
        &[
            ("--sites", data(&format!("{city}/sites.csv"))),
            (
                &format!("--{demand}"),
                data(&format!("{city}/{demand}.csv")),
            ),
        ],
        flags,
    )
}

/// Whether every city is within `gap` in `seconds`, at each budget, with no clock cutting in.
fn table(model: &str, budgets: &[u32], gap: f64, seconds: f64) -> bool {
    heading(
        &format!("{model} on real cities, by default"),
        &format!("City | Terminals | {HEADINGS}"),
    );
    let mut is_met = true;
    for city in CITIES {
        for terminals in budgets {
            let run = solve(city, &format!("--model {model} --terminals {terminals}"));
            println!("| {} | {terminals} | {} |", city.0, run.cells(3));
            is_met &= run.figure("gap") <= gap
                && run.seconds <= seconds
                && run.result["status"] != "time-limit";
        }
    }
    verdict(
        "",
        &format!("a gap of {}% in {seconds} s each", 100.0 * gap),
        is_met,
    )
}

pub fn median() -> bool {
    table("p-median", &[10, 30, 100], 1e-4, 5.0)
}

pub fn demand() -> bool {
    table("demand", &[10, 20, 40, 100], 5e-3, 10.0) & given_radii()
}

fn given_radii() -> bool {
    heading(
        "demand on Paris, with radii given",
        &format!("Terminals | Demand total | Close, far (km) | Target | {HEADINGS}"),
    );
    let mut is_met = true;
    for (terminals, total, close, far, target) in [
        (20, 20, 1, 3, 16.45),
        (40, 40, 1, 3, 39.55),
        (40, 40, 2, 4, 39.98),
        (40, 20, 2, 4, 19.999),
        (100, 100, 1, 3, 99.95),
    ] {
        let flags = format!(
            "--model demand --detour 1 --time-limit 10 --gap 0 --terminals {terminals} \
             --demand-total {total} --close-km {close} --far-km {far}"
        );
        let run = solve(CITIES[0], &flags);
        println!(
            "| {terminals} | {total} | {close}, {far} | {target} | {} |",
            run.cells(4)
        );
        is_met &=
            run.figure("objective") >= target && run.figure("gap") < 0.035 && run.seconds <= 10.0;
    }
    verdict(
        "",
        "each row's objective in 10 s, with a proven gap under 3.5%",
        is_met,
    )
}
