//! Drives the real binary in a scratch folder.
#![allow(dead_code, reason = "each test crate uses its own part of this module")]

use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Workdir(tempfile::TempDir);

pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    /// Standard output on one line, however it was wrapped.
    pub fn prose(&self) -> String {
        self.stdout.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

impl Workdir {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
        self
    }

    /// A copy of a folder of tests/input/cases.
    pub fn of_case(name: &str) -> Self {
        Self::of_folder(&format!("input/cases/{name}"))
    }

    /// A copy of a folder of tests/.
    pub fn of_folder(name: &str) -> Self {
        fn copy(from: &Path, to: &Path) {
            std::fs::create_dir_all(to).unwrap();
            for entry in from.read_dir().unwrap().map(Result::unwrap) {
                match entry.path().is_dir() {
                    true => copy(&entry.path(), &to.join(entry.file_name())),
                    false => _ = std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap(),
                }
            }
        }
        let dir = Self::new();
        copy(
            &Path::new(env!("CARGO_MANIFEST_DIR"))
                .join("tests")
                .join(name),
            dir.0.path(),
        );
        dir
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The binary with `line` split at spaces. A word that starts with `DATA/` names a real data file.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_chargesite"));
        command.current_dir(self.0.path());
        for word in line.split_whitespace() {
            command.arg(
                word.strip_prefix("DATA/")
                    .map_or_else(|| word.into(), real_data),
            );
        }
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        Self::ran(self.command(line))
    }

    /// After the shell commands `limits`.
    pub fn run_under(&self, limits: &str, line: &str) -> Ran {
        let mut shell = Command::new("sh");
        shell.current_dir(self.0.path()).args([
            "-c",
            &format!("{limits}; exec \"$0\" {line}"),
            env!("CARGO_BIN_EXE_chargesite"),
        ]);
        Self::ran(shell)
    }

    fn ran(mut command: Command) -> Ran {
        let output = command.output().unwrap();
        Ran {
            code: output.status.code().unwrap_or(-1),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// Runs a command that must succeed.
    pub fn ok(&self, line: &str) -> Ran {
        let ran = self.run(line);
        assert_eq!(ran.code, 0, "`{line}` failed: {}", ran.stderr);
        ran
    }

    pub fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(&format!("{line} --json")).stdout).unwrap()
    }

    /// Runs a command that must exit with `code` and mention each of `words`.
    pub fn fails(&self, line: &str, code: i32, words: &[&str]) {
        let ran = self.run(line);
        assert_eq!(ran.code, code, "`{line}` said: {}", ran.stderr);
        for word in words {
            assert!(
                ran.stderr.contains(word),
                "`{line}` does not mention {word:?}: {}",
                ran.stderr
            );
        }
    }
}

/// A file of the public data that the ignored tests read.
pub fn real_data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../shared/data")
        .join(name)
}
