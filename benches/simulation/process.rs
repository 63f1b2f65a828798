//! Timing whole processes in a scratch folder.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::Value;
use wait4::Wait4;

pub struct Bench(tempfile::TempDir);

pub struct Timed {
    pub seconds: f64,
    pub peak_mb: f64,
    pub stdout: String,
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

impl Timed {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).expect("chargesite prints JSON")
    }
}

impl Bench {
    pub fn new() -> Self {
        Self(tempfile::tempdir().expect("a scratch folder can be made"))
    }

    pub fn time(&self, command: &mut Command) -> Timed {
        let began = Instant::now();
        let mut child = command
            .current_dir(self.0.path())
            .stdout(Stdio::piped())
            .spawn()
            .expect("the program starts");
        let mut stdout = String::new();
        child
            .stdout
            .take()
            .expect("the output is piped")
            .read_to_string(&mut stdout)
            .expect("the output is text");
        let used = child.wait4().expect("the program ends");
        assert!(used.status.success(), "{command:?} failed");
        Timed {
            seconds: began.elapsed().as_secs_f64(),
            peak_mb: used.rusage.maxrss as f64 / 1e6,
            stdout,
        }
    }

    /// Runs chargesite with `line` split at spaces. A word that starts with `DATA/` names a public data file.
    pub fn chargesite(&self, line: &str) -> Timed {
        let word = |word: &str| {
            word.strip_prefix("DATA/").map_or_else(
                || PathBuf::from(word),
                |name| root().join("../shared/data").join(name),
            )
        };
        self.time(
            Command::new(env!("CARGO_BIN_EXE_chargesite"))
                .args(line.split_whitespace().map(word))
                .args(["--json", "--quiet"]),
        )
    }

    /// The middle one of five runs.
    pub fn median(&self, line: &str) -> Timed {
        let mut runs: Vec<Timed> = (0..5).map(|_| self.chargesite(line)).collect();
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        runs.swap_remove(2)
    }
}
