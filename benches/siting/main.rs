//! The placement benchmark. It prints every row behind docs/benchmarks-siting.md, and fails if a
//! bound crosses a published optimum or a target is missed.
//!
//!     cargo bench --bench siting                      every table
//!     cargo bench --bench siting -- orlib demand      the tables named

mod cities;
mod instances;
mod large;
mod peer;
mod process;
mod published;
#[path = "../common/timing.rs"]
mod timing;

use std::process::ExitCode;

/// Prints a table, and says whether its target was met.
type Table = fn() -> bool;

const TABLES: [(&str, Table); 10] = [
    ("orlib", published::orlib),
    ("tsplib", published::tsplib),
    ("centres", published::centres),
    ("pcb", published::pcb),
    ("spopt", peer::median),
    ("spopt-covering", peer::covering),
    ("usa", large::usa),
    ("points", large::points),
    ("cities", cities::median),
    ("demand", cities::demand),
];

fn main() -> ExitCode {
    let mut names: Vec<String> = std::env::args().skip(1).collect();
    if process::serve_case(&names) {
        return ExitCode::SUCCESS;
    }
    // `cargo test --all-targets` runs this without --bench, and must not take half an hour.
    if names.is_empty() {
        return ExitCode::SUCCESS;
    }
    names.retain(|name| name != "--bench");
    if let Some(name) = names
        .iter()
        .find(|name| TABLES.iter().all(|(known, _)| known != name))
    {
        eprintln!(
            "there is no table {name}; the tables are {:?}",
            TABLES.map(|(name, _)| name)
        );
        return ExitCode::from(2);
    }
    let chosen = TABLES
        .iter()
        .filter(|(known, _)| names.is_empty() || names.iter().any(|name| name == known));
    let misses = chosen.filter(|(_, table)| !table()).count();
    ExitCode::from(u8::from(misses > 0))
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
