//! Timing a whole process.

use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

pub struct Timed {
    pub seconds: f64,
    pub peak_mb: f64,
    pub stdout: String,
}

impl Timed {
    /// Runs a command that must succeed.
    pub fn run(command: &mut Command) -> Self {
        let began = Instant::now();
        let mut child = command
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
        Self {
            seconds: began.elapsed().as_secs_f64(),
            peak_mb: used.rusage.maxrss as f64 / 1e6,
            stdout,
        }
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).expect("the program prints JSON")
    }
}
