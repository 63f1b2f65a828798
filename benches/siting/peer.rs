//! Beside spopt, on the same matrices. Both are timed from the matrix in memory to the proof.

use std::path::{Path, PathBuf};
use std::process::Command;

use chargesite::siting::Model;

use crate::instances::data;
use crate::process::Run;
use crate::{heading, verdict};

/// The speed-up on each case that takes spopt a second or more. A case is a name, p and a radius.
fn race(model: Model, cases: &[(&str, u32, f64)], python: &Path) -> Vec<f64> {
    let driver = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/siting/spopt_driver.py");
    heading(
        &format!("{} beside spopt", model.name()),
        "Case | p | Radius | Objective | spopt, seconds | spopt, peak MB | Ours, seconds | Ours, peak MB | Speed-up",
    );
    let mut ratios = Vec::new();
    for &(name, p, radius) in cases {
        let ours = Run::case(name, model, p, radius, 60.0);
        let theirs = Run::of(
            Command::new(python)
                .arg(&driver)
                .arg(data(&if name.starts_with("pmed") {
                    format!("orlib/{name}.txt")
                } else {
                    format!("tsplib/{name}.tsp")
                }))
                .args([
                    model.name(),
                    &ours.result["p"].to_string(),
                    &radius.to_string(),
                ]),
        );
        let objective = ours.figure("objective");
        assert!(
            ours.is_optimal() && (theirs.figure("objective") - objective).abs() < 0.5,
            "{name}: {} against {}",
            ours.result,
            theirs.result
        );
        let [slow, quick] = [&theirs, &ours].map(|run| run.figure("solve_seconds"));
        println!(
            "| {name} | {} | {radius} | {objective} | {slow:.1} | {} | {quick:.4} | {} | {:.0} |",
            ours.result["p"],
            theirs.memory(),
            ours.memory(),
            slow / quick
        );
        ratios.extend((slow >= 1.0).then_some(slow / quick));
    }
    ratios
}

fn judge(ratios: &[f64], least: f64) -> bool {
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    let lowest = ratios.iter().copied().fold(f64::INFINITY, f64::min);
    verdict(
        &format!("The geometric mean speed-up is {mean:.0}, and the lowest {lowest:.0}. "),
        &format!("a mean of {least}"),
        mean >= least,
    )
}

pub fn median() -> bool {
    let cases =
        ["pmed1", "pmed6", "pmed11", "pmed16", "pmed21", "pmed30"].map(|name| (name, 0, 0.0));
    judge(&race(Model::PMedian, &cases, &spopt_python()), 200.0)
}

/// A graph's radius is its published P-centre, and for maximal covering three quarters of that. A point set's is about a tenth of its width.
pub fn covering() -> bool {
    let python = spopt_python();
    let graphs = ["pmed22", "pmed26", "pmed30", "pmed33", "pmed38", "pmed40"];
    let at = |share: f64| {
        graphs.map(|name| {
            (
                name,
                0,
                (share * crate::instances::least_radius(name)).floor(),
            )
        })
    };
    let centres = ["pmed1", "pmed3", "pmed5", "pmed10"].map(|name| (name, 0, 0.0));
    let tables = [
        (Model::PCentre, &centres[..]),
        (Model::SetCover, &at(1.0)),
        (
            Model::SetCover,
            &[("rl1304", 0, 1900.0), ("fl1400", 0, 210.0)],
        ),
        (Model::MaxCover, &at(0.75)),
        (
            Model::MaxCover,
            &[("fl1400", 10, 210.0), ("u1432", 10, 500.0)],
        ),
    ];
    tables
        .into_iter()
        .filter(|(model, cases)| !judge(&race(*model, cases, &python), 100.0))
        .count()
        == 0
}

/// `SPOPT_PYTHON`, or else a virtual environment under target/ with spopt installed from PyPI.
fn spopt_python() -> PathBuf {
    if let Some(python) = std::env::var_os("SPOPT_PYTHON") {
        return python.into();
    }
    let mut venv = Command::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("scripts/venv"));
    let made = venv
        .args(["spopt", "spopt==0.7.0", "highspy"])
        .output()
        .unwrap();
    assert!(
        made.status.success(),
        "{}",
        String::from_utf8_lossy(&made.stderr)
    );
    Path::new(String::from_utf8(made.stdout).unwrap().trim()).join("python")
}
