//! Running one solve as a process of its own, and measuring all of it.

use std::process::Command;

use serde_json::Value;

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
