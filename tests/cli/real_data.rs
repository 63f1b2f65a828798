//! Whole studies on public data.

use crate::common::Workdir;
use crate::simulate::audited;
use crate::town::{mean, terminals_at, total_terminals};

const MANHATTAN: &str =
    "--sites DATA/manhattan/sites.csv --trips DATA/manhattan/trips.csv --taxis 200 --charge-kw 50";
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
