//! Running one solve as a process of its own, and measuring all of it.

use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use serde_json::Value;

pub struct Run {
    /// The JSON that the process printed.
    pub result: Value,
    pub seconds: f64,
    /// Sampled every two milliseconds from Linux's /proc, and absent elsewhere.
    pub peak_megabytes: Option<u64>,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let started = Instant::now();
        let child = command
            .stdout(Stdio::piped())
            .spawn()
            .expect("the process starts");
        let (id, has_ended) = (child.id(), AtomicBool::new(false));
        std::thread::scope(|scope| {
            let sampler = scope.spawn(|| {
                let mut peak = None;
                while !has_ended.load(Ordering::Relaxed) {
                    std::thread::sleep(Duration::from_millis(2));
                    peak = peak.max(peak_megabytes(id));
                }
                peak
            });
            let output = child.wait_with_output();
            let seconds = started.elapsed().as_secs_f64();
            has_ended.store(true, Ordering::Relaxed);
            let output = output.expect("the process can be awaited");
            assert!(output.status.success(), "{command:?} failed");
            let result = serde_json::from_slice(&output.stdout).expect("the process prints JSON");
            Self {
                result,
                seconds,
                peak_megabytes: sampler.join().unwrap(),
            }
        })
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
        self.peak_megabytes
            .map_or("-".to_owned(), |peak| peak.to_string())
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

fn peak_megabytes(process: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim().strip_suffix(" kB")?.parse::<u64>().ok()? / 1024)
}
