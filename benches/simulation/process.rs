//! Timing whole processes in a scratch folder.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::timing::Timed;

pub struct Bench(tempfile::TempDir);

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

impl Bench {
    pub fn new() -> Self {
        Self(tempfile::tempdir().expect("a scratch folder can be made"))
    }

    pub fn write(&self, name: &str, content: &str) -> &Self {
        std::fs::write(self.0.path().join(name), content).expect("the scratch folder takes files");
        self
    }

    pub fn time(&self, command: &mut Command) -> Timed {
        Timed::run(command.current_dir(self.0.path()))
    }

    /// Runs chargesite with `line` split at spaces. A word that starts with `DATA/` names a public data file.
    pub fn chargesite(&self, line: &str) -> Timed {
        self.run(Path::new(env!("CARGO_BIN_EXE_chargesite")), line)
    }

    /// As [`Bench::chargesite`], with another release's binary.
    pub fn run(&self, binary: &Path, line: &str) -> Timed {
        let word = |word: &str| {
            word.strip_prefix("DATA/").map_or_else(
                || PathBuf::from(word),
                |name| root().join("../shared/data").join(name),
            )
        };
        self.time(
            Command::new(binary)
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
