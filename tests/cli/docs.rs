//! The README and the docs, held against the program.

use std::path::{Path, PathBuf};

use crate::common::Workdir;

fn pages() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = ["docs", "models"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(root.join(folder)).unwrap())
        .map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .chain([root.join("README.md")])
        .collect()
}

/// The lines of a page's `sh` blocks that call chargesite, with continued lines joined.
fn commands(page: &str) -> Vec<String> {
    let blocks = page
        .split("```sh\n")
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap().replace("\\\n", " "));
    blocks
        .flat_map(|block| {
            block
                .lines()
                .filter(|line| line.starts_with("chargesite "))
                .map(str::to_owned)
                .collect::<Vec<_>>()
        })
        .collect()
}

#[test]
#[cfg(unix)]
fn the_example_commands_run() {
    let binaries = Path::new(env!("CARGO_BIN_EXE_chargesite"))
        .parent()
        .unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut ran = 0;
    for page in pages() {
        let (dir, commands) = (
            Workdir::new(),
            commands(&std::fs::read_to_string(&page).unwrap()),
        );
        if !commands
            .iter()
            .any(|line| line.starts_with("chargesite init city"))
        {
            dir.ok("init city");
        }
        for line in commands {
            let output = std::process::Command::new("sh")
                .args(["-c", &line])
                .env("PATH", &path)
                .current_dir(dir.path(""))
                .output()
                .unwrap();
            assert!(
                output.status.success(),
                "{}: `{line}`: {}",
                page.display(),
                String::from_utf8_lossy(&output.stderr)
            );
            ran += 1;
        }
    }
    assert!(ran >= 15, "only {ran} commands were found");
}

#[test]
fn the_short_help_has_about_a_dozen_flags_and_the_long_one_has_those_too() {
    let dir = Workdir::new();
    for command in [
        "plan", "compare", "solve", "simulate", "refine", "sweep", "capacity", "check", "export",
    ] {
        let [short, long] = ["-h", "--help"].map(|flag| {
            let help = dir.ok(&format!("{command} {flag}")).stdout;
            Vec::from_iter(help.lines().filter_map(|line| {
                Some(
                    line.strip_prefix("      --")?
                        .split([' ', '['])
                        .next()?
                        .to_owned(),
                )
            }))
        });
        assert!(
            (7..=13).contains(&short.len())
                && short.len() < long.len()
                && short.iter().all(|flag| long.contains(flag)),
            "{command}: {short:?}"
        );
    }
}

#[test]
fn the_links_lead_somewhere() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let targets = text
            .split("](")
            .skip(1)
            .map(|rest| rest.split([')', '#']).next().unwrap());
        for target in targets.filter(|target| !target.contains("://")) {
            assert!(
                page.parent().unwrap().join(target).exists(),
                "{}: {target}",
                page.display()
            );
        }
    }
}

#[test]
fn every_flag_and_metric_is_documented() {
    let (dir, manual) = (
        Workdir::new(),
        pages()
            .iter()
            .map(|page| std::fs::read_to_string(page).unwrap())
            .collect::<String>(),
    );
    for command in ["plan", "compare", "solve", "sweep", "capacity", "export"] {
        let help = dir.ok(&format!("{command} --help")).stdout;
        for flag in help.lines().filter_map(|line| {
            line.trim_start()
                .strip_prefix("--")?
                .split([' ', '[', ']', '='])
                .next()
        }) {
            assert!(
                manual.contains(&format!("--{flag}"))
                    || manual.contains(&format!("`{}`", flag.replace('-', "_"))),
                "--{flag}"
            );
        }
    }
    dir.write("layout.csv", "site,terminals\ns1,1\n");
    let result = dir.json(
        "simulate --demo --layout layout.csv --taxis 5 --replications 1 --dispatcher planner",
    );
    for metric in result["metrics"].as_object().unwrap().keys() {
        assert!(manual.contains(&format!("`{metric}`")), "{metric}");
    }
}
