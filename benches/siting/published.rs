//! The cases with published optima.

use chargesite::siting::Model;

use crate::instances::{least_radius, optimum};
use crate::process::{HEADINGS, Run};
use crate::{heading, verdict};

fn graphs(title: &str, model: Model, published: impl Fn(&str) -> f64, most_seconds: f64) -> bool {
    heading(title, &format!("Case | p | Published | {HEADINGS}"));
    let (mut seconds, mut proven) = (0.0, 0);
    for name in (1..=40).map(|number| format!("pmed{number}")) {
        let (run, optimum) = (Run::case(&name, model, 0, 0.0, 60.0), published(&name));
        run.brackets(optimum);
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
        &format!("all 40 in {most_seconds} s"),
        proven == 40 && seconds <= most_seconds,
    )
}

pub fn orlib() -> bool {
    graphs(
        "OR-Library P-medians",
        Model::PMedian,
        |name| optimum(name, 0),
        10.0,
    )
}

pub fn centres() -> bool {
    graphs("OR-Library P-centres", Model::PCentre, least_radius, 5.0)
}

pub fn tsplib() -> bool {
    heading(
        "TSPLIB P-medians",
        &format!("Case | p | Published | {HEADINGS}"),
    );
    let (mut proven, mut worst) = (0, 0.0_f64);
    for name in ["rl1304", "fl1400", "u1432", "vm1748", "pcb3038"] {
        for p in [5, 10, 20, 50, 100, 300] {
            let (run, optimum) = (
                Run::case(name, Model::PMedian, p, 0.0, 60.0),
                optimum(name, p),
            );
            run.brackets(optimum);
            println!("| {name} | {p} | {optimum} | {} |", run.cells(0));
            proven += usize::from(run.is_optimal() && run.seconds <= 60.0);
            worst = worst.max(run.figure("objective") / optimum - 1.0);
        }
    }
    verdict(
        &format!(
            "{proven} of 30 proven. The worst layout is {:.3}% above the published value. ",
            100.0 * worst
        ),
        "all 30 proven in 60 s each",
        proven == 30,
    )
}

pub fn pcb() -> bool {
    heading(
        "P-centres of pcb3038",
        &format!("p | Best known | {HEADINGS}"),
    );
    let mut is_met = true;
    for (p, known) in [(10, 728.54), (30, 393.5), (100, 206.6)] {
        let run = Run::case("pcb3038/100", Model::PCentre, p, 0.0, 29.0);
        assert!(
            run.figure("bound") <= known,
            "{} passes {known}",
            run.result
        );
        println!("| {p} | {known} | {} |", run.cells(2));
        is_met &= run.figure("objective") <= 1.01 * known && run.seconds <= 30.0;
    }
    verdict("", "within 1% of the best known, in 30 s each", is_met)
}
