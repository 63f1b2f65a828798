//! The placement benchmark. It prints the Markdown tables of docs/benchmarks-siting.md, and fails
//! if a bound crosses a published optimum or a target is missed.
//!
//!     cargo bench --bench siting                      every table
//!     cargo bench --bench siting -- orlib demand      the tables named
//!     cargo bench --bench siting -- spopt pmed1       spopt on the cases named
//!     cargo bench --bench siting -- case rl1304 50 60 0     one case: p, seconds, gap

mod instances;
mod process;
#[path = "../common/timing.rs"]
mod timing;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Duration;

use chargesite::siting::{Model, Options};
use instances::{data, optimum};
use process::{HEADINGS, Run};

/// Prints a table, and says whether its target was met.
type Table = fn(&[&str]) -> bool;

const TABLES: [(&str, Table); 6] = [
    ("orlib", orlib),
    ("spopt", spopt),
    ("tsplib", tsplib),
    ("usa", usa),
    ("cities", cities),
    ("demand", demand),
];
const PARIS: [&str; 4] = ["--sites", "paris/sites.csv", "--zones", "paris/zones.csv"];
const MANHATTAN: [&str; 4] = [
    "--sites",
    "manhattan/sites.csv",
    "--trips",
    "manhattan/trips.csv",
];

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let words: Vec<&str> = arguments
        .iter()
        .map(String::as_str)
        .filter(|word| *word != "--bench")
        .collect();
    if let ["case", name, p, seconds, gap] = words[..] {
        solve_case(
            name,
            p.parse().unwrap(),
            seconds.parse().unwrap(),
            gap.parse().unwrap(),
        );
        return ExitCode::SUCCESS;
    }
    // `cargo test --all-targets` runs this without --bench, and must not take half an hour.
    if arguments.is_empty() {
        return ExitCode::SUCCESS;
    }
    let (cases, names): (Vec<&str>, Vec<&str>) =
        words.iter().partition(|word| word.starts_with("pmed"));
    if let Some(name) = names
        .iter()
        .find(|name| TABLES.iter().all(|(known, _)| known != *name))
    {
        eprintln!(
            "there is no table {name}; the tables are {:?}",
            TABLES.map(|(name, _)| name)
        );
        return ExitCode::from(2);
    }
    let chosen = TABLES
        .iter()
        .filter(|(name, _)| names.is_empty() || names.contains(name));
    let misses = chosen.filter(|(_, table)| !table(&cases)).count();
    ExitCode::from(u8::from(misses > 0))
}

/// The child process: reads a case, solves it through the library, and prints the result.
fn solve_case(name: &str, p: u32, seconds: f64, gap: f64) {
    let started = std::time::Instant::now();
    let (problem, own_p) = instances::load(name);
    let limit = Duration::from_secs_f64(seconds).saturating_sub(started.elapsed());
    let options = Options::new(own_p.unwrap_or(p)).gap(gap).time_limit(limit);
    let solution = problem.solve(Model::PMedian, &options).unwrap();
    let result = serde_json::json!({
        "p": own_p.unwrap_or(p),
        "status": solution.status().name(),
        "objective": solution.objective(),
        "bound": solution.bound(),
        "gap": solution.gap(),
        "proof": solution.proof(),
    });
    println!("{result}");
}

/// Runs a published case, and holds its bound and its objective to the published optimum.
fn published(name: &str, p: u32, seconds: f64, gap: f64) -> (Run, f64) {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args([
        "case",
        name,
        &p.to_string(),
        &seconds.to_string(),
        &gap.to_string(),
    ]);
    let (run, optimum) = (Run::of(&mut command), optimum(name, p));
    let (bound, objective) = (run.figure("bound"), run.figure("objective"));
    assert!(
        bound <= optimum && optimum <= objective,
        "{name}, p = {p}: {optimum} is not from {bound} to {objective}"
    );
    (run, optimum)
}

fn solve_command(files: [&str; 4], flags: &str) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_chargesite"));
    command
        .args(["solve", "--json", "--quiet"])
        .args(flags.split(' '));
    Run::of(
        command
            .arg(files[0])
            .arg(data(files[1]))
            .arg(files[2])
            .arg(data(files[3])),
    )
}

fn heading(title: &str, columns: &str) {
    println!(
        "### {title}\n\n| {columns} |\n|{}",
        " --- |".repeat(columns.split('|').count())
    );
}

fn verdict(summary: &str, target: &str, is_met: bool) -> bool {
    println!(
        "\n{summary}Target: {target}: {}.\n",
        if is_met { "met" } else { "MISSED" }
    );
    is_met
}

fn orlib(_: &[&str]) -> bool {
    heading("OR-Library", &format!("Case | p | Published | {HEADINGS}"));
    let (mut seconds, mut proven) = (0.0, 0);
    for name in (1..=40).map(|number| format!("pmed{number}")) {
        let (run, optimum) = published(&name, 0, 60.0, 0.0);
        println!(
            "| {name} | {} | {optimum} | {} |",
            run.figure("p"),
            run.cells(0)
        );
        seconds += run.seconds;
        proven += usize::from(run.is_optimal());
    }
    verdict(
        &format!("{proven} of 40 proven, in {seconds:.1} s in all. "),
        "all 40 in 10 s",
        proven == 40 && seconds <= 10.0,
    )
}

fn spopt(cases: &[&str]) -> bool {
    let usual = ["pmed1", "pmed6", "pmed11", "pmed16", "pmed21", "pmed30"];
    let (cases, python) = (
        if cases.is_empty() { &usual } else { cases },
        spopt_python(),
    );
    let driver = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/siting/spopt_driver.py");
    heading(
        "Beside spopt",
        "Case | spopt, seconds | spopt, peak MB | Ours, seconds | Ours, peak MB | Speed-up",
    );
    let (mut logarithms, mut versions) = (0.0, String::new());
    for name in cases {
        let theirs = Run::of(
            Command::new(&python)
                .arg(&driver)
                .arg(data(&format!("orlib/{name}.txt"))),
        );
        let (ours, optimum) = published(name, 0, 60.0, 0.0);
        assert!(
            ours.is_optimal() && (theirs.figure("objective") - optimum).abs() < 0.5,
            "{name} was not solved by both"
        );
        let ratio = theirs.seconds / ours.seconds;
        println!(
            "| {name} | {:.1} | {} | {:.3} | {} | {ratio:.0} |",
            theirs.seconds,
            theirs.memory(),
            ours.seconds,
            ours.memory()
        );
        logarithms += ratio.ln();
        versions = theirs.result["versions"]
            .as_str()
            .unwrap_or_default()
            .to_owned();
    }
    let mean = (logarithms / cases.len() as f64).exp();
    verdict(
        &format!("The geometric mean speed-up over {versions} is {mean:.0}. "),
        "200",
        mean >= 200.0,
    )
}

/// `SPOPT_PYTHON`, or else a virtual environment under target/ with spopt installed from PyPI.
fn spopt_python() -> PathBuf {
    if let Some(python) = std::env::var_os("SPOPT_PYTHON") {
        return python.into();
    }
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("spopt");
    let python = folder.join("bin/python");
    let run = |command: &mut Command| {
        assert!(
            command
                .stdout(std::io::stderr())
                .status()
                .is_ok_and(|status| status.success()),
            "{command:?} failed"
        );
    };
    run(Command::new("python3").args(["-m", "venv"]).arg(&folder));
    run(Command::new(&python).args(["-m", "pip", "install", "--quiet", "spopt==0.7.0", "highspy"]));
    python
}

fn tsplib(_: &[&str]) -> bool {
    heading("TSPLIB", &format!("Case | p | Published | {HEADINGS}"));
    let (mut proven, mut worst) = (0, 0.0_f64);
    for name in ["rl1304", "fl1400", "u1432", "vm1748", "pcb3038"] {
        for p in [5, 10, 20, 50, 100, 300] {
            let (run, optimum) = published(name, p, 60.0, 0.0);
            println!("| {name} | {p} | {optimum} | {} |", run.cells(0));
            proven += usize::from(run.is_optimal() && run.seconds <= 60.0);
            worst = worst.max(run.figure("objective") / optimum - 1.0);
        }
    }
    let summary = format!(
        "{proven} of 30 proven. The worst layout is {:.3}% above the published value. ",
        100.0 * worst
    );
    verdict(
        &summary,
        "24 proven in 60 s each, and all within 0.1%",
        proven >= 24 && worst <= 1e-3,
    )
}

fn usa(_: &[&str]) -> bool {
    heading(
        "usa13509",
        &format!("p | Gap asked | Published | {HEADINGS}"),
    );
    let (run, optimum) = published("usa13509", 100, 118.0, 1e-3);
    println!("| 100 | 0.1% | {optimum} | {} |", run.cells(0));
    let is_met = run.figure("gap") < 5e-3 && run.seconds <= 120.0 && run.peak_mb <= 4000.0;
    verdict("", "a proven gap under 0.5% in 120 s and 4 GB", is_met)
}

fn cities(_: &[&str]) -> bool {
    heading(
        "P-median on real cities",
        &format!("City | Terminals | {HEADINGS}"),
    );
    let mut is_met = true;
    for (city, files) in [("Paris", PARIS), ("Manhattan", MANHATTAN)] {
        for terminals in [10, 30, 100] {
            let run = solve_command(
                files,
                &format!("--model p-median --terminals {terminals} --time-limit 5"),
            );
            println!("| {city} | {terminals} | {} |", run.cells(1));
            is_met &= run.figure("gap") <= 1e-4 && run.seconds <= 5.0;
        }
    }
    verdict("", "a gap of 0.01% in 5 s each", is_met)
}

fn demand(_: &[&str]) -> bool {
    heading(
        "Demand model on Paris",
        &format!("Terminals | Demand total | Close, far (km) | Target | {HEADINGS}"),
    );
    let mut is_met = true;
    for (terminals, total, close, far, target) in [
        (20, 20, 1, 3, 16.45),
        (40, 40, 1, 3, 39.55),
        (40, 40, 2, 4, 39.98),
        (40, 20, 2, 4, 19.999),
        (100, 100, 1, 3, 99.95),
    ] {
        let flags = format!(
            "--model demand --detour 1 --time-limit 10 --gap 0 --terminals {terminals} \
             --demand-total {total} --close-km {close} --far-km {far}"
        );
        let run = solve_command(PARIS, &flags);
        println!(
            "| {terminals} | {total} | {close}, {far} | {target} | {} |",
            run.cells(4)
        );
        is_met &=
            run.figure("objective") >= target && run.figure("gap") < 0.035 && run.seconds <= 10.0;
    }
    verdict(
        "",
        "each row's objective in 10 s, with a proven gap under 3.5%",
        is_met,
    )
}
