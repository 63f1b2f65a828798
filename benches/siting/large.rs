//! P-medians of point sets too large for a matrix, through the command. Every zone is a site.

use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

use crate::instances;
use crate::process::{HEADINGS, Run};
use crate::{heading, verdict};

fn solve(points: &[(f64, f64)], flags: &str) -> Run {
    let (folder, mut text) = (tempfile::tempdir().unwrap(), "id,x,y\n".to_owned());
    points
        .iter()
        .enumerate()
        .for_each(|(id, (x, y))| _ = writeln!(text, "{id},{x},{y}"));
    let path = folder.path().join("points.csv");
    std::fs::write(&path, text).unwrap();
    Run::solve(
        &[("--zones", path.clone()), ("--sites", path)],
        &format!("--terminals 100 --detour 1 --xy-unit m --keep-outliers --time-limit 118 {flags}"),
    )
}

pub fn usa() -> bool {
    heading("usa13509, p = 100", HEADINGS);
    let points = instances::points("usa13509");
    let run = solve(&points, "--gap 0.001");
    // The published distances are rounded down to a metre, and the command's are not.
    let most = (instances::optimum("usa13509", 100) + points.len() as f64) / 1000.0;
    assert!(run.figure("bound") <= most, "{} passes {most}", run.result);
    println!("| {} |", run.cells(1));
    verdict(
        "",
        "a gap of 0.1% in 120 s and under 500 MB",
        run.figure("gap") <= 1e-3 && run.seconds <= 120.0 && run.peak_mb < 500.0,
    )
}

pub fn points() -> bool {
    heading(
        "100,000 synthetic points, p = 100",
        &format!("Spread | {HEADINGS}"),
    );
    let mut random = Pcg64::seed_from_u64(14);
    let even = Vec::from_iter((0..100_000).map(|_| {
        (
            random.random_range(0.0..50_000.0),
            random.random_range(0.0..50_000.0),
        )
    }));
    let round_towns = |point: usize| {
        let (town, mut off) = (point % 40, || random.sample::<f64, _>(StandardNormal));
        let width = 500.0 + 100.0 * town as f64;
        (even[town].0 + width * off(), even[town].1 + width * off())
    };
    let towns = Vec::from_iter((0..even.len()).map(round_towns));
    let mut is_met = true;
    for (name, points) in [("even", &even), ("40 towns", &towns)] {
        let run = solve(points, "--gap 0.01");
        println!("| {name} | {} |", run.cells(1));
        is_met &= run.figure("gap") <= 0.01 && run.seconds <= 120.0 && run.peak_mb <= 4000.0;
    }
    verdict("", "a gap of 1% in 120 s and 4 GB", is_met)
}
