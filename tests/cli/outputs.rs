//! What a run leaves in its folder, and what it does when it cannot write there.

use crate::common::Workdir;
use crate::town::{TOWN, town};

fn town_with_layout() -> Workdir {
    let dir = town();
    dir.write("own.csv", "site,terminals\na,2\n");
    dir
}

#[test]
fn an_earlier_runs_files_are_named_unless_they_are_inputs() {
    let dir = town_with_layout();
    dir.write("out/shifts.csv", "start,hours,taxis\n06:00,12,24\n")
        .write("out/existing.csv", dir.read("own.csv"));
    for name in ["speeds", "trip-speeds", "pooled"] {
        dir.write(&format!("out/{name}.csv"), "");
    }
    let named = |flags: &str| {
        let ran = dir.ok(&format!("simulate {TOWN} --out out {flags}"));
        let names = ran.stderr.split("does not replace: ").nth(1).unwrap();
        names.lines().next().unwrap().to_owned()
    };
    assert_eq!(
        named("--layout own.csv"),
        "pooled.csv, existing.csv, shifts.csv, speeds.csv, trip-speeds.csv"
    );
    assert_eq!(
        named("--layout out/existing.csv --shifts out/shifts.csv"),
        "pooled.csv, speeds.csv, trip-speeds.csv"
    );
}

#[cfg(unix)]
mod unix {
    use std::fs::{Permissions, set_permissions};
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::process::{Command, ExitStatus, Stdio};
    use std::time::Duration;

    use super::*;
    use crate::town::total_terminals;

    fn files_in(dir: &Workdir, folder: &str) -> Vec<String> {
        let entries = dir.path(folder).read_dir().unwrap();
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        names.collect()
    }

    #[test]
    fn a_read_only_folder_is_refused_before_the_work() {
        const NOBODY: u32 = 65_534;
        let dir = town_with_layout();
        std::fs::create_dir(dir.path("locked")).unwrap();
        // Root may write anywhere, so it runs a copy of the binary as another user.
        let is_root = dir.path("locked").metadata().unwrap().uid() == 0;
        let mut copy = Command::new("cp");
        copy.arg(env!("CARGO_BIN_EXE_chargesite"))
            .arg(dir.path("chargesite"));
        assert!(copy.status().unwrap().success());
        for (name, mode) in [
            ("", 0o755),
            ("chargesite", 0o755),
            ("sites.csv", 0o644),
            ("zones.csv", 0o644),
            ("locked", 0o555),
        ] {
            set_permissions(dir.path(name), Permissions::from_mode(mode)).unwrap();
        }
        for flag in [
            "--out locked",
            "--out locked/new",
            "--events locked/events.csv",
        ] {
            let mut command = Command::new(dir.path("chargesite"));
            command
                .args(format!("plan {TOWN} {flag}").split(' '))
                .current_dir(dir.path(""));
            if is_root {
                command.uid(NOBODY).gid(NOBODY);
            }
            let output = command.output().unwrap();
            let error = String::from_utf8(output.stderr).unwrap();
            assert!(
                error.contains("cannot be written: permission denied"),
                "{error}"
            );
            // A failure after the work would have printed the answer.
            assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0));
        }
    }

    /// A limit on the size of files cuts a write short as a full disk does.
    #[test]
    fn a_failed_write_still_prints_the_answer_and_keeps_the_earlier_files() {
        let dir = town_with_layout();
        dir.write("out/results.json", "earlier");
        for line in [
            "simulate --layout own.csv",
            "simulate --layout own.csv --events out/events.csv",
            "solve --terminals 2",
            "plan --budget 40000 --no-stress",
        ] {
            let line = format!("{line} {TOWN} --out out --json");
            let ran = dir.run_under("trap '' XFSZ; ulimit -f 1", &line);
            assert_eq!(ran.code, 1, "{line}");
            assert!(
                ran.stderr.contains("its files are not saved"),
                "{}",
                ran.stderr
            );
            assert_eq!(
                total_terminals(&serde_json::from_str(&ran.stdout).unwrap()),
                2
            );
            assert_eq!(files_in(&dir, "out"), ["results.json"]);
            assert_eq!(dir.read("out/results.json"), "earlier");
        }
    }

    /// Sends the signal again and again from when the events are being written until the run ends.
    fn signalled(dir: &Workdir, signal: &str) -> ExitStatus {
        // `refine` writes its events to the end after a first Ctrl-C.
        let mut command = dir.command(&format!(
            "refine {TOWN} --layout own.csv --simulations 1 --replications 300 --days 3 --events out/events.csv --quiet"
        ));
        let mut child = command.stdout(Stdio::null()).spawn().unwrap();
        loop {
            if let Some(status) = child.try_wait().unwrap() {
                return status;
            }
            if files_in(dir, "out").len() > 1 {
                let kill = format!("kill -{signal} {}", child.id());
                Command::new("sh").args(["-c", &kill]).status().unwrap();
            }
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    #[test]
    fn a_signal_leaves_no_temporary_file() {
        let dir = town_with_layout();
        dir.write("out/events.csv", "earlier");
        for (signal, ending) in [("TERM", (None, Some(15))), ("INT", (Some(1), None))] {
            let status = signalled(&dir, signal);
            assert_eq!((status.code(), status.signal()), ending);
            assert_eq!(files_in(&dir, "out"), ["events.csv"]);
            assert_eq!(dir.read("out/events.csv"), "earlier");
        }
    }
}
