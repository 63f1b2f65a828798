use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use chargesite::siting::Model;
use chargesite::{Control, ErrorKind, Export, Scenario, Study};

use crate::common::Workdir;
use crate::town::{TOWN, town};

fn study(dir: &Workdir) -> Study {
    let mut scenario = Scenario::new();
    for input in ["sites", "zones"] {
        scenario
            .set(input, dir.path(&format!("{input}.csv")).display())
            .unwrap();
    }
    for (key, value) in [
        ("taxis", 24),
        ("daily_trips", 450),
        ("replications", 6),
        ("terminals", 3),
    ] {
        scenario.set(key, value).unwrap();
    }
    Study::load(scenario, &Control::new()).unwrap()
}

#[test]
fn the_library_gives_what_the_command_does() {
    let (dir, control) = (town(), Control::new());
    let study = study(&dir);
    let compared = study.compare(&control).unwrap();
    assert_eq!(
        compared.to_string(),
        dir.ok(&format!("compare {TOWN} --terminals 3")).stdout
    );
    assert_eq!(
        study
            .simulate(compared.layout(), &control)
            .unwrap()
            .metric("lost_hours"),
        compared.metric("lost_hours")
    );
    let solved: serde_json::Value =
        serde_json::from_str(&study.solve(Model::Demand, &control).unwrap().to_json()).unwrap();
    assert_eq!(
        solved["layout"],
        dir.json(&format!("solve {TOWN} --terminals 3 --model demand"))["layout"]
    );
    assert_eq!(
        study
            .simulate(&[("nowhere", 1)], &control)
            .unwrap_err()
            .kind(),
        ErrorKind::BadInput
    );
}

#[test]
fn a_stopped_refinement_still_returns_a_measured_layout() {
    let (dir, stopper, searched) = (town(), Control::new(), Arc::new(AtomicBool::new(false)));
    let seen = searched.clone();
    let control = stopper.clone().on_progress(move |line| {
        if line.starts_with("refining") {
            seen.store(true, Ordering::Relaxed);
            stopper.stop();
        }
    });
    let answer = study(&dir).refine(&control).unwrap();
    assert!(searched.load(Ordering::Relaxed));
    assert_eq!(
        answer
            .layout()
            .iter()
            .map(|(_, terminals)| terminals)
            .sum::<u32>(),
        3
    );
    assert!(answer.metric("served").unwrap().ci95.is_some());
    assert!(answer.to_json().contains("\"time_limited\": true"));
}

#[test]
fn the_library_sweeps_exports_and_reports_as_the_command_does() {
    let (dir, control) = (town(), Control::new());
    let study = study(&dir);
    let swept: serde_json::Value =
        serde_json::from_str(&study.sweep(&control).unwrap().to_json()).unwrap();
    assert_eq!(
        swept["points"],
        dir.json(&format!("sweep {TOWN} --terminals 3"))["points"]
    );

    let compared = study.compare(&control).unwrap();
    dir.ok(&format!("compare {TOWN} --terminals 3 --out out"));
    let headline = |report: &str| {
        report
            .split("<h1")
            .nth(1)
            .unwrap()
            .split("</header>")
            .next()
            .unwrap()
            .to_owned()
    };
    assert_eq!(
        headline(compared.report().unwrap()),
        headline(&dir.read("out/report.html"))
    );

    study
        .export(compared.stations(), &Export::new("csv", dir.path("own")))
        .unwrap();
    dir.ok(&format!(
        "export {TOWN} --layout out/layout.csv --format csv --out theirs"
    ));
    assert_eq!(dir.read("own/layout.csv"), dir.read("theirs/layout.csv"));
}
