use std::collections::BTreeMap;

use serde::Deserialize;

use crate::common::Workdir;
use crate::town::{TOWN, mean, town};

#[derive(Debug, Deserialize)]
pub struct Row {
    pub replication: u32,
    pub taxi: Option<u32>,
    pub kind: String,
    pub start_s: i64,
    pub end_s: i64,
    pub km: f64,
    pub kwh_start: Option<f64>,
    pub kwh_end: Option<f64>,
    pub site: String,
    pub request: Option<u64>,
    pub from: String,
    pub to: String,
}

pub fn rows(events: &str) -> Vec<Row> {
    csv::Reader::from_reader(events.as_bytes())
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

/// Audits an events file on its own terms, for 0.2 kWh/km, and returns its rows.
pub fn audited(text: &str, charge_kw: f64, terminals: impl Fn(&str) -> i64) -> Vec<Row> {
    assert!(text.starts_with(
        "replication,taxi,kind,start_s,end_s,km,kwh_start,kwh_end,site,request,from,to\n"
    ));
    let rows = rows(text);
    let (mut taxis, mut plugs, mut outcomes) = (
        BTreeMap::new(),
        BTreeMap::new(),
        BTreeMap::<u32, Vec<u64>>::new(),
    );
    for row in &rows {
        outcomes
            .entry(row.replication)
            .or_default()
            .extend(row.request);
        assert_eq!(
            row.request.is_some(),
            row.kind == "trip" || row.taxi.is_none()
        );
        assert_eq!(
            !row.site.is_empty(),
            row.kind == "charge" || row.kind == "queue"
        );
        let (Some(taxi), Some(before), Some(after)) = (row.taxi, row.kwh_start, row.kwh_end) else {
            continue;
        };
        assert_eq!(
            taxis
                .insert((row.replication, taxi), (row.end_s, after, &row.to))
                .unwrap_or((0, before, &row.from)),
            (row.start_s, before, &row.from)
        );
        let gained = if row.kind == "charge" {
            (row.end_s - row.start_s) as f64 / 3600.0 * charge_kw
        } else {
            0.0
        };
        assert!(
            after >= 0.0
                && row.end_s >= row.start_s
                && (before + gained - row.km * 0.2 - after).abs() < 3e-4
        );
        for (time, change) in [(row.start_s, 1), (row.end_s, -1)]
            .into_iter()
            .filter(|_| row.kind == "charge")
        {
            *plugs.entry((row.replication, &row.site, time)).or_insert(0) += change;
        }
    }
    let mut in_use = 0;
    for ((_, site, _), change) in plugs {
        in_use += change;
        assert!(in_use <= terminals(site));
    }
    for mut requests in outcomes.into_values() {
        requests.sort_unstable();
        assert!(requests.iter().copied().eq(1..=requests.len() as u64));
    }
    rows
}

#[test]
fn the_events_file_passes_an_audit_and_adds_up_to_the_metrics() {
    let dir = town();
    dir.write("layout.csv", "site,terminals\na,2\nd,1\n");
    for dispatcher in ["rules", "planner"] {
        let flags = format!(
            "simulate {TOWN} --layout layout.csv --warmup-hours 0 --days 2 --dispatcher {dispatcher}"
        );
        let result = dir.json(&format!("{flags} --events events.csv"));
        assert_eq!(result, dir.json(&flags));
        let rows = audited(&dir.read("events.csv"), 22.0, |site| {
            if site == "a" { 2 } else { 1 }
        });
        let of = |kind: &'static str| rows.iter().filter(move |row| row.kind == kind);
        let hours = |kind| {
            of(kind)
                .map(|row| (row.end_s.min(172_800) - row.start_s).max(0) as f64 / 3600.0)
                .sum::<f64>()
                / 6.0
        };
        let counts = [
            ("trip", "served"),
            ("unmet", "hails_unmet"),
            ("refused", "bookings_refused"),
            ("cancelled", "bookings_cancelled"),
        ];
        let figures = counts
            .map(|(kind, metric)| (of(kind).count() as f64 / 6.0, metric))
            .into_iter()
            .chain([
                (hours("queue"), "queue_hours"),
                (hours("queue") + hours("to_station"), "lost_hours"),
                (hours("charge") / (3.0 * 48.0), "terminal_utilisation"),
            ]);
        for (from_events, metric) in figures {
            assert!(
                (from_events - mean(&result, metric)).abs() < 1e-6,
                "{dispatcher}: {metric}"
            );
        }
    }
}

#[test]
fn a_replay_has_exactly_the_files_trips() {
    let dir = town();
    let trips: String = (0..96)
        .map(|index| {
            format!(
                "z{},z{},2024-03-0{} {:02}:{}0:00\n",
                index % 5 + 1,
                index % 3 + 1,
                index / 48 + 4,
                index % 48 / 2,
                index % 2 * 3
            )
        })
        .collect();
    dir.write(
        "trips.csv",
        format!("origin,destination,departure_time\n{trips}"),
    )
    .write("layout.csv", "site,terminals\na,2\n");
    let line = "simulate --sites sites.csv --zones zones.csv --trips trips.csv --layout layout.csv --taxis 5 --replay";
    assert_eq!(
        dir.json(line)["metrics"]["requests"],
        serde_json::json!({"mean": 96.0, "ci95": 0.0})
    );
    assert_eq!(
        mean(
            &dir.json(&format!("{line} --days 0.5 --warmup-hours 1.5")),
            "requests"
        ),
        24.0
    );
    assert_eq!(
        mean(
            &dir.json(&format!("{line} --days 4 --daily-trips 96")),
            "requests"
        ),
        384.0
    );
}

#[test]
fn a_run_that_lives_on_its_starting_charge_says_so() {
    let dir = town();
    dir.write("layout.csv", "site,terminals\na,1\n");
    assert!(
        dir.ok(&format!(
            "simulate {TOWN} --layout layout.csv --range-km 900 --charge-kw 3 --warmup-hours 0"
        ))
        .stderr
        .contains("--warmup-hours")
    );
    assert_eq!(
        dir.ok(&format!("simulate {TOWN} --layout layout.csv"))
            .stderr,
        ""
    );
}

#[test]
fn settings_past_the_limits_are_refused() {
    let dir = town();
    dir.write("layout.csv", "site,terminals\na,1\n");
    for (flags, word) in [
        ("--taxis 1000000000", "50000"),
        ("--days 99999", "1000"),
        ("--range-km nan", "range_km"),
        ("--charge-kw -3", "charge_kw"),
        ("--longest-hail-km 80", "longest-hail-km"),
        ("--dispatcher both", "only compare"),
        ("--range-km 5000 --kwh-per-km 10 --charge-kw 1", "to fill"),
    ] {
        dir.fails(
            &format!("simulate {TOWN} --layout layout.csv {flags}"),
            2,
            &[word],
        );
    }
}

#[test]
fn capacity_is_equation_3() {
    // At 18 km/h and 0.2 kWh/km a taxi draws 3.6 kW, and the trip takes a third of an hour.
    let capacity = |terminals: u32| {
        Workdir::new().json(&format!(
            "capacity --taxis 200 --terminals {terminals} --trip-minutes 20"
        ))
    };
    let (few, many) = (capacity(10), capacity(40));
    assert!((few["trips_per_hour"].as_f64().unwrap() - 22.0 * 10.0 / (3.6 / 3.0)).abs() < 1e-9);
    assert!(
        (many["trips_per_hour"].as_f64().unwrap() - 200.0 * 22.0 / ((3.6 + 22.0) / 3.0)).abs()
            < 1e-9
    );
    assert_eq!([&few["binding"], &many["binding"]], ["terminals", "taxis"]);

    let dir = Workdir::new();
    dir.write("zones.csv", "id,x,y\na,0,0\nb,10000,0\n")
        .write("od.csv", "origin,destination,trips_per_hour\na,b,11\n");
    let from_files = dir.json("capacity --zones zones.csv --od od.csv --terminals 2");
    assert!(
        (from_files["terminals_needed"].as_f64().unwrap() - 11.0 * 13.0 * 0.2 / 22.0).abs() < 1e-6
    );
    dir.fails("capacity --taxis 5", 2, &["--terminals"]);
}

#[test]
fn a_replay_from_noon_to_noon_is_one_day() {
    let dir = town();
    let trips: String = (12..36)
        .map(|hour| format!("z1,z2,2024-03-0{} {:02}:10:00\n", hour / 24 + 4, hour % 24))
        .collect();
    dir.write(
        "trips.csv",
        format!("origin,destination,started_on\n{trips}"),
    )
    .write("layout.csv", "site,terminals\na,2\n");
    let result = dir.json("simulate --sites sites.csv --zones zones.csv --trips trips.csv --layout layout.csv --replay");
    assert_eq!(
        (
            mean(&result, "requests"),
            result["simulation"]["days"].as_f64()
        ),
        (24.0, Some(1.0))
    );
}

#[test]
fn a_layout_notices_that_its_sites_have_moved() {
    let dir = town();
    dir.write("layout.csv", "site,terminals,x,y\na,2,5000,100\n");
    assert!(
        dir.ok(&format!("simulate {TOWN} --layout layout.csv"))
            .stderr
            .contains("4.8 km from")
    );
    dir.write("sites.csv", "x,y\n200,100\n5200,2100\n")
        .ok(&format!("solve {TOWN} --terminals 1 --out out"));
    dir.write("sites.csv", "x,y\n5200,2100\n200,100\n");
    dir.fails(
        &format!("simulate {TOWN} --layout out/layout.csv"),
        2,
        &["line 2", "old order"],
    );
}
