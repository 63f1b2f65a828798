use crate::common::Workdir;
use crate::town::{MIRRORED, PLAIN_TOWN, TOWN, mean, mirrored, total_terminals, town};

#[test]
fn the_demo_gives_a_verdict_and_writes_its_report() {
    let dir = Workdir::new();
    dir.write("chargesite-demo/refined.csv", "site,terminals\ns1,16\n");
    let ran = dir.ok("compare --demo --json");
    assert!(ran.stderr.contains("earlier run") && ran.stderr.contains("refined.csv"));
    let result: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    assert_eq!(result["time_limited"], false);
    assert!(
        result["verdict"]["winner"].is_string(),
        "placement should matter in the demo"
    );
    for entry in result["layouts"].as_array().unwrap() {
        assert_eq!(total_terminals(entry), 16);
        assert_eq!(mean(entry, "stranded"), 0.0);
    }
    assert!(
        dir.read("chargesite-demo/report.html")
            .contains("synthetic")
    );
    let saved: serde_json::Value =
        serde_json::from_str(&dir.read("chargesite-demo/results.json")).unwrap();
    assert_eq!(saved, result);
    let again =
        dir.json("simulate chargesite-demo/settings.toml --layout chargesite-demo/p-median.csv");
    assert_eq!(again["metrics"], result["layouts"][0]["metrics"]);
}

#[test]
fn the_result_is_the_same_at_any_thread_count_and_changes_with_the_seed() {
    let dir = town();
    let run = |flags: &str| {
        dir.json(&format!(
            "compare {TOWN} --terminals 4 --dispatcher both --refine --simulations 100 {flags}"
        ))
    };
    assert_eq!(run("--threads 1"), run("--threads 3"));
    assert_ne!(
        run("--seed 2")["layouts"][0]["metrics"],
        run("")["layouts"][0]["metrics"]
    );
}

#[test]
fn a_poor_layout_of_the_planners_own_loses_on_the_same_requests() {
    let dir = town();
    dir.write("remote.csv", "site,terminals\ne,4\n");
    let result = dir.json(&format!("compare {TOWN} --terminals 4 --layout remote.csv"));
    let (model, own) = (&result["layouts"][0], &result["layouts"][2]);
    assert_eq!(own["name"], "remote");
    assert_eq!(model["metrics"]["requests"], own["metrics"]["requests"]);
    assert_ne!(result["verdict"]["leader"], "remote");
    let lost = &own["difference"]["lost_hours"];
    assert!(lost["mean"].as_f64() > lost["ci95"].as_f64());
}

#[test]
fn a_clearly_better_layout_wins_and_its_cost_is_pointed_out() {
    let dir = town();
    dir.write("rich.csv", "site,terminals\na,5\nb,5\nc,5\nd,5\n");
    let ran = dir.ok(&format!(
        "compare {PLAIN_TOWN} --range-km 80 --terminals 1 --layout rich.csv --out out"
    ));
    assert!(
        ran.stdout
            .contains("Build the rich layout: 20 new terminals at 4 sites, 400,000 euros."),
        "{}",
        ran.stdout
    );
    assert!(ran.stderr.contains("do not cost the same"));
    assert_eq!(dir.read("out/layout.csv").lines().count(), 5);
}

#[test]
fn there_is_no_winner_without_evidence() {
    let dir = town();
    dir.write("remote.csv", "site,terminals\ne,4\n");
    let single = dir.json(&format!(
        "compare {TOWN} --terminals 4 --layout remote.csv --replications 1"
    ));
    assert!(single["verdict"]["winner"].is_null());
    assert!(single["layouts"][0]["metrics"]["served"]["ci95"].is_null());

    // Each of the verdict's two tests errs one time in twenty.
    let dir = mirrored();
    let verdicts = (1..=60).map(|seed| {
        dir.json(&format!(
            "compare {MIRRORED} --layout east.csv --layout west.csv --seed {seed}"
        ))["verdict"]
            .take()
    });
    let ties = verdicts
        .filter(|verdict| verdict["winner"].is_null() && verdict["basis"] == "tie")
        .count();
    assert!(ties >= 48, "{ties} of 60");
}

#[test]
fn both_dispatchers_share_one_table() {
    let text = town()
        .ok(&format!("compare {TOWN} --terminals 4 --dispatcher both"))
        .stdout;
    let row = |label: &str| {
        text.lines()
            .find(|line| line.trim_start().starts_with(label))
            .unwrap()
            .split_whitespace()
            .collect::<Vec<_>>()
    };
    assert_eq!(
        row("Dispatcher"),
        [
            "Dispatcher",
            "rules",
            "rules",
            "rules",
            "planner",
            "planner",
            "planner"
        ]
    );
    assert!(
        text.contains("Bookings accepted by rescheduling")
            && text.contains("Charges placed by moving others")
    );
}

#[test]
fn the_stresses_are_what_they_say() {
    let dir = town();
    let result = dir.json(&format!("compare {TOWN} --terminals 4 --out out"));
    let stressed = |case: usize| &result["stress"][case]["layouts"][0];
    let longest_hail = &result["assumptions"]["longest_hail_km"]["value"];
    let simulate = |flags: &str| {
        dir.json(&format!(
            "simulate {TOWN} --layout out/p-median.csv --longest-hail-km {longest_hail} {flags}"
        ))
    };
    assert_eq!(
        stressed(0)["metrics"],
        simulate("--daily-trips 540")["metrics"]
    );
    assert_eq!(stressed(1)["metrics"], simulate("--range-km 64")["metrics"]);
    assert!(mean(stressed(2), "lost_hours") > mean(&result["layouts"][0], "lost_hours"));
}

#[test]
fn bad_input_leaves_earlier_outputs_whole() {
    let dir = town();
    dir.ok(&format!("compare {TOWN} --terminals 4 --out out"));
    let snapshot = || {
        let files = std::fs::read_dir(dir.path("out"))
            .unwrap()
            .map(|entry| entry.unwrap().path());
        files
            .map(|path| (std::fs::read(&path).unwrap(), path))
            .collect::<std::collections::BTreeSet<_>>()
    };
    let before = snapshot();
    dir.write("unknown.csv", "site,terminals\nnowhere,2\n");
    dir.fails(
        &format!("compare {TOWN} --terminals 0 --out out"),
        2,
        &["terminals", "\"0\""],
    );
    dir.fails(&format!("compare {TOWN} --out out"), 2, &["--terminals"]);
    dir.fails(
        &format!("compare {TOWN} --terminals 4 --layout unknown.csv --out out"),
        2,
        &["unknown.csv", "line 2", "nowhere"],
    );
    dir.fails(
        &format!("compare {TOWN} --terminals 1 --far-km 1 --close-km 1 --out out"),
        3,
        &["far"],
    );
    dir.fails(
        &format!("compare {TOWN} --terminals 4 --layout out/layout.csv --out out"),
        2,
        &["is an input"],
    );
    dir.fails(
        &format!("compare {TOWN} --terminals 4 --events new/../zones.csv --out out"),
        2,
        &["is an input"],
    );
    assert!(before == snapshot());
}

#[test]
fn awkward_ids_stay_text_and_read_back() {
    let dir = town();
    dir.write("sites.csv", "id,name,x,y\n<script>,=2+2,200,100\n\"a&b\"\"\",,1600,700\n=1+1,,3100,300\nGare de l’Est,,5200,2100\n");
    let result = dir.json(&format!(
        "compare {TOWN} --terminals 4 --out out --events events.csv"
    ));
    assert_eq!(
        dir.json(&format!("simulate {TOWN} --layout out/p-median.csv"))["layout"],
        result["layouts"][0]["layout"]
    );
    for file in ["out/p-median.csv", "out/station-figures.csv", "events.csv"] {
        let text = dir.read(file);
        assert!(!text.contains(",=") && !text.contains("\n="), "{file}");
    }
    assert!(dir.read("out/p-median.csv").contains("'=1+1"));
    assert_eq!(dir.read("out/report.html").matches("<script>").count(), 1);
}

#[test]
fn results_left_by_an_earlier_run_are_pointed_out() {
    let dir = town();
    let compare = format!("compare {TOWN} --terminals 4 --out out");
    assert!(
        !dir.ok(&compare).stderr.contains("earlier run")
            && !dir.ok(&compare).stderr.contains("earlier run")
    );
    let refined = dir.ok(&format!(
        "refine {TOWN} --terminals 4 --simulations 1 --out out"
    ));
    assert!(refined.stderr.contains("earlier run") && refined.stderr.contains("report.html"));
    assert!(refined.stdout.contains("before its first round"));
}
