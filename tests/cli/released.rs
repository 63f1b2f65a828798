//! What a release wrote still opens, and what it took and printed is still taken and printed.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::common::Workdir;
use crate::town::{mean, total_terminals};

/// The folders of tests/released. The first is release 0.1's.
const RELEASES: [&str; 2] = ["format-1", "release-0.2"];

/// Whether these are null or empty depends on what a search finds, and a better search may find otherwise.
const OPTIONAL: [&str; 7] = [
    ".winner",
    ".depends_on",
    ".yearly_regret",
    ".hour_value_range",
    ".substitute",
    ".yearly_loss",
    ".perhaps_terminals",
];

fn files_of(release: &str) -> Workdir {
    Workdir::of_folder(&format!("released/{release}"))
}

/// Each command line that the release ran, with its abridged result.
fn results(dir: &Workdir) -> serde_json::Map<String, Value> {
    serde_json::from_str(&dir.read("results.json")).unwrap()
}

/// Every key's path, alone and with the type of its value. An array's items are taken together.
fn shape(value: &Value, path: &str) -> BTreeSet<String> {
    let (kind, mut paths) = match value {
        Value::Null => return BTreeSet::from([path.to_owned()]),
        Value::Bool(_) => ("boolean", BTreeSet::new()),
        Value::Number(_) => ("number", BTreeSet::new()),
        Value::String(_) => ("string", BTreeSet::new()),
        Value::Array(items) => {
            let below = |item| shape(item, &format!("{path}[]"));
            ("array", items.iter().flat_map(below).collect())
        }
        Value::Object(fields) => {
            let below = |(key, field)| shape(field, &format!("{path}.{key}"));
            ("object", fields.iter().flat_map(below).collect())
        }
    };
    paths.extend([path.to_owned(), format!("{path}: {kind}")]);
    paths
}

/// Whether `path` lies in an optional value that is now null or empty.
fn is_excused(path: &str, now: &BTreeSet<String>) -> bool {
    let holders = path
        .match_indices(['.', '[', ':'])
        .map(|(end, _)| &path[..end]);
    let mut optional = holders.filter(|holder| OPTIONAL.iter().any(|end| holder.ends_with(end)));
    optional.any(|holder| {
        let mut below = now.iter().filter_map(|other| other.strip_prefix(holder));
        let was_array = path[holder.len()..].starts_with('[');
        now.contains(holder)
            && !below.any(|rest| rest.starts_with(if was_array { '[' } else { ':' }))
    })
}

#[test]
fn a_released_scenario_and_layout_open_whole() {
    for release in RELEASES {
        let dir = files_of(release);
        let result = dir.json("simulate settings.toml --layout layout.csv --out out");
        assert_eq!(total_terminals(&result), 4);
        assert!(
            result["layout"]
                .as_array()
                .unwrap()
                .iter()
                .any(|entry| entry["site"] == "=1+1")
        );
        let [stored, used] = ["settings.toml", "out/settings.toml"]
            .map(|name| dir.read(name).parse::<toml::Table>().unwrap());
        for (table, settings) in stored
            .iter()
            .filter_map(|(table, settings)| Some((table, settings.as_table()?)))
        {
            for (key, value) in settings
                .iter()
                .filter(|(key, _)| !["sites", "zones"].contains(&key.as_str()))
            {
                assert_eq!(&used[table][key], value, "{release}: {table}.{key}");
            }
        }
    }
}

#[test]
fn every_released_json_key_is_still_there_with_its_type() {
    let mut lost = Vec::new();
    for release in RELEASES {
        let dir = files_of(release);
        for (line, stored) in results(&dir) {
            let (then, now) = (shape(&stored, ""), shape(&dir.json(&line), ""));
            let paths = then.difference(&now).filter(|path| !is_excused(path, &now));
            lost.extend(paths.map(|path| format!("{release}, `{line}`: {path}")));
        }
    }
    assert!(lost.is_empty(), "{}", lost.join("\n"));
}

#[test]
fn every_released_flag_is_still_taken() {
    let dir = files_of("release-0.2");
    for line in dir.read("flags.txt").lines() {
        let (commands, flags) = line.split_once(':').unwrap();
        for command in commands.split(' ') {
            // An unknown flag or choice is an error before --help is reached.
            let ran = dir.run(&format!("{command} {flags} --help"));
            assert_eq!(ran.code, 0, "{command}: {}", ran.stderr);
        }
    }
    dir.fails("plan --no-such-flag=1 --help", 2, &["--no-such-flag"]);
}

#[test]
fn a_released_scenario_keeps_its_warm_up_and_its_figures() {
    for release in RELEASES {
        let dir = files_of(release);
        let stored = &results(&dir)["compare settings.toml --refine --dispatcher both --out compared"]
            ["layouts"][0];
        let result = dir.json("compare settings.toml");
        assert_eq!(result["simulation"]["warmup_hours"], 24.0);
        for (metric, then) in stored["metrics"].as_object().unwrap() {
            let (then, now) = (
                then["mean"].as_f64().unwrap(),
                mean(&result["layouts"][0], metric),
            );
            assert!(
                (then - now).abs() < 0.001,
                "{release}, {metric}: {then} and {now}"
            );
        }
    }
}

#[test]
fn a_released_sweep_in_the_folder_is_resumed_or_kept_whole() {
    const SWEEP: &str = "sweep settings.toml --terminals 2,3 --target-served 0.5";
    for release in RELEASES {
        let dir = files_of(release);
        let stored = std::fs::read_to_string(dir.path("sweep.json"))
            .unwrap_or_else(|_| results(&dir)[SWEEP].to_string());
        dir.write("out/sweep.json", &stored);
        let notices = dir.ok(&format!("{SWEEP} --out out")).stderr;
        if !notices.contains("2 of 2 points are already finished") {
            assert!(notices.contains("earlier release"), "{release}: {notices}");
            assert_eq!(dir.read("out/sweep-earlier-1.json"), stored);
        }
    }
}
