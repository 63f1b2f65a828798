//! Whole studies on public data.

use crate::advice::no_p_median_is_better;
use crate::common::Workdir;
use crate::simulate::audited;
use crate::town::{mean, terminals_at, total_terminals};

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
