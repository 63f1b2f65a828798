//! Whole studies on public data.

use crate::advice::no_p_median_is_better;
use crate::common::{Workdir, real_data};
use crate::fleet::charges_follow_their_curves;
use crate::simulate::{audited, rows};
use crate::town::{TOWN, mean, terminals_at, total_terminals, town};

const MANHATTAN: &str =
    "--sites DATA/manhattan/sites.csv --trips DATA/manhattan/trips.csv --taxis 200 --charge-kw 50";
pub const CHICAGO: &str = "--sites DATA/chicago/sites.csv --trips DATA/chicago/trips.csv --speed-kmh 30 \
    --taxis 1500 --range-km 350 --kwh-per-km 0.19 --charge-kw 150";
const QUICK: &str = "--terminals 30 --time-limit 2 --replications 3";

#[test]
#[ignore = "needs ../shared/data"]
fn compare_runs_on_files_as_they_are_published() {
    for inputs in [
        MANHATTAN,
        &format!("{MANHATTAN} --roads DATA/manhattan/road_edges.csv"),
        "--trips DATA/as-published/nyc_green_2023-01.parquet --zones DATA/as-published/nyc_taxi_zones.geojson --sites DATA/as-published/nyc_garages.csv",
        "--sites DATA/as-published/paris_taxi_ranks.csv --zones DATA/as-published/paris_iris_population.geojson --weight-column nb_pop",
    ] {
        let dir = Workdir::new();
        for entry in dir.json(&format!("compare {inputs} {QUICK} --out out"))["layouts"]
            .as_array()
            .unwrap()
        {
            assert_eq!(
                (total_terminals(entry), mean(entry, "stranded")),
                (30, 0.0),
                "{inputs}"
            );
            assert!(mean(entry, "served_share") > 0.35, "{inputs}");
        }
        assert!(dir.read("out/report.html").contains("class=\"station\""));
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn the_planner_beats_the_rules_on_a_replay_that_passes_the_audit() {
    let dir = Workdir::new();
    let solved = dir.json(&format!(
        "solve {MANHATTAN} --model p-median --terminals 30 --out out"
    ));
    let [rules, planner] = ["rules --hail-taxis 0", "planner"].map(|dispatcher| {
        let result = dir.json(&format!("simulate {MANHATTAN} --layout out/layout.csv --replay --replications 2 --events events.csv --dispatcher {dispatcher}"));
        audited(&dir.read("events.csv"), 50.0, |site| terminals_at(&solved, site) as i64);
        result
    });
    assert_eq!(
        mean(&rules, "requests"),
        dir.json("check --trips DATA/manhattan/trips.csv")["inputs"]["trips"]["used"]
            .as_f64()
            .unwrap()
    );
    assert!(mean(&planner, "bookings_served") > mean(&rules, "bookings_served"));
    assert!(mean(&planner, "served") >= mean(&rules, "served"));
}

#[test]
#[ignore = "needs ../shared/data"]
fn chicago_is_not_told_to_scatter_its_terminals() {
    no_p_median_is_better(
        &format!("{CHICAGO} --terminals 20"),
        [5, 8, 12].into_iter(),
        4,
    );
}

#[test]
#[ignore = "needs ../shared/data"]
fn six_terminals_are_not_enough_for_paris_on_large_batteries() {
    let sweep = Workdir::new().json(
        "sweep --sites DATA/paris/sites.csv --zones DATA/paris/zones.csv --range-km 400 --terminals 6,16 --target-served 0.9",
    );
    assert_eq!(sweep["targets"][0]["terminals"], 16);
    assert_eq!(sweep["points"][0]["recommendation"]["overloaded"], true);
    assert!((mean(&sweep["points"][0]["layouts"][0], "served_share") - 0.65).abs() < 0.04);
}

#[test]
#[ignore = "needs ../shared/data"]
fn every_measured_car_charges_along_its_curve() {
    let dir = town();
    for name in ["vehicles.csv", "curves.csv"] {
        dir.write(
            name,
            std::fs::read(real_data("vehicles").join(name)).unwrap(),
        );
    }
    charges_follow_their_curves(
        &dir,
        &format!("{TOWN} --daily-trips 900"),
        "b",
        &[7.0, 22.0, 50.0, 150.0, 350.0],
    );
}

#[test]
#[ignore = "needs ../shared/data"]
fn the_fleet_fitted_to_chicago_does_what_the_real_one_did() {
    // Each taxi's first pick-up and last drop-off, between breaks of over four hours.
    let (mut recorded_hours, mut shifts) = (
        0.0,
        std::collections::BTreeMap::<String, Vec<(f64, f64)>>::new(),
    );
    for record in csv::Reader::from_path(real_data("chicago/trips.csv"))
        .unwrap()
        .records()
        .map(Result::unwrap)
    {
        let start = record[5][11..13].parse::<f64>().unwrap()
            + record[5][14..16].parse::<f64>().unwrap() / 60.0;
        let hours = Some(record[6].parse::<f64>().unwrap_or(0.0) / 3600.0)
            .filter(|&hours| hours <= 3.0)
            .unwrap_or(0.0);
        recorded_hours += hours;
        let own = shifts.entry(record[0].to_owned()).or_default();
        match own.last_mut().filter(|last| start - last.1 <= 4.0) {
            Some(last) => last.1 = last.1.max(start + hours),
            None => own.push((start, start + hours)),
        }
    }
    let (dir, inputs) = (
        Workdir::new(),
        "--sites DATA/chicago/sites.csv --trips DATA/chicago/trips.csv --from-records --vehicle saloon --charge-kw 150",
    );
    dir.ok(&format!(
        "solve {inputs} --model p-median --terminals 200 --stations 40 --out out"
    ));
    for flags in ["", "--replay", "--dispatcher planner"] {
        let result = dir.json(&format!(
            "simulate {inputs} --layout out/layout.csv --replications 4 {flags}"
        ));
        assert!(
            mean(&result, "served_share") >= 0.95,
            "{flags}: {}",
            mean(&result, "served_share")
        );
        assert!(
            (mean(&result, "hours_with_customer") / recorded_hours - 1.0).abs() < 0.1,
            "{flags}"
        );
    }
    dir.ok(&format!("simulate {inputs} --layout out/layout.csv --replications 1 --warmup-hours 24 --home-share 1 --events events.csv"));
    let rows = rows(&dir.read("events.csv"));
    for hour in (0..24).map(f64::from) {
        let within = |from: f64, to: f64| (to.min(hour + 1.0) - from.max(hour)).max(0.0);
        let recorded: f64 = shifts
            .values()
            .flatten()
            .map(|&(from, to)| within(from, to) + within(from - 24.0, to - 24.0))
            .sum();
        let at_work = rows.iter().filter(|row| {
            row.taxi.is_some() && !["off_shift", "home_charge"].contains(&row.kind.as_str())
        });
        let simulated: f64 = at_work
            .map(|row| {
                within(
                    row.start_s as f64 / 3600.0 - 24.0,
                    row.end_s as f64 / 3600.0 - 24.0,
                )
            })
            .sum();
        // A simulated taxi also ends its last trip and drives home.
        assert!(
            (0.95 * recorded..1.1 * recorded + 60.0).contains(&simulated),
            "{hour}: {simulated} against {recorded}"
        );
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn a_plan_for_chicago_costs_a_tenth_less_than_either_model() {
    let plan = Workdir::new().json(&format!(
        "plan {CHICAGO} --terminal-cost 150000 --site-cost 25000 --no-stress"
    ));
    let spent = |entry: &serde_json::Value| {
        ["building", "lost_hours"]
            .map(|part| entry["yearly"][part].as_f64().unwrap())
            .iter()
            .sum::<f64>()
    };
    assert!(plan["model"]["gap"].as_f64().unwrap() <= 0.005);
    for model in 0..2 {
        assert!(spent(&plan) < 0.9 * spent(&plan["baselines"][model]));
    }
}
