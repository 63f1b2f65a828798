//! What a release wrote still opens, and what it printed is still printed.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;

use crate::common::Workdir;
use crate::town::{mean, total_terminals};

fn format_1() -> Workdir {
    let dir = Workdir::new();
    for entry in
        std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/format-1"))
            .unwrap()
    {
        let entry = entry.unwrap();
        dir.write(
            entry.file_name().to_str().unwrap(),
            std::fs::read(entry.path()).unwrap(),
        );
    }
    dir
}

/// Every key's path, with an array's items taken together.
fn key_paths(value: &Value, prefix: &str) -> BTreeSet<String> {
    match value {
        Value::Array(items) => items
            .iter()
            .flat_map(|item| key_paths(item, prefix))
            .collect(),
        Value::Object(fields) => {
            let below = |(key, field): (&String, &Value)| {
                key_paths(field, &format!("{prefix}.{key}"))
                    .into_iter()
                    .chain([format!("{prefix}.{key}")])
            };
            fields.iter().flat_map(below).collect()
        }
        _ => BTreeSet::new(),
    }
}

#[test]
fn a_format_1_scenario_and_layout_open_whole() {
    let dir = format_1();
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
            assert_eq!(&used[table][key], value, "{table}.{key}");
        }
    }
}

#[test]
fn every_json_key_of_format_1_is_still_there() {
    let dir = format_1();
    let commands: Value = serde_json::from_str(&dir.read("results.json")).unwrap();
    for (line, stored) in commands.as_object().unwrap() {
        let (then, now) = (key_paths(stored, ""), key_paths(&dir.json(line), ""));
        assert_eq!(
            then.difference(&now).collect::<Vec<_>>(),
            Vec::<&String>::new(),
            "{line}"
        );
    }
}

#[test]
fn a_format_1_scenario_keeps_its_warm_up_and_its_figures() {
    let dir = format_1();
    let commands: Value = serde_json::from_str(&dir.read("results.json")).unwrap();
    let stored =
        &commands["compare settings.toml --refine --dispatcher both --out compared"]["layouts"][0];
    let result = dir.json("compare settings.toml");
    assert_eq!(result["simulation"]["warmup_hours"], 24.0);
    for (metric, then) in stored["metrics"].as_object().unwrap() {
        let (then, now) = (
            then["mean"].as_f64().unwrap(),
            mean(&result["layouts"][0], metric),
        );
        assert!((then - now).abs() < 0.001, "{metric}: {then} and {now}");
    }
}

#[test]
fn a_format_1_sweep_in_the_folder_is_kept_whole() {
    let dir = format_1();
    let commands: Value = serde_json::from_str(&dir.read("results.json")).unwrap();
    let (line, stored) = commands
        .as_object()
        .unwrap()
        .iter()
        .find(|(line, _)| line.starts_with("sweep"))
        .unwrap();
    dir.write("out/sweep.json", stored.to_string());
    assert!(
        dir.ok(&format!("{line} --out out"))
            .stderr
            .contains("earlier release")
    );
    assert_eq!(dir.read("out/sweep-earlier-1.json"), stored.to_string());
}
