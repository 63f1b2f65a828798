//! Running one solve as a process of its own, and measuring all of it.

use std::process::Command;
use std::time::{Duration, Instant};

use chargesite::siting::{Model, Options};
use serde_json::{Value, json};

use crate::instances;
use crate::timing::Timed;

pub struct Run {
    /// The JSON that the process printed.
    pub result: Value,
    pub seconds: f64,
    pub peak_mb: f64,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let timed = Timed::run(command);
        Self {
            result: timed.json(),
            seconds: timed.seconds,
            peak_mb: timed.peak_mb,
        }
    }

    /// A published case through the library, to a gap of 0. A `p` of 0 is the case's own.
    pub fn case(name: &str, model: Model, p: u32, radius: f64, seconds: f64) -> Self {
        let mut command = Command::new(std::env::current_exe().unwrap());
        Self::of(
            command
                .args(["case", name, model.name()])
                .args([p.into(), radius, seconds].map(|number: f64| number.to_string())),
        )
    }

    /// `chargesite solve`, with files as pairs of a flag and a path.
    pub fn solve(files: &[(&str, std::path::PathBuf)], flags: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_chargesite"));
        command
            .args(["solve", "--json", "--quiet"])
            .args(flags.split_whitespace());
        for (flag, path) in files {
            command.arg(flag).arg(path);
        }
        Self::of(&mut command)
    }

    /// Fails unless a published optimum lies between the bound and the objective.
    pub fn brackets(&self, optimum: f64) {
        assert!(
            (self.figure("bound")..=self.figure("objective")).contains(&optimum),
            "{} misses {optimum}",
            self.result
        );
    }

    pub fn figure(&self, key: &str) -> f64 {
        self.result[key]
            .as_f64()
            .unwrap_or_else(|| panic!("there is no {key} in {}", self.result))
    }

    pub fn is_optimal(&self) -> bool {
        self.result["status"] == "optimal"
    }

    pub fn memory(&self) -> String {
        format!("{:.0}", self.peak_mb)
    }

    /// The cells under [`HEADINGS`].
    pub fn cells(&self, decimals: usize) -> String {
        format!(
            "{:.decimals$} | {:.decimals$} | {:.4}% | {} | {:.2} | {}",
            self.figure("objective"),
            self.figure("bound"),
            100.0 * self.figure("gap"),
            self.result["status"].as_str().unwrap_or_default(),
            self.seconds,
            self.memory()
        )
    }
}

pub const HEADINGS: &str = "Objective | Bound | Gap | Status | Seconds | Peak MB";

/// If these are the arguments of [`Run::case`], solves it and prints the result.
pub fn serve_case(arguments: &[String]) -> bool {
    let [word, name, model, p, radius, seconds] = arguments else {
        return false;
    };
    if word != "case" {
        return false;
    }
    let models = [
        Model::PMedian,
        Model::PCentre,
        Model::SetCover,
        Model::MaxCover,
    ];
    let (model, started) = (
        models.into_iter().find(|own| own.name() == model).unwrap(),
        Instant::now(),
    );
    let (problem, own_p) = instances::load(name);
    let p = match p.parse().unwrap() {
        0 if model != Model::SetCover => own_p.unwrap(),
        p => p,
    };
    let loading = started.elapsed();
    let limit = Duration::from_secs_f64(seconds.parse().unwrap()).saturating_sub(loading);
    let solution = problem
        .solve(
            model,
            &Options::new(p)
                .cover(radius.parse().unwrap())
                .gap(0.0)
                .time_limit(limit),
        )
        .unwrap();
    let result = json!({
        "p": p,
        "status": solution.status().name(),
        "objective": solution.objective(),
        "bound": solution.bound(),
        "gap": solution.gap(),
        "solve_seconds": (started.elapsed() - loading).as_secs_f64(),
    });
    println!("{result}");
    true
}
