//! The synthetic files of cases/cases.tsv, each shaped like a real one. Their right values come from
//! pyproj, networkx and brute force. Most have a clean twin, which must give its value in silence.

use regex::RegexBuilder;
use serde_json::Value;

use crate::common::{Ran, Workdir};

fn holds(ran: &Ran, expected: &str) -> bool {
    let result: Value = serde_json::from_str(&ran.stdout).unwrap_or_default();
    let is_right = |value: &str| {
        result["objective"]
            .as_f64()
            .is_some_and(|own| (own / value.parse::<f64>().unwrap() - 1.0).abs() <= 0.01)
    };
    let says = |pattern: &str| {
        [0, 2, 3].contains(&ran.code)
            && RegexBuilder::new(pattern)
                .case_insensitive(true)
                .build()
                .unwrap()
                .is_match(&ran.stderr)
    };
    let (kind, wanted) = expected.split_once('=').unwrap();
    match (kind, wanted.split_once(':')) {
        ("objective", _) => is_right(wanted),
        ("says", _) => says(wanted),
        ("used", Some((input, rows))) => {
            result["inputs"][input]["used"] == rows.parse::<u64>().unwrap()
        }
        ("json", Some((path, value))) => {
            let own = result
                .pointer(&format!("/{}", path.replace('.', "/")))
                .and_then(Value::as_f64);
            own.is_some_and(|own| (own / value.parse::<f64>().unwrap() - 1.0).abs() <= 0.01)
        }
        ("right-or-says", Some((value, pattern))) => is_right(value) || says(pattern),
        _ => panic!("{expected}"),
    }
}

#[test]
fn every_case_is_read_rightly_or_its_fault_is_named() {
    let rows = Vec::from_iter(
        include_str!("cases/cases.tsv")
            .lines()
            .skip(1)
            .map(|line| Vec::from_iter(line.split('\t'))),
    );
    assert_eq!(rows.len(), 131);
    for row in rows {
        let dir = Workdir::of_case(row[0]);
        let ran = dir.run(row[1]);
        assert!(holds(&ran, row[2]), "{}: {}", row[0], ran.stderr);
        if row.get(3).is_some_and(|line| !line.is_empty()) {
            let ran = dir.run(row[3]);
            assert!(
                holds(&ran, row[4]) && (ran.stderr.is_empty() || row[3].starts_with("simulate")),
                "the twin of {}: {}",
                row[0],
                ran.stderr
            );
        }
    }
}
