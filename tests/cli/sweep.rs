use serde_json::Value;

use crate::town::{TOWN, mean, town};

fn share(point: &Value) -> f64 {
    mean(&point["layouts"][0], "served_share")
}

#[test]
fn each_point_is_a_comparison_within_the_bound() {
    let dir = town();
    let sweep = dir.json(&format!(
        "sweep {TOWN} --terminals 1:5:2 --taxis 12,24 --days 3 --out out"
    ));
    let points = sweep["points"].as_array().unwrap();
    let cases: Vec<_> = points
        .iter()
        .map(|point| {
            (
                point["terminals"].as_u64().unwrap(),
                point["taxis"].as_u64().unwrap(),
            )
        })
        .collect();
    assert_eq!(
        cases,
        [(1, 12), (1, 24), (3, 12), (3, 24), (5, 12), (5, 24)]
    );
    for point in points {
        let best = &point["layouts"][0];
        assert!(mean(best, "served") <= best["served_bound"].as_f64().unwrap());
        assert_eq!(
            best["metrics"]["requests"],
            points[0]["layouts"][0]["metrics"]["requests"]
        );
        assert_eq!(
            point["cost"].as_f64(),
            point["terminals"]
                .as_f64()
                .map(|terminals| terminals * 20_000.0)
        );
    }
    let compared = dir.json(&format!("compare {TOWN} --terminals 3 --days 3"));
    assert_eq!(points[3]["winner"], compared["verdict"]["winner"]);
    assert!(
        compared["layouts"]
            .as_array()
            .unwrap()
            .iter()
            .any(|entry| mean(entry, "served_share") == share(&points[3]))
    );
    assert_eq!(dir.read("out/sweep.csv").lines().count(), 1 + 2 * 6);
}

#[test]
fn a_target_names_the_smallest_budget_or_the_fleet() {
    let dir = town();
    let sweep = |flags: &str| dir.json(&format!("sweep {TOWN} --terminals 1,2,4 {flags}"));
    let plain = sweep("--charge-kw 7");
    let between = share(&plain["points"][0]).midpoint(share(&plain["points"][1]));
    assert_eq!(
        sweep(&format!("--charge-kw 7 --target-served {between}"))["targets"][0]["terminals"],
        2
    );

    let short_of_taxis = &sweep("--taxis 4 --target-served 0.8")["targets"][0];
    assert!(short_of_taxis["terminals"].is_null() && short_of_taxis["fleet_binds"] == true);
    let short_of_terminals =
        &sweep("--charge-kw 1 --taxis 60 --warmup-hours 120 --target-served 0.8")["targets"][0];
    assert!(
        short_of_terminals["terminals"].is_null() && short_of_terminals["fleet_binds"] == false
    );
}

#[test]
fn an_infeasible_point_does_not_end_the_sweep() {
    let dir = town();
    let sweep = dir.json(&format!(
        "sweep {TOWN} --terminals 1,5 --close-km 1 --far-km 1,20"
    ));
    let infeasible: Vec<bool> = sweep["points"]
        .as_array()
        .unwrap()
        .iter()
        .map(|point| point["infeasible"].is_string())
        .collect();
    assert_eq!(infeasible, [true, false, false, false]);
    dir.fails(
        &format!("sweep {TOWN} --terminals 1,2 --close-km 1 --far-km 1"),
        3,
        &["every point"],
    );
    dir.fails(&format!("sweep {TOWN} --terminals 9:1"), 2, &["10:100:10"]);
}

#[test]
fn a_killed_sweep_keeps_its_points_and_resumes() {
    let dir = town();
    let line = format!("sweep {TOWN} --terminals 1:8 --replications 40");
    let mut child = dir
        .command(&format!("{line} --threads 1 --out out"))
        .stdout(std::process::Stdio::null())
        .spawn()
        .unwrap();
    while !dir.path("out/sweep.json").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();

    // A mark on a saved point shows that it is taken over rather than run again.
    let mut saved: Value = serde_json::from_str(&dir.read("out/sweep.json")).unwrap();
    saved["points"][0]["cost"] = 1.0.into();
    dir.write("out/sweep.json", saved.to_string());
    let (resumed, mut whole) = (dir.json(&format!("{line} --out out")), dir.json(&line));
    whole["points"][0]["cost"] = 1.0.into();
    assert_eq!(resumed, whole);

    dir.write("zones.csv", dir.read("zones.csv").replace(",9\n", ",8\n"));
    assert!(
        dir.ok(&format!("{line} --terminals 1,2 --out out"))
            .stderr
            .contains("starts afresh")
    );
    assert!(!dir.read("out/sweep.json").contains("\"cost\": 1.0"));
}

#[test]
fn flags_override_a_scenarios_lists_and_demand_follows_the_fleets() {
    let dir = town();
    dir.write("s.toml", "sites = \"sites.csv\"\nzones = \"zones.csv\"\n[sweep]\nbudgets = [1, 2]\nfleet_sizes = [5, 10]\n");
    let requests = |sweep: &Value| mean(&sweep["points"][0]["layouts"][0], "requests");
    let (listed, single) = (
        dir.json("sweep s.toml"),
        dir.json("sweep s.toml --taxis 10"),
    );
    assert_eq!(
        [&listed, &single].map(|sweep| sweep["points"].as_array().unwrap().len()),
        [4, 2]
    );
    assert_eq!(requests(&listed), requests(&single));
}

#[test]
fn full_sites_are_named_as_what_binds() {
    let dir = town();
    dir.write(
        "sites.csv",
        "id,x,y,max_terminals\na,200,100,1\nd,5200,2100,1\n",
    );
    let text = dir
        .ok(&format!(
            "sweep {TOWN} --terminals 2,8 --charge-kw 1 --target-served 0.7"
        ))
        .stdout;
    assert!(
        text.contains("8 (2 fit)") && text.contains("which are full"),
        "{text}"
    );
}

#[test]
fn points_made_with_another_demand_are_not_resumed() {
    // With no volume in the files, the demand follows from the largest fleet.
    let (dir, line) = (
        town(),
        "sweep --sites sites.csv --zones zones.csv --terminals 3 --replications 2",
    );
    dir.ok(&format!("{line} --taxis 10,12 --out out"));
    let resumed = dir.json(&format!("{line} --taxis 10,30 --out out"));
    assert_eq!(
        resumed["points"],
        dir.json(&format!("{line} --taxis 10,30"))["points"]
    );
}
